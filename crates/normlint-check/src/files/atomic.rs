//! Writes that happen whole or not at all.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::{NamedTempFile, TempPath};

/// The temporary files of this process. The lock is held while one is created or put in place.
static TEMPORARY_FILES: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

pub(super) fn temporary_files() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    TEMPORARY_FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Creates a file with the usual permissions, which [`remove_temporary_files`] removes unless it is renamed.
pub fn temporary_file_in(folder: &Path) -> io::Result<NamedTempFile> {
    let mut temporary = temporary_files();
    let create = |path: &Path| fs::File::create_new(path);
    let file = tempfile::Builder::new().prefix(".normlint-").suffix(".tmp").make_in(folder, create)?;
    temporary.insert(file.path().to_owned());
    Ok(file)
}

/// For a process that is about to exit: waits for files that are being put in place, and removes the other
/// temporary files. No file is written while the returned guard is held.
pub fn remove_temporary_files() -> impl Sized {
    let files = temporary_files();
    files.iter().for_each(|file| drop(fs::remove_file(file)));
    files
}

/// Writes a file beside its destination, checks it by reading it back, and renames it into place.
///
/// An existing file is replaced only with `overwrite`, and then keeps its owner, group, permissions and
/// extended attributes. One that is read-only or has a hard link is refused.
pub fn write_atomically(path: &Path, bytes: &[u8], overwrite: bool) -> io::Result<()> {
    let staged = Staged::new(path, bytes, overwrite)?;
    let mut temporary = temporary_files();
    temporary.remove(&*staged.file);
    staged.commit()
}

/// A file that is safely on disk under a temporary name. Dropping it leaves no trace.
pub(crate) struct Staged {
    pub(super) file: TempPath,
    pub(super) destination: PathBuf,
    pub(super) overwrite: bool,
}

impl Staged {
    pub(crate) fn new(path: &Path, bytes: &[u8], overwrite: bool) -> io::Result<Self> {
        Self::written_by(path, bytes, overwrite, |file| file.write_all(bytes))
    }

    fn written_by(
        path: &Path,
        bytes: &[u8],
        overwrite: bool,
        write: impl FnOnce(&mut fs::File) -> io::Result<()>,
    ) -> io::Result<Self> {
        // Through a symbolic link it is the target that is replaced, and the link stays.
        let destination = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let existing = destination.metadata().ok();
        match &existing {
            Some(_) if !overwrite => {
                return Err(io::Error::new(ErrorKind::AlreadyExists, "the file exists already"));
            }
            Some(_) => check_replaceable(&destination)?,
            None => {}
        }
        let mut file = temporary_file_in(destination.parent().unwrap_or(Path::new(".")))?;
        if let Some(old) = existing {
            #[cfg(unix)]
            keep_owner(file.as_file(), &old).and_then(|()| keep_attributes(file.path(), &destination))?;
            file.as_file().set_permissions(old.permissions())?;
        }
        write(file.as_file_mut())?;
        file.as_file().sync_all()?;
        if fs::read(file.path())? != bytes {
            return Err(io::Error::other("the file did not read back as it was written"));
        }
        Ok(Self { file: file.into_temp_path(), destination, overwrite })
    }

    pub(super) fn commit(self) -> io::Result<()> {
        let Self { file, destination, overwrite } = self;
        let renamed = if overwrite { file.persist(destination) } else { file.persist_noclobber(destination) };
        renamed.map_err(|failure| failure.error)
    }
}

/// Whether a new file can take the place of this one with nothing changed but its bytes.
pub(crate) fn check_replaceable(path: &Path) -> io::Result<()> {
    let denied = |why| Err(io::Error::new(ErrorKind::PermissionDenied, why));
    let old = path.metadata()?;
    if !old.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    } else if old.permissions().readonly() {
        return denied("the file is read-only");
    }
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        let (user, path) = (rustix::process::geteuid(), path.canonicalize()?);
        if old.nlink() > 1 {
            return Err(io::Error::other("it has a hard link, which would keep the old contents"));
        } else if !user.is_root() && user.as_raw() != old.uid() {
            return denied("it belongs to another user, and a new file in its place would not");
        } else if rustix::fs::access(path.parent().unwrap_or(&path), rustix::fs::Access::WRITE_OK).is_err() {
            return denied("its folder is read-only");
        }
    }
    Ok(())
}

#[cfg(unix)]
fn keep_owner(file: &fs::File, old: &fs::Metadata) -> io::Result<()> {
    use std::os::unix::fs::MetadataExt;
    let new = file.metadata()?;
    if (new.uid(), new.gid()) == (old.uid(), old.gid()) {
        return Ok(());
    }
    std::os::unix::fs::fchown(file, Some(old.uid()), Some(old.gid()))
        .map_err(|error| io::Error::new(error.kind(), format!("its owner and group cannot be kept: {error}")))
}

/// On Linux a file's ACL is one of its extended attributes.
#[cfg(unix)]
fn keep_attributes(new: &Path, old: &Path) -> io::Result<()> {
    // Not every file system has extended attributes.
    let names = |path| xattr::list(path).into_iter().flatten();
    // The new file may have inherited an ACL from its folder, which the old one did not have.
    for name in names(new).filter(|name| name == "system.posix_acl_access") {
        xattr::remove(new, name)?;
    }
    for name in names(old) {
        let value = xattr::get(old, &name)?.unwrap_or_default();
        // The system sets a security label itself, and may not let a user change it.
        let is_label = name.as_encoded_bytes().starts_with(b"security.");
        if let (Err(error), false) = (xattr::set(new, &name, &value), is_label) {
            let why = format!("its extended attribute {} cannot be kept: {error}", name.display());
            return Err(io::Error::new(error.kind(), why));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn original() -> (tempfile::TempDir, PathBuf) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.usda");
        fs::write(&path, "old").unwrap();
        (folder, path)
    }

    fn assert_untouched(path: &Path) {
        assert_eq!(fs::read_to_string(path).unwrap(), "old");
        assert_eq!(path.parent().unwrap().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn a_full_disk_leaves_the_original_and_no_litter() {
        let (_folder, path) = original();
        let fill_up = |file: &mut fs::File| file.write_all(b"ne").and(Err(ErrorKind::StorageFull.into()));
        let error = Staged::written_by(&path, b"new", true, fill_up).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::StorageFull);
        assert_untouched(&path);
    }

    #[test]
    fn a_write_that_loses_bytes_without_saying_so_is_caught() {
        let (_folder, path) = original();
        assert!(Staged::written_by(&path, b"new", true, |file| file.write_all(b"ne")).is_err());
        assert_untouched(&path);
    }

    #[test]
    fn nothing_is_overwritten_unasked() {
        let (_folder, path) = original();
        assert_eq!(write_atomically(&path, b"new", false).unwrap_err().kind(), ErrorKind::AlreadyExists);
        assert_untouched(&path);
    }

    #[cfg(unix)]
    #[test]
    fn extended_attributes_survive_where_the_file_system_has_them() {
        let (_folder, path) = original();
        let is_supported = xattr::set(&path, "user.origin", b"vendor").is_ok();
        write_atomically(&path, b"new", true).unwrap();
        assert_eq!(xattr::get(&path, "user.origin").ok().flatten(), is_supported.then(|| b"vendor".to_vec()));
    }

    #[test]
    fn a_staged_file_is_known_to_an_interrupt() {
        let (_folder, path) = original();
        let staged = Staged::new(&path, b"new", true).unwrap();
        assert!(temporary_files().contains(&*staged.file));
    }

    #[cfg(unix)]
    #[test]
    fn permissions_and_links_survive_and_read_only_is_refused() {
        use std::os::unix::fs::PermissionsExt;
        let (folder, path) = original();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o440)).unwrap();
        assert_eq!(write_atomically(&path, b"new", true).unwrap_err().kind(), ErrorKind::PermissionDenied);
        assert_untouched(&path);

        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        let link = folder.path().join("link.usda");
        std::os::unix::fs::symlink(&path, &link).unwrap();
        write_atomically(&link, b"new", true).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
}
