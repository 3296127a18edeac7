//! Paths as a file in a repository spells them: the same in every checkout and on every system.

use std::path::{Path, PathBuf};

use normlint_usd::AssetId;

/// The absolute path with `.` and `..` resolved, which is how assets are identified.
pub(crate) fn settled(path: &Path) -> PathBuf {
    AssetId::new(path).file().to_owned()
}

/// The path with the links among its folders followed. The file itself need not exist.
fn through_links(path: &Path) -> PathBuf {
    let real = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    real().unwrap_or_else(|| path.to_owned())
}

/// The file on disk that holds `id`, with symbolic links resolved.
pub(crate) fn real(id: &AssetId) -> PathBuf {
    id.real().file().to_owned()
}

/// The folder of a configuration or a baseline, which the paths in it are relative to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Folder {
    path: PathBuf,
    real: PathBuf,
}

impl Folder {
    pub(crate) fn of(file: &Path) -> Self {
        let file = settled(file);
        let parent = |path: &Path| path.parent().unwrap_or(path).to_owned();
        Self { path: parent(&file), real: parent(&through_links(&file)) }
    }

    pub(crate) fn join(&self, relative: &str) -> PathBuf {
        settled(&self.path.join(relative))
    }

    /// The relative path from this folder to `file`, with forward slashes.
    pub(crate) fn way_to(&self, file: &Path) -> String {
        let file = settled(file);
        let (from, to) = if file.starts_with(&self.path) {
            (&self.path, file)
        } else {
            (&self.real, through_links(&file))
        };
        let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
        let up = from.iter().skip(shared).map(|_| "..".into());
        up.chain(to.iter().skip(shared).map(|name| name.to_string_lossy())).collect::<Vec<_>>().join("/")
    }
}
