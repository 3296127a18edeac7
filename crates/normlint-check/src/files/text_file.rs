//! Reads a file that people edit, however their editor saved it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Room for a baseline of a million findings.
const MAX_BYTES: u64 = 256 << 20;

/// Why a configuration or a baseline cannot be used. It displays as `file:line: cause`.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}{}: {cause}", file.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
#[non_exhaustive]
pub struct FileError {
    /// The file.
    pub file: std::path::PathBuf,
    /// The line, from 1, if one is at fault.
    pub line: Option<usize>,
    /// What is wrong, and what would be right.
    pub cause: String,
}

impl FileError {
    pub(crate) fn new(file: &Path, line: Option<usize>, cause: impl ToString) -> Self {
        Self { file: file.to_owned(), line, cause: crate::text::inert(&cause.to_string()).into_owned() }
    }
}

pub(crate) fn line_at(text: &[u8], offset: usize) -> usize {
    text.iter().take(offset).filter(|&&byte| byte == b'\n').count() + 1
}

/// Takes UTF-8 and UTF-16, with or without a byte-order mark. A legacy code page would have to be guessed.
pub(crate) fn read(path: &Path) -> Result<String, FileError> {
    let refuse = |line, cause: &str| FileError::new(path, line, cause);
    let unreadable = |error| refuse(None, &format!("cannot read it: {error}"));
    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().is_ok_and(|about| about.len() > MAX_BYTES) {
        return Err(refuse(None, &format!("it is over the limit of {} MiB", MAX_BYTES >> 20)));
    }
    let mut bytes = Vec::new();
    file.take(MAX_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
    let (encoding, mark) = encoding_of(&bytes);
    let body = &bytes[mark..];
    let text = encoding.decode_without_bom_handling_and_without_replacement(body);
    text.filter(|text| !text.contains('\0'))
        .map(|text| text.replace("\r\n", "\n").replace('\r', "\n"))
        .ok_or_else(|| {
            let line = (encoding == UTF_8).then(|| line_at(body, Encoding::utf8_valid_up_to(body)));
            refuse(line, "the encoding is neither UTF-8 nor UTF-16; save the file as UTF-8")
        })
}

/// Decodes source code in which only ASCII matters, so misreading a legacy code page does no harm.
pub(crate) fn decode_leniently(stream: impl Read, max_bytes: u64) -> io::Result<String> {
    let mut bytes = Vec::new();
    stream.take(max_bytes).read_to_end(&mut bytes)?;
    let (encoding, mark) = encoding_of(&bytes);
    Ok(encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned())
}

/// The encoding of `bytes`, and the length of their byte-order mark.
fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

/// The refusal of a format version other than the one that this release reads.
pub(crate) fn unknown_version(found: i64, known: i64) -> String {
    if found > known {
        format!(
            "this is format version {found}, and this normlint reads only version {known}; upgrade normlint"
        )
    } else {
        format!("there is no format version {found}; the current one is {known}")
    }
}
