//! The tangents that a renderer uses: those of the placement, those of the mesh, or authored ones.

use crate::graph::*;
use crate::*;

const ROTATED: &str = "rotated-normal-map";

/// An image behind `nodes`, the last of which is named `Place`. They may start from the node `Uv`.
fn placed(map: Pixels, nodes: &[String]) -> Project {
    let image = node("Image", "ND_image_vector3", &[FILE, "float2 texcoord <- Place"]);
    let around = [standard("Map"), normalmap("Image"), image, node("Uv", "ND_texcoord_vector2", &[])];
    network(map, &[&around, nodes].concat())
}

fn place2d(input: &str) -> Vec<String> {
    vec![node("Place", "ND_place2d_vector2", &["float2 texcoord <- Uv", input])]
}

#[test]
fn a_mirrored_placement_reverses_the_handedness_that_materialx_needs() {
    for mirror in [
        place2d("float2 scale = (1, -1)"),
        vec![node("Place", "ND_multiply_vector2", &["float2 in1 = (-2, 2)", "float2 in2 <- Uv"])],
        vec![
            node("Parts", "ND_separate2_vector2", &["float2 in <- Uv"]),
            node("Down", "ND_invert_float", &["float in <- Parts.outy"]),
            node("Place", "ND_combine2_vector2", &["float in1 <- Parts.outx", "float in2 <- Down"]),
        ],
    ] {
        let project = placed(opengl(), &mirror);
        assert_eq!(project.faults(), [MISMATCH], "{mirror:?}");
        assert_eq!(statuses(&project.fix(false)), [Status::Verified]);
        let reversed = if mirror[0].contains("(-2, 2)") { "(-1, 1)" } else { "(1, -1)" };
        assert!(project.text("a.usda").contains(&format!("float2 inputs:scale = {reversed}")));
    }
    assert_eq!(statuses(&placed(directx(), &place2d("float2 scale = (1, -1)")).check()), [Status::Verified]);
}

#[test]
fn a_turn_of_over_ten_degrees_is_reported_and_a_half_turn_is_mended() {
    for (degrees, expected) in [(9, &[][..]), (-12, &[ROTATED]), (90, &[ROTATED]), (180, &[ROTATED])] {
        let project = placed(opengl(), &place2d(&format!("float rotate = {degrees}")));
        assert_eq!(project.faults(), expected, "{degrees}");
        assert!(project.fix(false).written.is_empty());
        assert_eq!(project.fix(true).fixed.len(), usize::from(degrees == 180), "{degrees}");
    }
}

#[test]
fn tangents_that_turn_with_the_placement_are_right() {
    let turned = |name: &str, id: &str| {
        let inputs = [&*format!("float3 in <- Plain{name}"), "float amount = -30", "float3 axis <- Normal"];
        node(&format!("Plain{name}"), id, &[]) + &node(name, "ND_rotate3d_vector3", &inputs)
    };
    let nodes = [
        turned("T", "ND_tangent_vector3"),
        turned("B", "ND_bitangent_vector3"),
        node("Normal", "ND_normal_vector3", &[]),
    ];
    let project = placed(opengl(), &[&place2d("float rotate = 30")[..], &nodes].concat());
    assert_eq!(project.faults(), [ROTATED]);
    let map = node(
        "Map",
        "ND_normalmap_float",
        &["float3 in <- Image", "float3 tangent <- T", "float3 bitangent <- B"],
    );
    assert_eq!(
        statuses(&project.edited(|layer| layer.replace(&normalmap("Image"), &map)).check()),
        [Status::Verified]
    );
}

#[test]
fn authored_tangents_are_measured_on_the_mesh() {
    let nodes = [
        standard("Map"),
        image(),
        node(
            "Map",
            "ND_normalmap_float",
            &["float3 in <- Image", "float3 tangent <- T", "float3 bitangent <- B"],
        ),
        node("T", "ND_geompropvalue_vector3", &["string geomprop = \"tangents\""]),
        node("W", "ND_geompropvalue_float", &["string geomprop = \"signs\""]),
        node("N", "ND_normal_vector3", &[]),
        node("Cross", "ND_crossproduct_vector3", &["float3 in1 <- N", "float3 in2 <- T"]),
        node("B", "ND_multiply_vector3FA", &["float3 in1 <- Cross", "float in2 <- W"]),
    ];
    let status = |map, signs: &str| {
        let primvars = format!("float3[] primvars:tangents = [(1, 0, 0)]\n{signs}\nrel material");
        statuses(&network(map, &nodes).edited(|layer| layer.replace("rel material", &primvars)).check())[0]
    };
    assert_eq!(status(opengl(), "float[] primvars:signs = [1]"), Status::Verified);
    assert_eq!(status(opengl(), "float[] primvars:signs = [-1]"), Status::Faulty);
    assert_eq!(status(directx(), "float[] primvars:signs = [-1]"), Status::Verified);
    assert_eq!(status(directx(), ""), Status::Undetermined);
}

#[test]
fn signs_are_not_judged_behind_coordinates_that_are_not_followed() {
    let project = placed(directx(), &[node("Place", "ND_noise2d_vector2", &[])]);
    assert_eq!((project.faults(), project.notes()), (vec![], vec!["unchecked-material"]));
    assert_eq!(statuses(&project.check()), [Status::Undetermined]);
}

#[test]
fn hexagonal_tiles_turn_a_plain_image_at_random() {
    let tiled = |rotation| {
        [standard("Map"), normalmap("Image"), node("Image", "ND_hextiledimage_color3", &[FILE, rotation])]
    };
    assert_eq!(network(opengl(), &tiled("float rotation = 1")).faults(), [ROTATED]);
    assert_eq!(network(directx(), &tiled("float rotation = 0")).faults(), [MISMATCH]);
}
