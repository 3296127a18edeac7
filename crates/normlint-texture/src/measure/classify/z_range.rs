//! Whether blue spans Z in -1..1 or in 0..1.
//!
//! The two ranges agree on a flat texel and part as it tilts. Filtering and JPEG shorten vectors,
//! which imitates 0..1 on average, so that verdict needs blue to follow its curve texel by texel.

use super::cloud::share;
use super::kind::percent;
use crate::Confidence::{self, High, Low, Medium};
use crate::ZRange;
use crate::measure::layout::{LEVEL, implied_z};

/// Squared lengths of X and Y that count as steep. From 0.5 the ranges are 17 levels apart; near 1
/// rounding X or Y moves Z too far to compare.
const STEEP: std::ops::Range<f32> = 0.25..0.95;

/// Squared lengths of X and Y, from 4 levels between the ranges, on which 0..1 must also fit.
const SLOPING: std::ops::Range<f32> = 0.06..STEEP.start;

/// Fewer sampled steep texels than this could all be one flaw.
const MIN_STEEP: usize = 12;

/// Levels by which blue misses its curve through rounding alone.
const EXACT: f32 = 2.5;

/// Levels by which it misses after JPEG: just under half the gap between the ranges.
const LOOSE: f32 = 8.0;

/// The share of texels that must follow a curve for a verdict.
const FOLLOWS: f32 = 0.75;

#[derive(Clone)]
pub(in crate::measure) struct ZVerdict {
    pub(in crate::measure) range: ZRange,
    pub(in crate::measure) confidence: Confidence,
    pub(in crate::measure) reason: String,
}

impl ZVerdict {
    pub(super) fn undetermined(reason: &str) -> Self {
        Self { range: ZRange::Undetermined, confidence: Low, reason: reason.to_owned() }
    }

    pub(super) fn assumed(range: ZRange) -> Self {
        let confidence = if range == ZRange::Undetermined { Low } else { High };
        Self { range, confidence, reason: format!("The range of Z was assumed to be {range}.") }
    }
}

/// Levels by which blue is above what each range expects.
#[derive(Clone, Copy)]
struct Miss {
    signed: f32,
    unsigned: f32,
    saturated: bool,
}

pub(super) fn verdict(vectors: &[[f32; 3]]) -> ZVerdict {
    let misses = |band: std::ops::Range<f32>| -> Vec<Miss> {
        let in_band =
            vectors.iter().map(|&[x, y, blue]| (x * x + y * y, blue)).filter(|(xy, _)| band.contains(xy));
        in_band
            .map(|(xy, blue)| Miss {
                signed: (blue - implied_z(xy)) / LEVEL,
                unsigned: (blue - (2.0 * implied_z(xy) - 1.0)) / LEVEL,
                saturated: blue > 1.0 - LEVEL,
            })
            .collect()
    };
    let steep = misses(STEEP);
    if steep.len() < MIN_STEEP {
        return ZVerdict::undetermined(
            "Too few texels are steep enough for Z in -1..1 and in 0..1 to differ.",
        );
    }
    if share(&steep, |miss| miss.saturated) >= FOLLOWS {
        return ZVerdict::undetermined(
            "Blue stays at its maximum on steep texels, which is 1 in either range.",
        );
    }

    let signed = share(&steep, |miss| miss.signed.abs() <= LOOSE);
    let unsigned = share(&steep, |miss| miss.unsigned.abs() <= LOOSE);
    let unsigned_throughout = |levels: f32, gentler_levels: f32| {
        let sloping = misses(SLOPING);
        share(&steep, |miss| miss.unsigned.abs() <= levels) >= FOLLOWS
            && share(&sloping, |miss| miss.unsigned.abs() > gentler_levels) <= 1.0 - FOLLOWS
    };
    let (range, confidence) = if signed >= FOLLOWS {
        (ZRange::Signed, High)
    } else if unsigned >= FOLLOWS && unsigned_throughout(EXACT, EXACT) {
        (ZRange::Unsigned, High)
    } else if unsigned >= FOLLOWS && steep.len() >= 4 * MIN_STEEP && unsigned_throughout(LOOSE, LOOSE / 2.0) {
        (ZRange::Unsigned, Medium)
    } else if share(&steep, |miss| miss.unsigned > LOOSE) >= FOLLOWS {
        // Nothing lengthens most vectors, so blue this high rules 0..1 out.
        (ZRange::Signed, Medium)
    } else {
        (ZRange::Undetermined, Low)
    };
    let reason = format!(
        "Blue is within {LOOSE} levels of Z in -1..1 on {} of steep texels, and of Z in 0..1 on {}{}.",
        percent(signed),
        percent(unsigned),
        match (range, confidence) {
            (ZRange::Undetermined, _) => "; neither holds at every steepness",
            (ZRange::Signed, Medium) => "; it is mostly too high for 0..1",
            _ => "",
        }
    );
    ZVerdict { range, confidence, reason }
}
