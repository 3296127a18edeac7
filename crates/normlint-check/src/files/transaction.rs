//! Puts several staged files in place, or none, and never over bytes other than those expected.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use normlint_usd::ContentHash;
use tempfile::TempPath;

use super::atomic::{Staged, temporary_files};

pub(crate) struct Write {
    pub(crate) staged: Staged,
    /// The hash that the file to be replaced must have, if the new one was made from it.
    pub(crate) expected: Option<ContentHash>,
}

/// A completed write, with what is needed to undo it.
enum Made {
    Created(PathBuf),
    Replaced { destination: PathBuf, old: TempPath },
}

/// Puts all the files in place. On failure, undoes the earlier writes and returns the failed write's index.
pub(crate) fn commit(writes: Vec<Write>) -> Result<(), (usize, io::Error)> {
    // Lock the folders: another normlint waits here, then finds its plan out of date. Locks may be
    // unsupported.
    let folders: BTreeSet<_> = writes.iter().filter_map(|write| write.staged.destination.parent()).collect();
    let _locks: Vec<_> = folders
        .into_iter()
        .filter_map(|folder| File::open(folder).ok().filter(|open| open.lock().is_ok()))
        .collect();
    for (index, Write { staged, expected }) in writes.iter().enumerate() {
        check_unchanged(&staged.destination, *expected).map_err(|error| (index, error))?;
    }
    let mut temporary = temporary_files();
    for write in &writes {
        temporary.remove(&*write.staged.file);
    }
    let mut made = Vec::new();
    for (index, write) in writes.into_iter().enumerate() {
        match write.make() {
            Ok(done) => made.push(done),
            Err(error) => {
                made.into_iter().rev().for_each(Made::undo);
                return Err((index, error));
            }
        }
    }
    Ok(())
}

impl Write {
    fn make(self) -> io::Result<Made> {
        let (destination, expected) = (self.staged.destination.clone(), self.expected);
        if !self.staged.overwrite || destination.symlink_metadata().is_err() {
            return self.staged.commit().map(|()| Made::Created(destination));
        }
        // An editor ignores our lock, so check the swapped-out file: only that shows what was really
        // replaced.
        let old = exchange(self.staged.file, &destination)?;
        let unchanged = check_unchanged(&old, expected);
        let made = Made::Replaced { destination, old };
        match unchanged {
            Ok(()) => Ok(made),
            Err(error) => {
                made.undo();
                Err(error)
            }
        }
    }
}

impl Made {
    fn undo(self) {
        match self {
            Self::Created(path) => drop(fs::remove_file(path)),
            // If the old file cannot be restored, keep it under its temporary name rather than lose it.
            Self::Replaced { destination, old } => {
                drop(old.persist(destination).map_err(|failure| failure.path.keep()))
            }
        }
    }
}

/// Puts `new` at `destination` in one step, and returns what was there.
fn exchange(new: TempPath, destination: &Path) -> io::Result<TempPath> {
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        if renameat_with(CWD, &*new, CWD, destination, RenameFlags::EXCHANGE).is_ok() {
            return Ok(new);
        }
    }
    let old = TempPath::try_from_path(new.with_extension("old.tmp"))?;
    fs::hard_link(destination, &old).or_else(|_| fs::copy(destination, &old).map(drop))?;
    new.persist(destination).map_err(|failure| failure.error)?;
    Ok(old)
}

fn check_unchanged(path: &Path, expected: Option<ContentHash>) -> io::Result<()> {
    let Some(expected) = expected else { return Ok(()) };
    match ContentHash::of_file(path) {
        Ok(found) if found == expected => Ok(()),
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        _ => Err(io::Error::other("something else changed it meanwhile, and that change is kept; fix again")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn replacing(path: &Path, old: &str) -> Write {
        Write {
            staged: Staged::new(path, b"new", true).unwrap(),
            expected: ContentHash::of_stream(old.as_bytes()).ok(),
        }
    }

    fn creating(path: &Path) -> Write {
        Write { staged: Staged::new(path, b"new", false).unwrap(), expected: None }
    }

    fn contents(folder: &Path) -> BTreeSet<String> {
        let describe = |entry: fs::DirEntry| {
            format!("{}={}", entry.file_name().display(), fs::read_to_string(entry.path()).unwrap())
        };
        folder.read_dir().unwrap().flatten().map(describe).collect()
    }

    #[test]
    fn a_failure_takes_back_the_writes_before_it() {
        let folder = tempfile::tempdir().unwrap();
        let [a, b, c] = ["a", "b", "c"].map(|name| folder.path().join(name));
        fs::write(&b, "old").unwrap();
        let writes = vec![creating(&a), replacing(&b, "old"), creating(&c)];
        fs::write(&c, "theirs").unwrap();
        assert_eq!(commit(writes).unwrap_err().0, 2);
        assert_eq!(contents(folder.path()), ["b=old", "c=theirs"].map(String::from).into());
    }

    #[test]
    fn a_file_that_is_saved_even_after_the_last_look_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        fs::write(&path, "old").unwrap();
        let write = replacing(&path, "old");
        fs::write(&path, "saved").unwrap();
        assert!(write.make().err().unwrap().to_string().contains("meanwhile"));
        assert_eq!(contents(folder.path()), ["a=saved".to_owned()].into());
    }
}
