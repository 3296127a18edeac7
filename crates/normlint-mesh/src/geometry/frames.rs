//! Tangent frames from texture coordinates.

use glam::{Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::Vertex;

/// A triangle that is thinner than this share of its length, as at a pole, has directions that are rounding noise.
const MIN_THICKNESS: f32 = 1e-5;
/// Tangents over 75° apart belong to different islands that happen to touch, as turned tiles do at a corner.
const MIN_SHARED_COSINE: f32 = 0.26;
/// A tangent that has lost all but this much of its length to the normal has no reliable direction left.
const MIN_PROJECTED_LENGTH: f32 = 1e-3;

/// An orthonormal basis: the directions in which U and V grow, and the normal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    pub tangent: Vec3,
    pub bitangent: Vec3,
    pub normal: Vec3,
}

impl Frame {
    /// The normal wins over the tangent, and `bitangent` only chooses a side.
    pub(crate) fn orthonormal(tangent: Vec3, bitangent: Vec3, normal: Vec3) -> Self {
        let normal = normal.normalize_or(Vec3::Z);
        let projected = tangent.reject_from_normalized(normal);
        let tangent = projected
            .try_normalize()
            .filter(|_| projected.length_squared() > MIN_PROJECTED_LENGTH.powi(2) * tangent.length_squared())
            .unwrap_or_else(|| normal.any_orthonormal_vector());
        let across = normal.cross(tangent);
        Self { tangent, bitangent: if across.dot(bitangent) < 0.0 { -across } else { across }, normal }
    }

    /// The frame at barycentric `weights` between three others.
    pub(crate) fn between(frames: &[Self; 3], weights: Vec3) -> Self {
        let mix = |axis: fn(&Self) -> Vec3| super::blend(frames.each_ref().map(axis), weights);
        Self::orthonormal(mix(|frame| frame.tangent), mix(|frame| frame.bitangent), mix(|frame| frame.normal))
    }

    pub(crate) fn to_object(self, vector: Vec3) -> Vec3 {
        self.tangent * vector.x + self.bitangent * vector.y + self.normal * vector.z
    }

    pub(crate) fn to_tangent(self, vector: Vec3) -> Vec3 {
        Vec3::new(self.tangent.dot(vector), self.bitangent.dot(vector), self.normal.dot(vector))
    }
}

/// A triangle's corner before it has a tangent.
#[derive(Clone, Copy)]
pub(super) struct Input {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
}

/// Corners share a tangent when position, normal, UV and mirroring are all equal.
/// So frames are smooth within an island, even if it is unwelded, and split at seams and mirror lines.
/// The last field numbers the islands that touch at such a corner.
type Key = ([u32; 8], bool, u32);

impl Input {
    fn key(&self, mirrored: bool, island: u32) -> Key {
        let (p, n, uv) = (self.position, self.normal, self.uv);
        // Adding zero turns -0 into 0.
        ([p.x, p.y, p.z, n.x, n.y, n.z, uv.x, uv.y].map(|value| (value + 0.0).to_bits()), mirrored, island)
    }
}

/// Collects triangles, and averages their tangents at the vertices that they share.
#[derive(Default)]
pub(super) struct FrameBuilder {
    indices: FxHashMap<Key, u32>,
    vertices: Vec<Vertex>,
    triangles: Vec<[u32; 3]>,
    /// Triangles without UV area, which borrow their neighbours' tangents once those are all known.
    degenerate: Vec<(usize, [Input; 3])>,
}

impl FrameBuilder {
    pub(super) fn push(&mut self, corners: [Input; 3]) {
        let Some((tangent, bitangent)) = uv_directions(&corners) else {
            self.degenerate.push((self.triangles.len(), corners));
            self.triangles.push([0; 3]);
            return;
        };
        let triangle = [0, 1, 2].map(|i| {
            let corner = corners[i];
            let own = Frame::orthonormal(tangent, bitangent, corner.normal);
            let index = self.vertex_that_agrees(corner, own);
            // Weighting by angle makes the result independent of how a polygon was split.
            let edge = |step: usize| (corners[(i + step) % 3].position - corner.position).normalize_or_zero();
            let angle = edge(1).dot(edge(2)).clamp(-1.0, 1.0).acos();
            let frame = &mut self.vertices[index as usize].frame;
            frame.tangent += own.tangent * angle;
            frame.bitangent += own.bitangent * angle;
            index
        });
        self.triangles.push(triangle);
    }

    pub(super) fn finish(mut self) -> (Vec<Vertex>, Vec<[u32; 3]>) {
        for (triangle, corners) in std::mem::take(&mut self.degenerate) {
            self.triangles[triangle] = corners.map(|corner| {
                let mirrored = self.indices.contains_key(&corner.key(true, 0));
                self.vertex(corner, mirrored, 0)
            });
        }
        for Vertex { frame, .. } in &mut self.vertices {
            *frame = Frame::orthonormal(frame.tangent, frame.bitangent, frame.normal);
        }
        (self.vertices, self.triangles)
    }

    fn vertex_that_agrees(&mut self, corner: Input, own: Frame) -> u32 {
        let mirrored = own.tangent.cross(own.bitangent).dot(own.normal) < 0.0;
        let mut island = 0;
        loop {
            let index = self.vertex(corner, mirrored, island);
            let so_far = self.vertices[index as usize].frame.tangent;
            if so_far.try_normalize().is_none_or(|so_far| so_far.dot(own.tangent) >= MIN_SHARED_COSINE) {
                return index;
            }
            island += 1;
        }
    }

    fn vertex(&mut self, corner: Input, mirrored: bool, island: u32) -> u32 {
        *self.indices.entry(corner.key(mirrored, island)).or_insert_with(|| {
            let frame = Frame { tangent: Vec3::ZERO, bitangent: Vec3::ZERO, normal: corner.normal };
            self.vertices.push(Vertex { position: corner.position, uv: corner.uv, frame });
            self.vertices.len() as u32 - 1
        })
    }
}

/// The unit directions in which U and V grow, unless the triangle has no area in one of the two spaces.
fn uv_directions([a, b, c]: &[Input; 3]) -> Option<(Vec3, Vec3)> {
    let (edge1, edge2) = (b.position - a.position, c.position - a.position);
    let (uv1, uv2) = (b.uv - a.uv, c.uv - a.uv);
    let area = uv1.perp_dot(uv2);
    if is_sliver(edge1, edge2) || is_sliver(uv1.extend(0.0), uv2.extend(0.0)) {
        return None;
    }
    let tangent = ((edge1 * uv2.y - edge2 * uv1.y) / area).try_normalize()?;
    let bitangent = ((edge2 * uv1.x - edge1 * uv2.x) / area).try_normalize()?;
    Some((tangent, bitangent))
}

fn is_sliver(edge1: Vec3, edge2: Vec3) -> bool {
    edge1.cross(edge2).abs().max_element()
        <= MIN_THICKNESS * edge1.length_squared().max(edge2.length_squared())
}
