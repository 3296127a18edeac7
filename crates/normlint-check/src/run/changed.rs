//! Which assets a change to some files can affect, found without opening an image.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use normlint_usd::{AssetId, LayerFile, Library, udim};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::session::Session;
use crate::config::Configs;
use crate::evidence::tiles;
use crate::files::settled;
use crate::model::Cause;
use crate::read::{Contents, Scope};

struct Changes {
    /// The changed files by canonical path, so that every name of a file compares equal.
    files: FxHashSet<PathBuf>,
    /// The names of deleted files. No asset path resolves to them, so they are matched by name alone.
    deleted: Vec<String>,
    /// The folders whose configuration changed.
    reconfigured: Vec<PathBuf>,
}

pub(super) fn affected(session: &Session, assets: &[PathBuf], changed: &[PathBuf]) -> Vec<PathBuf> {
    let gone = changed.iter().filter(|path| !path.exists());
    let configs = changed.iter().filter(|path| path.ends_with(Configs::FILE_NAME));
    let changes = Changes {
        files: changed.iter().filter_map(|path| path.canonicalize().ok()).collect(),
        deleted: gone.filter_map(|path| Some(path.file_name()?.to_string_lossy().into_owned())).collect(),
        reconfigured: configs.filter_map(|path| Some(settled(path).parent()?.to_owned())).collect(),
    };
    let is_affected = |asset: &&PathBuf| changes.reach(&session.library_for(asset), asset);
    assets.par_iter().filter(is_affected).cloned().collect()
}

impl Changes {
    fn reach(&self, library: &Library, asset: &Path) -> bool {
        let id = library.identify(asset);
        if self.include(&id) || self.reconfigured.iter().any(|folder| id.file().starts_with(folder)) {
            return true;
        }
        let contents = Contents::of(library, &id, Scope::NormalMaps);
        // A layer that no longer parses is among the dependencies, though not among the layers.
        let mut layers = contents
            .layers
            .iter()
            .flat_map(|file| library.dependencies(file).into_iter().chain([file.id.clone()]));
        let mut images = contents
            .uses
            .iter()
            .flat_map(|usage| usage.companions.iter().map(|companion| &companion.file).chain([&usage.file]));
        // A deleted module or included document is named only in the message of the problem that it causes.
        let names_deleted = |text: &str| text.split(['@', '`', '"']).any(|path| self.deleted_one_of(path));
        let has_changed_buffer = |file: &Arc<LayerFile>| {
            library.gltf_buffer_files(file).iter().any(|buffer| self.include(buffer))
                || file.gltf_buffer_paths().any(|path| self.deleted_one_of(path))
        };
        layers.any(|layer| self.include(&layer))
            || contents.layers.iter().any(has_changed_buffer)
            || contents.modules.iter().any(|module| self.include(module))
            || images.any(|file| {
                tiles(library, file).any(|(_, tile)| self.include(&tile))
                    || file.asset_path().is_ok_and(|path| self.deleted_one_of(&path))
            })
            || contents.problems.iter().any(|problem| match &problem.cause {
                Cause::Composition(error) => names_deleted(&error.to_string()),
                Cause::Unreadable { error, .. } => names_deleted(&error.to_string()),
                Cause::Unfollowed { what, .. } => names_deleted(what),
                _ => false,
            })
    }

    fn include(&self, id: &AssetId) -> bool {
        id.file().canonicalize().is_ok_and(|file| self.files.contains(&file))
    }

    /// Whether an asset path ends in the name of a deleted file, or passes through a package of that name.
    fn deleted_one_of(&self, authored: &str) -> bool {
        let names = |part: &str, deleted: &str| match part.split_once(udim::TOKEN) {
            Some((before, after)) => deleted.starts_with(before) && deleted.ends_with(after),
            None => deleted == part || part.strip_prefix(deleted).is_some_and(|rest| rest.starts_with('[')),
        };
        self.deleted.iter().any(|deleted| authored.split(['/', '\\']).any(|part| names(part, deleted)))
    }
}
