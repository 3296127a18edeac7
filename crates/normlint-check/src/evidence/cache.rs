//! Measurements kept on disk between runs. Any failure here is a miss, and never an error.
//!
//! An entry is one small file: a checksum, then JSON. It is renamed into place whole, so runs need no lock,
//! and it is not synced, since one that a crash tears fails its checksum.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use normlint_texture::ANALYSER_VERSION;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::model::digest;

/// Entries are spread over 256 folders that are bounded one by one, so that no run has to list the whole
/// cache.
const ENTRIES_PER_FOLDER: usize = 256;
/// A measurement takes about 7 KiB, and each UV island that it decides adds about 130 bytes.
const MAX_ENTRY_BYTES: usize = 64 << 10;
const HASH_DIGITS: usize = 32;
const TEMPORARY_PREFIX: &str = ".normlint-";
/// Tells backup tools to skip the folder: <https://bford.info/cachedir/>.
const TAG: &str = "Signature: 8a477f597d28d172789f06886806bc55\n";

/// A folder of measurements, which any number of runs may share. It holds 65,536 at most, and drops the
/// oldest.
#[derive(Clone, Debug)]
pub struct Cache {
    folder: PathBuf,
}

impl Cache {
    /// A cache under this folder, which is made when there is something to keep. Other files there are left
    /// alone.
    pub fn at(folder: &Path) -> Self {
        Self { folder: folder.join("measurements") }
    }

    /// The cache in `NORMLINT_CACHE_DIR`, or else in the system's cache folder for this user.
    ///
    /// `None` if there is no such folder, or if `NORMLINT_NO_CACHE` is set to anything but `0`.
    pub fn of_user() -> Option<Self> {
        let variable =
            |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        user_folder(std::env::consts::OS, variable).map(|folder| Self::at(&folder))
    }

    /// `key` must be a digest of everything that the value depends on, other than the analyzer itself.
    pub(crate) fn get<T: DeserializeOwned>(&self, key: u128) -> Option<T> {
        // One read is enough: an entry that is read only in part fails its checksum.
        let mut entry = BufReader::with_capacity(MAX_ENTRY_BYTES, File::open(self.path(key)).ok()?);
        let (sum, json) = str::from_utf8(entry.fill_buf().ok()?).ok()?.split_once('\n')?;
        if sum != checksum(key, json) {
            return None;
        }
        serde_json::from_str(json).ok()
    }

    pub(crate) fn put<T: Serialize + DeserializeOwned + PartialEq>(&self, key: u128, value: &T) {
        let Ok(json) = serde_json::to_string(value) else { return };
        // The cache must not change a report, so a value that does not survive JSON exactly is not stored.
        let survives = serde_json::from_str::<T>(&json).is_ok_and(|back| back == *value);
        if survives && json.len() + HASH_DIGITS < MAX_ENTRY_BYTES {
            let _ = self.write(&self.path(key), &format!("{}\n{json}", checksum(key, &json)));
        }
    }

    fn path(&self, key: u128) -> PathBuf {
        let name = checksum(key, "");
        self.folder.join(&name[..2]).join(name)
    }

    fn write(&self, path: &Path, entry: &str) -> io::Result<()> {
        let folder = path.parent().unwrap_or(&self.folder);
        if !folder.is_dir() {
            fs::create_dir_all(folder)?;
            for (name, text) in [("CACHEDIR.TAG", TAG), (".gitignore", "*\n")] {
                let _ = File::create_new(self.folder.join(name))
                    .and_then(|mut file| file.write_all(text.as_bytes()));
            }
        }
        make_room(folder)?;
        // With the usual permissions, not a temporary file's private ones: CI may restore a cache as another
        // user.
        let mut file = tempfile::Builder::new()
            .prefix(TEMPORARY_PREFIX)
            .make_in(folder, |path| File::create_new(path))?;
        file.write_all(entry.as_bytes())?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    }
}

fn checksum(key: u128, json: &str) -> String {
    format!("{:0HASH_DIGITS$x}", digest((env!("CARGO_PKG_VERSION"), ANALYSER_VERSION, key, json)))
}

/// Drops the oldest entries of a full folder. Temporary files that a killed run left count as entries.
fn make_room(folder: &Path) -> io::Result<()> {
    let is_ours = |name: &str| {
        name.starts_with(TEMPORARY_PREFIX)
            || name.len() == HASH_DIGITS && name.bytes().all(|byte| byte.is_ascii_hexdigit())
    };
    let mut entries: Vec<_> = folder
        .read_dir()?
        .flatten()
        .filter(|entry| entry.file_name().to_str().is_some_and(is_ours))
        .collect();
    if let Some(excess) = entries.len().checked_sub(ENTRIES_PER_FOLDER) {
        entries.sort_by_cached_key(|entry| entry.metadata().and_then(|about| about.modified()).ok());
        for entry in &entries[..=excess] {
            let _ = fs::remove_file(entry.path());
        }
    }
    Ok(())
}

fn user_folder(system: &str, variable: impl Fn(&str) -> Option<PathBuf>) -> Option<PathBuf> {
    if variable("NORMLINT_NO_CACHE").is_some_and(|value| value != Path::new("0")) {
        return None;
    }
    let of_system = || match system {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => Some(variable("HOME")?.join("Library/Caches")),
        _ => Some(variable("HOME")?.join(".cache")),
    };
    // The XDG specification says to ignore a relative path.
    let shared = || variable("XDG_CACHE_HOME").filter(|path| path.has_root()).or_else(of_system);
    variable("NORMLINT_CACHE_DIR").or_else(|| Some(shared()?.join("normlint")))
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, SystemTime};

    use super::*;

    #[test]
    fn an_altered_or_misplaced_entry_is_a_miss() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::at(folder.path());
        cache.put(1, &[100]);
        cache.put(2, &[200]);
        assert_eq!(cache.get(1), Some([100]));
        let entry = fs::read_to_string(cache.path(1)).unwrap();
        fs::write(cache.path(2), &entry).unwrap();
        fs::write(cache.path(1), entry.replace("[100]", "[101]")).unwrap();
        assert_eq!((cache.get::<[u8; 1]>(1), cache.get::<[u8; 1]>(2)), (None, None));
    }

    #[test]
    fn a_full_folder_loses_its_oldest_entries_and_no_other_file() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::at(folder.path());
        let new = cache.path(3);
        fs::create_dir_all(new.parent().unwrap()).unwrap();
        let numbered = |number: usize| new.with_file_name(format!("{number:0HASH_DIGITS$x}"));
        let files =
            [new.with_file_name("notes.txt")].into_iter().chain((0..ENTRIES_PER_FOLDER + 2).map(numbered));
        for (second, file) in (0..).zip(files) {
            File::create(file)
                .unwrap()
                .set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(second))
                .unwrap();
        }
        cache.put(3, &1);
        assert_eq!(new.parent().unwrap().read_dir().unwrap().count(), ENTRIES_PER_FOLDER + 1);
        assert!(new.exists() && new.with_file_name("notes.txt").exists());
        assert!(!numbered(2).exists() && numbered(3).exists());
    }

    #[test]
    fn each_system_has_its_own_cache_folder() {
        let find = |system, more: &[(&str, &str)]| {
            let all = [more, &[("HOME", "/me"), ("LOCALAPPDATA", "/local")]].concat();
            user_folder(system, |name| {
                all.iter().find(|(key, _)| *key == name).map(|(_, value)| value.into())
            })
        };
        assert_eq!(find("linux", &[("XDG_CACHE_HOME", "relative")]), Some("/me/.cache/normlint".into()));
        assert_eq!(find("linux", &[("XDG_CACHE_HOME", "/xdg")]), Some("/xdg/normlint".into()));
        assert_eq!(find("macos", &[]), Some("/me/Library/Caches/normlint".into()));
        assert_eq!(find("windows", &[]), Some("/local/normlint".into()));
        assert_eq!(find("linux", &[("NORMLINT_CACHE_DIR", "here")]), Some("here".into()));
        assert_eq!(find("linux", &[("NORMLINT_CACHE_DIR", "here"), ("NORMLINT_NO_CACHE", "1")]), None);
    }
}
