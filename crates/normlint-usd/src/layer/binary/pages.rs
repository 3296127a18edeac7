//! A crate file's bytes, read from disk a page at a time, so that bulk arrays are never touched unasked.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use bytes::Bytes;

use crate::LayerError;
use crate::contents::Contents;

/// Small values lie together between the arrays, so one read of this size finds several.
const PAGE_BYTES: usize = 16 << 10;
/// Pages are listed in groups, so that the list too costs little until it is used.
const GROUP_PAGES: usize = 256;

type Lazily<T> = Box<[OnceLock<T>]>;

fn unfilled<T>(count: usize) -> Lazily<T> {
    std::iter::repeat_with(OnceLock::new).take(count).collect()
}

#[derive(Debug)]
pub(super) struct Pages {
    contents: Contents,
    groups: Lazily<Lazily<Bytes>>,
    /// Only an edit needs this, unless the file is in memory anyway.
    whole: OnceLock<Bytes>,
}

impl Pages {
    pub(super) fn new(contents: Contents) -> Self {
        let whole = contents.in_memory().cloned().map_or_else(OnceLock::new, OnceLock::from);
        Self { groups: unfilled(contents.len().div_ceil(PAGE_BYTES * GROUP_PAGES)), contents, whole }
    }

    pub(super) fn len(&self) -> usize {
        self.contents.len()
    }

    /// A range that lies within the file. One that spans pages is read for this once, and not kept.
    pub(super) fn get(&self, range: Range<usize>) -> Result<Cow<'_, [u8]>, LayerError> {
        if let Some(whole) = self.whole.get() {
            return Ok(whole[range].into());
        }
        let page = range.start / PAGE_BYTES;
        let start = page * PAGE_BYTES;
        if range.is_empty() || range.end > start + PAGE_BYTES {
            return Ok(Vec::from(self.contents.read(range).map_err(LayerError::io)?).into());
        }
        let group = self.groups[page / GROUP_PAGES].get_or_init(|| unfilled(GROUP_PAGES));
        let bytes = self.kept(&group[page % GROUP_PAGES], start..start + PAGE_BYTES)?;
        Ok(bytes[range.start - start..range.end - start].into())
    }

    pub(super) fn whole(&self) -> Result<&[u8], LayerError> {
        self.kept(&self.whole, 0..self.len())
    }

    fn kept<'a>(&self, cell: &'a OnceLock<Bytes>, range: Range<usize>) -> Result<&'a [u8], LayerError> {
        if let Some(bytes) = cell.get() {
            return Ok(bytes);
        }
        let bytes = self.contents.read(range).map_err(LayerError::io)?;
        Ok(cell.get_or_init(|| bytes))
    }
}
