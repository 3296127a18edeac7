//! usdz packages, read in place.

use bytes::Bytes;

/// Why a package or one of its entries could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PackageError(String);

/// A breach of the usdz specification. `Display` gives a sentence that names the entries.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LayoutFault {}

/// An opened usdz package.
#[derive(Debug)]
pub struct Package {}

impl Package {
    /// Whether the bytes start as a zip archive does.
    pub fn is_package(_bytes: &[u8]) -> bool {
        todo!()
    }

    /// Reads the table of contents.
    pub fn open(_bytes: Bytes) -> Result<Self, PackageError> {
        todo!()
    }

    /// The names of the files, in the order stored.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        std::iter::empty()
    }

    /// Whether a file has exactly this name.
    pub fn contains(&self, _name: &str) -> bool {
        todo!()
    }

    /// The first entry, or the likeliest layer when that is not one.
    pub fn root_layer(&self) -> Option<&str> {
        todo!()
    }

    /// A file's bytes: a view of the package if it is stored, a copy if it is compressed.
    pub fn read(&self, _name: &str) -> Result<Bytes, PackageError> {
        todo!()
    }

    /// The ways in which the package breaks the specification, one for each kind.
    pub fn layout_faults(&self) -> Vec<LayoutFault> {
        todo!()
    }
}
