//! Finds a straight cut whose two sides vote opposite ways, as in an atlas of two textures.
//!
//! Faint relief forms no coherent regions of single blocks, but a whole side still agrees.

use super::votes::{BEYOND_BIAS, DISTRICT, LIKELY, SUGGESTIVE, SURE, Votes, ratio};
use crate::agreement::agreement;
use crate::{Handedness, ImageFacts, Region};

/// Parts of one sound atlas differ by less than this correlation to either side of zero.
const DISTINCT: f32 = 0.05;

/// The best cut. Its figures are those of the weaker side.
pub(super) struct Cut {
    agreement: f32,
    correlation: f32,
    /// The larger first.
    pub(super) regions: [Region; 2],
}

impl Cut {
    pub(super) fn find(votes: &Votes, block_size: usize, facts: &ImageFacts) -> Option<Self> {
        let district_votes = votes.by_district(|block| votes.votes[block]);
        let products = votes.by_district(|block| votes.blocks[block].product);
        let energies = votes.by_district(|block| votes.blocks[block].energy);
        let (count, across) = (district_votes.len(), votes.columns.div_ceil(DISTRICT).max(1));

        let cut = |axis: usize, at: usize| {
            let [(z_before, r_before), (z_after, r_after)] = [true, false].map(|before| {
                let side = || (0..count).filter(|i| ([i % across, i / across][axis] < at) == before);
                let sum = |values: &[f32]| side().map(|i| values[i]).sum();
                (agreement(side().map(|i| district_votes[i])), ratio(sum(&products), sum(&energies)))
            });
            let sign = z_before.signum();
            let agreement = (sign * z_before).min(-sign * z_after);
            let correlation = (sign * r_before).min(-sign * r_after);
            (agreement >= SUGGESTIVE && correlation >= BEYOND_BIAS).then(|| {
                let regions =
                    sides(Handedness::of_sign(sign), axis, (at * DISTRICT * block_size) as u32, facts);
                Self { agreement, correlation, regions }
            })
        };
        let places = (1..across).map(|at| (0, at)).chain((1..count / across).map(|at| (1, at)));
        places.filter_map(|(axis, at)| cut(axis, at)).max_by(|a, b| a.agreement.total_cmp(&b.agreement))
    }

    pub(super) fn is_mixed(&self) -> bool {
        self.agreement >= if self.is_contested() { LIKELY } else { SURE }
    }

    pub(super) fn is_contested(&self) -> bool {
        self.correlation >= DISTINCT
    }
}

/// The two parts of an image that is cut so many texels along an axis (0 is across).
fn sides(first: Handedness, axis: usize, at: u32, facts: &ImageFacts) -> [Region; 2] {
    let whole = Region { handedness: first, x: 0, y: 0, width: facts.width, height: facts.height };
    let rest = Region { handedness: first.flipped(), ..whole };
    let mut regions = match axis {
        0 => [Region { width: at, ..whole }, Region { x: at, width: whole.width - at, ..rest }],
        _ => [Region { height: at, ..whole }, Region { y: at, height: whole.height - at, ..rest }],
    };
    regions.sort_by_key(|region| std::cmp::Reverse(region.width * region.height));
    regions
}
