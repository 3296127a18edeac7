//! What a caller may assume or tolerate.

use crate::{Kind, ZRange};

/// How to measure. Start from `Options::default()` and set fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Takes the image to be of this kind, whatever it looks like.
    pub assume_kind: Option<Kind>,
    /// Takes blue to span this range, whatever it looks like.
    pub assume_z_range: Option<ZRange>,
    /// By how many levels (1/255 of the range) each channel may move to reach unit length before a
    /// texel counts as invalid. The default is 1.
    pub z_tolerance: f32,
    /// How far past 1 the length of X and Y may go before a texel counts as overlong. The default is 0.
    pub xy_tolerance: f32,
    /// Has no effect.
    #[deprecated(note = "an image is always measured on the calling thread")]
    pub overlap: bool,
}

impl Default for Options {
    #[expect(deprecated)]
    fn default() -> Self {
        Self { assume_kind: None, assume_z_range: None, z_tolerance: 1.0, xy_tolerance: 0.0, overlap: true }
    }
}
