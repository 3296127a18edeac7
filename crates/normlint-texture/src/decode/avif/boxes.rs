//! The boxes of the ISO base media file format (ISO/IEC 14496-12).

use std::io::SeekFrom;
use std::iter::once;
use std::ops::Range;

use super::{TRUNCATED, damaged};
use crate::decode::{DecodeError, ImageFile};

/// Far more than the descriptions of a grid's tiles and a color profile take.
const MAX_META_BYTES: u64 = 16 << 20;

/// A length, a name and a 64-bit length.
const LONGEST_BOX_HEADER: u64 = 16;

/// Writers put `meta` second, or else after the coded data and some padding.
const MAX_BOXES_BEFORE_META: usize = 1024;

pub(super) type Name = [u8; 4];

/// The fields of a box that are still to be read.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a>(pub(super) &'a [u8]);

impl<'a> Fields<'a> {
    pub(super) fn bytes(&mut self, count: usize) -> Result<&'a [u8], DecodeError> {
        self.0.split_off(..count).ok_or_else(|| damaged("a box is shorter than its contents"))
    }

    /// A big-endian number of up to eight bytes.
    pub(super) fn number(&mut self, width: usize) -> Result<u64, DecodeError> {
        Ok(self.bytes(width)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    pub(super) fn name(&mut self) -> Result<Name, DecodeError> {
        Ok((self.number(4)? as u32).to_be_bytes())
    }

    /// The version and flags that a full box starts with.
    pub(super) fn version_and_flags(&mut self) -> Result<(u64, u64), DecodeError> {
        Ok((self.number(1)?, self.number(3)?))
    }

    /// The boxes that fill the rest of this one.
    pub(super) fn children(mut self) -> Result<Vec<(Name, Self)>, DecodeError> {
        let mut children = Vec::new();
        while !self.0.is_empty() {
            let available = self.0.len() as u64;
            let (name, content) = self.box_header(available)?;
            let length = usize::try_from(content.end - content.start).unwrap_or(usize::MAX);
            children.push((name, Self(self.bytes(length)?)));
        }
        Ok(children)
    }

    /// A box's name, and where its content lies from its start. It may take all that is `available`.
    fn box_header(&mut self, available: u64) -> Result<(Name, Range<u64>), DecodeError> {
        let (length, name) = (self.number(4)?, self.name()?);
        let content = match length {
            0 => 8..available,
            1 => LONGEST_BOX_HEADER..self.number(8)?,
            _ => 8..length,
        };
        if content.end < content.start {
            return Err(damaged("a box is shorter than its header"));
        }
        Ok((name, content))
    }
}

/// The content of the `meta` box, which describes the file's images, and where in the file that starts.
pub(super) fn read_meta(source: &mut dyn ImageFile, length: u64) -> Result<(Vec<u8>, u64), DecodeError> {
    let mut start = 0;
    for _ in 0..MAX_BOXES_BEFORE_META {
        let header = read_ranges(source, once(start..length.min(start + LONGEST_BOX_HEADER)))?;
        let (name, content) = match Fields(&header).box_header(length - start) {
            Err(_) if start + LONGEST_BOX_HEADER > length => return Err(TRUNCATED),
            parsed => parsed?,
        };
        if content.end > length - start {
            return Err(TRUNCATED);
        }
        if &name == b"meta" {
            if content.end > MAX_META_BYTES {
                return Err(super::unsupported(format_args!(
                    "over {} MiB of metadata",
                    MAX_META_BYTES >> 20
                )));
            }
            let content = start + content.start..start + content.end;
            return Ok((read_ranges(source, once(content.clone()))?, content.start));
        }
        start += content.end;
    }
    Err(damaged("it describes no image"))
}

/// Joins some stretches of the file, which the caller has found to lie inside it.
pub(super) fn read_ranges(
    source: &mut dyn ImageFile,
    ranges: impl IntoIterator<Item = Range<u64>>,
) -> Result<Vec<u8>, DecodeError> {
    let mut bytes = Vec::new();
    for range in ranges {
        let filled = bytes.len();
        bytes.resize(filled + (range.end - range.start) as usize, 0);
        source.seek(SeekFrom::Start(range.start))?;
        source.read_exact(&mut bytes[filled..])?;
    }
    Ok(bytes)
}
