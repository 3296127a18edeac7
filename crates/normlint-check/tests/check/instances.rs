//! An instance is judged by what lies above it, and not by what lies above the first of its kind.

use crate::*;

/// Two instances of `a.usda`, in groups with this metadata and these properties. Each order is checked.
fn assert_found(model: impl Fn() -> Project, odd: [&str; 2], rule: &str, in_odd: bool) {
    let group = |name: &str, [metadata, properties]: [&str; 2]| {
        format!(
            "def Xform \"{name}\" ({metadata}) {{\n{properties}\n\
             def \"Copy\" (references = @./a.usda@; instanceable = true) {{}}\n}}\n"
        )
    };
    let (plain, odd) = (group("Plain", ["", ""]), group("Odd", odd));
    for scene in [format!("{plain}{odd}"), format!("{odd}{plain}")] {
        let report = model().with("b.usda", format!("#usda 1.0\n{scene}")).checking(&["b.usda"]).check();
        let found: Vec<_> = report.findings.iter().filter(|finding| finding.rule == rule).collect();
        let [finding] = found[..] else { panic!("{found:?} in {scene}") };
        let (text, group) =
            (format!("{:?} {:?}", finding.prim, finding.meshes), if in_odd { "/Odd" } else { "/Plain" });
        assert!(text.contains(group), "{text} in {scene}");
    }
}

fn model() -> Project {
    Project::of(opengl(), &as_opengl())
}

#[test]
fn a_color_space_above_one_instance_spoils_that_one() {
    let materialx = || {
        model().edited(|layer| {
            layer.replace("\"UsdUV", "\"ND_UsdUV").replace("float4", "color4f").replace(RAW, "")
        })
    };
    assert_found(materialx, ["", "uniform token colorSpace:name = \"srgb_texture\""], "srgb-decode", true);
}

#[test]
fn coordinates_above_one_instance_do_not_serve_another() {
    let bare = || model().edited(|layer| layer.replace("primvars:st", "primvars:map1"));
    assert_found(bare, ["", "texCoord2f[] primvars:st = [(0, 0)]"], "missing-uv", false);
}

#[test]
fn value_clips_above_one_instance_are_noted() {
    assert_found(model, ["clips = { dictionary default = {} }", ""], "unchecked-material", true);
}

#[test]
fn instances_with_an_offset_each_are_still_checked_once() {
    let copy = |n| {
        format!(
            "def \"Copy{n}\" (references = @./a.usda@; instanceable = true) {{\nfloat2 primvars:offset = ({n}, 0)\n}}\n"
        )
    };
    let scene: String = (0..3).map(copy).collect();
    let report = model().with("b.usda", format!("#usda 1.0\n{scene}")).checking(&["b.usda"]).check();
    assert_eq!(statuses(&report), [Status::Verified]);
}
