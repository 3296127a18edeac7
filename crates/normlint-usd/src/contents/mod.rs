//! The bytes of a file or package entry: in memory, or left on disk until they are asked for.
//!
//! Nothing is memory-mapped, since a mapped file that another program shortens kills the process.

mod disk;
mod hash;
mod reader;

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;

use disk::DiskFile;
pub use hash::ContentHash;
pub(crate) use hash::ContentHasher;
pub(crate) use reader::Reader;

/// Smaller files are quickest to read at once.
const LAZY_FROM_BYTES: u64 = 256 << 10;
/// Enough of a file's start to tell what it is, behind any license in a comment.
const HEAD_BYTES: usize = 64 << 10;

#[derive(Clone, Debug)]
pub(crate) struct Contents {
    store: Store,
    /// The outermost package, if this is an entry.
    outer: Option<Arc<Contents>>,
}

#[derive(Clone, Debug)]
enum Store {
    Memory(Bytes),
    Disk(Arc<DiskFile>, Range<usize>),
}

impl From<Bytes> for Contents {
    fn from(bytes: Bytes) -> Self {
        Self { store: Store::Memory(bytes), outer: None }
    }
}

impl Contents {
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.len() < LAZY_FROM_BYTES {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            return Ok(Bytes::from(bytes).into());
        }
        let length = usize::try_from(metadata.len()).map_err(|_| io::ErrorKind::FileTooLarge)?;
        Ok(Self {
            store: Store::Disk(Arc::new(DiskFile::new(path, file, &metadata)), 0..length),
            outer: None,
        })
    }

    pub(crate) fn len(&self) -> usize {
        match &self.store {
            Store::Memory(bytes) => bytes.len(),
            Store::Disk(_, range) => range.len(),
        }
    }

    pub(crate) fn in_memory(&self) -> Option<&Bytes> {
        match &self.store {
            Store::Memory(bytes) => Some(bytes),
            Store::Disk(..) => None,
        }
    }

    /// The part of `range` that exists. It fails if the file has changed since it was opened.
    pub(crate) fn read(&self, range: Range<usize>) -> io::Result<Bytes> {
        match self.narrowed(range) {
            Store::Memory(bytes) => Ok(bytes),
            Store::Disk(file, range) => file.read(range),
        }
    }

    pub(crate) fn all(&self) -> io::Result<Bytes> {
        self.read(0..self.len())
    }

    pub(crate) fn head(&self) -> io::Result<Bytes> {
        self.read(0..HEAD_BYTES)
    }

    /// The same contents, held in memory.
    pub(crate) fn loaded(&self) -> io::Result<Self> {
        Ok(Self { store: Store::Memory(self.all()?), outer: self.outer.clone() })
    }

    /// An entry of this package that is stored as it is.
    pub(crate) fn stored_entry(&self, range: Range<usize>) -> Self {
        self.entry(self.narrowed(range))
    }

    /// An entry of this package that had to be inflated.
    pub(crate) fn inflated_entry(&self, bytes: Bytes) -> Self {
        self.entry(Store::Memory(bytes))
    }

    fn entry(&self, store: Store) -> Self {
        Self { store, outer: Some(self.outer.clone().unwrap_or_else(|| Arc::new(self.clone()))) }
    }

    fn narrowed(&self, range: Range<usize>) -> Store {
        let end = range.end.min(self.len());
        let start = range.start.min(end);
        match &self.store {
            Store::Memory(bytes) => Store::Memory(bytes.slice(start..end)),
            Store::Disk(file, whole) => Store::Disk(file.clone(), whole.start + start..whole.start + end),
        }
    }

    /// The hash of the file on disk: this, or the outermost package around it.
    pub(crate) fn file_hash(&self) -> io::Result<ContentHash> {
        ContentHash::of_stream(Reader::streaming(self.outer.as_deref().unwrap_or(self).clone()))
    }
}
