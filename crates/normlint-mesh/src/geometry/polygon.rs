//! One face, ready to be shaded, and the frames of a set of faces.

use glam::{Vec2, Vec3};
use rustc_hash::FxHashSet;

use super::primvar::Corner;
use super::tangents::{FrameBuilder, Input, Threads};
use super::triangulate::{area_vector, direction, triangulate};
use crate::{Mesh, Shape, Uvs};

/// Beyond this, products of coordinates overflow.
const MAX_COORDINATE: f32 = 1e18;

/// A face whose corners run counterclockwise when seen from the side that its normals point to.
pub(crate) struct Polygon {
    corners: Vec<Corner>,
    pub inputs: Vec<Input>,
    /// Indices into `inputs`.
    pub triangles: Vec<[usize; 3]>,
}

impl Shape {
    /// `None` for a face with a point that is NaN or absurdly far.
    pub(crate) fn polygon(&self, face: usize, uvs: Option<Uvs<'_>>) -> Option<Polygon> {
        let mut corners: Vec<Corner> = self.corners(face).collect();
        let mut points: Vec<Vec3> = corners.iter().map(|&corner| self.position(corner)).collect();
        if !points.iter().all(|point| point.abs().cmple(Vec3::splat(MAX_COORDINATE)).all()) {
            return None;
        }
        let face_normal = direction(area_vector(&points)).unwrap_or(Vec3::Z);
        let mut inputs: Vec<Input> = std::iter::zip(&corners, &points)
            .map(|(&corner, &position)| Input {
                position,
                normal: self.normal(corner).unwrap_or(face_normal),
                uv: uvs.map_or(Vec2::ZERO, |uvs| uvs.at(corner)),
            })
            .collect();
        // MikkTSpace takes the bitangent's side from the winding, so a wrong winding would reverse green.
        if inputs.len() > 2 && inputs.iter().all(|input| input.normal.dot(face_normal) < 0.0) {
            corners[1..].reverse();
            points[1..].reverse();
            inputs[1..].reverse();
        }
        Some(Polygon { corners, inputs, triangles: triangulate(&points) })
    }

    /// The triangles of `faces`, which are in rising order, with the frames that they have in the whole mesh.
    pub(crate) fn framed(
        &self,
        faces: &[usize],
        uvs: Option<Uvs<'_>>,
        color_uvs: Option<Uvs<'_>>,
        threads: Threads,
    ) -> Mesh {
        let mut builder = FrameBuilder::default();
        let mut color_corners = Vec::new();
        let near = if uvs.is_some() { self.neighborhood(faces) } else { faces.to_vec() };
        let mut rest = faces.iter().peekable();
        for face in near {
            let wanted = rest.next_if_eq(&&face).is_some();
            let Some(polygon) = self.polygon(face, uvs) else { continue };
            builder.push(&polygon.inputs, &polygon.triangles, wanted);
            if let Some(uvs) = color_uvs.filter(|_| wanted) {
                let at = |triangle: &[usize; 3]| triangle.map(|corner| uvs.at(polygon.corners[corner]));
                color_corners.extend(polygon.triangles.iter().map(at));
            }
        }
        let (vertices, triangles) = builder.finish(threads);
        Mesh { vertices, triangles, color_uvs: color_corners }
    }

    /// These faces and all that have a corner in the same place as one of theirs, in rising order.
    pub(crate) fn neighborhood(&self, faces: &[usize]) -> Vec<usize> {
        if faces.is_empty() || faces.len() == self.counts().faces {
            return faces.to_vec();
        }
        let place = |position: Vec3| (position + 0.0).to_array().map(f32::to_bits);
        let corners = faces.iter().flat_map(|&face| self.corners(face));
        let places: FxHashSet<_> = corners.map(|corner| place(self.position(corner))).collect();
        let is_shared: Vec<bool> =
            self.points().iter().map(|&point| places.contains(&place(point.into()))).collect();
        let mut rest = faces.iter().peekable();
        let is_near = |face: &usize| {
            rest.next_if_eq(&face).is_some()
                || self.face_points(*face).iter().any(|&point| is_shared[point as usize])
        };
        (0..self.counts().faces).filter(is_near).collect()
    }
}
