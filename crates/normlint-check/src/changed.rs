//! Which assets a change to some files can affect, found without opening an image.

use std::path::{Path, PathBuf};

use normlint_usd::{AssetId, Library};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::declared::{Depth, Problem, Survey, asset_path};
use crate::evidence::tiles;
use crate::folder::settled;
use crate::run::Run;
use crate::{Checker, Configs};

struct Changes {
    /// With links followed, so that every name of a file is the same.
    files: FxHashSet<PathBuf>,
    /// The names of the files that are gone. Nothing resolves to those, so they are known by name alone.
    deleted: Vec<String>,
    /// The folders whose configuration changed.
    reconfigured: Vec<PathBuf>,
}

pub(crate) fn affected(checker: &Checker, assets: &[PathBuf], changed: &[PathBuf]) -> Vec<PathBuf> {
    let gone = changed.iter().filter(|path| !path.exists());
    let configs = changed.iter().filter(|path| path.ends_with(Configs::FILE_NAME));
    let changes = Changes {
        files: changed.iter().filter_map(|path| path.canonicalize().ok()).collect(),
        deleted: gone.filter_map(|path| Some(path.file_name()?.to_string_lossy().into_owned())).collect(),
        reconfigured: configs.filter_map(|path| Some(settled(path).parent()?.to_owned())).collect(),
    };
    let run = Run::new(checker, checker.measurements());
    let is_affected = |asset: &&PathBuf| changes.reach(&run.library(&(checker.settings)(asset)), asset);
    assets.par_iter().filter(is_affected).cloned().collect()
}

impl Changes {
    fn reach(&self, library: &Library, asset: &Path) -> bool {
        let id = library.identify(asset);
        if self.include(&id) || self.reconfigured.iter().any(|folder| id.file().starts_with(folder)) {
            return true;
        }
        let survey = Survey::of(library, &id, Depth::NormalInputs);
        // A layer that no longer parses is among the dependencies, though not among the layers.
        let mut layers = survey
            .layers
            .iter()
            .flat_map(|file| library.dependencies(file).into_iter().chain([file.id.clone()]));
        let mut images = survey
            .maps
            .iter()
            .flat_map(|map| map.companions.iter().map(|companion| &companion.file).chain([&map.file]));
        layers.any(|layer| self.include(&layer))
            || images.any(|slot| {
                tiles(library, slot).iter().flatten().any(|(_, tile)| self.include(tile))
                    || asset_path(slot).is_ok_and(|path| self.deleted_one_of(&path))
            })
            || survey.obstacles.iter().any(|obstacle| match &obstacle.problem {
                Problem::Composition(error) => error.target.split('@').any(|path| self.deleted_one_of(path)),
                _ => false,
            })
    }

    fn include(&self, id: &AssetId) -> bool {
        id.file().canonicalize().is_ok_and(|file| self.files.contains(&file))
    }

    /// Whether an asset path ends in the name of a deleted file, or passes through a package of that name.
    fn deleted_one_of(&self, authored: &str) -> bool {
        let names = |part: &str, deleted: &str| match part.split_once("<UDIM>") {
            Some((before, after)) => deleted.starts_with(before) && deleted.ends_with(after),
            None => deleted == part || part.strip_prefix(deleted).is_some_and(|rest| rest.starts_with('[')),
        };
        self.deleted.iter().any(|deleted| authored.split(['/', '\\']).any(|part| names(part, deleted)))
    }
}
