//! Compares the curl test as stored with the same test after exchanging red and green.
//!
//! In the slopes of any surface, red changes mostly across the image and green mostly up it. So the
//! cross derivatives are the quieter pair, and the pair that correlates better. Exchanging the channels
//! reverses both facts. A bake that undoes the normals of a smooth mesh reverses only the second.

use super::votes::{BEYOND_BIAS, Votes, ratio};
use crate::Confidence::{self, High, Low, Medium};
use crate::{Swap, SwapKind};

/// For each confidence: the least correlation once exchanged, the least factor by which it beats the
/// stored one, and the least factor by which the cross derivatives are the louder pair. Relief that
/// runs every way has 3 for both factors; noise and compression take them toward 1.
const SWAPPED: [(Confidence, f32, f32, f32); 3] =
    [(High, 0.15, 2.0, 1.25), (Medium, 0.05, 1.6, 1.1), (Low, BEYOND_BIAS, 1.1, 1.05)];

/// One pair is the louder from this factor in energy.
const LOUDER: f32 = 2.0;

/// Under this correlation, the sum of a pair's products may be noise.
const SYSTEMATIC: f32 = 0.25;

/// Over a whole surface the two pairs have equal sums of products. Seams and the bounded weights part
/// them by less than this factor.
const UNEQUAL: f32 = 4.0;

pub(super) fn find(stored: &Votes, exchanged: &Votes) -> Option<Swap> {
    let (better, louder) = (exchanged.correlation.abs(), ratio(stored.energy, exchanged.energy));
    let (most, ..) = SWAPPED.into_iter().find(|&(_, least, by_correlation, by_energy)| {
        better >= least.max(by_correlation * stored.correlation.abs()) && louder >= by_energy
    })?;
    let confidence = most.min(exchanged.confidence()?);
    let (kind, change) = if exchanged.correlation > 0.0 {
        (SwapKind::Exchanged, "exchanged")
    } else {
        (SwapKind::QuarterTurn, "exchanged and one of them reversed")
    };
    let reason = format!(
        "The slopes correlate at {better:.2} with red and green {change}, and at {:.2} as they are.",
        stored.correlation.abs()
    );
    Some(Swap { kind, confidence, reason })
}

/// Whether the louder pair has far the greater sum of products, as where a bake bends every face one way.
pub(super) fn fits_no_surface(stored: &Votes, exchanged: &Votes) -> bool {
    let product = |votes: &Votes| votes.correlation.abs() * votes.energy;
    [(stored, exchanged), (exchanged, stored)].into_iter().any(|(loud, quiet)| {
        loud.energy >= LOUDER * quiet.energy
            && loud.correlation.abs() >= SYSTEMATIC
            && product(loud) >= UNEQUAL * product(quiet)
    })
}
