//! How a texture lies on its meshes.

use normlint_mesh::Wrap;
use normlint_usd::{Site, Token};

use super::Turn;

#[derive(Clone, Debug)]
pub(crate) struct Placement {
    pub(crate) coordinates: Coordinates,
    /// The rows of the affine map from a mesh's coordinates to the texture's. `None` if nodes that are not
    /// followed move the coordinates, or if the image is scattered in tiles.
    pub(crate) transform: Option<[[f64; 3]; 2]>,
    /// From the mesh's U and V to the right and up of the image. It can be known where `transform` is not.
    pub(crate) turn: Option<Turn>,
    /// Whether each tile of the image is rotated by a random angle while its vectors are not.
    pub(crate) turns_at_random: bool,
    /// The wrap modes for U and V. `None` is unauthored: black by the specification, but repeat in most
    /// viewers.
    pub(crate) wrap: [Option<Wrap>; 2],
    /// Whether [`Wrap::Black`] gives black, rather than a value of the author's choice.
    pub(crate) has_black_border: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Coordinates {
    Primvar {
        name: Token,
        /// The opinion that names the primvar.
        site: Site,
    },
    /// Whichever set the renderer takes for the mesh's first.
    Default,
    /// Projected, or computed by nodes that are not followed.
    Unknown,
    /// There are no coordinates, so every point reads the same texel. `why` says what is missing.
    Missing { site: Site, why: String },
}

impl Coordinates {
    /// Whether both are known, and are the same primvar of a mesh.
    pub(crate) fn is_same_set(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Primvar { name, .. }, Self::Primvar { name: theirs, .. }) => name == theirs,
            (Self::Default, Self::Default) => true,
            _ => false,
        }
    }
}

impl Placement {
    pub(crate) const UNKNOWN: Self = Self {
        coordinates: Coordinates::Unknown,
        transform: None,
        turn: None,
        turns_at_random: false,
        wrap: [Some(Wrap::Repeat); 2],
        has_black_border: false,
    };

    /// All that decides which texels a mesh reads, given its coordinates.
    pub(crate) fn sampling_key(&self) -> impl std::hash::Hash + use<> {
        (self.transform.map(|rows| rows.map(|row| row.map(f64::to_bits))), self.wrap, self.has_black_border)
    }

    /// Whether two textures are known to lie over the surface in the same way.
    pub(crate) fn matches(&self, other: &Self) -> bool {
        self.coordinates.is_same_set(&other.coordinates)
            && self.transform.is_some()
            && self.transform == other.transform
    }
}
