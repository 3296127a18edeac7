//! `--shard` and `--changed`.

use std::fs;

use normlint_fixtures::{one_material, usdz};
use serde_json::Value;

use super::{layer, repository, user, with_height};
use crate::{Folder, relief};

fn checked(folder: &Folder, options: &str) -> Vec<String> {
    let report = folder.report(options);
    report["assets"]
        .as_array()
        .unwrap()
        .iter()
        .map(|asset| asset["path"].as_str().unwrap().to_owned())
        .collect()
}

/// Faulty layers that several assets share, one of them not checked itself, and a fragment that its user completes.
fn tangled() -> Folder {
    let folder = repository();
    folder.put("lib/look.usda", layer("../dx.png"));
    folder.put(".hidden/look.usda", layer("../dx.png"));
    for name in ["a", "b", "c"] {
        folder.put(&format!("props/{name}.usda"), user(name, "../lib/look.usda"));
        folder.put(&format!("sets/{name}.usda"), user(name, "../.hidden/look.usda"));
    }
    let raw = "token inputs:sourceColorSpace = \"raw\"";
    folder.put("lib/fragment.usda", one_material("../gl.png", raw));
    folder.put("lib/lacking.usda", one_material("../gl.png", raw));
    folder.put("props/lacking.usda", user("Lacking", "../lib/lacking.usda"));
    let completed = layer("../gl.png").replacen("(\n", "(\nsubLayers = [@../lib/fragment.usda@]\n", 1);
    folder.put("sets/whole.usda", completed);
    folder
}

#[test]
fn the_shards_add_up_to_the_whole_run() {
    let folder = tangled();
    let sorted = |reports: &[Value], key: &str| {
        let mut all: Vec<_> =
            reports.iter().flat_map(|report| report[key].as_array().unwrap()).map(Value::to_string).collect();
        all.sort();
        all
    };
    let whole = [folder.report("")];
    assert_eq!(sorted(&whole, "findings").len(), 3);
    for count in [2, 3, 5, 11] {
        let shards: Vec<_> =
            (1..=count).map(|number| folder.report(&format!("--shard {number}/{count}"))).collect();
        assert_eq!(sorted(&shards, "findings"), sorted(&whole, "findings"), "{count} shards");
        assert_eq!(sorted(&shards, "assets"), sorted(&whole, "assets"), "{count} shards");
        assert!(
            shards.iter().all(|shard| shard["assets"].as_array().unwrap().len().abs_diff(11 / count) <= 1)
        );
    }
}

#[test]
fn a_shard_depends_on_neither_the_arguments_order_nor_the_checkout() {
    let report = tangled().report("--shard 2/3 lib props sets");
    assert_eq!(tangled().report("--shard 2/3 sets props/c.usda lib props"), report);
}

#[test]
fn an_empty_or_impossible_shard_is_said() {
    let folder = tangled();
    assert!(folder.succeed("check --shard 12/12").contains("shard 12/12 is empty"));
    for shard in ["0/2", "3/2", "1/0", "2"] {
        folder.fail(&format!("check --shard {shard}"), 2, "I from 1 to N");
    }
}

fn interlinked() -> Folder {
    let folder = repository();
    folder.write("height.png", &relief().grey().png());
    folder.write("t.1001.png", &folder.read("gl.png"));
    folder.write("t.1002.png", &folder.read("gl.png"));
    folder.write(
        "kit.usdz",
        &usdz(&[("a.usda", layer("./n.png").as_bytes()), ("n.png", &folder.read("gl.png"))]),
    );
    folder.put("look.usda", with_height("./dx.png", "./height.png"));
    folder.put("props/chair.usda", user("Chair", "../look.usda"));
    folder.put("props/kit.usda", user("Kit", "../kit.usdz"));
    folder.put("tiled.usda", layer("./t.<UDIM>.png"));
    folder
}

#[test]
fn a_change_rechecks_exactly_the_assets_that_use_the_file() {
    let folder = interlinked();
    folder.put("props/normlint.toml", "");
    let cases: [(&str, &[&str]); 8] = [
        ("dx.png", &["look.usda", "props/chair.usda"]),
        ("height.png", &["look.usda", "props/chair.usda"]),
        ("look.usda", &["look.usda", "props/chair.usda"]),
        ("props/chair.usda t.1002.png", &["props/chair.usda", "tiled.usda"]),
        ("kit.usdz", &["kit.usdz", "props/kit.usda"]),
        ("props/normlint.toml", &["props/chair.usda", "props/kit.usda"]),
        ("gl.png", &[]),
        ("", &[]),
    ];
    for (changed, affected) in cases {
        assert_eq!(checked(&folder, &format!("--changed {changed}")), affected, "{changed}");
    }
}

#[test]
fn a_deleted_or_broken_file_rechecks_its_users() {
    let folder = interlinked();
    for (deleted, affected) in [("t.1002.png", "tiled.usda"), ("kit.usdz", "props/kit.usda")] {
        fs::remove_file(folder.at(deleted)).unwrap();
        assert_eq!(checked(&folder, &format!("--changed {deleted}")), [affected]);
    }
    folder.put("look.usda", "#usda 1.0\ndef {");
    assert_eq!(checked(&folder, "--changed look.usda"), ["look.usda", "props/chair.usda"]);
}

#[test]
fn an_unused_change_measures_nothing() {
    let folder = interlinked();
    assert_eq!(
        folder.check("--changed gl.png").out,
        "Checked nothing: no asset is, or uses, a changed file.\n"
    );
    assert!(!folder.has(".cache"));
}
