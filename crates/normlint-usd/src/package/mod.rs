//! usdz packages, read in place.

mod entry;
mod layout;
mod rewrite;
mod root;
#[cfg(test)]
mod tests;

use std::io::{self, Read};
use std::sync::OnceLock;

use bytes::Bytes;
use rustc_hash::FxHashMap;
use zip::ZipArchive;

use entry::{Entry, Role, Storage};
pub use layout::LayoutFault;

use crate::contents::{ContentHash, Contents, Reader};
use crate::layer::foreign;
use crate::limits::INFLATED_ENTRY_BYTES;

/// Enough to know a zip archive by.
const SIGNATURE_BYTES: usize = 4;

/// Why a package or one of its entries could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PackageError(String);

impl PackageError {
    pub(crate) fn new(cause: impl std::fmt::Display) -> Self {
        Self(cause.to_string())
    }

    fn damaged(cause: impl std::fmt::Display) -> Self {
        Self(format!("the package is damaged or cut short ({cause})"))
    }
}

/// An opened usdz package.
///
/// Names are given as asset paths spell them: in UTF-8, with forward slashes. Folder entries and the files that
/// desktops leave in archives, such as `.DS_Store`, are not among them.
#[derive(Debug)]
pub struct Package {
    contents: Contents,
    archive: ZipArchive<Reader>,
    /// In the order of their data, which is the order that OpenUSD sees.
    entries: Vec<Entry>,
    by_name: FxHashMap<Box<str>, usize>,
    /// The likeliest root layers, found only if the first entry is not one.
    roots: OnceLock<Vec<String>>,
    /// A plan asks for these once for each way to each repair.
    faults: OnceLock<Vec<LayoutFault>>,
}

impl Package {
    /// Whether the contents start as a zip archive does.
    pub(crate) fn is_in(contents: &Contents) -> io::Result<bool> {
        let start = contents.read(0..SIGNATURE_BYTES)?;
        // An archive with no entries starts with its end record.
        Ok(start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06"))
    }

    /// Reads the table of contents.
    pub fn open(bytes: Bytes) -> Result<Self, PackageError> {
        Self::of(bytes.into())
    }

    pub(crate) fn of(contents: Contents) -> Result<Self, PackageError> {
        if !Self::is_in(&contents).map_err(PackageError::new)? {
            let head = contents.head().map_err(PackageError::new)?;
            let unknown = || "the file is not a usdz package: it does not start as a zip archive does".into();
            return Err(PackageError(foreign::describe(&head, "a usdz package").unwrap_or_else(unknown)));
        }
        if !has_end_record(&contents).map_err(PackageError::new)? {
            return Err(PackageError::damaged("its directory is missing"));
        }
        let mut archive =
            ZipArchive::new(Reader::seeking(contents.clone())).map_err(PackageError::damaged)?;
        // With its own directory gone, the last one in the file is that of a package stored inside it.
        if archive.offset() != 0 {
            return Err(PackageError::damaged("its directory is missing"));
        }
        let mut entries: Vec<Entry> = (0..archive.len())
            .map(|index| Entry::read(&mut archive, index, &contents))
            .collect::<Result<_, _>>()?;
        entries.sort_by_key(|entry| entry.data.start);
        // Entries that share their data are how a small archive claims to hold terabytes.
        if entries.windows(2).any(|pair| pair[0].data.end > pair[1].data.start) {
            return Err(PackageError::damaged("its entries overlap"));
        }
        let files = entries.iter().enumerate().filter(|(_, entry)| entry.role == Role::File);
        let by_name = files.rev().map(|(at, entry)| (entry.name.as_str().into(), at)).collect();
        Ok(Self { contents, archive, entries, by_name, roots: OnceLock::new(), faults: OnceLock::new() })
    }

    /// The names of the files, in the order stored.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files().map(|entry| entry.name.as_str())
    }

    /// Whether a file has exactly this name.
    pub fn contains(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    /// The first entry, or the likeliest layer when that is not one.
    pub fn root_layer(&self) -> Option<&str> {
        let first = self.entries.first().filter(|entry| entry.can_be_root());
        first.or_else(|| self.likeliest_roots().next()).map(|entry| entry.name.as_str())
    }

    /// A file's bytes: a view of a package that is in memory if the file is stored, and otherwise a copy.
    pub fn read(&self, name: &str) -> Result<Bytes, PackageError> {
        self.contents_of(name)?.all().map_err(PackageError::new)
    }

    /// The hash of the file on disk as it was opened: this package, or the outermost one around it. An error means
    /// that the file has been written to since, or cannot be read.
    #[doc(hidden)]
    pub fn content_hash(&self) -> io::Result<ContentHash> {
        self.contents.file_hash()
    }

    pub(crate) fn contents_of(&self, name: &str) -> Result<Contents, PackageError> {
        let entry = self.entry(name).ok_or_else(|| PackageError(format!("the package holds no `{name}`")))?;
        match entry.storage {
            Storage::Stored => Ok(self.contents.stored_entry(entry.data.clone())),
            Storage::Deflated => Ok(self.contents.inflated_entry(self.inflate(entry)?)),
            Storage::OtherCompression => {
                Err(PackageError(format!("`{name}` is compressed by a method other than deflate")))
            }
            Storage::Encrypted => Err(PackageError(format!("`{name}` is encrypted"))),
        }
    }

    fn entry(&self, name: &str) -> Option<&Entry> {
        self.by_name.get(name).map(|&at| &self.entries[at])
    }

    fn files(&self) -> impl Iterator<Item = &Entry> + Clone {
        self.entries.iter().filter(|entry| entry.role == Role::File)
    }

    fn inflate(&self, entry: &Entry) -> Result<Bytes, PackageError> {
        if entry.size > INFLATED_ENTRY_BYTES {
            let (name, limit) = (&entry.name, INFLATED_ENTRY_BYTES >> 20);
            return Err(PackageError(format!("`{name}` inflates to more than the limit of {limit} MiB")));
        }
        let mut archive = self.archive.clone();
        let file = archive.by_index(entry.index).map_err(PackageError::damaged)?;
        // The claimed size only caps the read. One byte more lets the reader reach the end and test the checksum.
        let mut inflated = Vec::new();
        file.take(entry.size + 1).read_to_end(&mut inflated).map_err(PackageError::damaged)?;
        if inflated.len() as u64 != entry.size {
            return Err(PackageError::damaged(format_args!("`{}` is not of its stated size", entry.name)));
        }
        Ok(inflated.into())
    }
}

/// Whether the record that ends a zip archive lies near the end. Without it, the zip crate searches the whole file.
fn has_end_record(contents: &Contents) -> io::Result<bool> {
    // It is last but for a comment of up to 64 KiB, and any padding that a transfer has added.
    for tail in [1 << 10, 1 << 20] {
        let bytes = contents.read(contents.len().saturating_sub(tail)..contents.len())?;
        if memchr::memmem::rfind(&bytes, b"PK\x05\x06").is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}
