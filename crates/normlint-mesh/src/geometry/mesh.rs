//! Triangles with tangent frames, and two ready-made surfaces.

use std::f32::consts::{PI, TAU};
use std::ops::{Add, Mul};

use glam::{Vec2, Vec3};

use super::tangents::{FrameBuilder, Input, Threads};
use super::{Frame, area_vector, direction};

/// Quads around a sphere's equator: enough for a round outline at preview sizes.
const SPHERE_SEGMENTS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Vertex {
    pub position: Vec3,
    pub uv: Vec2,
    pub frame: Frame,
}

/// Triangles in object space, with texture coordinates and tangent frames. Made by [`Shape::mesh`](crate::Shape::mesh).
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// For each triangle; empty when color uses the vertices' own coordinates.
    pub(crate) color_uvs: Vec<[Vec2; 3]>,
}

impl Mesh {
    /// A cube from -1 to 1 with the whole texture on each face, upright on the four sides when Y is up.
    pub fn cube() -> Self {
        let sides = [Vec3::Z, Vec3::X, Vec3::NEG_Z, Vec3::NEG_X].map(|normal| (normal, Vec3::Y));
        let faces = sides.into_iter().chain([(Vec3::Y, Vec3::NEG_Z), (Vec3::NEG_Y, Vec3::Z)]);
        Self::from_quads(faces.map(|(normal, up)| {
            UNIT_SQUARE.map(|uv| {
                let offset = uv * 2.0 - 1.0;
                Input { position: normal + up.cross(normal) * offset.x + up * offset.y, normal, uv }
            })
        }))
    }

    /// A sphere of radius 1, with U around the Y axis and the middle of the texture facing +Z.
    pub fn sphere() -> Self {
        let grid = Vec2::new(SPHERE_SEGMENTS as f32, (SPHERE_SEGMENTS / 2) as f32);
        Self::from_quads((0..SPHERE_SEGMENTS * SPHERE_SEGMENTS / 2).map(|quad| {
            UNIT_SQUARE.map(|corner| {
                let uv = (Vec2::new((quad % SPHERE_SEGMENTS) as f32, (quad / SPHERE_SEGMENTS) as f32)
                    + corner)
                    / grid;
                let (longitude, latitude) = ((uv.x - 0.5) * TAU, (uv.y - 0.5) * PI);
                // Exactly zero at the poles, or rounding would leave slivers there with tangents of their own.
                let radius = latitude.cos().max(0.0);
                let normal = Vec3::new(radius * longitude.sin(), latitude.sin(), radius * longitude.cos());
                Input { position: normal, normal, uv }
            })
        }))
    }

    /// The number of triangles.
    pub(crate) fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    pub(crate) fn triangle(&self, index: usize) -> [&Vertex; 3] {
        self.triangles[index].map(|vertex| &self.vertices[vertex as usize])
    }

    pub(crate) fn each_triangle(&self) -> impl Iterator<Item = [&Vertex; 3]> {
        (0..self.triangles.len()).map(|index| self.triangle(index))
    }

    fn from_quads(quads: impl Iterator<Item = [Input; 4]>) -> Self {
        let mut builder = FrameBuilder::default();
        quads.for_each(|quad| builder.push(&quad, &[[0, 1, 2], [0, 2, 3]], true));
        let (vertices, triangles) = builder.finish(Threads::Pool);
        Self { vertices, triangles, color_uvs: Vec::new() }
    }
}

const UNIT_SQUARE: [Vec2; 4] = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];

/// A triangle's area in texture space. It is negative where the UVs are mirrored.
pub(crate) fn uv_area(uvs: [Vec2; 3]) -> f64 {
    let [a, b, c] = uvs.map(|uv| uv.as_dvec2());
    (b - a).perp_dot(c - a) / 2.0
}

/// The direction in which U grows on one triangle, and -1 if its UVs are mirrored, or else 1.
pub(crate) fn own_tangent([a, b, c]: [Vec3; 3], uvs: [Vec2; 3]) -> (Vec3, f32) {
    let sign = uv_area(uvs).signum() as f32;
    (((b - a) * (uvs[2].y - uvs[0].y) - (c - a) * (uvs[1].y - uvs[0].y)) * sign, sign)
}

/// The unit normal of a triangle's plane, or zero.
pub(crate) fn plane_normal(positions: [Vec3; 3]) -> Vec3 {
    direction(area_vector(&positions)).unwrap_or_default()
}

/// The value at barycentric `weights` between a triangle's corners.
pub(crate) fn blend<T: Add<Output = T> + Mul<f32, Output = T>>([a, b, c]: [T; 3], weights: Vec3) -> T {
    a * weights.x + b * weights.y + c * weights.z
}
