//! Tells relief from one pattern that was copied into both red and green.
//!
//! Chroma subsampling leaves the same fine detail in both channels, and so does a color image. The
//! cross derivatives then correlate by the slant of that detail, whatever the handedness.

use super::votes::{energy, ratio, weighted_scales};
use crate::measure::scan::{CurlSums, ScaleSums};

/// The share of the correlation that one pattern in both channels may account for.
pub(super) const MAX_COUPLED: f32 = 0.7;

/// How alike the detail in red and green is (-1 to 1), and the share of the correlation that this
/// likeness accounts for by itself.
pub(super) fn of_all_scales(sums: &CurlSums) -> (f32, f32) {
    let (mut likeness, mut total, mut by_likeness, mut product) = (0.0, 0.0, 0.0, 0.0);
    for (weight, scale @ ScaleSums { blocks, coupling, .. }) in weighted_scales(sums) {
        let weight = ratio(weight * energy(blocks), coupling.energy);
        likeness += weight * coupling.likeness;
        total += weight * coupling.energy;
        by_likeness += weight * explained(scale);
        product += weight * coupling.product;
    }
    (ratio(likeness, total), ratio(by_likeness, product))
}

/// The share of one scale's correlation that likeness accounts for.
pub(super) fn of_scale(scale: &ScaleSums) -> f32 {
    ratio(explained(scale), scale.coupling.product)
}

fn explained(ScaleSums { coupling, .. }: &ScaleSums) -> f32 {
    ratio(coupling.likeness * coupling.slant, 2.0 * coupling.energy)
}
