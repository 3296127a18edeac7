//! Little-endian reads that never pass the end of their bytes, and the one write that mirrors them.

use std::borrow::Cow;
use std::ops::Range;

use super::damaged;
use super::pages::Pages;
use crate::LayerError;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    over: Over<'a>,
    position: usize,
    end: usize,
}

#[derive(Clone, Copy)]
enum Over<'a> {
    Bytes(&'a [u8]),
    File(&'a Pages),
}

impl<'a> Cursor<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { over: Over::Bytes(bytes), position: 0, end: bytes.len() }
    }

    pub(super) fn at(file: &'a Pages, position: u64) -> Result<Self, LayerError> {
        Self::within(file, 0..file.len()).moved_to(position)
    }

    /// Over a range that lies within the file.
    pub(super) fn within(file: &'a Pages, range: Range<usize>) -> Self {
        Self { over: Over::File(file), position: range.start, end: range.end }
    }

    fn moved_to(self, position: u64) -> Result<Self, LayerError> {
        match usize::try_from(position) {
            Ok(position) if position <= self.end => Ok(Self { position, ..self }),
            _ => Err(damaged("an offset lies past the end of the file")),
        }
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    pub(super) fn remaining(&self) -> usize {
        self.end - self.position
    }

    /// Passes over bytes without reading them, and says where they lie.
    pub(super) fn skip(&mut self, length: usize) -> Result<Range<usize>, LayerError> {
        if length > self.remaining() {
            return Err(overrun());
        }
        self.position += length;
        Ok(self.position - length..self.position)
    }

    #[inline]
    pub(super) fn take(&mut self, length: usize) -> Result<Cow<'a, [u8]>, LayerError> {
        let range = self.skip(length)?;
        match self.over {
            Over::Bytes(bytes) => Ok(bytes[range].into()),
            Over::File(file) => file.get(range),
        }
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N], LayerError> {
        self.take(N)?.first_chunk().copied().ok_or_else(overrun)
    }

    pub(super) fn u32(&mut self) -> Result<u32, LayerError> {
        self.array().map(u32::from_le_bytes)
    }

    pub(super) fn u64(&mut self) -> Result<u64, LayerError> {
        self.array().map(u64::from_le_bytes)
    }

    pub(super) fn f64(&mut self) -> Result<f64, LayerError> {
        self.array().map(f64::from_le_bytes)
    }

    /// A 64-bit length that nothing vouches for yet.
    pub(super) fn claim(&mut self) -> Result<usize, LayerError> {
        usize::try_from(self.u64()?).map_err(|_| overrun())
    }

    /// The number of items that follow, each of which takes at least `item_size` bytes.
    pub(super) fn count(&mut self, item_size: usize) -> Result<usize, LayerError> {
        let count = self.claim()?;
        if count > self.remaining() / item_size { Err(overrun()) } else { Ok(count) }
    }

    /// Bytes behind their 64-bit length.
    pub(super) fn sized(&mut self) -> Result<Cow<'a, [u8]>, LayerError> {
        let length = self.claim()?;
        self.take(length)
    }

    /// Follows an offset that counts from its own first byte.
    pub(super) fn jump(&mut self) -> Result<(), LayerError> {
        let origin = self.position as u64;
        let target = origin.wrapping_add(self.u64()?);
        *self = self.moved_to(target)?;
        Ok(())
    }
}

/// Writes what [`Cursor::claim`] reads.
pub(super) fn put(bytes: &mut Vec<u8>, number: usize) {
    bytes.extend((number as u64).to_le_bytes());
}

#[cold]
pub(super) fn overrun() -> LayerError {
    damaged("a size is larger than the data that follows it")
}
