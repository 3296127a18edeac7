//! How a texture lies on its meshes.

use std::sync::Arc;

use normlint_mesh::{NormalsFault, UvFault, Wrap};
use normlint_usd::{Binding, Selection, Site, Token};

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

/// Geometry that is bound to the material of a normal map.
#[derive(Clone, Debug)]
pub(crate) struct BoundMesh {
    pub(crate) binding: Binding,
    /// The variants under which it is.
    pub(crate) variants: Vec<Selection>,
    /// The map's coordinates are on neither the mesh nor a prim above it.
    pub(crate) lacks_coordinates: bool,
    /// None until its arrays have been read.
    pub(crate) faults: Arc<MeshFaults>,
}

/// What is wrong with the faces that a map lies on. Shares are of their area.
#[derive(Clone, Debug, Default)]
pub(crate) struct MeshFaults {
    /// Why its arrays cannot be used.
    pub(crate) unreadable: Option<String>,
    pub(crate) normals: Option<NormalsFault>,
    /// The share on which subdivision puts other normals in place of the authored ones.
    pub(crate) discarded_normals: Option<f32>,
    /// With the primvar's name.
    pub(crate) coordinates: Option<(Token, UvFault)>,
    pub(crate) outside: Option<Outside>,
}

/// Faces that read where there is no image.
#[derive(Clone, Debug)]
pub(crate) struct Outside {
    pub(crate) share: f32,
    /// For a UDIM set, the absent tiles that they lie on.
    pub(crate) tiles: Option<Vec<u32>>,
}

impl BoundMesh {
    /// The opinion that gives the first of these attributes that has a value.
    pub(crate) fn site_of(&self, names: &[&str]) -> Site {
        let mesh = &self.binding.geometry;
        let authored =
            names.iter().find_map(|name| mesh.property(name)?.authored().filter(|it| !it.is_blocked()));
        authored.map_or_else(|| mesh.site(), |authored| authored.site)
    }
}
