//! Why an image could not be read.

use std::fmt::Display;
use std::io;

use super::{MAX_DECODED_BYTES, MAX_SIDE};
use crate::Format;

/// Why an image could not be read. Each message completes "cannot read the image: ...".
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The file has no bytes.
    #[error("the file is empty")]
    Empty,
    /// The file is the text that Git LFS leaves in place of a file that was not fetched.
    #[error("the file is a Git LFS pointer, not the image itself; run `git lfs pull`")]
    LfsPointer,
    /// The content is not that of any known image format.
    #[error("the file is not an image in any known format")]
    NotAnImage,
    /// An image format, or a variant of one, that is recognized but not read.
    #[error("{format} is not read; convert the image to PNG to have it measured")]
    Unsupported {
        /// The name of the format or variant, such as "DDS".
        format: String,
    },
    /// The file ends before the image does.
    #[error("the {format} file is truncated: it ends before the image does")]
    Truncated {
        /// The format that the file starts as.
        format: Format,
    },
    /// The file breaks the rules of its format.
    #[error("the {format} file is damaged: {detail}")]
    Damaged {
        /// The format that the file starts as.
        format: Format,
        /// What the decoder met.
        detail: String,
    },
    /// A side is longer than [`MAX_SIDE`].
    #[error("the image is {width} x {height} texels, over the limit of {MAX_SIDE} a side")]
    TooLarge {
        /// Texels across, as the header claims.
        width: u32,
        /// Texels down, as the header claims.
        height: u32,
    },
    /// The image has to be held whole, and is larger than [`MAX_DECODED_BYTES`].
    #[error("decoding the image needs {} MiB, over the limit of {} MiB", .bytes.div_ceil(1 << 20), MAX_DECODED_BYTES >> 20)]
    OverMemoryLimit {
        /// The size of the decoded image.
        bytes: u64,
    },
    /// The image has to be held whole, and the system will not give the memory.
    #[error("decoding the image needs {} MiB of memory, which the system will not give; allow more, or save it as a PNG that is not interlaced", .bytes.div_ceil(1 << 20))]
    OutOfMemory {
        /// What the decoded image and its decoder would take.
        bytes: u64,
    },
    /// The reader failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl DecodeError {
    pub(super) fn damaged(format: Format, detail: impl Display) -> Self {
        // A decoder may quote the file, or break its own message into lines.
        let detail = detail.to_string().replace(char::is_control, " ");
        Self::Damaged { format, detail: detail.trim_end_matches([' ', '.']).to_owned() }
    }

    pub(super) fn unsupported(format: &str) -> Self {
        Self::Unsupported { format: format.to_owned() }
    }

    pub(super) fn unsupported_variant(format: Format, detail: impl Display) -> Self {
        Self::Unsupported { format: format!("this variant of {format} ({detail})") }
    }

    /// Sorts an error met while decoding: running out of bytes is the file's fault, not the reader's.
    pub(super) fn reading(format: Format, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Truncated { format },
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => Self::damaged(format, error),
            _ => Self::Io(error),
        }
    }
}
