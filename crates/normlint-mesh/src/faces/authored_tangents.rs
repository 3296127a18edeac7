//! How authored tangents lie against those that the texture coordinates give.

use glam::{Mat2, Vec2, Vec3};

use super::MappedFaces;
use crate::geometry::{Corner, plane_normal};
use crate::{MeshError, Primvar};

/// A tangent or a bitangent, as a shader makes it from a mesh's primvars.
#[derive(Clone, Copy, Debug)]
pub struct AuthoredAxis<'a> {
    /// Vectors in the space of the mesh's points.
    pub vectors: &'a Primvar<[f32; 3]>,
    /// The weight of the vector, and that of the cross product of the normal with the vector.
    pub weights: [f32; 2],
    /// A factor for each corner, such as the fourth component of glTF's tangents.
    pub signs: Option<&'a Primvar<[f32; 1]>>,
}

impl MappedFaces<'_> {
    /// The mean direction of an axis over the surface, as its components along U and along V.
    ///
    /// The mean has unit length where the axis lies the same way on every face, and is shorter as the faces differ.
    pub fn mean_direction(&self, axis: AuthoredAxis) -> Result<[f32; 2], MeshError> {
        let counts = self.bound.shape.counts();
        axis.vectors.check_enough("tangent", counts)?;
        if let Some(signs) = axis.signs {
            signs.check_enough("tangent sign", counts)?;
        }
        let (mut sum, mut count) = (Vec2::ZERO, 0.0);
        for triangle in &self.bound.sample {
            if let Some(direction) = self.direction_on(triangle.corners, axis) {
                let weight = triangle.points().count() as f32;
                (sum, count) = (sum + direction * weight, count + weight);
            }
        }
        Ok((sum / f32::max(count, 1.0)).into())
    }

    /// `None` where the triangle has no area on the image.
    fn direction_on(&self, corners: [Corner; 3], axis: AuthoredAxis) -> Option<Vec2> {
        let shape = self.bound.shape;
        let [a, b, c] = corners.map(|corner| shape.position(corner));
        let [uv_a, uv_b, uv_c] = corners.map(|corner| self.uvs.at(corner));
        let to_edges = Mat2::from_cols(uv_b - uv_a, uv_c - uv_a).inverse();
        let along = |step: Vec2| ((b - a) * step.x + (c - a) * step.y).try_normalize();
        let (along_u, along_v) = (along(to_edges.x_axis)?, along(to_edges.y_axis)?);
        let face_normal = plane_normal([a, b, c]);
        let at_corner = |corner: Corner| {
            let vector = Vec3::from(axis.vectors.at(corner));
            let across = shape.normal(corner).unwrap_or(face_normal).cross(vector);
            let sign = axis.signs.map_or(1.0, |signs| signs.at(corner)[0]);
            (vector * axis.weights[0] + across * axis.weights[1]) * sign
        };
        let mean: Vec3 = corners.map(at_corner).iter().sum();
        // As in MikkTSpace, V is measured at a right angle to U, on the side where V grows.
        let upright_v = along_v.reject_from_normalized(along_u).try_normalize()?;
        Some(Vec2::new(mean.dot(along_u), mean.dot(upright_v)).normalize_or_zero())
    }
}
