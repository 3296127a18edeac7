//! What the pixels say: each declared map joined with the measurements of its files.

mod relief;
mod sample;
mod space;
mod stated;
mod textures;

use std::sync::Arc;

use normlint_texture::{Kind, Measured};
use normlint_usd::{AssetId, Library};
use rayon::prelude::*;

pub(crate) use relief::ReliefEvidence;
pub(crate) use sample::Sample;
pub(crate) use space::{MeshEvidence, consult_meshes, decode_image};
pub(crate) use stated::Stated;
pub(crate) use textures::{Measurements, Textures, hash as content_hash};

use crate::declared::{Declared, Obstacle, Problem, Slot, asset_path};
use crate::{Settings, Target};

/// A declared normal map, and those of its files that could be read.
#[derive(Clone, Debug)]
pub(crate) struct Map {
    pub(crate) declared: Declared,
    pub(crate) textures: Vec<Texture>,
    /// Whether some of its files could not be read.
    pub(crate) is_incomplete: bool,
}

/// One image file: the only one of its map, or a UDIM tile.
#[derive(Clone, Debug)]
pub(crate) struct Texture {
    pub(crate) id: AssetId,
    pub(crate) tile: Option<u32>,
    pub(crate) measured: Arc<Measured>,
    /// The configuration gives the kind, so no mesh overrules it.
    is_kind_stated: bool,
    pub(crate) relief: Option<ReliefEvidence>,
    /// Only for a map that is, or may be, in object space.
    pub(crate) mesh: Option<Arc<MeshEvidence>>,
}

/// Where pixels come from.
#[derive(Clone, Copy)]
pub(crate) struct Sources<'a> {
    pub(crate) library: &'a Library,
    pub(crate) textures: &'a Textures,
    pub(crate) settings: &'a Settings,
}

impl Map {
    /// Finds and measures the map's files. Those that cannot be had become obstacles.
    pub(crate) fn measure(declared: Declared, sources: Sources) -> (Self, Vec<Obstacle>) {
        let site = declared.file.site();
        let (files, mut problems) = match tiles(sources.library, &declared.file) {
            Ok(files) => (files, Vec::new()),
            Err(why) => (
                Vec::new(),
                vec![Problem::Unresolved {
                    site: site.clone(),
                    asset_path: declared.asset_path.clone(),
                    why,
                }],
            ),
        };
        let read = |(tile, id): (Option<u32>, AssetId)| match sources.textures.measure(sources, &id, None) {
            Ok(measured) => {
                let is_kind_stated = sources.settings.stated_for(&id).kind.is_some();
                let mut texture = Texture { id, tile, measured, is_kind_stated, relief: None, mesh: None };
                texture.relief = ReliefEvidence::gather(&declared, &texture, sources);
                rayon::iter::Either::Left(texture)
            }
            Err(error) => {
                rayon::iter::Either::Right(Problem::UnreadableTexture { site: site.clone(), file: id, error })
            }
        };
        let (textures, unreadable): (Vec<Texture>, Vec<Problem>) = files.into_par_iter().partition_map(read);
        problems.extend(unreadable);
        let is_incomplete = !problems.is_empty();
        if site.file().id.entry().is_some() {
            let is_outside = |texture: &&Texture| texture.id.file() != site.file().id.file();
            if let Some(texture) = textures.iter().find(is_outside) {
                problems.push(Problem::OutsidePackage { site: site.clone(), file: texture.id.clone() });
            }
        }
        let obstacles = problems.into_iter().map(|problem| declared.obstacle(problem)).collect();
        (Self { declared, textures, is_incomplete }, obstacles)
    }

    /// One for each file, or a single one with no pixels.
    pub(crate) fn samples(&self, target: Target) -> impl Iterator<Item = Sample<'_>> {
        let textures = self.textures.iter().map(Some).chain(self.textures.is_empty().then_some(None));
        textures.map(move |texture| Sample { declared: &self.declared, texture, target })
    }
}

impl Texture {
    fn holds_relief(&self) -> bool {
        matches!(self.measured.kind, Kind::Tangent | Kind::XyOnly) && !self.measured.flat
    }
}

pub(crate) fn tiles(
    library: &Library,
    file: &Slot,
) -> Result<Vec<(Option<u32>, AssetId)>, normlint_usd::Unresolved> {
    match (&file.authored, asset_path(file)) {
        (Some(authored), Ok(path)) => library.resolve_tiles(&authored.anchor(), &path),
        _ => Ok(Vec::new()),
    }
}
