//! The identity of a file, which may lie inside packages.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

/// A file on disk, or an entry of a package such as `a.usdz[b.usdz[c.usd]]`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct AssetId {
    file: Arc<Path>,
    /// Entry names, outermost package first.
    entries: Vec<String>,
    /// Of `file`. Every site is hashed by its layer, and a path is slow to hash.
    file_hash: u64,
}

impl AssetId {
    /// A file on disk. Like OpenUSD, this settles `..` by the text of the path and keeps symbolic links.
    pub fn new(file: &Path) -> Self {
        let absolute = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
        let mut normal = PathBuf::with_capacity(absolute.as_os_str().len());
        for component in absolute.components() {
            match component {
                Component::ParentDir => drop(normal.pop()),
                other => normal.push(other),
            }
        }
        Self::of_file(normal.into())
    }

    fn of_file(file: Arc<Path>) -> Self {
        Self { file_hash: FxBuildHasher.hash_one(&file), file, entries: Vec::new() }
    }

    /// A name that only a [`Host`](super::Host) understands.
    pub(crate) fn hosted(name: &str) -> Self {
        Self::of_file(Path::new(name).into())
    }

    /// The file on disk: the outermost package, for a packaged entry.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// The name inside the innermost package.
    pub fn entry(&self) -> Option<&str> {
        self.entries.last().map(String::as_str)
    }

    /// The innermost package around this entry.
    pub fn package(&self) -> Option<Self> {
        let (_, outer) = self.entries.split_last()?;
        Some(Self { file: self.file.clone(), entries: outer.to_vec(), file_hash: self.file_hash })
    }

    /// The last part of the name, without folders or packages.
    pub fn file_name(&self) -> String {
        let path = self.entry().map_or(&*self.file, Path::new);
        path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// A file of another name in the same folder or package.
    pub fn with_file_name(&self, name: &str) -> Self {
        match (self.package(), self.entry()) {
            (Some(package), Some(entry)) => package.inside(&format!("{}{name}", folder_of(entry))),
            _ => Self::of_file(self.file.with_file_name(name).into()),
        }
    }

    /// The name with `file` written in place of the file on disk, such as a relative form of it.
    pub fn spelled(&self, file: &Path) -> String {
        // `to_str` is many times quicker than a lossy conversion, and a report spells thousands of names.
        let mut name = file.to_str().map_or_else(|| file.display().to_string(), str::to_owned);
        name.extend(self.entries.iter().flat_map(|entry| ["[", entry]));
        name.extend(self.entries.iter().map(|_| ']'));
        name
    }

    /// The same file by the one name that every symbolic link to it leads to. It need not exist.
    #[doc(hidden)]
    pub fn real(&self) -> Self {
        let file = &self.file;
        let in_real_folder = || Some(file.parent()?.canonicalize().ok()?.join(file.file_name()?));
        let real = file.is_absolute().then(|| file.canonicalize().ok().or_else(in_real_folder)).flatten();
        Self { entries: self.entries.clone(), ..Self::of_file(real.map_or_else(|| file.clone(), Arc::from)) }
    }

    /// The entry of this package that has this name.
    #[doc(hidden)]
    pub fn inside(&self, entry: &str) -> Self {
        let mut inner = self.clone();
        inner.entries.push(entry.to_owned());
        inner
    }

    pub(crate) fn package_depth(&self) -> usize {
        self.entries.len()
    }
}

impl Hash for AssetId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.file_hash, &self.entries).hash(state);
    }
}

impl fmt::Debug for AssetId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AssetId").field("file", &self.file).field("entries", &self.entries).finish()
    }
}

impl fmt::Display for AssetId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(&self.file))
    }
}

/// An entry name up to and including its last slash.
pub(super) fn folder_of(entry: &str) -> &str {
    &entry[..entry.rfind('/').map_or(0, |at| at + 1)]
}

/// Joins a relative path to a folder inside a package; `None` if it climbs out.
pub(super) fn join_entry(folder: &str, relative: &str) -> Option<String> {
    let mut parts = Vec::new();
    for part in folder.split('/').chain(relative.split('/')) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()?),
            name => parts.push(name),
        }
    }
    Some(parts.join("/"))
}
