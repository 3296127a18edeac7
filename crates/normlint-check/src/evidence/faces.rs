//! The faces that one use lies on: their faults, the texels that they read, and where they can test the map.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use normlint_mesh::{
    AtlasProbes, BoundFaces, ImageLayout, MappedFaces, Outlines, Probes, UsedCells, Votes, Wrap,
};
use normlint_texture::{TexelMask, Usage};
use rustc_hash::FxHashMap;

use super::Texture;
use super::image_on_surface::Sampling;
use super::meshes::{LoadedPart, Meshes, Threads};
use crate::model::{MeshFaults, Outside, Use, digest};
use crate::read::geometry::ArrayError;

/// Shares of a surface are good to about 1%, and an island's stray corner covers less.
const MIN_OUTSIDE_SHARE: f32 = 0.02;

pub(super) struct Faces<'a> {
    usage: &'a Use,
    /// The mapped faces and the faults of each part, indexed by part number.
    parts: Vec<(Option<MappedFaces<'a>>, MeshFaults)>,
    /// The faces that read the image, without duplicate parts; empty if some of the faces are unknown.
    mapped: Vec<MappedFaces<'a>>,
    /// The members of `mapped` whose normals are sound, and which may therefore vote.
    testifying: Vec<MappedFaces<'a>>,
    /// For each part number, the index in `testifying` of that part or of its duplicate.
    pub(super) witness_numbers: Vec<Option<usize>>,
    /// Equal for surfaces that give the same mask and votes.
    hash: u128,
}

impl Faces<'_> {
    /// Loads the meshes of a use, and keeps them only while `work` runs.
    pub(super) fn read<T>(
        usage: &Use,
        meshes: &Meshes,
        threads: Threads,
        work: impl FnOnce(&Faces) -> T,
    ) -> T {
        let loaded = meshes.load(threads);
        let bound = threads.map(&loaded, bound_faces);
        let (parts, mapped, testifying, witness_numbers) = Default::default();
        let mut all = Faces { usage, parts, mapped, testifying, witness_numbers, hash: 0 };
        let (mut hashes, mut seen) = (Vec::new(), FxHashMap::default());
        let mut is_known = usage.placement.transform.is_some() && !meshes.has_other_geometry();
        for part in &bound {
            let (mapped, faults) = match part {
                Ok(Some((part, faces))) => examine(part, faces, usage),
                Ok(None) => Default::default(),
                Err(error) => {
                    (None, MeshFaults { unreadable: Some(error.to_string()), ..MeshFaults::default() })
                }
            };
            is_known &= faults.unreadable.is_none();
            let witness = match (mapped, part) {
                (Some(mapped), Ok(Some((part, _)))) => *seen.entry(part.hash).or_insert_with(|| {
                    hashes.push(part.hash);
                    all.mapped.push(mapped);
                    faults.normals.is_none().then(|| {
                        all.testifying.push(mapped);
                        all.testifying.len() - 1
                    })
                }),
                _ => None,
            };
            all.witness_numbers.push(witness);
            all.parts.push((mapped, faults));
        }
        all.mapped.retain(|_| is_known);
        work(&Faces {
            hash: digest((
                hashes,
                usage.placement.transform.map(|rows| rows.map(|row| row.map(f64::to_bits))),
                all.wrap(),
                Votes::VERSION,
            )),
            ..all
        })
    }

    /// A hash of what the mask and votes depend on; `None` if the whole image counts and nothing votes.
    pub(super) fn identity(&self) -> Option<u128> {
        (!self.mapped.is_empty()).then_some(self.hash)
    }

    /// The wrap modes. An unauthored mode counts as repeat, as in most viewers.
    fn wrap(&self) -> [Wrap; 2] {
        self.usage.placement.wrap.map(Option::unwrap_or_default)
    }

    fn layout(&self, size: [u32; 2], tile: Option<u32>) -> ImageLayout {
        tile.map_or_else(|| ImageLayout::wrapped(size, self.wrap()), |tile| ImageLayout::tile(size, tile))
    }

    /// The islands that [`on_image`](Self::on_image) probes.
    pub(super) fn outlines(&self, size: [u32; 2], tile: Option<u32>) -> Outlines {
        Outlines::new(&self.testifying, self.layout(size, tile))
    }

    /// The mask of the texels that the faces cover, and the points to probe for the mesh's votes.
    pub(super) fn on_image(&self, size: [u32; 2], tile: Option<u32>) -> Sampling {
        let layout = self.layout(size, tile);
        // If no face reads the image, drop the mask and judge the whole image.
        let mask = UsedCells::new(&self.mapped, layout).filter(|mask| mask.used.contains(&true));
        let (probes, atlas) =
            (Probes::new(&self.testifying, layout), AtlasProbes::new(&self.testifying, layout));
        let mut usage = Usage::default();
        usage.mask = mask.map(|mask| TexelMask::new(mask.columns as u32, mask.rows as u32, mask.used));
        (usage.probes, usage.box_side) = ([probes.points(), atlas.points()].concat(), atlas.box_side());
        Sampling { usage, probes, atlas }
    }

    /// The faults of each faulty part, keyed by part number. `tiles` holds every UDIM tile that exists.
    pub(super) fn faults(
        &self,
        textures: &[Texture],
        tiles: &BTreeSet<u32>,
    ) -> BTreeMap<usize, Arc<MeshFaults>> {
        let size =
            textures.first().map(|texture| [texture.measured.image.width, texture.measured.image.height]);
        let size = size.filter(|_| self.usage.placement.transform.is_some());
        let with_reach = |(mapped, faults): &(Option<MappedFaces>, MeshFaults)| {
            let outside = mapped.zip(size).and_then(|(faces, size)| self.outside(faces, size, tiles));
            Arc::new(MeshFaults { outside, ..faults.clone() })
        };
        let each = self.parts.iter().map(with_reach).enumerate();
        each.filter(|(_, faults)| **faults != MeshFaults::default()).collect()
    }

    fn outside(&self, faces: MappedFaces, size: [u32; 2], tiles: &BTreeSet<u32>) -> Option<Outside> {
        if !tiles.is_empty() {
            let mut reach = faces.reach(size);
            reach.tiles.retain(|tile, _| !tiles.contains(tile));
            let share = reach.tiles.values().sum::<f32>() + reach.beyond_tiles;
            return (share >= MIN_OUTSIDE_SHARE)
                .then(|| Outside { share, tiles: Some(reach.tiles.into_keys().collect()) });
        }
        let is_black = |mode: Option<Wrap>| {
            mode.is_none_or(|mode| mode == Wrap::Black && self.usage.placement.has_black_border)
        };
        let share = match self.usage.placement.wrap.map(is_black) {
            [false, false] => return None,
            _ if faces.stays_in_unit_square() => return None,
            [true, true] => faces.reach(size).outside,
            [true, false] => faces.reach(size).outside_u,
            [false, true] => faces.reach(size).outside_v,
        };
        (share >= MIN_OUTSIDE_SHARE).then_some(Outside { share, tiles: None })
    }
}

fn bound_faces<'a>(
    part: &'a Result<Option<LoadedPart<'a>>, ArrayError>,
) -> Result<Option<(&'a LoadedPart<'a>, BoundFaces<'a>)>, ArrayError> {
    let Some(part) = part.as_ref().map_err(Clone::clone)? else { return Ok(None) };
    Ok(Some((part, BoundFaces::new(&part.geometry.shape, part.faces.as_deref())?)))
}

fn examine<'a>(
    part: &'a LoadedPart,
    faces: &'a BoundFaces,
    usage: &Use,
) -> (Option<MappedFaces<'a>>, MeshFaults) {
    let mut faults = MeshFaults { normals: faces.normals_fault().map(Into::into), ..MeshFaults::default() };
    if part.geometry.is_subdivided && faults.normals.is_none() {
        faults.discarded_normals = faces.share_unlike_smooth();
    }
    let mapped = part.coordinates.and_then(|(name, set)| {
        faces
            .mapped(set.placed(&usage.placement))
            .map_err(|fault| faults.coordinates = Some((name.into(), fault.into())))
            .ok()
    });
    (mapped, faults)
}
