//! Why a file, or a part of one, cannot be read or written.

use std::io;
use std::sync::Arc;

/// Why a file is no usable glTF at all.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// The file starts as neither JSON nor a binary glTF does.
    #[error("the file is not glTF: it starts with neither `{{` nor `glTF`")]
    NotGltf,
    /// The file is text in UTF-16 or UTF-32.
    #[error("the file is saved as UTF-16 or UTF-32, and glTF must be UTF-8")]
    WideText,
    /// The file is of this version, which is not 2.
    #[error("the file is glTF {0}, and only glTF 2 is read")]
    Version(String),
    /// A `.glb` ends before its chunks do.
    #[error("the file is cut short: it should have {expected} bytes, and has {found}")]
    #[non_exhaustive]
    CutShort {
        /// The bytes that its headers claim.
        expected: u64,
        /// The bytes that there are.
        found: usize,
    },
    /// The first chunk of a `.glb` is of another type.
    #[error("the first chunk of the file is not JSON")]
    NoJson,
    /// The JSON is longer than is read.
    #[error("the JSON is over the limit of {} MiB", crate::limits::JSON_BYTES >> 20)]
    JsonTooLong,
    /// The JSON is malformed, or says something impossible.
    #[error("{message}")]
    #[non_exhaustive]
    Invalid {
        /// What is wrong, with a JSON pointer where there is one.
        message: String,
        /// The text of a `.gltf`, and the offset of the fault in it. `None` for a `.glb`.
        place: Option<(Arc<str>, usize)>,
    },
    /// The source failed.
    #[error(transparent)]
    Io(Arc<io::Error>),
}

/// Why the bytes of a buffer are not at hand. Each message completes "the buffer ...".
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BufferError {
    /// The buffer is named by a URL.
    #[error("is a URL, and URLs are never fetched")]
    Remote,
    /// The caller cannot open the buffer's file.
    #[error("cannot be opened: {0}")]
    Unopened(Arc<dyn std::error::Error + Send + Sync>),
    /// The buffer holds less than its `byteLength`.
    #[error("is cut short: it should have {expected} bytes, and has {found}")]
    #[non_exhaustive]
    CutShort {
        /// The buffer's `byteLength`.
        expected: usize,
        /// The bytes that there are.
        found: usize,
    },
    /// The buffer's data URI does not decode.
    #[error("is a data URI with damaged base64")]
    DataUri,
    /// The buffer has no `uri`, and is not the binary chunk of a `.glb`.
    #[error("has no data")]
    Empty,
}

/// Why an image or some geometry cannot be read.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The buffer with this index is not at hand.
    #[error("/buffers/{0} {1}")]
    Buffer(usize, BufferError),
    /// The data URI of an image does not decode.
    #[error("its data URI has damaged base64")]
    DataUri,
    /// The image or the attribute is not stored anywhere in the document.
    #[error("it has no data")]
    NoData,
    /// The accessor with this index has another type than its attribute needs.
    #[error("/accessors/{0} has the wrong type for its attribute")]
    WrongType(usize),
    /// An index names an element that is not there.
    #[error("the index {index} is past the last of {count} vertices")]
    #[non_exhaustive]
    Index {
        /// The index.
        index: u32,
        /// The number of vertices.
        count: usize,
    },
    /// The data depends on an extension, or a codec, that is not read.
    #[error("it needs {0}, which this build of normlint does not read")]
    Unsupported(String),
    /// A codec, which the first field names, refuses its stream.
    #[error("its {0} data does not decode: {1}")]
    Codec(&'static str, String),
    /// The geometry is over the limit, which is given in bytes.
    #[error("the geometry unpacks to more than {} MiB, the limit for a file of its size", .0 >> 20)]
    OverLimit(usize),
    /// The source failed.
    #[error(transparent)]
    Io(Arc<io::Error>),
}

/// Why a file cannot be written anew.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EditError {
    /// Something that the edit needs cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// The edit needs a part of the JSON, at this pointer, that is not there.
    #[error("it has no {0}")]
    Missing(String),
    /// The result is too long for a `.glb`.
    #[error("it would be over the 4 GiB that a .glb can hold")]
    TooLong,
    /// The result does not parse.
    #[error("the result would be unreadable: {0}")]
    Unreadable(#[from] ParseError),
}

impl From<io::Error> for ParseError {
    fn from(error: io::Error) -> Self {
        Self::Io(Arc::new(error))
    }
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::Io(Arc::new(error))
    }
}
