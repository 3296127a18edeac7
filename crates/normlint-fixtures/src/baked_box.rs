//! A cube with a UV island for each side, and an exact bake of bevels and a rivet onto it.

use crate::{Encoding, Gltf, Pixels, Tangents, one_material_on};

/// Texels along each side of an island's cell. The map is three cells wide and two high.
const CELL: usize = 64;
/// Texels between an island and the edge of its cell.
const MARGIN: f32 = 4.0;
/// A side runs from -1 to 1.
const BEVEL_WIDTH: f32 = 0.2;
const RIVET_RADIUS: f32 = 0.13;
/// How far to the right of and below the middle of its side the rivet is.
const RIVET_OFFSET: f32 = 0.25;
const CORNERS: [[f32; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];

type Vector = [f32; 3];
/// A tuple, which prints as USD writes a point.
type Point = (f32, f32, f32);

/// A cube, by the normals that it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BakedBox {
    /// Every edge is hard.
    Flat,
    /// Every edge is smooth.
    Smooth,
}

impl BakedBox {
    /// A layer like [`one_material`](crate::one_material)'s, with this cube under an OpenGL map.
    pub fn layer(self, file: &str) -> String {
        let (points, uvs) = corners();
        let mut geometry = format!(
            "int[] faceVertexCounts = {:?}\nint[] faceVertexIndices = {:?}\npoint3f[] points = {points:?}\n\
             texCoord2f[] primvars:st = {uvs:?} (interpolation = \"vertex\")",
            [4; 6],
            Vec::from_iter(0..24)
        );
        if self == Self::Smooth {
            geometry += &format!("\nnormal3f[] normals = {points:?} (interpolation = \"vertex\")");
        }
        one_material_on(&geometry, file, &Encoding::OPENGL.declaration())
    }

    /// A file like [`Gltf::embedding`]'s, with this cube in place of the square, and no tangents.
    pub fn gltf(self, image: &[u8]) -> Gltf {
        let (points, uvs) = corners();
        let points = Vec::from_iter(points.into_iter().map(Vector::from));
        let uvs = Vec::from_iter(uvs.into_iter().map(|(u, v)| [u, 1.0 - v]));
        let indices = (0..6).flat_map(|side| [0, 1, 2, 0, 2, 3].map(|corner| 4 * side + corner));
        let mut gltf = Gltf::embedding(image, Tangents::None);
        let mut attributes =
            serde_json::json!({"POSITION": gltf.vectors(&points), "TEXCOORD_0": gltf.vectors(&uvs)});
        if self == Self::Smooth {
            attributes["NORMAL"] = gltf.vectors(&Vec::from_iter(points.into_iter().map(unit))).into();
        }
        gltf.primitive(0)["attributes"] = attributes;
        gltf.primitive(0)["indices"] = gltf.indices(&Vec::from_iter(indices)).into();
        gltf
    }

    /// The OpenGL map that was baked for these normals.
    pub fn map(self) -> Pixels {
        let color = |at: usize| {
            let along = |texel: usize| {
                (((texel % CELL) as f32 + 0.5 - CELL as f32 / 2.0) / (CELL as f32 / 2.0 - MARGIN))
                    .clamp(-1.0, 1.0)
            };
            Encoding::OPENGL.colour(self.texel(along(at % (3 * CELL)), -along(at / (3 * CELL))))
        };
        Pixels { width: 3 * CELL, height: 2 * CELL, colours: (0..6 * CELL * CELL).map(color).collect() }
    }

    /// The side, from 0 to 5, whose island or padding holds the texel with this index.
    pub fn side_at(texel: usize) -> usize {
        texel % (3 * CELL) / CELL + 3 * (texel / (3 * CELL * CELL))
    }

    fn texel(self, s: f32, t: f32) -> Vector {
        let from_rivet = [s - RIVET_OFFSET, t + RIVET_OFFSET];
        let rivet = 12.0 * (-from_rivet.iter().map(|it| it * it).sum::<f32>() / RIVET_RADIUS.powi(2)).exp();
        let bevel = |along: f32| along.signum() * (1.0 - (1.0 - along.abs()) / BEVEL_WIDTH).max(0.0);
        let surface = [bevel(s) + rivet * from_rivet[0], bevel(t) + rivet * from_rivet[1], 1.0];
        if self == Self::Flat {
            return unit(surface);
        }
        // MikkTSpace's frame, interpolated over the two triangles of the side.
        let normal = [s, t, 1.0].map(|part| part / 3f32.sqrt());
        let tangent = [2.0, (s - t).abs() - 1.0, -s].map(|part| part / 6f32.sqrt());
        let bitangent = cross(normal, tangent);
        let inverse = [cross(bitangent, normal), cross(normal, tangent), cross(tangent, bitangent)];
        unit(inverse.map(|row| (0..3).map(|axis| row[axis] * surface[axis]).sum()))
    }
}

/// The point and the UV of each corner of each side.
fn corners() -> (Vec<Point>, Vec<(f32, f32)>) {
    let (mut points, mut uvs) = (Vec::<Point>::new(), Vec::new());
    for side in 0..6 {
        let sign = if side < 3 { 1.0 } else { -1.0 };
        for [s, t] in CORNERS {
            let mut point = [s * sign, t, sign];
            point.rotate_right(side % 3);
            points.push(point.into());
            let texels = |along: f32| CELL as f32 / 2.0 + along * (CELL as f32 / 2.0 - MARGIN);
            let [column, row] = [side % 3, 1 - side / 3].map(|cell| (cell * CELL) as f32);
            uvs.push(((column + texels(s)) / (3 * CELL) as f32, (row + texels(t)) / (2 * CELL) as f32));
        }
    }
    (points, uvs)
}

fn cross(a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|axis| a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3])
}

fn unit(vector: Vector) -> Vector {
    let length = vector.iter().map(|part| part * part).sum::<f32>().sqrt();
    vector.map(|part| part / length)
}
