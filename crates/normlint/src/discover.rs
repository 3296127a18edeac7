//! Finds the files that the paths on the command line stand for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;
use normlint_usd::{AssetId, Library};

use crate::exit::{Refusal, Result};

/// Each file named, as it is named, and the files with these extensions under each folder, in a stable order.
/// An image may also be named as an entry of a package.
///
/// Folders honor `.gitignore` and skip hidden files. Links to files count; links to folders are not followed,
/// so that a loop of them ends. A folder that cannot be listed is returned like a file, to be reported as
/// unreadable.
pub(crate) fn files(paths: &[PathBuf], extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in paths {
        if path.is_dir() {
            search(path, extensions, &mut found)?;
        } else if extensions == normlint_usd::extensions::IMAGES && entry_of(path).is_some() {
            found.push(path.clone());
        } else if let Err(error) = path.symlink_metadata() {
            return Err(Refusal::new(format!("cannot find {}: {error}", path.display())));
        } else {
            found.push(path.clone());
        }
    }
    let mut seen = HashSet::new();
    found.retain(|path| seen.insert(absolute(path)));
    Ok(found)
}

/// The entry that a path such as `chair.usdz[n.png]` names, if the package has it and no file has that very
/// name.
pub(crate) fn entry_of(path: &Path) -> Option<AssetId> {
    let entry = AssetId::of_identifier(path.to_str()?);
    (entry.entry().is_some() && !path.exists() && Library::default().is_taken(&entry)).then_some(entry)
}

fn search(folder: &Path, extensions: &[&str], found: &mut Vec<PathBuf>) -> Result<()> {
    let mut walk = WalkBuilder::new(folder);
    // Skip personal ignore files, so that the same files are checked on every machine.
    walk.git_global(false).git_exclude(false).sort_by_file_name(Ord::cmp);
    // Outside a repository, ignore files in parent folders are unrelated to this folder.
    let absolute = std::path::absolute(folder).unwrap_or_default();
    let in_repository = absolute.ancestors().any(|above| above.join(".git").exists());
    walk.parents(in_repository).require_git(in_repository);
    for entry in walk.build() {
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) => {
                let refusal = || Refusal::new(format!("cannot search {}: {error}", folder.display()));
                found.push(shortened(unlisted_folder(&error).ok_or_else(refusal)?));
                continue;
            }
        };
        let is_file = entry
            .file_type()
            .is_some_and(|kind| kind.is_file() || kind.is_symlink() && !entry.path().is_dir());
        if is_file && has_extension(entry.path(), extensions) {
            found.push(shortened(entry.path()));
        }
    }
    Ok(())
}

fn unlisted_folder(error: &ignore::Error) -> Option<&Path> {
    match error {
        ignore::Error::WithPath { path, .. } => Some(path.as_path()).filter(|path| path.read_dir().is_err()),
        ignore::Error::WithDepth { err, .. } => unlisted_folder(err),
        _ => None,
    }
}

fn shortened(path: &Path) -> PathBuf {
    path.strip_prefix(".").ok().filter(|rest| *rest != Path::new("")).unwrap_or(path).to_owned()
}

/// Whether the name ends in one of these extensions, in any letter case.
pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

/// The absolute path, or `path` unchanged if that fails. Links and `..` are kept.
pub(crate) fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}
