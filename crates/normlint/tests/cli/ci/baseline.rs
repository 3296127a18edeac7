use std::fs;

use super::{layer, listed, repository, user};
use crate::Folder;

const FROZEN: &str = include_str!("frozen/baseline-1.json");

fn with_old_faults() -> Folder {
    let folder = repository();
    folder.put("props/a.usda", layer("../dx.png"));
    folder.put("props/damaged.usda", "#usda 1.0\ndef {");
    folder
}

/// The findings hidden, and the stale entries.
#[track_caller]
fn counts(folder: &Folder, options: &str) -> [u64; 2] {
    let report = folder.report(&format!("--baseline old.json {options}"));
    ["baselined", "stale_baseline_entries"].map(|key| report["summary"][key].as_u64().unwrap())
}

#[test]
fn version_one_hides_old_faults_from_any_folder_and_after_edits() {
    let folder = with_old_faults();
    folder.put("old.json", FROZEN);
    folder.put("props/a.usda", layer("../dx.png").replace("def Xform", "\n\ndef Xform"));
    let run = folder.check_in("props", "--baseline ../old.json");
    assert!(run.code == 0 && run.out.contains("The baseline hid 2 findings; no entry is stale."), "{run:?}");
    assert_eq!(counts(&folder, folder.at("props").to_str().unwrap()), [2, 0]);
    folder.put("new.usda", layer("./dx.png"));
    assert_eq!(folder.findings("--baseline old.json"), ["new.usda error handedness-mismatch"]);
}

#[test]
fn the_file_is_sorted_whatever_the_order_of_the_arguments() {
    let folder = with_old_faults();
    assert_eq!(folder.check_in("props", "damaged.usda a.usda --write-baseline ../old.json").code, 0);
    assert_eq!(String::from_utf8(folder.read("old.json")).unwrap(), FROZEN.replace("\r\n", "\n"));
}

#[test]
fn a_shared_fault_is_hidden_in_each_old_asset_and_reported_for_a_new_one() {
    let folder = with_old_faults();
    folder.put("chair.usda", user("Chair", "./props/a.usda"));
    folder.check("--write-baseline old.json");
    assert_eq!(counts(&folder, "chair.usda"), [1, 0]);
    for shard in ["1/3", "2/3", "3/3"] {
        assert_eq!(counts(&folder, &format!("--shard {shard}"))[1], 0, "{shard}");
    }
    folder.put("table.usda", user("Table", "./props/a.usda"));
    let report = folder.report("--baseline old.json");
    assert_eq!(listed(&report), ["props/a.usda error handedness-mismatch"]);
    assert!(report["findings"][0]["help"].as_str().unwrap().contains("but not for table.usda"));
}

#[test]
fn a_finding_that_grew_more_severe_is_reported() {
    let folder = with_old_faults();
    folder.put("old.json", FROZEN.replacen("\"error\"", "\"note\"", 1));
    assert_eq!(folder.findings("--baseline old.json"), ["props/a.usda error handedness-mismatch"]);
}

#[test]
fn only_what_a_run_covers_goes_stale_or_is_dropped() {
    let folder = with_old_faults();
    folder.put("old.json", FROZEN);
    for partial in ["props/a.usda", "--select handedness-mismatch"] {
        assert_eq!(counts(&folder, partial), [1, 0]);
        folder.check(&format!("--write-baseline old.json {partial}"));
        assert_eq!(counts(&folder, ""), [2, 0]);
    }
    folder.put("props/a.usda", layer("../gl.png"));
    fs::remove_file(folder.at("props/damaged.usda")).unwrap();
    assert_eq!(counts(&folder, ""), [0, 2]);
    folder.check("--write-baseline old.json");
    assert_eq!(counts(&folder, ""), [0, 0]);
}

#[test]
fn a_file_that_is_not_a_sound_baseline_is_refused_and_kept() {
    let folder = with_old_faults();
    for (text, message) in [
        (folder.check("--format json").out, "not a normlint baseline"),
        (layer("./dx.png"), "not a normlint baseline"),
        (FROZEN.replace("\"version\": 1", "\"version\": 2"), "format version 2"),
        (
            FROZEN.replace("  \"findings", "<<<<<<< HEAD\n\"findings"),
            "file:4: the baseline has an unresolved merge",
        ),
        (FROZEN[..100].to_owned(), "damaged"),
    ] {
        folder.put("file", &text);
        folder.fail("check --baseline file", 2, message);
        folder.fail("check --write-baseline file", 2, message);
        assert_eq!(folder.read("file"), text.as_bytes());
    }
    folder.fail("check --baseline gone.json", 2, "--write-baseline makes one");
    folder.fail("check --write-baseline old.json --output ./old.json", 2, "would replace");
}
