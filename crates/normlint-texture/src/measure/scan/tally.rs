//! Counts faulty texels and turns vectors into slopes, which share a square root.

use super::load::Vectors;
use crate::Quality;
use crate::measure::reading::{LEVEL, implied_z, is_padding, larger};
use crate::measure::{Options, Reading};

/// Slopes are x/z and y/z with Z no less than this (a tilt of 78 degrees), so that they stay bounded.
pub(super) const MIN_Z: f32 = 0.2;

pub(super) struct Tally {
    reading: Reading,
    /// One 8-bit level of blue, as a change in Z.
    z_level: f32,
    /// How far X and Y, and Z, may move to bring a texel to unit length.
    slack: (f32, f32),
    max_xy_squared: f32,
    seen: u64,
    /// Texels used, invalid, overlong, below the surface, and with Z off by at least 1, 2 and 3 levels.
    totals: [u64; 7],
}

impl Tally {
    pub(super) fn new(reading: Reading, options: &Options) -> Self {
        let z_level = if reading.unsigned_z { LEVEL / 2.0 } else { LEVEL };
        Self {
            reading,
            z_level,
            slack: (options.z_tolerance * LEVEL, options.z_tolerance * z_level),
            max_xy_squared: (1.0 + options.xy_tolerance).powi(2),
            seen: 0,
            totals: [0; 7],
        }
    }

    /// Counts the first `p.len()` vectors and writes their slopes; `p` is NaN for a texel left out.
    #[inline(always)]
    pub(super) fn add(&mut self, vectors: &Vectors, p: &mut [f32], q: &mut [f32]) {
        let &mut Self { reading, z_level, slack: (xy_slack, z_slack), max_xy_squared, .. } = self;
        self.seen += p.len() as u64;
        let mut counts = [0u32; 7];
        let texels = vectors.x.iter().zip(&vectors.y).zip(&vectors.blue);
        for (((&x, &y), &blue), (p, q)) in texels.zip(p.iter_mut().zip(q)) {
            let xy_squared = x * x + y * y;
            let used = (xy_squared + blue * blue < f32::INFINITY) & !is_padding([x, y, blue]);
            let (z, implied) = (reading.z(blue), implied_z(xy_squared));
            let z_error = (z - implied).abs();

            let moved = |sign: f32| {
                let square = |c: f32, slack: f32| larger(c.abs() + sign * slack, 0.0).powi(2);
                square(x, xy_slack) + square(y, xy_slack) + square(z, z_slack)
            };
            let faults = [
                true,
                (moved(-1.0) > 1.0) | (moved(1.0) < 1.0),
                xy_squared > max_xy_squared,
                // 127 is as near zero as 128 is.
                z < -0.75 * z_level,
                z_error > 0.5 * z_level,
                z_error > 1.5 * z_level,
                z_error > 2.5 * z_level,
            ];
            for (count, fault) in counts.iter_mut().zip(faults) {
                *count += u32::from(used & fault);
            }

            let steepening = 1.0 / larger(implied, MIN_Z);
            *p = if used { x * steepening } else { f32::NAN };
            *q = y * steepening;
        }
        for (total, count) in self.totals.iter_mut().zip(counts) {
            *total += u64::from(count);
        }
    }

    pub(super) fn finish(self) -> Quality {
        let [texels, invalid, overlong_xy, negative_z, one, two, more] = self.totals;
        Quality {
            texels,
            ignored: self.seen - texels,
            invalid,
            overlong_xy,
            z_off_by_one: one - two,
            z_off_by_two: two - more,
            z_off_by_more: more,
            negative_z,
            ..Quality::default()
        }
    }
}
