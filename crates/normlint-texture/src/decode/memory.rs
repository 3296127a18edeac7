//! Finds out whether memory can be had, since a decoder that fails to get it aborts the process.

use std::sync::{Condvar, Mutex, PoisonError};

use super::{DecodeError, MAX_DECODED_BYTES, Source};

/// A smaller need is not worth asking the system about.
const NEGLIGIBLE: u64 = 1 << 20;

/// For a decoder's row buffers, and the measurement's, at the greatest width.
const HEADROOM: u64 = 16 << 20;

/// Bytes that decoders now running were promised, and may not have allocated yet.
static PROMISED: Mutex<u64> = Mutex::new(0);
static RELEASED: Condvar = Condvar::new();

/// Keeps other threads from counting on the same free memory. A thread holds one at a time.
#[must_use]
pub(super) struct Reservation(u64);

/// Checks that `held` bytes are within the limit, and that the system can give them together with the
/// `working` bytes that the decoder takes besides. Waits for other decoders if they are in the way.
pub(super) fn reserve(held: u64, working: u64) -> Result<Reservation, DecodeError> {
    if held > MAX_DECODED_BYTES {
        return Err(DecodeError::OverMemoryLimit { bytes: held });
    }
    let bytes = held.saturating_add(working);
    if bytes < NEGLIGIBLE {
        return Ok(Reservation(0));
    }
    let mut promised = PROMISED.lock().unwrap_or_else(PoisonError::into_inner);
    while !is_available(bytes.saturating_add(*promised + HEADROOM)) {
        if *promised == 0 {
            return Err(DecodeError::OutOfMemory { bytes });
        }
        promised = RELEASED.wait(promised).unwrap_or_else(PoisonError::into_inner);
    }
    *promised += bytes;
    Ok(Reservation(bytes))
}

impl Drop for Reservation {
    fn drop(&mut self) {
        if self.0 > 0 {
            *PROMISED.lock().unwrap_or_else(PoisonError::into_inner) -= self.0;
            RELEASED.notify_all();
        }
    }
}

/// Allocates and frees, touching no page.
fn is_available(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let granted = usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
    // The compiler may take an unused allocation to have succeeded.
    std::hint::black_box(&mut trial);
    granted
}

/// Reads a file of `length` bytes into memory, for a decoder that needs it all at once.
pub(super) fn read_whole(source: &mut dyn Source, length: u64) -> Result<Vec<u8>, DecodeError> {
    let mut bytes = reserve(length, 0).map(|_reserved| Vec::with_capacity(length as usize))?;
    source.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Collects a second copy of an image's values.
pub(super) fn collect<T>(values: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>, DecodeError> {
    let _reserved = reserve(0, values.len() as u64 * size_of::<T>() as u64)?;
    Ok(values.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_that_no_system_has_is_refused_and_not_left_promised() {
        assert!(matches!(reserve(1, 1 << 62), Err(DecodeError::OutOfMemory { .. })));
        assert!(matches!(reserve(MAX_DECODED_BYTES + 1, 0), Err(DecodeError::OverMemoryLimit { .. })));
        assert!(reserve(2 * NEGLIGIBLE, 0).is_ok());
    }
}
