//! The meshes of each use: read once however many uses share them, and dropped when the last is done.

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use normlint_usd::{ContentHash, GeometryError, Prim, Site};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::model::{Coordinates, Use, digest};
use crate::read::geometry::{ArrayError, CoordinateSet, Geometry, Part};

/// Mesh arrays that are hashed or read on first use. Hashing costs much less than reading.
struct Lazy<T> {
    hash: OnceLock<Result<ContentHash, GeometryError>>,
    value: OnceLock<Result<T, ArrayError>>,
}

/// Which threads may read meshes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Threads {
    All,
    /// Only the current thread, for a caller that must not wait on rayon.
    This,
}

/// The distinct parts that one use lies on.
#[derive(Default)]
pub(super) struct Meshes {
    parts: Vec<LazyPart>,
    /// For each mesh of the use, its index in `parts`; `None` for geometry that is no polygon mesh.
    pub(super) numbers: Vec<Option<usize>>,
}

struct LazyPart {
    prim: Arc<Prim>,
    subset: Option<Arc<Prim>>,
    geometry: Arc<Lazy<Geometry>>,
    coordinates: Option<(String, Arc<Lazy<CoordinateSet>>)>,
}

pub(super) struct LoadedPart<'a> {
    pub(super) prim: &'a Prim,
    pub(super) hash: u128,
    pub(super) geometry: &'a Geometry,
    /// The indices of the bound faces; `None` means all faces.
    pub(super) faces: Option<Vec<i32>>,
    /// The texture coordinates and their primvar's name; `None` if the mesh has none of its own, or the set
    /// that the texture reads is unknown.
    pub(super) coordinates: Option<(&'a str, &'a CoordinateSet)>,
}

impl Meshes {
    /// The meshes of each use. Prims with the same specs, such as instances, share one copy of the arrays.
    pub(super) fn of_each<'a>(uses: impl Iterator<Item = &'a Use>) -> Vec<Self> {
        let (mut geometries, mut coordinate_sets) = (FxHashMap::default(), FxHashMap::default());
        let of_use = |usage: &Use| {
            let (mut meshes, mut known) = (Self::default(), FxHashMap::default());
            for mesh in usage.meshes.iter().filter(|_| usage.is_decoded()) {
                let part = Part::bound(&mesh.binding);
                let sites: Vec<Site> = part.geometry.sites().collect();
                let of_subsets: Vec<Site> = part.subsets().flat_map(|subset| subset.sites()).collect();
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

    /// Whether the use also lies on geometry that is no polygon mesh.
    pub(super) fn has_other_geometry(&self) -> bool {
        self.numbers.contains(&None)
    }

    /// The prim of each part.
    pub(super) fn prims(&self) -> impl Iterator<Item = &Prim> {
        self.parts.iter().map(|part| &*part.prim)
    }

    /// The hash of each part; `None` if any part cannot be read.
    pub(super) fn hashes(&self) -> Option<Vec<u128>> {
        self.parts.iter().map(|part| part.hash().ok()).collect()
    }

    /// Loads the parts in order. A part with no faces, a placeholder that another layer fills, gives `None`.
    pub(super) fn load(&self, threads: Threads) -> Vec<Result<Option<LoadedPart<'_>>, ArrayError>> {
        threads.map(&self.parts, |part| part.load(threads))
    }
}

impl Threads {
    pub(super) fn map<'a, T: Sync, R: Send>(
        self,
        items: &'a [T],
        work: impl Fn(&'a T) -> R + Send + Sync,
    ) -> Vec<R> {
        match self {
            Self::All => items.par_iter().map(work).collect(),
            Self::This => items.iter().map(work).collect(),
        }
    }
}

fn shared<K: Eq + Hash, T>(all: &mut FxHashMap<K, Arc<Lazy<T>>>, key: K) -> Arc<Lazy<T>> {
    all.entry(key).or_insert_with(|| Arc::new(Lazy { hash: OnceLock::new(), value: OnceLock::new() })).clone()
}

impl LazyPart {
    fn part(&self) -> Part<'_> {
        Part { geometry: &self.prim, subset: self.subset.as_ref() }
    }

    /// Equal only for parts with the same polygons, faces and coordinates.
    fn hash(&self) -> Result<u128, GeometryError> {
        let geometry = self.geometry.hash.get_or_init(|| self.prim.mesh_hash()).clone()?;
        let coordinates = (self.coordinates.as_ref())
            .map(|(name, set)| set.hash.get_or_init(|| self.prim.primvar_hash(name)).clone())
            .transpose()?;
        let subsets =
            self.part().subsets().map(|subset| subset.subset_hash()).collect::<Result<Vec<_>, _>>()?;
        Ok(digest((geometry, coordinates, subsets, self.subset.is_some())))
    }

    fn load(&self, threads: Threads) -> Result<Option<LoadedPart<'_>>, ArrayError> {
        if ["points", "faceVertexCounts"]
            .iter()
            .any(|name| self.prim.property(name).is_none_or(|it| it.authored().is_none()))
        {
            return Ok(None);
        }
        let read_geometry = || self.geometry.value.get_or_init(|| Geometry::of(&self.prim));
        let read_coordinates = || {
            let (name, set) = self.coordinates.as_ref()?;
            let read = set.value.get_or_init(|| CoordinateSet::of(&self.prim, name));
            Some(read.as_ref().map(|set| (name.as_str(), set)))
        };
        let (geometry, coordinates) = match threads {
            Threads::All => rayon::join(read_geometry, read_coordinates),
            Threads::This => (read_geometry(), read_coordinates()),
        };
        let (geometry, coordinates) =
            (geometry.as_ref().map_err(Clone::clone)?, coordinates.transpose().map_err(Clone::clone)?);
        let faces = self.part().faces(geometry.face_count)?;
        let loaded = LoadedPart { prim: &self.prim, hash: self.hash()?, geometry, faces, coordinates };
        Ok(Some(loaded).filter(|_| geometry.face_count > 0))
    }
}
