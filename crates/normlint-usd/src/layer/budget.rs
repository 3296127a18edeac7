//! A cap on the memory that one file may make a reader fill.

use super::LayerError;
use crate::limits::{LAYER_BYTES, LAYER_BYTES_PER_FILE_BYTE};

/// Bytes that may still be built. Compression, shared values and long parent paths all let a few bytes of a
/// file stand for many in memory, so each is paid for before it is allocated.
#[derive(Debug)]
pub(super) struct Budget {
    left: usize,
    limit: usize,
}

impl Budget {
    pub(super) fn for_file(length: usize) -> Self {
        Self::of(LAYER_BYTES.saturating_add(length.saturating_mul(LAYER_BYTES_PER_FILE_BYTE)))
    }

    pub(super) fn of(limit: usize) -> Self {
        Self { left: limit, limit }
    }

    /// Pays for `count` items of type `T`.
    pub(super) fn spend<T>(&mut self, count: usize) -> Result<(), LayerError> {
        self.left = self.left.checked_sub(count.saturating_mul(size_of::<T>())).ok_or_else(|| {
            LayerError::Unreadable(format!(
                "the layer expands to more than {} MiB, the limit for a file of its size",
                self.limit >> 20
            ))
        })?;
        Ok(())
    }
}
