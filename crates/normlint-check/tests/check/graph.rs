//! Writes shader networks in a few words.

use normlint_fixtures::QUAD;

use crate::*;

pub(crate) const FILE: &str = "asset file = @./n.png@";

/// A shader. An input written `TYPE NAME <- NODE` or `TYPE NAME <- NODE.OUTPUT` is a connection.
pub(crate) fn node(name: &str, id: &str, inputs: &[&str]) -> String {
    let line = |input: &&str| {
        let (type_name, rest) = input.split_once(' ').unwrap();
        let Some((port, source)) = rest.split_once(" <- ") else {
            return format!("{type_name} inputs:{rest}\n");
        };
        let (prim, output) = source.split_once('.').unwrap_or((source, "out"));
        format!("{type_name} inputs:{port}.connect = </Asset/Material/{prim}.outputs:{output}>\n")
    };
    let (id, inputs): (_, String) =
        (format!("uniform token info:id = \"{id}\""), inputs.iter().map(line).collect());
    format!("def Shader \"{name}\" {{\n{id}\n{inputs}float3 outputs:out\nfloat3 outputs:rgb\n}}\n")
}

pub(crate) fn image() -> String {
    node("Image", "ND_image_vector3", &[FILE])
}

pub(crate) fn normalmap(source: &str) -> String {
    node("Map", "ND_normalmap_float", &[&format!("float3 in <- {source}")])
}

/// A surface that takes a world-space normal.
pub(crate) fn standard(source: &str) -> String {
    node("Surface", "ND_standard_surface_surfaceshader", &[&format!("float3 normal <- {source}")])
}

/// A surface that takes a tangent-space normal.
pub(crate) fn tangent(source: &str) -> String {
    node("Surface", "ND_realitykit_pbr_surfaceshader", &[&format!("float3 normal <- {source}")])
}

/// A square with a material of these nodes, one of which is named `Surface`.
pub(crate) fn material(nodes: &[String]) -> String {
    format!(
        "#usda 1.0\n(defaultPrim = \"Asset\")\ndef Xform \"Asset\" {{\n\
         def Mesh \"Shape\" {{\n{QUAD}\nuniform token subdivisionScheme = \"none\"\nrel material:binding = </Asset/Material>\n}}\n\
         def Material \"Material\" {{\ntoken outputs:mtlx:surface.connect = </Asset/Material/Surface.outputs:out>\n{}}}\n}}\n",
        nodes.concat()
    )
}

pub(crate) fn network(map: Pixels, nodes: &[String]) -> Project {
    Project::new().with("n.png", map.png()).with("a.usda", material(nodes))
}

/// Each with whether it reads a DirectX map, and whether it has a knob that reverses green.
pub(crate) fn right_networks() -> Vec<(&'static str, bool, bool, Vec<String>)> {
    let pick = |index: usize| {
        node(
            &format!("Pick{index}"),
            "ND_extract_vector3",
            &["float3 in <- Image", &format!("int index = {index}")],
        )
    };
    let join = |red: &str, green: &str, blue: &str| {
        let inputs =
            [format!("float in1 <- {red}"), format!("float in2 <- {green}"), format!("float in3 <- {blue}")];
        node("Join", "ND_combine3_vector3", &inputs.each_ref().map(String::as_str))
    };
    let decode = || node("Decode", "ND_normal_map_decode", &["float3 in <- Image"]);
    vec![
        ("normalmap", false, true, vec![standard("Map"), normalmap("Image"), image()]),
        (
            "normalmap of 1.38",
            false,
            false,
            vec![standard("Map"), normalmap("Image").replace("_float", ""), image()],
        ),
        (
            "normalmap with a vector",
            true,
            true,
            vec![
                standard("Map"),
                image(),
                node("Map", "ND_normalmap_vector2", &["float3 in <- Image", "float2 scale = (0.5, -0.5)"]),
            ],
        ),
        (
            "times two less one",
            false,
            true,
            vec![
                tangent("Less"),
                image(),
                node("Less", "ND_subtract_vector3FA", &["float3 in1 <- Twice", "float in2 = 1"]),
                node("Twice", "ND_multiply_vector3FA", &["float3 in1 <- Image", "float in2 = 2"]),
            ],
        ),
        (
            "less a half, divided",
            true,
            true,
            vec![
                tangent("Over"),
                image(),
                node("Over", "ND_divide_vector3", &["float3 in1 <- Less", "float3 in2 = (0.5, -0.5, 0.5)"]),
                node("Less", "ND_add_vector3", &["float3 in1 = (-0.5, -0.5, -0.5)", "float3 in2 <- Image"]),
            ],
        ),
        (
            "remap",
            false,
            true,
            vec![
                tangent("Range"),
                image(),
                node(
                    "Range",
                    "ND_remap_vector3FA",
                    &["float3 in <- Image", "float inhigh = 1", "float outlow = -1"],
                ),
            ],
        ),
        (
            "a constant",
            true,
            true,
            vec![
                tangent("Flip"),
                image(),
                decode(),
                node("Flip", "ND_multiply_vector3", &["float3 in1 <- Decode", "float3 in2 <- Signs"]),
                node("Signs", "ND_constant_vector3", &["float3 value = (1, -1, 1)"]),
            ],
        ),
        ("decode alone", false, false, vec![tangent("Decode"), decode(), image()]),
        (
            "separate and invert",
            true,
            true,
            vec![
                standard("Map"),
                normalmap("Join"),
                join("Split.outx", "Green", "Split.outz"),
                image(),
                node("Split", "ND_separate3_vector3", &["float3 in <- Image"]),
                node("Green", "ND_invert_float", &["float in <- Split.outy"]),
            ],
        ),
        (
            "extract",
            false,
            true,
            vec![
                standard("Map"),
                normalmap("Join"),
                join("Pick0", "Pick1", "Pick2"),
                pick(0),
                pick(1),
                pick(2),
                image(),
            ],
        ),
        (
            "swizzle and convert",
            false,
            true,
            vec![
                standard("Map"),
                normalmap("Vector"),
                node("Image", "ND_image_color4", &[FILE]),
                node("Vector", "ND_convert_color3_vector3", &["color3f in <- Color"]),
                node(
                    "Color",
                    "ND_swizzle_color4_color3",
                    &["color4f in <- Image", "string channels = \"rgb\""],
                ),
            ],
        ),
        (
            "mixed with flat",
            false,
            true,
            vec![
                standard("Map"),
                image(),
                node("Map", "ND_normalmap_float", &["float3 in <- Mix", "float scale = 2"]),
                node(
                    "Mix",
                    "ND_mix_vector3",
                    &["float3 fg <- Image", "float3 bg = (0.5, 0.5, 1)", "float mix = 0.5"],
                ),
            ],
        ),
        (
            "dot and normalize",
            false,
            true,
            vec![
                standard("Unit"),
                normalmap("Dot"),
                image(),
                node("Unit", "ND_normalize_vector3", &["float3 in <- Map"]),
                node("Dot", "ND_dot_vector3", &["float3 in <- Image"]),
            ],
        ),
        (
            "under a second normalmap",
            false,
            true,
            vec![
                standard("Top"),
                node("Top", "ND_normalmap_float", &["float3 normal <- Map"]),
                normalmap("Image"),
                image(),
            ],
        ),
        (
            "mixed with the geometry's normal",
            false,
            true,
            vec![
                standard("Mix"),
                normalmap("Image"),
                image(),
                node("Normal", "ND_normal_vector3", &[]),
                node(
                    "Mix",
                    "ND_mix_vector3",
                    &["float3 fg <- Map", "float3 bg <- Normal", "float mix = 0.5"],
                ),
            ],
        ),
        (
            "a coat",
            false,
            true,
            vec![standard("Map").replace("inputs:normal", "inputs:coat_normal"), normalmap("Image"), image()],
        ),
        (
            "glTF",
            false,
            false,
            vec![
                standard("Image"),
                node("Image", "ND_gltf_normalmap_vector3_1_0", &[FILE, "float2 scale = (4, 4)"]),
            ],
        ),
        (
            "hextiled",
            true,
            true,
            vec![
                standard("Image"),
                node("Image", "ND_hextilednormalmap_vector3", &[FILE, "bool flip_g = 1"]),
            ],
        ),
    ]
}
