//! How a texture lies on its meshes.

use normlint_mesh::Wrap;
use normlint_usd::{Site, Token};

/// The rows of an affine map from a mesh's coordinates to a texture's.
pub(crate) type Transform = [[f64; 3]; 2];

pub(crate) const IDENTITY_TRANSFORM: Transform = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

#[derive(Clone, Debug)]
pub(crate) struct Placement {
    pub(crate) coordinates: Coordinates,
    /// `None` if nodes that are not followed move the coordinates.
    pub(crate) transform: Option<Transform>,
    /// Across and up. `None` is a mode that nobody chose: black by the specification, and repeating in most viewers.
    pub(crate) wrap: [Option<Wrap>; 2],
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Coordinates {
    Primvar {
        name: Token,
        /// The opinion that names it.
        site: Site,
    },
    /// Whichever set the renderer takes for the mesh's first.
    Default,
    /// Projected, or computed by nodes that are not followed.
    Unknown,
    /// Every point of the surface reads the same texel, for this reason.
    Missing { site: Site, why: String },
}

impl Placement {
    pub(crate) const UNKNOWN: Self =
        Self { coordinates: Coordinates::Unknown, transform: None, wrap: [Some(Wrap::Repeat); 2] };

    /// Whether two textures are known to lie over the surface in the same way.
    pub(crate) fn matches(&self, other: &Self) -> bool {
        let is_same_set = match (&self.coordinates, &other.coordinates) {
            (Coordinates::Primvar { name, .. }, Coordinates::Primvar { name: theirs, .. }) => name == theirs,
            (ours, theirs) => (ours, theirs) == (&Coordinates::Default, &Coordinates::Default),
        };
        is_same_set && self.transform.is_some() && self.transform == other.transform
    }
}
