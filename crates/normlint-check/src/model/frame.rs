//! The tangents that turn a decoded vector into a normal, and how they lie against the image.

use std::hash::{Hash, Hasher};

use glam::{DMat2, DVec2};
use normlint_usd::Token;

use super::Decode;

/// Where a renderer takes a use's tangent and bitangent from.
#[derive(Clone, Debug, PartialEq, Hash)]
pub(crate) enum Frame {
    /// From the placed coordinates, so the tangents turn and mirror with the image.
    Placed,
    /// From the mesh, whatever the placement does: the tangent, then the bitangent.
    OfMesh([Axis; 2]),
    /// As glTF has it: from each mesh's own tangents, or from the placed coordinates on a mesh that has none.
    Supplied,
    /// From nodes that are not followed.
    Unknown,
}

/// A tangent or a bitangent, as a network makes it from one of the mesh's vectors.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    pub(crate) vector: MeshVector,
    /// The axis is `weights.x * vector + weights.y * cross(normal, vector)`.
    pub(crate) weights: DVec2,
    /// The name of a primvar that multiplies the axis, as the fourth component of glTF's tangents does.
    pub(crate) sign: Option<Token>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum MeshVector {
    /// The direction in which the mesh's U grows.
    AlongU,
    AlongV,
    /// The authored primvar of this name.
    Primvar(Token),
}

/// A rotation, perhaps with a mirror, from the X and Y that a frame is given to the right and up of the
/// image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Turn(pub(crate) DMat2);

impl Hash for Axis {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.vector, self.weights.to_array().map(f64::to_bits), &self.sign).hash(state);
    }
}

impl Hash for Turn {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_cols_array().map(f64::to_bits).hash(state);
    }
}

impl Frame {
    pub(crate) const MESH_UVS: Self =
        Self::OfMesh([Axis::along(MeshVector::AlongU), Axis::along(MeshVector::AlongV)]);
}

impl Axis {
    pub(crate) const fn along(vector: MeshVector) -> Self {
        Self { vector, weights: DVec2::X, sign: None }
    }

    /// Turned counterclockwise about the normal.
    pub(crate) fn rotated(self, degrees: f64) -> Self {
        Self { weights: DVec2::from_angle(degrees.to_radians()).rotate(self.weights), ..self }
    }

    /// The axis's components along U and V; `None` if only the mesh's arrays can tell.
    pub(crate) fn direction(&self) -> Option<DVec2> {
        match (&self.vector, &self.sign) {
            (MeshVector::AlongU, None) => Some(self.weights),
            (MeshVector::AlongV, None) => Some(self.weights.perp()),
            _ => None,
        }
    }
}

impl Turn {
    pub(crate) const NONE: Self = Self(DMat2::IDENTITY);

    /// A linear map without its stretch and shear; `None` if the map collapses the plane or is not finite.
    pub(crate) fn nearest_to(map: DMat2) -> Option<Self> {
        let determinant = map.determinant();
        let mirror = determinant.signum();
        let x_axis = (map.x_axis - mirror * map.y_axis.perp()).try_normalize()?;
        (determinant != 0.0).then(|| Self(DMat2::from_cols(x_axis, mirror * x_axis.perp())))
    }

    /// The part that a decode can make up for: the nearest turn that only reverses X or Y, and exchanges the
    /// two if `may_exchange`.
    pub(crate) fn nearest_flip(self, may_exchange: bool) -> Self {
        /// Breaks the tie of an exact quarter turn, which rounding would decide otherwise.
        const TIE: f64 = 1e-6;
        let DVec2 { x, y } = self.0.x_axis;
        let x_axis = if may_exchange && y.abs() > x.abs() {
            DVec2::Y * y.signum()
        } else {
            DVec2::X * (x + TIE).signum()
        };
        Self(DMat2::from_cols(x_axis, self.0.determinant().signum() * x_axis.perp()))
    }

    /// The angle to another turn that mirrors as this one does, from 0 to 180.
    pub(crate) fn degrees_from(self, other: Self) -> f64 {
        self.0.x_axis.angle_to(other.0.x_axis).abs().to_degrees()
    }

    pub(crate) fn mirrors(self) -> bool {
        self.0.determinant() < 0.0
    }

    pub(crate) fn inverse(self) -> Self {
        Self(self.0.transpose())
    }

    pub(crate) fn apply(self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        (self.0 * DVec2::new(x, y)).extend(z).into()
    }

    /// `decode`, and then this turn.
    pub(crate) fn after(self, decode: Decode) -> Decode {
        // A weight that is not finite must stay in its own axis.
        let times =
            |factor: f64, weight: f64| if factor == 0.0 || weight == 0.0 { 0.0 } else { factor * weight };
        let [x, y, z] = decode.0;
        let row = |factors: DVec2| std::array::from_fn(|i| times(factors.x, x[i]) + times(factors.y, y[i]));
        Decode([row(self.0.row(0)), row(self.0.row(1)), z])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stretch_is_no_turn_and_a_collapse_has_none() {
        let scaled = |u, v| Turn::nearest_to(DMat2::from_diagonal(DVec2::new(u, v)));
        assert_eq!(scaled(4.0, 0.5), Some(Turn::NONE));
        assert_eq!(scaled(4.0, -0.5).unwrap().after(Decode::STANDARD), Decode::STANDARD.times([1.0, -1.0]));
        assert_eq!((scaled(4.0, 0.0), scaled(f64::NAN, 1.0)), (None, None));
    }

    #[test]
    fn a_quarter_turn_is_left_over_unless_the_decode_may_exchange_its_axes() {
        for degrees in [90.0_f64, -90.0, 270.0] {
            let turn = Turn(DMat2::from_angle(degrees.to_radians()));
            assert_eq!(turn.nearest_flip(false), Turn::NONE);
            assert!(turn.degrees_from(turn.nearest_flip(true)) < 1e-3);
        }
    }
}
