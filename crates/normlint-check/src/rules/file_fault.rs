//! What is wrong with a file, in a form by which a report can group the findings that share a cause.

use normlint_usd::{CompositionError, Unresolved};

/// The cause of a finding that is about one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FaultyFile {
    /// What is wrong.
    pub fault: FileFault,
    /// The asset path as authored, for a file that did not resolve.
    pub asset_path: Option<String>,
}

/// Equal for files that are wrong in the same way.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileFault {
    /// The file is a Git LFS pointer.
    LfsPointer,
    /// No file has the path, or one like it.
    Absent,
    /// A file has nearly that path, but for backslashes, letter case or the like.
    Misspelled,
    /// An image was given where an asset was expected.
    ImageAsAsset,
    /// Any other fault, by a reason that does not name the file.
    Other(String),
}

impl From<&Unresolved> for FileFault {
    fn from(why: &Unresolved) -> Self {
        match why {
            Unresolved::Absent(None) => Self::Absent,
            Unresolved::Absent(Some(_)) => Self::Misspelled,
            other => Self::Other(other.to_string()),
        }
    }
}

/// The asset path in the target of an arc, which usda writes as `@path@</Prim>`.
pub(super) fn asset_path_of(arc: &CompositionError) -> Option<&str> {
    Some(arc.target.strip_prefix('@')?.rsplit_once('@')?.0)
}
