use normlint_check::Severity;
use normlint_fixtures::Encoding;
use normlint_texture::linear_to_srgb;

use crate::*;

#[test]
fn right_declarations_draw_no_fault() {
    for (map, inputs) in [
        (opengl(), as_opengl()),
        (directx(), as_directx()),
        (relief().encode(Encoding::REVERSED_X_UNSIGNED_Z), decode("-2, 2, 1, 2", "1, -1, 0, -1")),
        (opengl(), decode("6, 6, 2, 1", "-3, -3, -1, 0")),
        (opengl(), decode("0, 0, 2, 1", "0, 0, -1, 0")),
        (opengl(), decode("0.5, 0.5, 0.5, 1", "-0.25, -0.25, -0.25, 0")),
        (opengl(), format!("float4 inputs:bias = (-0.5, -0.5, -0.5, 0)\n{RAW}")),
        (opengl(), decode("2.007874, 2.007874, 2.007874, 1", "-1.007874, -1.007874, -1.007874, 0")),
        (relief().scaled(0.0).encode(Encoding::OPENGL), as_directx()),
        (opengl().map(|[r, g, _]| [r, g, 0.0]), decode("2, 2, 0, 1", "-1, -1, 1, 0")),
    ] {
        assert_eq!(Project::of(map, &inputs).faults(), CLEAN, "{inputs}");
    }
}

#[test]
fn one_cause_gives_one_finding() {
    let gamma = opengl().map(|colour| colour.map(linear_to_srgb));
    let wood = relief().grey().map(|[v, ..]| [0.5 + 0.4 * v, 0.3 + 0.3 * v, 0.1 + 0.2 * v]);
    for (map, inputs, rule) in [
        (directx(), as_opengl(), "handedness-mismatch"),
        (opengl(), as_directx(), "handedness-mismatch"),
        (relief().encode(Encoding::UNSIGNED_Z), as_opengl(), "z-range-mismatch"),
        (opengl(), format!("float4 inputs:scale = (2, 2, 2, 1)\n{RAW}"), "missing-scale-bias"),
        (directx(), format!("float4 inputs:bias = (-1, 1, -1, 0)\n{RAW}"), "missing-scale-bias"),
        (opengl(), decode("1, 1, 1, 1", "0, 0, 0, 0"), "off-center-decode"),
        (directx(), decode("2, -2, 2, 1", "-1, -1, -1, 0"), "off-center-decode"),
        (opengl(), decode("2, 2, -2, 1", "-1, -1, 1, 0"), "inverted-z"),
        (opengl(), as_opengl().replace("raw", "Raw"), "srgb-decode"),
        (directx(), decode("2, -2, 2", "-1, 1, -1").replace("float4", "float3"), "wrong-input-type"),
        (gamma, as_opengl(), "gamma-encoded-map"),
        (opengl().map(|[r, g, _]| [r, g, 0.0]), as_opengl(), "xy-only-map"),
        (relief().grey(), String::new(), "height-as-normal"),
        (wood, String::new(), "not-a-normal-map"),
    ] {
        assert_eq!(Project::of(map, &inputs).faults(), [rule], "{inputs}");
    }
}

#[test]
fn independent_faults_are_all_reported_and_agree_on_what_to_write() {
    let report = Project::of(directx(), "").check();
    assert_eq!(faults(&report), ["srgb-decode", "handedness-mismatch", "missing-scale-bias"]);
    assert!(report.findings.is_sorted_by(|worse, milder| worse.degrees > milder.degrees));
    for finding in &report.findings[1..] {
        assert!(
            finding.help.contains("inputs:scale = (2, -2, 2, 1)\n    float4 inputs:bias = (-1, 1, -1, 0)"),
            "{}",
            finding.help
        );
    }
}

#[test]
fn a_map_of_both_conventions_is_a_warning() {
    let mut map = opengl();
    let half = map.colours.len() / 2;
    map.colours[half..].copy_from_slice(&directx().colours[half..]);
    assert_eq!(Project::of(map, &as_opengl()).faults(), ["mixed-handedness"]);
}

#[test]
fn a_decode_that_apple_ignores_is_an_error_only_for_that_target() {
    let project = Project::of(directx(), &as_directx());
    assert_eq!(project.notes(), ["viewer-dependent-decode"]);
    assert_eq!(project.for_arkit().check().findings[0].severity, Severity::Error);
    let half_strength = Project::of(opengl(), &decode("1, 1, 2, 1", "-0.5, -0.5, -1, 0")).for_arkit();
    assert_eq!((half_strength.faults(), half_strength.notes()), (vec![], vec!["viewer-dependent-decode"]));
}

fn with_height_map(encoding: Encoding, scale: &str) -> Project {
    let height = format!(
        r#"def Shader "Height" {{
        uniform token info:id = "UsdUVTexture"
        asset inputs:file = @./h.png@
        float4 inputs:scale = ({scale}, 1, 1, 1)
        float2 inputs:st.connect = </Asset/Material/Coordinates.outputs:result>
        float outputs:r
        }}"#
    );
    let connection =
        "float inputs:displacement.connect = </Asset/Material/Height.outputs:r>\nnormal3f inputs:normal";
    let project = Project::of(relief().encode(encoding), &as_opengl()).with("h.png", relief().grey().png());
    project.edited(|layer| in_material(layer, &height).replace("normal3f inputs:normal", connection))
}

#[test]
fn a_height_map_finds_dents_unless_it_is_declared_as_depth() {
    let dents = Encoding { reversed_x: true, ..Encoding::DIRECTX };
    assert_eq!(with_height_map(Encoding::OPENGL, "1").faults(), CLEAN);
    assert_eq!(with_height_map(dents, "1").faults(), ["inverted-relief"]);
    assert_eq!(with_height_map(dents, "-1").faults(), CLEAN);
}

#[test]
fn a_height_map_tells_a_reversed_red_from_a_reversed_green() {
    let report = with_height_map(Encoding { reversed_x: true, ..Encoding::OPENGL }, "1").check();
    assert_eq!(faults(&report), ["handedness-mismatch"]);
    assert!(report.findings[0].help.contains("inputs:scale = (-2, 2, 2, 1)"));
}

#[test]
fn a_linearized_map_is_found_and_restored() {
    let project =
        Project::of(opengl().map(|color| color.map(normlint_texture::srgb_to_linear)), &as_opengl());
    assert_eq!(project.faults(), ["gamma-encoded-map"]);
    assert_eq!(statuses(&project.fix(true)), [Status::Verified]);
}

#[test]
fn degrees_are_the_mean_angle_and_a_faint_fault_is_a_step_milder() {
    for (strength, severity) in [(1.0, Severity::Error), (0.012, Severity::Warning)] {
        let relief = relief().scaled(strength);
        let angles = relief.normals().into_iter().map(|[_, y, _]| 2.0 * y.abs().asin().to_degrees());
        let expected = angles.sum::<f32>() / (192.0 * 192.0);
        let finding = &Project::of(relief.encode(Encoding::DIRECTX), &as_opengl()).check().findings[0];
        assert!(
            (finding.degrees.unwrap() - expected).abs() < 0.2 + 0.05 * expected,
            "{finding:?}, {expected}"
        );
        assert_eq!(finding.severity, severity);
    }
    assert_eq!(Project::of(relief().grey(), "").check().findings[0].degrees, None);
}

#[test]
fn an_absent_tile_under_a_flat_fallback_is_only_a_note() {
    let inputs = format!("{}\nfloat4 inputs:fallback = (0.5, 0.5, 1, 1)", as_opengl());
    let project = Project::new()
        .with("n.1002.png", opengl().png())
        .with("a.usda", one_material("./n.<UDIM>.png", &inputs));
    assert_eq!((project.faults(), project.notes()), (vec![], vec!["uv-outside-texture"]));
}
