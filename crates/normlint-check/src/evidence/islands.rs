//! The UV islands of an image that holds some wrong ones, over all the uses that share the image.

use std::collections::BTreeSet;
use std::sync::Arc;

use normlint_mesh::{Atlas, Outlines, Permutation, Regions};
use normlint_usd::{AssetId, Path, Site};
use rustc_hash::FxHashMap;

use super::meshes::Meshes;
use super::surface::Surface;
use super::{Evidence, MeasuredUse, Texture};
use crate::model::{Target, WrongIsland};

/// The islands of each surface that reads one image.
#[derive(Debug, PartialEq)]
pub(crate) struct SharedAtlas {
    size: [u32; 2],
    surfaces: Vec<Reader>,
}

#[derive(Debug, PartialEq)]
struct Reader {
    /// The opinion that names the image.
    file: Site,
    atlas: Arc<Atlas>,
    outlines: Outlines,
    /// Each mesh, with the part that `atlas` knows it as.
    meshes: BTreeSet<(usize, Path)>,
}

/// What is done to each texel of an atlas.
pub(crate) struct Corrections(Regions);

impl Corrections {
    /// The label of an island that is right, or of which too little is known.
    const KEPT: u8 = 0;
    /// The label of an island that is wrong, in a way that is not fully known. Labels between the two are indices
    /// into `Permutation::ALL`.
    const UNDECIDED: u8 = Permutation::ALL.len() as u8;

    /// The matrix that mends a texel, if it is in a wrong island that is fully decided.
    pub(crate) fn matrix_at(&self, x: u32, y: u32) -> Option<[[f32; 2]; 2]> {
        let label = self.0.at(x, y).filter(|&label| label != Self::KEPT)?;
        Some(Permutation::ALL.get(usize::from(label))?.matrix())
    }

    /// Whether a texel is in a wrong island; `None` if it is in no island.
    pub(crate) fn is_wrong_at(&self, x: u32, y: u32) -> Option<bool> {
        self.0.at(x, y).map(|label| label != Self::KEPT)
    }

    /// Extends each island over its padding.
    pub(crate) fn with_padding(self) -> Self {
        Self(self.0.with_padding())
    }
}

impl SharedAtlas {
    /// The corrections that make each island right under `reading`.
    pub(crate) fn corrections(&self, reading: Permutation) -> Corrections {
        let label = |held: Option<Permutation>| {
            let step =
                Permutation::ALL.iter().position(|&step| Some(step) == held.map(|it| it.toward(reading)));
            step.map_or(Corrections::UNDECIDED, |index| index as u8)
        };
        let mut labels = FxHashMap::default();
        for (index, surface) in self.surfaces.iter().enumerate() {
            let wrong = surface.atlas.wrong_islands(reading).into_iter();
            labels.extend(wrong.map(|island| ((index, island.number), label(island.candidates.only()))));
        }
        let outlines: Vec<_> = self.surfaces.iter().map(|surface| &surface.outlines).collect();
        let label = |index, island| labels.get(&(index, island)).copied().unwrap_or(Corrections::KEPT);
        Corrections(Regions::new(self.size, &outlines, label))
    }
}

impl Evidence<'_> {
    /// How the map as a whole should be read: as measured if that is known, and otherwise as declared.
    pub(crate) fn reading(&self) -> Option<Permutation> {
        let (convention, declared) = (self.convention()?, self.intended_decode());
        let [x, y, _] = declared.scale();
        Some(match (convention.known_handedness(), convention.product()) {
            (Some(_), Some(product)) if convention.is_swapped != declared.exchanges_xy() => {
                Permutation::new(convention.is_swapped, convention.signs_in_place_of([1.0, product]))
            }
            (Some(_), _) => Permutation::new(convention.is_swapped, self.true_signs()),
            (None, _) => Permutation::new(declared.exchanges_xy(), [x, y]),
        })
    }

    /// The islands that are wrong under that [`reading`](Self::reading), the largest first. They are those of
    /// every prim that has this material's texture.
    pub(crate) fn wrong_islands(&self) -> Vec<WrongIsland> {
        let Some(shared) = self.texture.and_then(|texture| texture.shared_atlas.as_ref()) else {
            return Vec::new();
        };
        let (Some(reading), file) = (self.reading(), self.usage.file.site()) else { return Vec::new() };
        let surfaces = || shared.surfaces.iter().filter(|surface| surface.file == file);
        let area: f32 = surfaces().map(|surface| surface.atlas.area).sum();
        let mut all = Vec::new();
        for Reader { atlas, meshes, .. } in surfaces() {
            all.extend(atlas.wrong_islands(reading).iter().map(|island| {
                let meshes = meshes.iter().filter(|(part, _)| island.parts.contains(part));
                WrongIsland::new(
                    island,
                    atlas.area / area,
                    meshes.map(|(_, path)| path.to_string()).collect(),
                )
            }));
        }
        all.sort_by(|a, b| b.share.total_cmp(&a.share));
        all
    }
}

/// Reads the meshes again for each image that has a wrong island, since a fix and a picture need their outlines.
pub(super) fn outline_faulty_atlases(uses: &mut [MeasuredUse]) {
    let has_wrong_islands = |evidence: Evidence| {
        let texture = evidence.texture.filter(|texture| texture.atlas.count > 1)?;
        (!texture.atlas.wrong_islands(evidence.reading()?).is_empty()).then(|| texture.id.clone())
    };
    let all = uses.iter().flat_map(|it| it.evidence(Target::Usd).chain(it.evidence(Target::RealityKit)));
    let faulty: BTreeSet<AssetId> = all.filter_map(has_wrong_islands).collect();
    for id in faulty {
        let shared = Arc::new(gather(uses, &id));
        let textures = uses.iter_mut().flat_map(|it| &mut it.textures).filter(|texture| texture.id == id);
        textures.for_each(|texture| texture.shared_atlas = Some(shared.clone()));
    }
}

fn gather(uses: &[MeasuredUse], image: &AssetId) -> SharedAtlas {
    let mut shared = SharedAtlas { size: [1; 2], surfaces: Vec::new() };
    for MeasuredUse { usage, textures, .. } in uses.iter().filter(|it| it.usage.is_decoded()) {
        let Some(Texture { atlas, measured, tile, .. }) = textures.iter().find(|it| it.id == *image) else {
            continue;
        };
        shared.size = [measured.image.width, measured.image.height];
        let file = usage.file.site();
        let known = shared.surfaces.iter().position(|it| Arc::ptr_eq(&it.atlas, atlas) && it.file == file);
        let index = known.unwrap_or_else(|| {
            let meshes = Meshes::of_each([usage].into_iter());
            let outlines = Surface::read(usage, &meshes[0], |_, faces| faces.outlines(shared.size, *tile));
            shared.surfaces.push(Reader { file, atlas: atlas.clone(), outlines, meshes: BTreeSet::new() });
            shared.surfaces.len() - 1
        });
        let meshes =
            usage.meshes.iter().filter_map(|mesh| Some((mesh.witness_number?, mesh.binding.path.clone())));
        shared.surfaces[index].meshes.extend(meshes);
    }
    shared
}
