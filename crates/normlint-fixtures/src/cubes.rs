//! The scene in `fixtures/cubes`: one embossed letter, stored three ways.

use crate::layer::{bound_mesh, layer};
use crate::{Encoding, Relief, usdz};

const TEXELS: usize = 512;

/// The center lines of the letter F, in texture coordinates. It has no symmetry, so any flip shows.
const STROKES: [[[f32; 2]; 2]; 3] =
    [[[0.36, 0.22], [0.36, 0.77]], [[0.36, 0.77], [0.69, 0.77]], [[0.36, 0.5], [0.6, 0.5]]];
const STROKE_RADIUS: f32 = 0.088;
const STUDS: [[f32; 2]; 4] = [[0.12, 0.12], [0.88, 0.12], [0.12, 0.88], [0.88, 0.88]];
const STUD_RADIUS: f32 = 0.06;
const BEVEL_WIDTH: f32 = 0.06;
/// Gives a steepest slope of 55°, where the two Z ranges are far apart.
const BEVEL_HEIGHT: f32 = 0.057;

/// Prim name, texture, encoding and position along X.
const CUBES: [(&str, &str, Encoding, f32); 3] = [
    ("OpenGL", "opengl.png", Encoding::OPENGL, -1.5),
    ("ReversedX", "reversed_x.png", Encoding::REVERSED_X_UNSIGNED_Z, 0.0),
    ("DirectX", "directx.png", Encoding::DIRECTX, 1.5),
];

const GEOMETRY: &str = r#"float3[] extent = [(-0.5, -0.5, -0.5), (0.5, 0.5, 0.5)]
int[] faceVertexCounts = [4, 4, 4, 4, 4, 4]
int[] faceVertexIndices = [4, 5, 7, 6, 5, 1, 3, 7, 1, 0, 2, 3, 0, 4, 6, 2, 6, 7, 3, 2, 0, 1, 5, 4]
point3f[] points = [(-0.5, -0.5, -0.5), (0.5, -0.5, -0.5), (-0.5, 0.5, -0.5), (0.5, 0.5, -0.5), (-0.5, -0.5, 0.5), (0.5, -0.5, 0.5), (-0.5, 0.5, 0.5), (0.5, 0.5, 0.5)]
texCoord2f[] primvars:st = [(0, 0), (1, 0), (1, 1), (0, 1)] (interpolation = "faceVarying")
int[] primvars:st:indices = [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3]"#;

/// Orthographic, so that each cube fills its third of the picture in the same way.
const CAMERA: &str = r#"def Camera "Camera"
{
    token projection = "orthographic"
    float horizontalAperture = 45
    float verticalAperture = 18
    float2 clippingRange = (0.1, 100)
    float xformOp:rotateX = -16
    double3 xformOp:translate = (0, 0, 8)
    uniform token[] xformOpOrder = ["xformOp:rotateX", "xformOp:translate"]
}"#;

/// Every file of `fixtures/cubes`, by name.
pub fn cube_files() -> Vec<(String, Vec<u8>)> {
    let relief = embossed_letter();
    let textures =
        CUBES.map(|(_, file, encoding, _)| (file, relief.encode(encoding).png_with(png::Compression::High)));
    let mut files = Vec::new();
    for (stem, directx_declared_as) in [("cubes", Encoding::DIRECTX), ("cubes_broken", Encoding::OPENGL)] {
        let (name, text) = (format!("{stem}.usda"), scene(directx_declared_as));
        let mut entries = vec![(name.as_str(), text.as_bytes())];
        entries.extend(textures.iter().map(|(file, bytes)| (*file, bytes.as_slice())));
        files.push((format!("{stem}.usdz"), usdz(&entries)));
        files.push((name, text.into_bytes()));
    }
    files.extend(textures.map(|(file, bytes)| (file.to_owned(), bytes)));
    files
}

fn scene(directx_declared_as: Encoding) -> String {
    let cubes = CUBES.map(|(name, file, encoding, x)| {
        let declared = if encoding == Encoding::DIRECTX { directx_declared_as } else { encoding };
        let children = bound_mesh(
            &format!("/Cubes/{name}"),
            GEOMETRY,
            &format!("./{file}"),
            &declared.declaration(),
            "color3f inputs:diffuseColor = (0.8, 0.56, 0.3)\n",
        );
        format!(
            r#"def Xform "{name}"
            {{
                double3 xformOp:translate = ({x}, 0, 0)
                float xformOp:rotateY = -18
                uniform token[] xformOpOrder = ["xformOp:translate", "xformOp:rotateY"]

                {children}}}

            "#
        )
    });
    layer("Cubes", &format!("def Xform \"Cubes\"\n{{\n{}{CAMERA}\n}}", cubes.concat()))
}

fn embossed_letter() -> Relief {
    let size = TEXELS as f32;
    Relief::from_fn(TEXELS, TEXELS, |column, row| {
        let point = [(column as f32 + 0.5) / size, 1.0 - (row as f32 + 0.5) / size];
        let strokes = STROKES.map(|[from, to]| STROKE_RADIUS - distance_to_segment(point, from, to));
        let studs = STUDS.map(|centre| STUD_RADIUS - distance_to_segment(point, centre, centre));
        let inside = strokes.into_iter().chain(studs).fold(0.0, f32::max);
        let t = (inside / BEVEL_WIDTH).min(1.0);
        t * t * (3.0 - 2.0 * t) * BEVEL_HEIGHT * size
    })
}

fn distance_to_segment(point: [f32; 2], from: [f32; 2], to: [f32; 2]) -> f32 {
    let (x, y) = (point[0] - from[0], point[1] - from[1]);
    let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
    let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
    let (x, y) = (x - along * dx, y - along * dy);
    (x * x + y * y).sqrt()
}
