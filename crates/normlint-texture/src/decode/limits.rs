//! What is refused from the header alone.

use super::DecodeError;
use crate::ImageFacts;

/// The most texels that an image may have along a side.
pub const MAX_SIDE: u32 = 32_768;

/// The most memory that one image may take where it has to be decoded whole: 16K RGBA in floats.
pub const MAX_DECODED_BYTES: u64 = 4 << 30;

/// The most that deflate can expand one byte to.
pub(super) const DEFLATE_EXPANSION: u64 = 1032;

/// Checks the size of what a decoder has to hold at once.
pub(super) fn check_held(bytes: u64) -> Result<(), DecodeError> {
    if bytes > MAX_DECODED_BYTES { Err(DecodeError::OverMemoryLimit { bytes }) } else { Ok(()) }
}

/// Checks the sides, and that `length` bytes can hold the image if each expands to at most
/// `expansion` bytes of texels at their stored bit depth.
pub(super) fn check_claim(facts: &ImageFacts, length: u64, expansion: u64) -> Result<(), DecodeError> {
    let &ImageFacts { format, width, height, .. } = facts;
    if width > MAX_SIDE || height > MAX_SIDE {
        return Err(DecodeError::TooLarge { width, height });
    }
    if width == 0 || height == 0 {
        return Err(DecodeError::damaged(format, "it has no texels"));
    }
    let stored_bytes = facts.texel_count() * u64::from(facts.channels) * u64::from(facts.bit_depth) / 8;
    if stored_bytes > length.saturating_mul(expansion) {
        return Err(DecodeError::Truncated { format });
    }
    Ok(())
}
