//! Turns a text layer's bytes into UTF-8, however they were saved.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{EncodingFault, LayerError};

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Saved {
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    /// UTF-8 wherever it is valid, and Windows-1252 elsewhere: files that several tools have touched hold both.
    Legacy {
        first_offset: usize,
    },
}

/// A layer's text, and how the file holds it.
#[derive(Debug)]
pub(crate) struct Text {
    file: Bytes,
    /// Always valid UTF-8. A view of `file` when that is UTF-8 too.
    decoded: Bytes,
    /// Length of the byte-order mark.
    mark: usize,
    saved: Saved,
    /// The copy of the text that errors carry. Each damaged array gives an error, so it is made only once.
    shared: OnceLock<Arc<str>>,
}

impl Text {
    /// Decodes a file, or gives `None` if it does not start with `#` in any encoding.
    pub(crate) fn decode(file: Bytes) -> Option<Self> {
        let (mark, utf16) = match file[..] {
            [0xff, 0xfe, b'#', 0, ..] => (2, Some(UTF_16LE)),
            [0xfe, 0xff, 0, b'#', ..] => (2, Some(UTF_16BE)),
            [b'#', 0, ..] => (0, Some(UTF_16LE)),
            [0, b'#', ..] => (0, Some(UTF_16BE)),
            [0xef, 0xbb, 0xbf, b'#', ..] => (UTF8_MARK.len(), None),
            [b'#', ..] => (0, None),
            _ => return None,
        };
        Some(Self::saved_as(file, mark, utf16))
    }

    /// Decodes a file, or gives `None` if it does not start with `<` in any encoding. A declared ISO-8859-1 needs
    /// no more, since that is how bytes that are not UTF-8 are read.
    pub(crate) fn decode_xml(file: Bytes) -> Option<Self> {
        let (mark, utf16) = xml_encoding(&file)?;
        Some(Self::saved_as(file, mark, utf16))
    }

    fn saved_as(file: Bytes, mark: usize, utf16: Option<&'static Encoding>) -> Self {
        let body = file.slice(mark..);
        let (decoded, saved) = if let Some(encoding) = utf16 {
            let text = encoding.decode_without_bom_handling(&body).0.into_owned();
            (text.into(), Saved::Utf16 { big_endian: encoding == UTF_16BE })
        } else {
            match Encoding::utf8_valid_up_to(&body) {
                valid if valid == body.len() => (body, Saved::Utf8),
                first_offset => (decode_legacy(&body).into(), Saved::Legacy { first_offset }),
            }
        };
        Self { file, decoded, mark, saved, shared: OnceLock::new() }
    }

    /// Spans are 32-bit.
    pub(crate) fn check_length(bytes: usize) -> Result<(), LayerError> {
        let too_long = |_| LayerError::Unreadable("the text is over the limit of 4 GiB".into());
        u32::try_from(bytes).map(drop).map_err(too_long)
    }

    pub(crate) fn error_at(&self, offset: usize, message: impl std::fmt::Display) -> LayerError {
        let offset = self.as_str().floor_char_boundary(offset);
        LayerError::Syntax { message: message.to_string(), text: self.shared(), offset }
    }

    pub(crate) fn as_str(&self) -> &str {
        // SAFETY: `decode` has either validated these bytes or taken them from a `String`.
        unsafe { std::str::from_utf8_unchecked(&self.decoded) }
    }

    /// The file with ranges of the decoded text replaced. The ranges are in order and do not overlap.
    pub(crate) fn spliced(&self, splices: &[(Range<usize>, String)]) -> Vec<u8> {
        let (mark, mut rest) = self.file.split_at(self.mark);
        let mut file = mark.to_vec();
        let mut done = 0;
        for (range, replacement) in splices {
            let (kept, tail) = rest.split_at(self.saved_length(&self.as_str()[done..range.start], rest));
            file.extend(kept);
            self.encode(replacement, &mut file);
            rest = &tail[self.saved_length(&self.as_str()[range.clone()], tail)..];
            done = range.end;
        }
        file.extend(rest);
        file
    }

    /// How many bytes at the start of `file` were decoded as `text`.
    fn saved_length(&self, text: &str, file: &[u8]) -> usize {
        match self.saved {
            Saved::Utf8 => text.len(),
            Saved::Utf16 { .. } => text.encode_utf16().count() * size_of::<u16>(),
            Saved::Legacy { .. } => text.chars().fold(0, |at, letter| {
                let is_utf8 = file[at..].starts_with(letter.encode_utf8(&mut [0; 4]).as_bytes());
                at + if is_utf8 { letter.len_utf8() } else { 1 }
            }),
        }
    }

    fn encode(&self, text: &str, file: &mut Vec<u8>) {
        match self.saved {
            Saved::Utf8 => file.extend(text.bytes()),
            Saved::Utf16 { big_endian: true } => file.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            Saved::Utf16 { big_endian: false } => file.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            Saved::Legacy { .. } => match WINDOWS_1252.encode(text) {
                (bytes, _, false) => file.extend(bytes.iter()),
                _ => file.extend(text.bytes()),
            },
        }
    }

    pub(super) fn shared(&self) -> Arc<str> {
        self.shared.get_or_init(|| self.as_str().into()).clone()
    }

    pub(crate) fn fault(&self) -> Option<EncodingFault> {
        match self.saved {
            Saved::Utf16 { .. } => Some(EncodingFault::Utf16),
            Saved::Legacy { first_offset } => Some(EncodingFault::LegacyCodePage { offset: first_offset }),
            Saved::Utf8 => (self.mark > 0).then_some(EncodingFault::ByteOrderMark),
        }
    }
}

/// The length of the byte-order mark and the kind of UTF-16, if the file starts as XML does.
fn xml_encoding(file: &[u8]) -> Option<(usize, Option<&'static Encoding>)> {
    let (mark, utf16) = match file {
        [0xff, 0xfe, 0, 0, ..] => return None,
        [0xff, 0xfe, ..] => (2, Some(UTF_16LE)),
        [0xfe, 0xff, ..] => (2, Some(UTF_16BE)),
        [b'<', 0, ..] => (0, Some(UTF_16LE)),
        [0, b'<', ..] => (0, Some(UTF_16BE)),
        _ => (if file.starts_with(UTF8_MARK) { UTF8_MARK.len() } else { 0 }, None),
    };
    let is_blank = |byte: &&u8| byte.is_ascii_whitespace() || **byte == 0 && utf16.is_some();
    (file[mark..].iter().find(|byte| !is_blank(byte)) == Some(&b'<')).then_some((mark, utf16))
}

fn decode_legacy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}
