use normlint_fixtures::{Encoding, one_material, usdz};

use super::{layer, listed, repository, user, with_height};
use crate::{color_texture, map, relief};

#[test]
fn every_key_of_version_one_keeps_its_meaning() {
    let folder = repository();
    folder.put("normlint.toml", include_str!("frozen/normlint-1.toml"));
    folder.write("library/stated.png", &map(Encoding::DIRECTX).png());
    folder.put("apple.usda", one_material("./dx.png", &Encoding::DIRECTX.declaration()));
    folder.put("found.usda", layer("stated.png").replace("\"raw\"", "\"sRGB\""));
    folder.put("old.usda", layer("./dx.png"));
    folder.put("unselected.usda", layer("./gl.png").replace("primvars:st", "primvars:uv"));
    folder.put("vendor/a.usda", layer("./gone.png"));
    assert_eq!(
        folder.findings(""),
        ["apple.usda error viewer-dependent-decode", "found.usda warning z-range-mismatch"]
    );
}

#[test]
fn each_asset_follows_the_nearest_file_from_any_working_folder() {
    let folder = repository();
    folder.put("normlint.toml", "severity.handedness-mismatch = 'note'");
    folder.put("strict/normlint.toml", "");
    folder.put("lax/deep/a.usda", layer("../../dx.png"));
    folder.put("strict/b.usda", layer("../dx.png"));
    assert_eq!(
        folder.findings(""),
        ["lax/deep/a.usda note handedness-mismatch", "strict/b.usda error handedness-mismatch"]
    );
    assert_eq!(folder.check_in("strict", "../lax").code, 0);
    assert_eq!(folder.check("strict --config normlint.toml").code, 0);
}

#[test]
fn options_override_the_file() {
    let folder = repository();
    folder.put("normlint.toml", "target = 'arkit'\nignore = ['missing-texture']");
    folder.put("a.usda", one_material("./dx.png", &Encoding::DIRECTX.declaration()));
    folder.put("b.usda", layer("./gone.png"));
    assert_eq!(folder.findings("--target usd"), ["a.usda note viewer-dependent-decode"]);
    assert_eq!(folder.findings("--select missing-texture"), ["b.usda error missing-texture"]);
    assert!(folder.findings("--ignore viewer-dependent-decode").is_empty());
}

#[test]
fn an_excluded_asset_is_counted_even_if_it_is_named_or_has_its_own_file() {
    let folder = repository();
    folder.put("normlint.toml", "exclude = ['vendor/']");
    folder.put("vendor/kit/normlint.toml", "not even toml");
    folder.put("vendor/kit/a.usda", layer("./gone.png"));
    for format in ["text", "sarif", "junit"] {
        let run = folder.check(&format!("vendor/kit/a.usda --format {format}"));
        assert!(run.code == 0 && run.out.contains("the configuration excludes every asset"), "{run:?}");
    }
    assert!(folder.check("--format gitlab").err.starts_with("Checked nothing"));
    folder.put("b.usda", layer("./gl.png"));
    assert!(folder.check("").out.contains("The configuration excludes 1 asset."));
}

#[test]
fn a_suppressed_finding_is_not_fixed_along_with_its_neighbors() {
    let folder = repository();
    folder.put(
        "normlint.toml",
        "[[suppress]]\nprims = ['/Asset/*/NormalMap']\nrules = ['handedness-mismatch']",
    );
    folder.put("a.usda", one_material("./dx.png", "token inputs:sourceColorSpace = \"raw\""));
    let report = folder.report("");
    assert_eq!(listed(&report), ["a.usda error missing-scale-bias"]);
    assert!(report["findings"][0]["help"].as_str().unwrap().contains("(2, 2, 2, 1)"));
    assert_eq!(folder.check("--fix").code, 0);
    assert!(String::from_utf8(folder.read("a.usda")).unwrap().contains("inputs:scale = (2, 2, 2, 1)"));
}

#[test]
fn a_suppression_follows_a_layer_into_the_assets_that_use_it() {
    let folder = repository();
    folder.put("look.usda", layer("./dx.png"));
    folder.put("chair.usda", user("Chair", "./look.usda"));
    for table in
        ["paths = ['look.usda']", "paths = ['dx.png']", "paths = ['look.usda']\nprims = ['/Asset/Material']"]
    {
        folder.put("normlint.toml", format!("[[suppress]]\n{table}"));
        assert_eq!(folder.check("--fix").code, 0, "{table}");
        assert_eq!(folder.read("look.usda"), layer("./dx.png").as_bytes(), "{table}");
    }
    folder.put("normlint.toml", "[[suppress]]\nprims = ['/Chair']");
    assert_eq!(folder.report("")["findings"][0]["affects"], serde_json::json!(["look.usda"]));
}

#[test]
fn an_asset_that_suppresses_a_lack_does_not_pass_for_supplying_it() {
    let folder = repository();
    folder.put("look.usda", one_material("./gl.png", "token inputs:sourceColorSpace = \"raw\""));
    folder.put("chair.usda", user("Chair", "./look.usda"));
    folder.put("normlint.toml", "[[suppress]]\npaths = ['chair.usda']");
    assert_eq!(folder.findings(""), ["look.usda error missing-scale-bias"]);
}

#[test]
fn a_stated_handedness_overrules_the_pixels_and_the_height_map() {
    let folder = repository();
    folder.write("height.png", &relief().grey().png());
    folder.put("a.usda", with_height("./gl.png", "./height.png"));
    folder.write(
        "b.usdz",
        &usdz(&[("b.usda", layer("./t/n.png").as_bytes()), ("t/n.png", &folder.read("gl.png"))]),
    );
    folder.write("same.png", &folder.read("gl.png"));
    folder.put("c.usda", layer("./same.png"));
    folder.put("normlint.toml", "[[texture]]\npaths = ['gl.png', 'b.usdz[t/*.png]']\nhandedness = 'directx'");
    let report = folder.report("");
    assert_eq!(listed(&report), ["a.usda error handedness-mismatch", "b.usdz error handedness-mismatch"]);
    let message = report["findings"][0]["message"].as_str().unwrap();
    assert!(
        message.contains("high confidence. Stated in normlint.toml; by the pixels alone it is opengl"),
        "{message}"
    );
    assert_eq!(folder.check("--fix").code, 0);
}

#[test]
fn only_a_stated_kind_makes_a_color_texture_a_normal_map() {
    let folder = repository();
    folder.write("odd.png", &color_texture().png());
    folder.put("a.usda", layer("./odd.png"));
    let table = "[[texture]]\npaths = ['*.png']\nhandedness = 'opengl'\n";
    folder.put("normlint.toml", table);
    assert_eq!(folder.findings("--select not-a-normal-map").len(), 1);
    folder.put("normlint.toml", format!("{table}[[texture]]\npaths = ['odd.png']\nkind = 'tangent'"));
    let report = folder.report("--select not-a-normal-map");
    let texture = &report["assets"][0]["normal_maps"][0]["textures"][0];
    assert!(listed(&report).is_empty() && texture["kind"] == "tangent" && texture["handedness"] == "opengl");
}

#[test]
fn a_mistake_is_named_with_its_line_and_what_to_write() {
    let folder = repository();
    folder.put("a.usda", layer("./gl.png"));
    for (text, message) in [
        ("\ntargt = 'usd'", "2: unknown key \"targt\"; did you mean target?"),
        ("zzz = 1", "1: unknown key \"zzz\"; the keys here are version, target"),
        ("target = 'ARKit'", "1: unknown value \"ARKit\"; did you mean arkit?"),
        ("target = 1", "1: expected a value in quotes"),
        ("ignore = [\n'srgb-decod']", "2: there is no rule \"srgb-decod\"; did you mean srgb-decode?"),
        ("[severity]\nsrgb-decode = 'warn'", "2: unknown value \"warn\"; did you mean warning?"),
        (
            "[[texture]]\npaths = ['a']\nz_range = 'signed'",
            "3: unknown key \"z_range\"; did you mean z-range?",
        ),
        ("[[texture]]\npaths = ['a']", "1: [[texture]] needs at least one of"),
        ("[[texture]]\npaths = ['a']\nkind = 'height'\nhandedness = 'opengl'", "1: only the kinds"),
        ("[texture]\npaths = ['a']", "1: expected a list: write the heading in [[double brackets]]"),
        ("\n[[suppress]]\nrules = []", "2: [[suppress]] needs paths or prims"),
        ("exclude = ['a[']", "1: \"a[\" is no pattern"),
        ("search-paths = ['gone']", "1: the search path"),
        ("novelty = true\nversion = 2", "2: this is format version 2"),
    ] {
        folder.put("normlint.toml", text);
        folder.fail("check --exit-zero", 2, &format!("normlint.toml:{message}"));
    }
    folder.fail("check --config gone.toml", 2, "gone.toml: cannot read it");
}

#[test]
fn the_file_reads_the_same_however_it_was_saved() {
    let folder = repository();
    folder.put("é.usda", layer("./dx.png"));
    let text = "# note\r\nexclude = ['é.usda']\r\n";
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let saved = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ];
    for bytes in saved {
        folder.write("normlint.toml", &bytes);
        assert_eq!(folder.report("")["summary"]["excluded"], 1);
    }
    folder.write("normlint.toml", b"# note\nexclude = ['\xe9.usda']");
    folder.fail("check", 2, "normlint.toml:2: the encoding is neither UTF-8 nor UTF-16");
}
