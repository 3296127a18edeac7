//! One faulty layer for each rule, and the files that those layers and the rules' examples read.

use crate::{BakedBox, Encoding, Pixels, Relief, example, one_material, package};

const SIDE: usize = 96;

/// For each rule, the lines that make [`example`] break it.
const FAULTS: &[(&str, &str)] = &[
    ("handedness-mismatch", "asset inputs:file = @./directx.png@"),
    ("z-range-mismatch", "asset inputs:file = @./z_from_0_to_1.png@"),
    ("missing-scale-bias", "float4 inputs:scale\nfloat4 inputs:bias"),
    ("off-center-decode", "float4 inputs:scale = (1, 1, 2, 1)"),
    ("inverted-z", "float4 inputs:scale = (2, 2, -2, 1)\nfloat4 inputs:bias = (-1, -1, 1, 0)"),
    ("srgb-decode", "token inputs:sourceColorSpace = \"Raw\""),
    ("gamma-encoded-map", "asset inputs:file = @./exported_as_srgb.png@"),
    ("xy-only-map", "asset inputs:file = @./unpacked_from_bc5.png@"),
    ("object-space-map", "asset inputs:file = @./object_space.png@"),
    ("height-as-normal", "asset inputs:file = @./height.png@"),
    ("not-a-normal-map", "asset inputs:file = @./base_color.png@"),
    ("wrong-input-type", "float3 inputs:scale = (2, 2, 2)\nfloat3 inputs:bias = (-1, -1, -1)"),
    (
        "wrong-output",
        "normal3f inputs:normal.connect = </Asset/Material/NormalMap.outputs:r>\nfloat outputs:r",
    ),
    ("broken-connection", "normal3f inputs:normal.connect = </Asset/Material/OldName.outputs:rgb>"),
    ("missing-texture", "asset inputs:file = @.\\Normal.PNG@"),
    ("unreadable-texture", "asset inputs:file = @./lfs_pointer.png@"),
    ("unreadable-asset", "def Xform \"Chair\" {\nfloat size = 2"),
    ("layer-encoding", "def \"Chair\" (references = @./saved_with_bom.usda@) {}"),
    ("composition-error", "def \"Chair\" (references = @./chair_v2.usda@) {}"),
    ("usdz-layout", "def \"Chair\" (references = @./made_with_zip.usdz@) {}"),
    ("mixed-handedness", "asset inputs:file = @./half_of_each.png@"),
    (
        "bake-mismatch",
        "def \"Cube\" (references = @./baked_cube.usda@) {\nover \"Shape\" {\nnormal3f[] normals = None\n}\n}",
    ),
    ("inverted-relief", "def \"Wall\" (references = @./dents.usda@) {}"),
    ("rotated-normal-map", "def \"Wall\" (references = @./turned_in_materialx.usda@) {}"),
    ("unnormalized-texels", "asset inputs:file = @./shortened.png@"),
    ("missing-uv", "string inputs:varname = \"UVMap\""),
    (
        "viewer-dependent-decode",
        "asset inputs:file = @./directx.png@\nfloat4 inputs:scale = (2, -2, 2, 1)\nfloat4 inputs:bias = (-1, 1, -1, 0)",
    ),
    ("unchecked-material", "uniform token info:id = \"StudioTexture\""),
    ("swapped-channels", "asset inputs:file = @./turned_a_quarter.png@"),
    (
        "uv-outside-texture",
        "texCoord2f[] primvars:st = [(0, 0), (3, 0), (3, 3), (0, 3)] (interpolation = \"vertex\")",
    ),
    (
        "bad-mesh-normals",
        "normal3f[] normals = [(0, 0, 1), (0, 0, 1), (0, 0, 1)] (interpolation = \"vertex\")",
    ),
    ("unconnected-normal-map", "normal3f inputs:normal"),
];

/// The name and the contents of each file of `fixtures/rules`. A rule's layer is named after it.
pub fn rule_files() -> Vec<(String, Vec<u8>)> {
    let faulty = FAULTS.iter().map(|(rule, lines)| (format!("{rule}.usda"), example(lines, "").into_bytes()));
    let images = images().into_iter().map(|(name, pixels)| (name, pixels.png_with(png::Compression::High)));
    images.chain(other_files()).map(|(name, bytes)| (name.to_owned(), bytes)).chain(faulty).collect()
}

fn images() -> Vec<(&'static str, Pixels)> {
    let relief = Relief::bumps(7, SIDE, SIDE);
    let opengl = || relief.encode(Encoding::OPENGL);
    // Regions are found among blocks of texels, so each half needs room for some.
    let large = Relief::bumps(7, 2 * SIDE, 2 * SIDE);
    let mut halves = large.encode(Encoding::OPENGL);
    let half = halves.colours.len() / 2;
    halves.colours[half..].copy_from_slice(&large.encode(Encoding::DIRECTX).colours[half..]);
    vec![
        ("normal.png", opengl()),
        ("directx.png", relief.encode(Encoding::DIRECTX)),
        ("z_from_0_to_1.png", relief.encode(Encoding::UNSIGNED_Z)),
        ("dents.png", relief.encode(Encoding { reversed_x: true, ..Encoding::DIRECTX })),
        ("exported_as_srgb.png", opengl().map(|color| color.map(|c| 1.055 * c.powf(1.0 / 2.4) - 0.055))),
        ("unpacked_from_bc5.png", opengl().map(|[red, green, _]| [red, green, 0.0])),
        ("shortened.png", opengl().map(|color| color.map(|c| 0.5 + 0.7 * (c - 0.5)))),
        ("half_of_each.png", halves),
        ("turned_a_quarter.png", turned_clockwise(&opengl())),
        ("baked_cube.png", BakedBox::Smooth.map()),
        ("object_space.png", sphere()),
        ("height.png", relief.grey()),
        ("base_color.png", relief.grey().map(|[v, ..]| [0.5 + 0.4 * v, 0.3 + 0.3 * v, 0.1 + 0.2 * v])),
    ]
}

fn turned_clockwise(map: &Pixels) -> Pixels {
    let color = |at: usize| map.colours[(SIDE - 1 - at % SIDE) * SIDE + at / SIDE];
    Pixels { width: SIDE, height: SIDE, colours: (0..SIDE * SIDE).map(color).collect() }
}

/// The normals of a globe, unrolled.
fn sphere() -> Pixels {
    let color = |at: usize| {
        let [u, v] = [at % SIDE, at / SIDE].map(|texel| (texel as f32 + 0.5) / SIDE as f32);
        let ((sin_lon, cos_lon), y) = ((u * std::f32::consts::TAU).sin_cos(), 1.0 - 2.0 * v);
        let ring = (1.0 - y * y).sqrt();
        Encoding::OPENGL.colour([ring * sin_lon, y, ring * cos_lon])
    };
    Pixels { width: SIDE, height: SIDE, colours: (0..SIDE * SIDE).map(color).collect() }
}

fn other_files() -> Vec<(&'static str, Vec<u8>)> {
    let empty = "#usda 1.0\n(\n    defaultPrim = \"Chair\"\n)\n\ndef Xform \"Chair\"\n{\n}\n";
    let pointer = format!("version https://git-lfs.github.com/spec/v1\noid sha256:{:064}\nsize 12345\n", 0);
    vec![
        ("lfs_pointer.png", pointer.into()),
        ("chair.usda", empty.into()),
        ("saved_with_bom.usda", format!("\u{feff}{empty}").into()),
        ("made_with_usdzip.usdz", package::usdz(&[("chair.usda", empty.as_bytes())])),
        ("made_with_zip.usdz", package::zipped(&[("chair.usda", empty.as_bytes())], 1)),
        ("turned_in_materialx.usda", turned_in_materialx().into()),
        ("baked_cube.usda", BakedBox::Smooth.layer("./baked_cube.png").into()),
        ("dents.usda", with_height_map("./dents.png").into()),
    ]
}

fn with_height_map(normal_map: &str) -> String {
    let height = r#"def Shader "Height"
        {
            uniform token info:id = "UsdUVTexture"
            asset inputs:file = @./height.png@
            float2 inputs:st.connect = </Asset/Material/Coordinates.outputs:result>
            float outputs:r
        }

        def Shader "Coordinates""#;
    let displacement =
        "float inputs:displacement.connect = </Asset/Material/Height.outputs:r>\n                normal3f";
    one_material(normal_map, &Encoding::OPENGL.declaration())
        .replace("def Shader \"Coordinates\"", height)
        .replace("normal3f", displacement)
}

/// A MaterialX material whose image lies turned by a quarter.
fn turned_in_materialx() -> String {
    let shader = |name: &str, id: &str, inputs: &[String]| {
        let lines: String = inputs.iter().map(|line| format!("            {line}\n")).collect();
        let id = format!("uniform token info:id = \"{id}\"");
        format!(
            "\n        def Shader \"{name}\"\n        {{\n            {id}\n{lines}            float3 outputs:out\n        }}\n"
        )
    };
    let fed = |input: &str, node: &str| format!("{input}.connect = </Asset/Material/{node}.outputs:out>");
    let shaders = [
        shader("Surface", "ND_standard_surface_surfaceshader", &[fed("float3 inputs:normal", "Map")]),
        shader("Map", "ND_normalmap_float", &[fed("float3 inputs:in", "Image")]),
        shader(
            "Image",
            "ND_image_vector3",
            &["asset inputs:file = @./normal.png@".into(), fed("float2 inputs:texcoord", "Place")],
        ),
        shader(
            "Place",
            "ND_place2d_vector2",
            &[fed("float2 inputs:texcoord", "Uv"), "float inputs:rotate = 90".into()],
        ),
        shader("Uv", "ND_texcoord_vector2", &[]),
    ];
    format!(
        "#usda 1.0\n(\n    defaultPrim = \"Asset\"\n)\n\ndef Xform \"Asset\"\n{{\n    def Material \"Material\"\n    {{\n        {}\n{}    }}\n}}\n",
        fed("token outputs:mtlx:surface", "Surface"),
        shaders.concat()
    )
}
