//! Faults of a mesh's authored normals.

use glam::Vec3;

use super::BoundFaces;
use crate::MeshError;
use crate::geometry::{Corner, blend, direction, plane_normal};

/// Exporters leave zero normals on degenerate faces, which have no area. A quarter of the surface is no accident.
const MIN_ZERO_SHARE: f32 = 0.25;
/// Two-sided foliage whose backs share the normals of their fronts has half its surface against the winding.
const MIN_OPPOSED_SHARE: f32 = 0.75;
/// Over 120° from the face. Grass whose normals all point up stays near 90°.
const MAX_OPPOSED_COSINE: f32 = -0.5;
/// 15°. Ways of weighting the faces at a point differ by less.
const MIN_ALIKE_COSINE: f32 = 0.966;
/// Creases alone, on a mesh that is otherwise smooth, cover less than this.
const MIN_UNLIKE_SHARE: f32 = 0.1;

/// Authored normals that no normal map can be shown on. Shares are of the bound surface's area.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum NormalsFault {
    /// Their count or their indices do not fit the mesh, so renderers drop them.
    #[error(transparent)]
    Dropped(MeshError),
    /// They have no direction.
    #[error("the normals are zero or not numbers on {:.0}% of the surface", share * 100.0)]
    Zero { share: f32 },
    /// They point to the back of their faces.
    #[error("the normals point against the winding on {:.0}% of the surface", share * 100.0)]
    AgainstWinding { share: f32 },
}

impl BoundFaces<'_> {
    /// What is wrong with the authored normals, if there are any.
    pub fn normals_fault(&self) -> Option<NormalsFault> {
        let shape = self.shape;
        if let Some(error) = shape.dropped_normals() {
            return (!self.faces.is_empty()).then(|| NormalsFault::Dropped(error.clone()));
        }
        if !shape.has_authored_normals() {
            return None;
        }
        let share = self.share_of_triangles(|corners| corners.iter().all(|&at| shape.normal(at).is_none()));
        if share >= MIN_ZERO_SHARE {
            return Some(NormalsFault::Zero { share });
        }
        let share = self.share_of_triangles(|corners| {
            let mean = corners.iter().filter_map(|&corner| shape.normal(corner)).sum::<Vec3>();
            let face_normal = plane_normal(corners.map(|corner| shape.position(corner)));
            mean.normalize_or_zero().dot(face_normal) < MAX_OPPOSED_COSINE
        });
        (share >= MIN_OPPOSED_SHARE).then_some(NormalsFault::AgainstWinding { share })
    }

    /// The share of the surface where the authored normals are over 15° from the smooth ones that subdivision
    /// puts in their place. `None` if there are no authored normals, or if that share is too small to matter.
    pub fn share_unlike_smooth(&self) -> Option<f32> {
        let smooth = self.shape.has_authored_normals().then(|| self.shape.smooth_normals())?;
        let smooth = |corner: Corner| direction(smooth.at(corner).into()).unwrap_or_default();
        let unlike = self.sample.iter().map(|triangle| {
            let authored = triangle.corners.map(|corner| self.shape.normal(corner).unwrap_or_default());
            let both = [authored, triangle.corners.map(smooth)];
            let is_unlike = |&weights: &Vec3| {
                let [a, b] = both.map(|normals| blend(normals, weights));
                a.dot(b) < MIN_ALIKE_COSINE * a.length() * b.length()
            };
            triangle.points().filter(is_unlike).count()
        });
        Some(Self::share(unlike.sum())).filter(|&share| share >= MIN_UNLIKE_SHARE)
    }
}
