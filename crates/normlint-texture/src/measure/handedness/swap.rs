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

/// The louder pair shows that a map is no gradient from this correlation,
const LOUD_CORRELATION: f32 = 0.25;

/// if it beats the other pair by this factor in both energy and correlation.
const LOUD_FACTOR: f32 = 2.0;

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

/// Whether the louder pair also correlates better, which no surface's slopes do in either order.
pub(super) fn fits_no_surface(stored: &Votes, exchanged: &Votes) -> bool {
    [(stored, exchanged), (exchanged, stored)].into_iter().any(|(loud, quiet)| {
        loud.energy >= LOUD_FACTOR * quiet.energy
            && loud.correlation.abs() >= LOUD_CORRELATION.max(LOUD_FACTOR * quiet.correlation.abs())
    })
}
