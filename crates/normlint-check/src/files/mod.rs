//! Paths and files on disk, whatever they hold.

mod atomic;
mod folder;
mod names;
mod patterns;
pub(crate) mod text_file;
mod transaction;

pub(crate) use atomic::{Staged, check_replaceable};
pub use atomic::{remove_temporary_files, temporary_file_in, write_atomically};
pub(crate) use folder::{Folder, real, settled};
pub(crate) use names::Names;
pub(crate) use patterns::{Patterns, PrimPatterns};
pub use text_file::FileError;
pub(crate) use transaction::{Write, commit};
