//! Counts faulty texels and turns vectors into slopes, which share a square root.

use super::load::Vectors;
use crate::measure::layout::{LEVEL, NEGATIVE_LEVELS, PADDING_LENGTH_ERROR, implied_z, is_usable, larger};
use crate::measure::{ChannelLayout, Options};
use crate::{ImageFacts, Quality};

/// Slopes are x/z and y/z with Z no less than this (a tilt of 78 degrees), so that they stay bounded.
pub(super) const MIN_Z: f32 = 0.2;

pub(super) struct Tally {
    layout: ChannelLayout,
    /// One 8-bit level of blue, as a change in Z.
    z_level: f32,
    /// In levels.
    z_tolerance: f32,
    max_xy_squared: f32,
    /// The texels have 8 bits, no curve and a signed Z, and the tolerance is one level.
    ordinary: bool,
    /// The last run held texels far from unit length, so this one probably does too.
    expect_padding: bool,
    pub(super) totals: Quality,
}

/// What one run of texels holds.
#[derive(Default)]
struct Counts {
    /// Too near unit length to be padding.
    plausible: u32,
    invalid: u32,
    overlong: u32,
    negative: u32,
}

impl Tally {
    pub(super) fn new(facts: &ImageFacts, layout: ChannelLayout, options: &Options) -> Self {
        Self {
            layout,
            z_level: if layout.unsigned_z { LEVEL / 2.0 } else { LEVEL },
            z_tolerance: options.z_tolerance,
            max_xy_squared: (1.0 + options.xy_tolerance).powi(2),
            ordinary: facts.sample_bytes() == 1
                && layout.curve.is_none()
                && !layout.unsigned_z
                && options.z_tolerance == 1.0,
            expect_padding: false,
            totals: Quality::default(),
        }
    }

    /// Writes the slopes of the first `p.len()` vectors, with `p` NaN for a texel that is left out, and
    /// counts each vector `copies` times.
    #[inline(always)]
    pub(super) fn add(&mut self, vectors: &mut Vectors, copies: usize, p: &mut [f32], q: &mut [f32]) {
        let length = p.len();
        let (x, y, z) = (&mut vectors.x[..length], &vectors.y[..length], &mut vectors.blue[..length]);

        // Most runs hold no padding, and looking for it is slow.
        let mut look_for_padding = self.expect_padding || !self.ordinary;
        let (used, mut counts) = loop {
            let used = if look_for_padding { self.leave_out_padding(x, y, z) } else { length as u32 };
            let counts = self.count_lengths(x, y, z);
            if look_for_padding || counts.plausible == length as u32 {
                break (used, counts);
            }
            look_for_padding = true;
        };
        self.expect_padding = counts.plausible < length as u32;
        if !self.ordinary {
            counts.invalid = self.count_invalid(x, y, z);
        }

        let all = |count: u32| u64::from(count) * copies as u64;
        let ([one, two, more], totals) = (self.write_slopes(x, y, z, p, q), &mut self.totals);
        totals.texels += all(used);
        totals.ignored += all(length as u32 - used);
        totals.invalid += all(counts.invalid);
        totals.overlong_xy += all(counts.overlong);
        totals.negative_z += all(counts.negative);
        totals.z_off_by_one += all(one - two);
        totals.z_off_by_two += all(two - more);
        totals.z_off_by_more += all(more);
    }

    /// Turns blue into Z. Both Z and X become NaN where a texel is left out, so that no later
    /// comparison holds. Counts the texels that remain.
    #[inline(always)]
    fn leave_out_padding(&self, x: &mut [f32], y: &[f32], blue: &mut [f32]) -> u32 {
        let (layout, mut count) = (self.layout, 0);
        for ((x, &y), blue) in x.iter_mut().zip(y).zip(blue) {
            let used = u32::from(is_usable([*x, y, *blue]));
            let poison = |value: f32| f32::from_bits(value.to_bits() | used.wrapping_sub(1));
            (*x, *blue) = (poison(*x), poison(layout.z(*blue)));
            count += used;
        }
        count
    }

    /// Its count of invalid texels holds only for ordinary ones.
    #[inline(always)]
    fn count_lengths(&self, x: &[f32], y: &[f32], z: &[f32]) -> Counts {
        let (mut counts, max_xy_squared) = (Counts::default(), self.max_xy_squared);
        let negative = -NEGATIVE_LEVELS * self.z_level;
        for ((&x, &y), &z) in x.iter().zip(y).zip(z) {
            // Moving every channel by a level adds 3 LEVEL² ± `reach` to the squared length. That lets
            // a channel move past zero, but on the 8-bit lattice it never changes the outcome.
            let excess = (x * x + y * y + (z * z - (1.0 - 3.0 * LEVEL * LEVEL))).abs();
            let reach = 2.0 * LEVEL * (x.abs() + y.abs() + z.abs());
            counts.plausible += u32::from(excess < PADDING_LENGTH_ERROR - LEVEL);
            counts.invalid += u32::from(excess > reach);
            counts.overlong += u32::from(x * x + y * y > max_xy_squared);
            counts.negative += u32::from(z < negative);
        }
        counts
    }

    /// Also counts the texels whose Z is off by at least one, two and three levels.
    #[inline(always)]
    fn write_slopes(&self, x: &[f32], y: &[f32], z: &[f32], p: &mut [f32], q: &mut [f32]) -> [u32; 3] {
        let (errors, mut counts) = ([0.5, 1.5, 2.5].map(|levels| levels * self.z_level), [0; 3]);
        // Two loops, because the processor cannot overlap enough of a root followed by a division.
        for (((&x, &y), &z), divisor) in x.iter().zip(y).zip(z).zip(q.iter_mut()) {
            let implied = implied_z(x * x + y * y);
            *divisor = larger(implied, MIN_Z);
            for (count, error) in counts.iter_mut().zip(errors) {
                *count += u32::from((z - implied).abs() > error);
            }
        }
        for ((&x, &y), (p, q)) in x.iter().zip(y).zip(p.iter_mut().zip(q)) {
            let steepening = 1.0 / *q;
            (*p, *q) = (x * steepening, y * steepening);
        }
        counts
    }

    #[inline(always)]
    fn count_invalid(&self, x: &[f32], y: &[f32], z: &[f32]) -> u32 {
        let (xy_slack, z_slack) = (self.z_tolerance * LEVEL, self.z_tolerance * self.z_level);
        let mut count = 0;
        for ((&x, &y), &z) in x.iter().zip(y).zip(z) {
            let moved = |sign: f32| {
                let square = |c: f32, slack: f32| larger(0.0, c.abs() + sign * slack).powi(2);
                square(x, xy_slack) + square(y, xy_slack) + square(z, z_slack)
            };
            count += u32::from((moved(-1.0) > 1.0) | (moved(1.0) < 1.0));
        }
        count
    }
}
