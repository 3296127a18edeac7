//! Which layers use which, found without composing any.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use normlint_usd::{AssetId, extensions};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Project, Refusal};
use crate::config::Configs;
use crate::files::real;

/// Without a project, a fragment's asset lies beside it or, as with `chair/looks/oak/mtl.usd`, this many
/// folders up.
const FOLDERS_UP: usize = 2;
/// Files and folders in one project. The largest public scenes have some tens of thousands.
const MAX_ENTRIES: usize = 2_000_000;

/// Where the other users of a layer are looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Among the assets that were given, and their layers.
    Given,
    /// Also in every folder of the project.
    Project,
}

/// The dependency graph of layers. Files are keyed by real path, so a link hides none of a file's users.
#[derive(Default)]
pub(crate) struct Users {
    /// For each file, the layers that refer to it directly, spelled as they were reached.
    direct: FxHashMap<PathBuf, Vec<AssetId>>,
    /// The names that each file was reached by.
    names: FxHashMap<PathBuf, Vec<AssetId>>,
    read: FxHashSet<AssetId>,
    listed: FxHashSet<(PathBuf, bool)>,
}

impl Users {
    /// Reads these layers, and those that they lead to. A package may use nothing outside itself, and is
    /// skipped.
    pub(crate) fn read(&mut self, project: &dyn Project, layers: impl IntoIterator<Item = AssetId>) {
        let mut waiting: Vec<_> = layers.into_iter().collect();
        while !waiting.is_empty() {
            waiting.retain(|id| id.entry().is_none() && self.read.insert(id.clone()));
            let dependencies = |id: &AssetId| {
                let library = project.library(&project.settings(id));
                let layer =
                    Some(id).filter(|id| !is_package(id.file())).and_then(|id| library.layer(id).ok());
                let used = layer.map(|file| library.dependencies(&file)).unwrap_or_default();
                (
                    real(id),
                    used.into_iter().map(|used| (real(&used), AssetId::new(used.file()))).collect::<Vec<_>>(),
                )
            };
            let found: Vec<_> = waiting.par_iter().map(dependencies).collect();
            let mut next = Vec::new();
            for (user, (own, all_used)) in waiting.into_iter().zip(found) {
                for (file, used) in all_used {
                    self.direct.entry(file).or_default().push(user.clone());
                    next.push(used);
                }
                self.names.entry(own).or_default().push(user);
            }
            waiting = next;
        }
    }

    /// Reads every layer in the project of `file`, whether or not it is hidden, ignored or excluded.
    pub(super) fn read_project_of(&mut self, project: &dyn Project, file: &Path) -> Result<(), Refusal> {
        let folders = || file.ancestors().skip(1);

        let mut waiting: Vec<(PathBuf, bool)> = match project_top(file) {
            Some(top) => vec![(top.to_owned(), true)],
            None => {
                folders().take(1 + FOLDERS_UP).enumerate().map(|(up, it)| (it.to_owned(), up == 0)).collect()
            }
        };
        let (top, mut layers, mut entries) = (waiting.first().cloned().unwrap_or_default().0, Vec::new(), 0);
        while let Some((folder, is_deep)) = waiting.pop() {
            // Folders are recorded by real path, so that a loop of symbolic links ends.
            if !folder.canonicalize().is_ok_and(|real| self.listed.insert((real, is_deep))) {
                continue;
            }
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                let (path, is_file) = (entry.path(), entry.file_type().is_ok_and(|kind| kind.is_file()));
                entries += 1;
                if is_layer(&path) && (is_file || path.is_file()) {
                    layers.push(AssetId::new(&path));
                } else if is_deep && !is_file && entry.file_name() != ".git" && path.is_dir() {
                    waiting.push((path, true));
                }
            }
            if entries > MAX_ENTRIES {
                self.listed.clear();
                return Err(Refusal::ProjectTooLarge(top.display().to_string(), MAX_ENTRIES));
            }
        }
        self.read(project, layers);
        Ok(())
    }

    /// The file of `layer` by each of its names, and the layers read so far that lead to it, directly or not.
    pub(crate) fn of(&self, layer: &AssetId) -> BTreeSet<AssetId> {
        let (mut users, mut waiting) = (BTreeSet::new(), vec![real(layer)]);
        let mut seen = FxHashSet::default();
        while let Some(file) = waiting.pop() {
            if seen.insert(file.clone()) {
                users.extend(self.names.get(&file).into_iter().flatten().cloned());
                waiting.extend(self.direct.get(&file).into_iter().flatten().map(real));
            }
        }
        users
    }
}

/// The nearest folder above `file` that has a configuration or is a Git repository.
pub(super) fn project_top(file: &Path) -> Option<&Path> {
    let is_top = |folder: &&Path| [Configs::FILE_NAME, ".git"].iter().any(|mark| folder.join(mark).exists());
    file.ancestors().skip(1).find(is_top)
}

pub(crate) fn is_package(path: &Path) -> bool {
    extensions::matches(&path.to_string_lossy(), &[extensions::PACKAGE])
}

fn is_layer(path: &Path) -> bool {
    extensions::matches(&path.to_string_lossy(), &extensions::ASSETS) && !is_package(path)
}
