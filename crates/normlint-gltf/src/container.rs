//! Where the JSON and the binary chunk lie in a file, and the file with others in their place.

use std::ops::Range;

use crate::{EditError, ParseError, ReadError, Source, limits};

const MAGIC: &[u8] = b"glTF";
const HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
/// Enough of a `.gltf` to find its opening brace.
const HEAD_BYTES: usize = 4 << 10;

pub(crate) struct Container {
    pub(crate) is_binary: bool,
    pub(crate) json: Range<usize>,
    pub(crate) binary: Option<Range<usize>>,
    /// The length that the header of a `.glb` states.
    length: usize,
}

impl Container {
    pub(crate) fn parse(file: &dyn Source) -> Result<Self, ParseError> {
        let head = file.read(0..HEAD_BYTES.min(file.size()))?;
        let container =
            if head.starts_with(MAGIC) { Self::binary(file, &head)? } else { Self::text(file, &head)? };
        if container.json.len() > limits::JSON_BYTES {
            return Err(ParseError::JsonTooLong);
        }
        Ok(container)
    }

    fn text(file: &dyn Source, head: &[u8]) -> Result<Self, ParseError> {
        let start = if head.starts_with(UTF8_MARK) { UTF8_MARK.len() } else { 0 };
        match head[start..].trim_ascii_start() {
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'{', 0, ..] | [0, b'{', ..] => Err(ParseError::WideText),
            [b'{', ..] => Ok(Self { is_binary: false, json: start..file.size(), binary: None, length: 0 }),
            _ => Err(ParseError::NotGltf),
        }
    }

    fn binary(file: &dyn Source, head: &[u8]) -> Result<Self, ParseError> {
        let cut_short = |expected| ParseError::CutShort { expected, found: file.size() };
        let [_, version, length, ..] = head.as_chunks().0 else { return Err(cut_short(HEADER_BYTES as u64)) };
        let [version, length] = [version, length].map(|word| u32::from_le_bytes(*word));
        if version != 2 {
            return Err(ParseError::Version(version.to_string()));
        }
        let within =
            |end: u64| if end <= file.size() as u64 { Ok(end as usize) } else { Err(cut_short(end)) };
        let length = within(length.into())?;
        // The contents of the chunk that starts at `at`, if the chunk is of this type.
        let chunk = |at: usize, kind: &[u8]| {
            let start = within((at + CHUNK_HEADER_BYTES) as u64)?;
            let header = file.read(at..start)?;
            match header.split_first_chunk() {
                Some((size, found)) if found == kind => {
                    Ok(Some(start..within(start as u64 + u64::from(u32::from_le_bytes(*size)))?))
                }
                _ => Ok::<_, ParseError>(None),
            }
        };
        let json = chunk(HEADER_BYTES, b"JSON")?.ok_or(ParseError::NoJson)?;
        let binary = if json.end + CHUNK_HEADER_BYTES <= length { chunk(json.end, b"BIN\0")? } else { None };
        Ok(Self { is_binary: true, json, binary, length })
    }

    /// `file` with new JSON, and with a new binary chunk if one is given. Whatever else it holds is kept.
    pub(crate) fn rewritten(
        &self,
        file: &dyn Source,
        json: &[u8],
        binary: Option<&[u8]>,
    ) -> Result<Vec<u8>, EditError> {
        let read = |range| file.read(range).map_err(ReadError::from);
        if !self.is_binary {
            return Ok([&read(0..self.json.start)?, json].concat());
        }
        let mut written = read(0..HEADER_BYTES)?.to_vec();
        push_chunk(&mut written, b"JSON", json, b' ');
        let mut rest = self.json.end;
        if let Some((old, new)) = self.binary.as_ref().zip(binary) {
            push_chunk(&mut written, b"BIN\0", new, 0);
            rest = old.end;
        }
        let length = written.len() + self.length.saturating_sub(rest);
        let length = u32::try_from(length).map_err(|_| EditError::TooLong)?;
        written[HEADER_BYTES - 4..HEADER_BYTES].copy_from_slice(&length.to_le_bytes());
        written.extend_from_slice(&read(rest..file.size())?);
        Ok(written)
    }
}

fn push_chunk(file: &mut Vec<u8>, kind: &[u8; 4], contents: &[u8], padding: u8) {
    let padded = contents.len().next_multiple_of(4);
    file.extend((padded as u32).to_le_bytes());
    file.extend(kind);
    file.extend(contents);
    file.extend(std::iter::repeat_n(padding, padded - contents.len()));
}
