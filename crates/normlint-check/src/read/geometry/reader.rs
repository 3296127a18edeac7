//! Hands the geometry of a stage to `normlint-mesh`.

use std::sync::Arc;

use normlint_mesh::Mesh;
use normlint_usd::{Binding, GeometryError, Prim};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{ArrayError, CoordinateSet, Geometry};
use crate::model::{Coordinates, Placement};
use crate::read::placement::coordinate_sets;

/// The primvar that renderers use when a network names none.
const DEFAULT_PRIMVAR: &str = "st";

/// Why an asset gives no meshes or no picture.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SceneError {
    /// The asset or image cannot be opened.
    #[error("it cannot be read: {0}")]
    Unreadable(String),
    /// A prim that the caller named is not there, or is of another type.
    #[error("it has no {kind} at {path}")]
    NoSuchPrim {
        /// What was looked for.
        kind: &'static str,
        /// The path that the caller gave.
        path: String,
    },
    /// A mesh cannot be used.
    #[error("the mesh {path} cannot be used: {cause}")]
    Mesh {
        /// The mesh's path.
        path: String,
        /// What is wrong with the mesh.
        cause: String,
    },
    /// The asset lacks the geometry that the caller needs, which the text names.
    #[error("it has no {0}")]
    Lacks(&'static str),
}

/// The faces of a mesh that have one material.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(crate) geometry: &'a Arc<Prim>,
    /// `None` means the faces that no subset claims.
    pub(crate) subset: Option<&'a Arc<Prim>>,
}

impl<'a> Part<'a> {
    /// Every part of a mesh.
    pub(crate) fn all(geometry: &'a Arc<Prim>) -> impl Iterator<Item = Self> {
        std::iter::once(None)
            .chain(geometry.material_subsets().map(Some))
            .map(move |subset| Self { geometry, subset })
    }

    pub(crate) fn bound(binding: &'a Binding) -> Self {
        Self { geometry: &binding.geometry, subset: binding.subset.as_ref() }
    }

    /// Equal for the instances of one part.
    pub(crate) fn identity(&self) -> *const Prim {
        Arc::as_ptr(self.subset.unwrap_or(self.geometry))
    }

    /// The name of the primvar that a texture reads, if the mesh has it.
    pub(crate) fn coordinates(&self, placement: &Placement) -> Option<String> {
        let if_present = |name: &str| {
            let authored = self.geometry.property(&format!("primvars:{name}"))?.authored()?;
            (!authored.is_blocked()).then(|| name.to_owned())
        };
        match &placement.coordinates {
            Coordinates::Primvar { name, .. } => if_present(name),
            Coordinates::Default | Coordinates::Unknown => if_present(DEFAULT_PRIMVAR)
                .or_else(|| coordinate_sets(self.geometry).iter().find_map(|name| if_present(name))),
            Coordinates::Missing { .. } => None,
        }
    }

    /// The subsets that decide the part's faces: its own subset or, without one, all the mesh's material
    /// subsets.
    pub(crate) fn subsets(self) -> impl Iterator<Item = &'a Arc<Prim>> {
        let others = self.subset.is_none().then(|| self.geometry.material_subsets());
        others.into_iter().flatten().chain(self.subset)
    }

    /// The indices of the part's faces; `None` means all `count` faces of the mesh.
    pub(crate) fn faces(&self, count: usize) -> Result<Option<Vec<i32>>, GeometryError> {
        if let Some(subset) = self.subset {
            return subset.subset_faces().map(Some);
        }
        let mut claimed = FxHashSet::default();
        for subset in self.geometry.material_subsets() {
            claimed.extend(subset.subset_faces()?);
        }
        Ok((!claimed.is_empty()).then(|| (0..count as i32).filter(|face| !claimed.contains(face)).collect()))
    }
}

/// Builds meshes. Keeps the last geometry's arrays, so that consecutive parts of one mesh read them once.
#[derive(Default)]
pub(crate) struct MeshReader(Option<Loaded>);

struct Loaded {
    prim: Arc<Prim>,
    geometry: Geometry,
    coordinates: FxHashMap<String, CoordinateSet>,
}

impl MeshReader {
    /// Builds the mesh of `part`. `uvs` holds the placement of the normal map, then that of the color map.
    pub(crate) fn mesh(&mut self, part: Part, uvs: [Option<&Placement>; 2]) -> Result<Mesh, SceneError> {
        let fault = |cause: ArrayError| SceneError::Mesh {
            path: part.geometry.path().to_string(),
            cause: cause.to_string(),
        };
        let same = self.0.take().filter(|loaded| Arc::ptr_eq(&loaded.prim, part.geometry));
        let loaded = match same {
            Some(loaded) => loaded,
            None => Loaded::new(part.geometry).map_err(fault)?,
        };
        self.0.insert(loaded).mesh(part, uvs).map_err(fault)
    }
}

impl Loaded {
    fn new(prim: &Arc<Prim>) -> Result<Self, ArrayError> {
        Ok(Self { prim: prim.clone(), geometry: Geometry::of(prim)?, coordinates: FxHashMap::default() })
    }

    fn mesh(&mut self, part: Part, uvs: [Option<&Placement>; 2]) -> Result<Mesh, ArrayError> {
        let names = uvs.map(|placement| part.coordinates(placement?));
        for name in names.iter().flatten() {
            if !self.coordinates.contains_key(name) {
                self.coordinates.insert(name.clone(), CoordinateSet::of(&self.prim, name)?);
            }
        }
        let [normal, color] = [0, 1].map(|index| {
            let set = Some(&self.coordinates[names[index].as_ref()?]).filter(|set| !set.is_empty())?;
            Some(set.placed(uvs[index]?))
        });
        Ok(self.geometry.shape.mesh(part.faces(self.geometry.face_count)?.as_deref(), normal, color)?)
    }
}
