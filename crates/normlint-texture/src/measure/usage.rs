//! How a mesh uses a map.

use super::TexelMask;

/// The texels of a map that count, and the points at which its value is wanted.
/// Start from `Usage::default()` and set fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Usage {
    /// The texels that bound faces use; `None` stands for all of them.
    pub mask: Option<TexelMask>,
    /// Points in any order, in texels from the top left corner: the first texel's center is (0.5, 0.5).
    pub probes: Vec<[f32; 2]>,
    /// Asks also for the mean of each whole square of this side, row by row. The means follow the probes' values.
    #[doc(hidden)]
    pub box_side: Option<u32>,
}
