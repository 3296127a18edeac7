use crate::graph::{material, node};
use crate::*;

const TEXTURE_INPUT: &str = "asset normalmap_texture = @./n.png@";

fn shader(map: Pixels, module: &str, inputs: &[&str]) -> Project {
    let source = format!("uniform asset info:mdl:sourceAsset = @{module}.mdl@");
    let surface = node("Surface", "", inputs).replace("uniform token info:id = \"\"", &source);
    Project::new().with("n.png", map.png()).with("a.usda", material(&[surface]))
}

/// The module lies in a folder of its own, with the map.
fn wrapped(map: Pixels, parameters: &str, arguments: &str, inputs: &[&str]) -> Project {
    let module = format!(
        "mdl 1.4;\nimport ::OmniPBR::OmniPBR;\nexport material Oak({parameters}) = OmniPBR::OmniPBR(\n    \
         normalmap_texture: texture_2d(\"./bark.png\", ::tex::gamma_linear),\n    {arguments});\n"
    );
    shader(opengl(), "./look/Oak", inputs).with("look/Oak.mdl", module).with("look/bark.png", map.png())
}

#[test]
fn omnipbr_and_omniglass_read_directx_unless_a_flip_says_otherwise() {
    for (module, inputs, reads_directx) in [
        ("OmniPBR", &[TEXTURE_INPUT][..], true),
        ("OmniPBR", &[TEXTURE_INPUT, "bool flip_tangent_v = false"], false),
        ("OmniPBR", &[TEXTURE_INPUT, "bool flip_tangent_u = true"], false),
        ("OmniPBR", &["asset detail_normalmap_texture = @./n.png@"], true),
        (
            "OmniPBR_ClearCoat",
            &["asset clearcoat_normalmap_texture = @./n.png@", "bool enable_clearcoat = 1"],
            true,
        ),
        ("https://example.com/OmniGlass", &["asset normal_map_texture = @./n.png@"], true),
    ] {
        let (right, wrong) = if reads_directx { (directx(), opengl()) } else { (opengl(), directx()) };
        assert_eq!(statuses(&shader(right, module, inputs).check()), [Status::Verified], "{inputs:?}");
        let project = shader(wrong, module, inputs);
        assert_eq!(project.faults(), [MISMATCH], "{inputs:?}");
        assert_eq!(statuses(&project.fix(false)), [Status::Verified], "{inputs:?}");
    }
}

#[test]
fn a_coat_that_is_off_is_not_read() {
    assert!(
        shader(opengl(), "OmniPBR", &["asset clearcoat_normalmap_texture = @./n.png@"])
            .check()
            .findings
            .is_empty()
    );
}

#[test]
fn a_flip_that_suits_another_map_of_the_material_is_left_and_the_pixels_change() {
    let project =
        shader(opengl(), "OmniPBR", &[TEXTURE_INPUT, "asset detail_normalmap_texture = @./grain.png@"]);
    let project = project.with("grain.png", directx().png());
    assert!(project.fix(false).written.is_empty());
    assert_eq!(statuses(&project.fix(true)), [Status::Verified; 2]);
    assert!(!project.text("a.usda").contains("flip_tangent"));
}

#[test]
fn a_wrapper_is_pointed_at_and_overridden_from_the_layer() {
    let project = wrapped(opengl(), "*", "flip_tangent_v: true", &[]);
    let location = project.check().findings[0].location.clone();
    assert!(location.layer.ends_with("Oak.mdl") && location.line == Some(5));
    assert_eq!(statuses(&project.fix(false)), [Status::Verified]);
    assert!(project.text("a.usda").contains("bool inputs:flip_tangent_v = "));
}

#[test]
fn a_wrapper_with_no_parameters_takes_nothing_from_the_layer() {
    let project = wrapped(opengl(), "", "bump_factor: 1.f", &["bool flip_tangent_v = false"]);
    assert_eq!(project.faults(), [MISMATCH]);
    assert!(project.fix(true).findings[0].fix.as_ref().unwrap().refused.is_some());
}

#[test]
fn anything_more_than_literal_arguments_is_unchecked_and_measured() {
    for project in [
        wrapped(directx(), "uniform bool flip = true", "flip_tangent_v: flip", &[]),
        shader(directx(), "Vendor", &["asset bumps_normal = @./n.png@"]),
    ] {
        let report = project.check();
        assert!(
            statuses(&report) == [Status::Unchecked]
                && report.findings[0].title.contains("measures as DirectX")
        );
    }
    let project =
        shader(opengl(), "./Own", &[]).with("Own.mdl", "export material Own() = material(surface: s());");
    assert_eq!(project.notes(), ["unchecked-material"]);
}

#[test]
fn a_changed_module_or_map_affects_the_asset() {
    let project = wrapped(directx(), "*", "bump_factor: 1.f", &[]);
    let affects =
        |name| Checker::new(Settings::default()).affected_by(&project.assets, &[project.path(name)]).len();
    assert_eq!(["look/Oak.mdl", "look/bark.png", "n.png"].map(affects), [1, 1, 0]);
}

#[test]
fn a_guessed_color_space_and_a_module_by_url_draw_notes() {
    let guessed = shader(directx(), "OmniPBR", &[&format!("{TEXTURE_INPUT} (colorSpace = \"auto\")")]);
    assert_eq!((guessed.faults(), guessed.notes()), (vec![], vec!["srgb-decode"]));
    assert_eq!(shader(opengl(), "omniverse://server/Brick", &[]).notes(), ["unchecked-material"]);
}
