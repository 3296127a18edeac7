//! The geometry that a normal map lies on, and what can be wrong with it.

use std::sync::Arc;

use normlint_mesh::{NormalsFault, UvFault};
use normlint_usd::{Binding, Selection, Site};
use serde::{Deserialize, Serialize};

/// Geometry that is bound to the material of a normal map.
#[derive(Clone, Debug)]
pub(crate) struct BoundMesh {
    pub(crate) binding: Binding,
    /// The variant selections under which the geometry is bound.
    pub(crate) variants: Vec<Selection>,
    /// The map's coordinates are on neither the mesh nor a prim above it.
    pub(crate) lacks_coordinates: bool,
    /// Empty until the mesh's arrays have been read.
    pub(crate) faults: Arc<MeshFaults>,
    /// The part that a texture's atlas knows these faces as; `None` if they give no evidence.
    pub(crate) witness_number: Option<usize>,
}

/// What is wrong with the faces that a map lies on. Shares are of their area.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct MeshFaults {
    /// Why the mesh's arrays cannot be used.
    pub(crate) unreadable: Option<String>,
    pub(crate) normals: Option<PrimvarFault>,
    /// The share on which subdivision puts other normals in place of the authored ones.
    pub(crate) discarded_normals: Option<f32>,
    /// The name of the coordinates' primvar, and its fault.
    pub(crate) coordinates: Option<(String, PrimvarFault)>,
    pub(crate) outside: Option<Outside>,
}

/// A fault of normals or of texture coordinates, in the form that the cache keeps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PrimvarFault {
    pub(crate) kind: PrimvarFaultKind,
    pub(crate) description: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum PrimvarFaultKind {
    /// The number of values, or the indices, do not fit the mesh.
    Misfit,
    Zero,
    AgainstWinding,
    NoArea,
    Constant,
}

/// Faces that read where there is no image.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outside {
    pub(crate) share: f32,
    /// For a UDIM set, the absent tiles that the faces lie on.
    pub(crate) tiles: Option<Vec<u32>>,
}

impl From<NormalsFault> for PrimvarFault {
    fn from(fault: NormalsFault) -> Self {
        let kind = match fault {
            NormalsFault::Zero { .. } => PrimvarFaultKind::Zero,
            NormalsFault::AgainstWinding { .. } => PrimvarFaultKind::AgainstWinding,
            _ => PrimvarFaultKind::Misfit,
        };
        Self { kind, description: fault.to_string() }
    }
}

impl From<UvFault> for PrimvarFault {
    fn from(fault: UvFault) -> Self {
        let kind = match fault {
            UvFault::Arrays(_) => PrimvarFaultKind::Misfit,
            UvFault::NoArea { .. } => PrimvarFaultKind::NoArea,
            _ => PrimvarFaultKind::Constant,
        };
        Self { kind, description: fault.to_string() }
    }
}

impl BoundMesh {
    /// The attributes that hold normals, the stronger first.
    pub(crate) const NORMALS: [&str; 2] = ["primvars:normals", "normals"];

    /// The mesh as its author knows it: by its name if a glTF file defines it, and else by its path.
    pub(crate) fn name(&self) -> String {
        let owner = self.binding.geometry.sites().find_map(|site| site.gltf_owner());
        owner.unwrap_or_else(|| self.binding.path.to_string())
    }

    /// The opinion of the first attribute in `names` that has a value.
    pub(crate) fn authored(&self, names: &[&str]) -> Option<Site> {
        let mesh = &self.binding.geometry;
        names
            .iter()
            .find_map(|name| Some(mesh.property(name)?.authored().filter(|it| !it.is_blocked())?.site))
    }

    /// That opinion, or else the mesh itself.
    pub(crate) fn site_of(&self, names: &[&str]) -> Site {
        self.authored(names).unwrap_or_else(|| self.binding.geometry.site())
    }
}
