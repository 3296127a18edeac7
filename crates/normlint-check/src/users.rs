//! Which layers use which, found without composing any.

use std::collections::BTreeSet;
use std::path::PathBuf;

use normlint_usd::{AssetId, Library};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::extensions::names_layer;

/// A fragment's asset lies beside it or, as with `chair/looks/oak/mtl.usd`, this many folders up at most.
const FOLDERS_UP: usize = 2;

#[derive(Default)]
pub(crate) struct Users {
    direct: FxHashMap<AssetId, Vec<AssetId>>,
    read: FxHashSet<AssetId>,
    listed: FxHashSet<PathBuf>,
}

impl Users {
    /// Reads these layers, and those that they lead to. A package uses nothing outside itself, and is skipped.
    pub(crate) fn read(&mut self, library: &Library, layers: impl IntoIterator<Item = AssetId>) {
        let mut waiting: Vec<_> = layers.into_iter().collect();
        while !waiting.is_empty() {
            waiting.retain(|id| names_layer(id.file()) && self.read.insert(id.clone()));
            let dependencies =
                |id: &AssetId| library.layer(id).map(|file| library.dependencies(&file)).unwrap_or_default();
            let found: Vec<_> = waiting.par_iter().map(dependencies).collect();
            for (user, all_used) in waiting.iter().zip(&found) {
                for used in all_used {
                    self.direct.entry(AssetId::new(used.file())).or_default().push(user.clone());
                }
            }
            waiting = found.into_iter().flatten().collect();
        }
    }

    /// Reads the layers in the folders of `files` and just above them, without leaving their repository.
    pub(crate) fn read_around<'a>(
        &mut self,
        library: &Library,
        files: impl IntoIterator<Item = &'a AssetId>,
    ) {
        let mut neighbours = Vec::new();
        for file in files {
            for folder in file.file().ancestors().skip(1).take(1 + FOLDERS_UP) {
                if self.listed.insert(folder.to_owned()) {
                    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
                    let layers = paths.filter(|path| names_layer(path) && path.is_file());
                    neighbours.extend(layers.map(|path| AssetId::new(&path)));
                }
                if folder.join(".git").exists() {
                    break;
                }
            }
        }
        self.read(library, neighbours);
    }

    /// The layers read so far that lead to the file of `layer`, directly or not.
    pub(crate) fn of(&self, layer: &AssetId) -> BTreeSet<AssetId> {
        let file = AssetId::new(layer.file());
        let (mut users, mut waiting) = (BTreeSet::new(), vec![&file]);
        while let Some(used) = waiting.pop() {
            waiting.extend(
                self.direct.get(used).into_iter().flatten().filter(|&user| users.insert(user.clone())),
            );
        }
        users.remove(&file);
        users
    }
}
