//! Little-endian reads that never pass the end of their bytes, and the one write that mirrors them.

use super::damaged;
use crate::LayerError;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    pub(super) fn at(bytes: &'a [u8], position: u64) -> Result<Self, LayerError> {
        match usize::try_from(position) {
            Ok(position) if position <= bytes.len() => Ok(Self { bytes, position }),
            _ => Err(damaged("an offset lies past the end of the file")),
        }
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    pub(super) fn take(&mut self, length: usize) -> Result<&'a [u8], LayerError> {
        let taken = self.rest().get(..length).ok_or_else(overrun)?;
        self.position += length;
        Ok(taken)
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N], LayerError> {
        let taken = self.rest().first_chunk().ok_or_else(overrun)?;
        self.position += N;
        Ok(*taken)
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
        if count > self.rest().len() / item_size { Err(overrun()) } else { Ok(count) }
    }

    /// Bytes behind their 64-bit length.
    pub(super) fn sized(&mut self) -> Result<&'a [u8], LayerError> {
        let length = self.claim()?;
        self.take(length)
    }

    /// Follows an offset that counts from its own first byte.
    pub(super) fn jump(&mut self) -> Result<(), LayerError> {
        let origin = self.position as u64;
        *self = Self::at(self.bytes, origin.wrapping_add(self.u64()?))?;
        Ok(())
    }
}

/// Writes what [`Cursor::claim`] reads.
pub(super) fn put(bytes: &mut Vec<u8>, number: usize) {
    bytes.extend((number as u64).to_le_bytes());
}

#[cold]
fn overrun() -> LayerError {
    damaged("a size is larger than the data that follows it")
}
