//! The meshes of each use: read once however many uses share them, and dropped when the last is done.

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use normlint_usd::{Prim, Site};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::model::{Coordinates, Use};
use crate::read::geometry::{ArrayError, CoordinateSet, Geometry, Part};

type Lazy<T> = Arc<OnceLock<Result<T, ArrayError>>>;

/// The distinct parts that one use lies on.
#[derive(Default)]
pub(super) struct Meshes {
    parts: Vec<LazyPart>,
    /// The number of the part that each of the use's meshes is; `None` for what is no polygon mesh.
    pub(super) numbers: Vec<Option<usize>>,
}

struct LazyPart {
    prim: Arc<Prim>,
    subset: Option<Arc<Prim>>,
    geometry: Lazy<Geometry>,
    coordinates: Option<(String, Lazy<CoordinateSet>)>,
}

pub(super) struct LoadedPart<'a> {
    pub(super) geometry: &'a Geometry,
    /// `None` stands for all.
    pub(super) faces: Option<Vec<i32>>,
    /// With their name. `None` if the mesh has none of its own, or which ones the texture reads is not known.
    pub(super) coordinates: Option<(&'a str, &'a CoordinateSet)>,
}

impl Meshes {
    /// Prims that have the same specs, as instances and references do, have the same arrays.
    pub(super) fn of_each<'a>(uses: impl Iterator<Item = &'a Use>) -> Vec<Self> {
        let (mut geometries, mut coordinate_sets) = (FxHashMap::default(), FxHashMap::default());
        let of_use = |usage: &Use| {
            let (mut meshes, mut known) = (Self::default(), FxHashMap::default());
            for mesh in usage.meshes.iter().filter(|_| usage.is_decoded()) {
                let part = Part::bound(&mesh.binding);
                let sites: Vec<Site> = part.geometry.sites().collect();
                let subsets = part.geometry.material_subsets().filter(|_| part.subset.is_none());
                let of_subsets: Vec<Site> =
                    subsets.chain(part.subset).flat_map(|subset| subset.sites()).collect();
                let add = || {
                    let is_known = !matches!(usage.placement.coordinates, Coordinates::Unknown);
                    let name = part.coordinates(&usage.placement).filter(|_| is_known);
                    meshes.parts.push(LazyPart {
                        prim: part.geometry.clone(),
                        subset: part.subset.cloned(),
                        geometry: shared(&mut geometries, sites.clone()),
                        coordinates: name
                            .map(|name| (name.clone(), shared(&mut coordinate_sets, (sites.clone(), name)))),
                    });
                    meshes.parts.len() - 1
                };
                let key = (sites.clone(), of_subsets, part.subset.is_some());
                let number =
                    (part.geometry.type_name() == "Mesh").then(|| *known.entry(key).or_insert_with(add));
                meshes.numbers.push(number);
            }
            meshes
        };
        uses.map(of_use).collect()
    }

    /// Each part by its number. One with no faces is a placeholder that another layer fills, and is `None`.
    pub(super) fn load(&self) -> Vec<Result<Option<LoadedPart<'_>>, ArrayError>> {
        self.parts.par_iter().map(LazyPart::load).collect()
    }
}

fn shared<K: Eq + Hash, T>(all: &mut FxHashMap<K, Lazy<T>>, key: K) -> Lazy<T> {
    all.entry(key).or_default().clone()
}

impl LazyPart {
    fn load(&self) -> Result<Option<LoadedPart<'_>>, ArrayError> {
        if ["points", "faceVertexCounts"]
            .iter()
            .any(|name| self.prim.property(name).is_none_or(|it| it.authored().is_none()))
        {
            return Ok(None);
        }
        let read_coordinates = || {
            let (name, set) = self.coordinates.as_ref()?;
            Some(
                set.get_or_init(|| CoordinateSet::of(&self.prim, name))
                    .as_ref()
                    .map(|set| (name.as_str(), set)),
            )
        };
        let (geometry, coordinates) =
            rayon::join(|| self.geometry.get_or_init(|| Geometry::of(&self.prim)), read_coordinates);
        let (geometry, coordinates) =
            (geometry.as_ref().map_err(Clone::clone)?, coordinates.transpose().map_err(Clone::clone)?);
        let faces = Part { geometry: &self.prim, subset: self.subset.as_ref() }.faces(geometry.face_count)?;
        Ok(Some(LoadedPart { geometry, faces, coordinates }).filter(|_| geometry.face_count > 0))
    }
}
