//! The basis that a tangent-space vector is given in.

use glam::{Mat3, Vec3};

use super::blend;

/// A tangent that has lost all but this much of its length to the normal has no reliable direction left.
const MIN_PROJECTED_LENGTH: f32 = 1e-3;

/// The directions in which U and V grow, and the normal. It is orthonormal at vertices, and not between them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    pub tangent: Vec3,
    pub bitangent: Vec3,
    pub normal: Vec3,
}

impl Frame {
    /// The normal wins over the tangent. `sign` is -1 where the UVs are mirrored, and otherwise 1.
    pub(crate) fn orthonormal(tangent: Vec3, sign: f32, normal: Vec3) -> Self {
        let normal = normal.normalize_or(Vec3::Z);
        let projected = tangent.reject_from_normalized(normal);
        let tangent = projected
            .try_normalize()
            .filter(|_| projected.length_squared() > MIN_PROJECTED_LENGTH.powi(2) * tangent.length_squared())
            .unwrap_or_else(|| normal.any_orthonormal_vector());
        Self { tangent, bitangent: normal.cross(tangent) * sign, normal }
    }

    /// The frame at barycentric `weights` between three others. As in MikkTSpace bakers, nothing is normalized.
    pub(crate) fn between(frames: &[Self; 3], weights: Vec3) -> Self {
        let mix = |axis: fn(&Self) -> Vec3| blend(frames.each_ref().map(axis), weights);
        let (tangent, normal) = (mix(|frame| frame.tangent), mix(|frame| frame.normal));
        let sign = blend(frames.each_ref().map(Self::volume), weights).signum();
        let frame = Self { tangent, bitangent: normal.cross(tangent) * sign, normal };
        // Opposed corners cancel somewhere between them, and leave no basis there.
        if frame.bitangent.length_squared() > MIN_PROJECTED_LENGTH.powi(2) {
            frame
        } else {
            Self::orthonormal(tangent, sign, normal)
        }
    }

    /// Keeps the direction only.
    pub(crate) fn to_object(self, vector: Vec3) -> Vec3 {
        (self.tangent * vector.x + self.bitangent * vector.y + self.normal * vector.z).normalize_or_zero()
    }

    /// The inverse of [`Self::to_object`].
    pub(crate) fn to_tangent(self, vector: Vec3) -> Vec3 {
        (Mat3::from_cols(self.tangent, self.bitangent, self.normal).inverse() * vector).normalize_or_zero()
    }

    fn volume(&self) -> f32 {
        self.tangent.cross(self.bitangent).dot(self.normal)
    }
}
