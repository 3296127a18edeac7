//! Some faces of a shape, and a sample of their surface.

use std::ops::Range;

use glam::Vec3;

use crate::geometry::{Corner, area_vector, triangulate};
use crate::sampling::{deal, spread_over_triangle};
use crate::{MeshError, Shape};

/// Points spread over the surface by area. They give a share to within about 1%.
const SAMPLES: usize = 2048;

/// The faces of a [`Shape`] that have one material.
#[derive(Clone, Debug)]
pub struct BoundFaces<'a> {
    pub(crate) shape: &'a Shape,
    /// In rising order.
    pub(crate) faces: Vec<usize>,
    /// Empty if the faces have no area.
    pub(super) sample: Vec<SampledTriangle>,
}

/// A triangle that some of the sample's points fell on.
#[derive(Clone, Debug)]
pub(super) struct SampledTriangle {
    pub corners: [Corner; 3],
    draws: Range<usize>,
}

impl SampledTriangle {
    /// The barycentric weights of its points.
    pub(super) fn points(&self) -> impl Iterator<Item = Vec3> + use<> {
        self.draws.clone().map(spread_over_triangle)
    }
}

impl<'a> BoundFaces<'a> {
    /// The faces with these indices, or all. Holes are left out.
    pub fn new(shape: &'a Shape, subset: Option<&[i32]>) -> Result<Self, MeshError> {
        let faces = shape.visible_faces(subset)?;
        let area = |vector: Vec3| vector.as_dvec3().length() as f32;
        let areas: Vec<f32> = faces.iter().map(|&face| area(shape.area_vector(face))).collect();
        let mut sample = Vec::new();
        for (index, draws) in deal(&areas, 0..SAMPLES) {
            let corners: Vec<Corner> = shape.corners(faces[index]).collect();
            let points: Vec<Vec3> = corners.iter().map(|&corner| shape.position(corner)).collect();
            let triangles = triangulate(&points);
            let of_triangle = |triangle: &[usize; 3]| area(area_vector(&triangle.map(|i| points[i])));
            let dealt = deal(&triangles.iter().map(of_triangle).collect::<Vec<_>>(), draws);
            sample.extend(dealt.into_iter().map(|(index, draws)| SampledTriangle {
                corners: triangles[index].map(|corner| corners[corner]),
                draws,
            }));
        }
        Ok(Self { shape, faces, sample })
    }

    /// The share of the surface that a count of the sample's points stands for.
    pub(super) fn share(points: usize) -> f32 {
        points as f32 / SAMPLES as f32
    }

    /// The share of the surface whose triangles pass a test.
    pub(super) fn share_of_triangles(&self, test: impl Fn([Corner; 3]) -> bool) -> f32 {
        let passing = self.sample.iter().filter(|triangle| test(triangle.corners));
        Self::share(passing.map(|triangle| triangle.draws.len()).sum())
    }
}
