//! Nodes and names as their makers define them.

use crate::graph::*;
use crate::*;

/// `Pick` chooses between `Image`, which is OpenGL, and `Other`, which is DirectX.
fn two_maps(id: &str, inputs: &[&str]) -> Project {
    let other = node("Other", "ND_image_vector3", &["asset file = @./other.png@"]);
    let nodes = [standard("Map"), normalmap("Pick"), node("Pick", id, inputs), image(), other];
    network(opengl(), &nodes).with("other.png", directx().png())
}

#[test]
fn each_of_two_mixed_maps_is_judged_and_mended_by_itself() {
    let project =
        two_maps("ND_mix_vector3", &["float3 fg <- Image", "float3 bg <- Other", "float mix = 0.5"]);
    assert_eq!(statuses(&project.check()), [Status::Verified, Status::Faulty]);
    assert!(project.fix(false).written.is_empty(), "the shared scale would break the right map");
    assert_eq!(statuses(&project.fix(true)), [Status::Verified; 2]);
}

#[test]
fn a_map_that_is_switched_off_draws_only_notes_and_no_fix() {
    let switch =
        |which| two_maps("ND_switch_vector3I", &["float3 in1 <- Image", "float3 in2 <- Other", which]);
    assert_eq!(switch("int which = 1").faults(), [MISMATCH]);
    let no_strength = node("Map", "ND_normalmap_float", &["float3 in <- Image", "float scale = 0"]);
    let no_coat = node(
        "Surface",
        "ND_standard_surface_surfaceshader",
        &["float3 coat_normal <- Map", "float coat = 0"],
    );
    for project in [
        switch("int which = 0"),
        two_maps("ND_mix_vector3", &["float3 fg <- Image", "float3 bg <- Other", "float mix = 1"]),
        Project::new().with("a.usda", material(&[standard("Map"), no_strength, image()])),
        network(directx(), &[no_coat, normalmap("Image"), image()]),
    ] {
        let report = project.fix(true);
        assert!(faults(&report).is_empty() && report.written.is_empty(), "{}", project.text("a.usda"));
        assert!(report.findings[0].help.contains("switched off"));
    }
}

#[test]
fn a_node_that_feeds_nothing_is_no_error() {
    let stray = node("Stray", "ND_normalmap_float", &["float3 normal <- Gone"]);
    let project = network(opengl(), &[standard("Map"), normalmap("Image"), image(), stray]);
    assert_eq!((project.faults(), project.notes()), (vec![], vec!["broken-connection"]));
}

#[test]
fn further_nodes_are_followed() {
    let graph = |id: &str| node("Graph", id, &["float3 normal <- Image"]);
    let texture = node("Image", "ND_RealityKitTexture2DLOD_vector4", &[FILE]);
    for nodes in [
        vec![
            tangent("Range"),
            image(),
            node(
                "Range",
                "ND_range_vector3FA",
                &["float3 in <- Image", "float outlow = -1", "bool doclamp = 1"],
            ),
        ],
        vec![
            standard("Map"),
            normalmap("Clamp"),
            image(),
            node("Clamp", "ND_clamp_vector3", &["float3 in <- Image"]),
        ],
        vec![
            tangent("Map"),
            image(),
            node("Map", "ND_normalmap", &["float3 in <- Image", "string space = \"object\""]),
        ],
        vec![tangent("Graph.normal_out"), image(), graph("ND_standard_surface_to_UsdPreviewSurface")],
        vec![
            standard("Graph.normal_out"),
            image(),
            normalmap("Image"),
            graph("ND_standard_surface_to_gltf_pbr").replace("Image", "Map"),
        ],
        vec![tangent("Decode"), texture, node("Decode", "ND_normal_map_decode", &["float3 in <- Image"])],
    ] {
        assert_eq!(statuses(&network(opengl(), &nodes).check()), [Status::Verified], "{nodes:?}");
        assert_eq!(network(directx(), &nodes).faults(), [MISMATCH], "{nodes:?}");
    }
    let lama = node("Surface", "ND_lama_diffuse", &["float3 normal <- Image"]);
    assert_eq!(network(opengl(), &[lama, image()]).faults(), ["wrong-output"]);
}

#[test]
fn normals_from_heights_need_a_normalmap() {
    let heights = node("Image", "ND_image_float", &[FILE])
        + &node("Slopes", "ND_heighttonormal_vector3", &["float in <- Image"]);
    let decoded = [standard("Map"), normalmap("Slopes"), heights.clone()];
    assert_eq!(statuses(&network(relief().grey(), &decoded).check()), [Status::Verified]);
    assert_eq!(network(opengl(), &decoded).notes(), ["unchecked-material"]);
    for surface in [standard("Slopes"), tangent("Slopes")] {
        assert_eq!(network(relief().grey(), &[surface, heights.clone()]).faults(), ["wrong-output"]);
    }
}

#[test]
fn realitykit_is_dark_past_a_zero_border() {
    let faults = |mode: &str| {
        let texture = node(
            "Image",
            "ND_RealityKitTexture2D_vector4",
            &[FILE, &format!("string u_wrap_mode = \"{mode}\"")],
        );
        let nodes =
            [tangent("Decode"), texture, node("Decode", "ND_normal_map_decode", &["float3 in <- Image"])];
        network(opengl(), &nodes).edited(|layer| layer.replace("(1, 0), (1, 1)", "(3, 0), (3, 1)")).faults()
    };
    assert_eq!([faults("clamp_to_zero"), faults("clamp_to_edge")], [vec!["uv-outside-texture"], vec![]]);
}

#[test]
fn color_spaces_go_by_the_names_of_materialx_and_ocio() {
    let named = |map, space: &str| {
        let image = node("Image", "ND_image_color3", &[&format!("{FILE} (colorSpace = \"{space}\")")]);
        network(map, &[standard("Map"), normalmap("Image"), image])
    };
    let pale = || opengl().map(|color| color.map(normlint_texture::linear_to_srgb));
    assert_eq!(named(opengl(), "Linear Rec.709 (sRGB)").faults(), CLEAN);
    assert_eq!(named(pale(), "Utility - sRGB - Texture").faults(), CLEAN);
    assert_eq!(named(pale(), "srgb_displayp3").faults(), ["srgb-decode"]);
    let project = named(opengl(), "srgb_texture");
    project.fix(false);
    assert!(project.text("a.usda").contains("colorSpace = \"none\""));
}

#[test]
fn tile_and_frame_tokens_are_no_missing_files() {
    let named = |name: &str, file: &str| {
        let image = node("Image", "ND_image_vector3", &[&format!("asset file = @./{name}@")]);
        Project::new()
            .with("a.usda", material(&[standard("Map"), normalmap("Image"), image]))
            .with(file, directx().png())
    };
    assert_eq!(named("n.<UVTILE>.png", "n.u1_v1.png").faults(), [MISMATCH]);
    assert_eq!(named("n._MAPID_.png", "n.1001.png").faults(), [MISMATCH]);
    let frames = named("n.{04frame}.png", "n.0001.png");
    assert_eq!((frames.faults(), frames.notes()), (vec![], vec!["unchecked-material"]));
}

#[test]
fn a_blend_with_flat_does_not_hide_the_range_of_z() {
    let nodes = [
        standard("Map"),
        normalmap("Mix"),
        node(
            "Mix",
            "ND_mix_vector3",
            &["float3 fg = (0.5, 0.5, 1)", "float3 bg <- Image", "float mix = 0.25"],
        ),
        image(),
    ];
    let project = network(relief().encode(Encoding::UNSIGNED_Z), &nodes);
    assert_eq!(project.faults(), ["z-range-mismatch"]);
    assert_eq!(statuses(&project.fix(true)), [Status::Verified]);
}
