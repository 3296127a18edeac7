use normlint_fixtures::usdz;

use crate::*;

/// `material.usda`, which declares `n.png` as OpenGL, as a binary layer.
pub(crate) const BINARY: &[u8] = include_bytes!("../../../normlint-usd/tests/layers/material-0.8.usdc");

#[test]
fn text_as_people_save_it_gives_the_same_finding_and_names_the_encoding() {
    let text = one_material("./n.png", &as_opengl());
    let saved = |bytes: Vec<u8>| Project::of(directx(), "").with("a.usda", bytes).faults();
    assert_eq!(saved(text.replace('\n', "\r\n").into()), ["handedness-mismatch"]);
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in
        [format!("\u{feff}{text}").into(), utf16, [text.as_bytes(), b"# caf\xe9\n"].concat(), BINARY.to_vec()]
    {
        assert_eq!(saved(bytes), ["layer-encoding", "handedness-mismatch"]);
    }
}

#[test]
fn a_binary_layer_in_a_nested_package_is_shown_as_usda() {
    let inner = usdz(&[("model.usdc", BINARY), ("n.png", &directx().png())]);
    let outer = usdz(&[("root.usda", referring("./inner.usdz", "", "").as_bytes()), ("inner.usdz", &inner)]);
    let report = Project::new().with("a.usdz", outer).checking(&["a.usdz"]).check();
    let finding = &report.findings[0];
    assert!(
        finding.location.layer.ends_with("a.usdz[inner.usdz[model.usdc]]") && finding.location.line.is_none()
    );
    let excerpt = finding.excerpt.as_ref().unwrap();
    assert_eq!(&excerpt.text[excerpt.mark.clone()], "float4 inputs:scale = (2, 2, 2, 1)");
}

#[test]
fn a_file_that_cannot_be_had_says_why() {
    let message = |project: Project| project.check().findings[0].message.clone();
    let project = || Project::of(opengl(), &as_opengl());
    assert!(message(project().edited(|layer| layer.replace("./n.png", "./N.PNG"))).contains("letter case"));
    assert!(message(project().with("n.png", "version https://git-lfs.github.com/spec/v1\n")).contains("LFS"));
    assert!(message(project().with("n.png", "")).contains("empty"));
    assert!(message(project().with("a.usda", "")).contains("empty"));
}

#[test]
fn a_package_must_hold_its_normal_map() {
    let project = Project::of(opengl(), "");
    let layer = one_material(project.path("n.png").to_str().unwrap(), &as_opengl());
    assert_eq!(
        project.with("a.usdz", usdz(&[("a.usda", layer.as_bytes())])).checking(&["a.usdz"]).faults(),
        ["usdz-layout"]
    );
}
