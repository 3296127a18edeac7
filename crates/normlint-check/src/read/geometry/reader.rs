//! Hands the geometry of a stage to `normlint-mesh`.

use std::sync::Arc;

use normlint_mesh::{Interpolation, Mesh, MeshError, Normals, Polygons, Primvar, Shape, UvTransform, Uvs};
use normlint_usd::{Binding, GeometryError, Prim};
use rustc_hash::{FxHashMap, FxHashSet};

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
        /// Where.
        path: String,
    },
    /// A mesh cannot be used.
    #[error("the mesh {path} cannot be used: {cause}")]
    Mesh {
        /// The mesh.
        path: String,
        /// What is wrong with it.
        cause: String,
    },
    /// There is no geometry for the purpose.
    #[error("it has no {0}")]
    Lacks(&'static str),
}

#[derive(Clone, Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Read(#[from] GeometryError),
    #[error(transparent)]
    Arrays(#[from] MeshError),
    #[error("\"{0}\" is not an interpolation")]
    Interpolation(String),
}

/// The faces of a mesh that have one material.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(crate) geometry: &'a Arc<Prim>,
    /// Without one, the faces that no subset claims.
    pub(crate) subset: Option<&'a Arc<Prim>>,
}

impl<'a> Part<'a> {
    /// Every part of a mesh.
    pub(crate) fn all(geometry: &'a Arc<Prim>) -> impl Iterator<Item = Self> {
        std::iter::once(None)
            .chain(geometry.material_subsets().map(Some))
            .map(move |subset| Self { geometry, subset })
    }

    pub(super) fn bound(binding: &'a Binding) -> Self {
        Self { geometry: &binding.geometry, subset: binding.subset.as_ref() }
    }

    /// Equal for the instances of one part.
    pub(crate) fn identity(&self) -> *const Prim {
        Arc::as_ptr(self.subset.unwrap_or(self.geometry))
    }

    /// Whether the mesh has the coordinates that a texture asks for.
    pub(crate) fn has_coordinates(&self, placement: &Placement) -> bool {
        primvar_name(self.geometry, placement).is_some()
    }

    fn faces(&self, count: usize) -> Result<Vec<i32>, GeometryError> {
        if let Some(subset) = self.subset {
            return subset.subset_faces();
        }
        let mut claimed = FxHashSet::default();
        for subset in self.geometry.material_subsets() {
            claimed.extend(subset.subset_faces()?);
        }
        Ok((0..count as i32).filter(|face| !claimed.contains(face)).collect())
    }
}

/// Builds meshes, reading each array once for as long as it is given parts of the same geometry.
#[derive(Default)]
pub(crate) struct MeshReader(Option<Loaded>);

struct Loaded {
    geometry: Arc<Prim>,
    shape: Shape,
    face_count: usize,
    coordinates: FxHashMap<String, Option<Primvar<[f32; 2]>>>,
}

impl MeshReader {
    /// `uvs` are the normal map's, and then the colour map's.
    pub(crate) fn mesh(&mut self, part: Part, uvs: [Option<&Placement>; 2]) -> Result<Mesh, SceneError> {
        let fault = |cause: Cause| SceneError::Mesh {
            path: part.geometry.path().to_string(),
            cause: cause.to_string(),
        };
        let same = self.0.take().filter(|loaded| Arc::ptr_eq(&loaded.geometry, part.geometry));
        let loaded = match same {
            Some(loaded) => loaded,
            None => Loaded::new(part.geometry).map_err(fault)?,
        };
        self.0.insert(loaded).mesh(part, uvs).map_err(fault)
    }
}

impl Loaded {
    fn new(geometry: &Arc<Prim>) -> Result<Self, Cause> {
        let arrays = geometry.mesh()?;
        let face_count = arrays.face_vertex_counts.len();
        let mut polygons =
            Polygons::new(arrays.points, arrays.face_vertex_counts, arrays.face_vertex_indices);
        (polygons.holes, polygons.left_handed) = (arrays.holes, arrays.left_handed);
        // Authored normals count on a subdivision surface too: they are what its map was baked against.
        polygons.normals = match arrays.normals {
            Some(normals) => Normals::Authored(primvar(normals)?),
            None if arrays.smooth => Normals::Smooth,
            None => Normals::Flat,
        };
        Ok(Self {
            geometry: geometry.clone(),
            shape: Shape::new(polygons)?,
            face_count,
            coordinates: FxHashMap::default(),
        })
    }

    fn mesh(&mut self, part: Part, uvs: [Option<&Placement>; 2]) -> Result<Mesh, Cause> {
        let names = uvs.map(|uv| primvar_name(&self.geometry, uv?));
        for name in names.iter().flatten() {
            if !self.coordinates.contains_key(name) {
                self.coordinates.insert(name.clone(), self.geometry.primvar(name)?.map(primvar).transpose()?);
            }
        }
        let [normal, color] = [0, 1].map(|index| {
            let name = names[index].as_ref()?;
            let mut lookup = Uvs::from(self.coordinates[name].as_ref()?);
            if let Some(transform) = uvs[index]?.transform {
                lookup.transform = UvTransform::from_rows(transform.map(|row| row.map(|n| n as f32)));
            }
            Some(lookup)
        });
        Ok(self.shape.mesh(Some(&part.faces(self.face_count)?), normal, color)?)
    }
}

fn primvar_name(mesh: &Prim, placement: &Placement) -> Option<String> {
    let if_present = |name: &str| mesh.property(&format!("primvars:{name}")).map(|_| name.to_owned());
    match &placement.coordinates {
        Coordinates::Primvar { name, .. } => if_present(name),
        Coordinates::Default | Coordinates::Unknown => {
            if_present(DEFAULT_PRIMVAR).or_else(|| coordinate_sets(mesh).into_iter().next())
        }
        Coordinates::Missing { .. } => None,
    }
}

fn primvar<const N: usize>(read: normlint_usd::Primvar<N>) -> Result<Primvar<[f32; N]>, Cause> {
    let interpolation = Interpolation::named(&read.interpolation);
    let mut primvar =
        Primvar::new(interpolation.ok_or(Cause::Interpolation(read.interpolation.into()))?, read.values);
    primvar.indices = read.indices;
    Ok(primvar)
}
