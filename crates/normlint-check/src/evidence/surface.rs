//! The faces that one use lies on. Their arrays are read only if the same faces were not examined before.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use normlint_mesh::Votes;
use normlint_usd::AssetId;
use serde::{Deserialize, Serialize};

use super::faces::Faces;
use super::image_on_surface::Sampling;
use super::meshes::{Meshes, Threads};
use super::{Sources, Texture};
use crate::model::{Cause, MeshFaults, Use, digest};

pub(super) struct Surface<'a> {
    usage: &'a Use,
    meshes: &'a Meshes,
    identity: Option<u128>,
    /// `None` if the faces have not been read.
    faces: Option<&'a Faces<'a>>,
}

/// What is kept of some faces once their arrays are dropped.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Examination {
    identity: Option<u128>,
    /// The faults of each faulty part, keyed by part number.
    pub(super) faults: BTreeMap<usize, Arc<MeshFaults>>,
    /// For each part number, the number that an atlas knows the part by.
    pub(super) witness_numbers: Vec<Option<usize>>,
}

/// The files of a use.
#[derive(Default)]
pub(super) struct Files {
    /// The files that resolve, each with its UDIM tile number.
    pub(super) found: Vec<(Option<u32>, AssetId)>,
    /// The numbers of all the tiles that are there, whether or not they can be opened.
    pub(super) tiles: BTreeSet<u32>,
}

/// The files that could be measured, and why the others could not.
pub(super) type Measuring = (Vec<Texture>, Vec<Cause>);

impl Surface<'_> {
    /// Loads the meshes of a use, and keeps them only while `work` runs.
    pub(super) fn read<T>(usage: &Use, meshes: &Meshes, work: impl FnOnce(&Surface, &Faces) -> T) -> T {
        Faces::read(usage, meshes, Threads::All, |faces| {
            work(&Surface { usage, meshes, identity: faces.identity(), faces: Some(faces) }, faces)
        })
    }

    /// Measures the files of a use on its meshes, and finds the faults of the meshes.
    pub(super) fn examine(
        usage: &Use,
        meshes: &Meshes,
        files: &Files,
        sources: Sources,
        measure: impl FnOnce(&Surface) -> Measuring,
    ) -> (Measuring, Arc<Examination>) {
        let key = examination_key(usage, meshes, files, sources);
        if let Some(known) = key.and_then(|key| sources.textures.recall(key)) {
            return (measure(&Surface { usage, meshes, identity: known.identity, faces: None }), known);
        }
        Self::read(usage, meshes, |surface, faces| {
            let (textures, failures) = measure(surface);
            let faults = faces.faults(&textures, &files.tiles);
            // A read failure may be temporary, so an examination that met one is not cached.
            let is_lasting = failures.is_empty() && faults.values().all(|it| it.unreadable.is_none());
            let witness_numbers = faces.witness_numbers.clone();
            let examination = Arc::new(Examination { identity: surface.identity, faults, witness_numbers });
            if let Some(key) = key.filter(|_| is_lasting) {
                sources.textures.remember(key, &examination);
            }
            ((textures, failures), examination)
        })
    }

    /// What the mask and the votes depend on, besides the image; `None` if the whole image counts and nothing
    /// votes.
    pub(super) fn identity(&self) -> Option<u128> {
        self.identity
    }

    /// The texel mask and probes for an image; `None` if the meshes have changed or can no longer be read.
    ///
    /// Does not wait on rayon, since other threads may be waiting for the caller's measurement.
    pub(super) fn on_image(&self, size: [u32; 2], tile: Option<u32>) -> Option<Sampling> {
        let sample = |faces: &Faces| (faces.identity() == self.identity).then(|| faces.on_image(size, tile));
        self.faces.map_or_else(|| Faces::read(self.usage, self.meshes, Threads::This, sample), sample)
    }
}

/// A digest of all that an examination depends on; `None` if there are no meshes to examine, or a file cannot
/// be read.
fn examination_key(usage: &Use, meshes: &Meshes, files: &Files, sources: Sources) -> Option<u128> {
    let parts = meshes.hashes().filter(|parts| !parts.is_empty())?;
    let content =
        |(tile, id): &(_, AssetId)| Some((*tile, sources.textures.content(sources.library, id).ok()?));
    // How far faces may reach past the edge depends on the size of a texel.
    let image = content(files.found.first()?)?;
    let lying = (usage.placement.sampling_key(), meshes.has_other_geometry());
    Some(digest(("surface", Votes::VERSION, parts, image, &files.tiles, lying)))
}
