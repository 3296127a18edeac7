//! Deterministic sampling by area.

use std::ops::Range;

use glam::{DVec2, Vec3};

const GOLDEN_RATIO: f64 = 0.618_033_988_749_894_9;

/// Deals out numbered draws in proportion to `weights`. Gives each index that got any, with its draws.
///
/// Each draw is jittered within its stratum, so that a regular grid of faces cannot alias.
pub(crate) fn deal(weights: &[f32], draws: Range<usize>) -> Vec<(usize, Range<usize>)> {
    let usable = |&weight: &f32| if weight.is_finite() { f64::from(weight) } else { 0.0 };
    let stratum = weights.iter().map(usable).sum::<f64>() / draws.len() as f64;
    let place = |draw: usize| ((draw - draws.start) as f64 + fraction(draw as f64 * GOLDEN_RATIO)) * stratum;
    let (mut dealt, mut next, mut next_place, mut reached) =
        (Vec::new(), draws.start, place(draws.start), 0.0);
    for (index, weight) in weights.iter().map(usable).enumerate() {
        reached += weight;
        if next < draws.end && next_place < reached {
            // Draws whose whole stratum has been passed need no look, and the last of those allows for rounding.
            let (first, passed) = (next, ((reached / stratum) as usize).min(draws.len()));
            next = (next + 1).max(draws.start + passed.saturating_sub(1));
            while next < draws.end && place(next) < reached {
                next += 1;
            }
            next_place = place(next);
            dealt.push((index, first..next));
        }
    }
    dealt
}

/// Barycentric weights from the R2 low-discrepancy sequence, folded into the triangle.
pub(crate) fn spread_over_triangle(draw: usize) -> Vec3 {
    const R2: DVec2 = DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);
    let point = (R2 * draw as f64 + 0.5).map(fraction).as_vec2();
    let point = if point.element_sum() > 1.0 { 1.0 - point } else { point };
    point.extend(1.0 - point.element_sum())
}

/// Of a number that is not negative. `f64::fract` is a library call on baseline x86-64.
fn fraction(value: f64) -> f64 {
    value - value as i64 as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_follow_the_weights_and_skip_those_that_are_zero_or_not_numbers() {
        assert_eq!(deal(&[1.0, 0.0, f32::NAN, 3.0], 8..16), [(0, 8..10), (3, 10..16)]);
        assert_eq!(deal(&[0.0; 3], 0..8), []);
    }

    #[test]
    fn each_draw_goes_to_the_weight_that_its_place_lies_in() {
        let weights = [0.3, 40.0, 0.01, 7.7, 0.0, 1.2, 100.0, 0.79];
        for (index, draws) in deal(&weights, 0..150) {
            let before: f32 = weights[..index].iter().sum();
            let place = |draw: usize| draw as f32 + (draw as f64 * GOLDEN_RATIO).fract() as f32;
            let is_inside = |&draw: &usize| (before..before + weights[index]).contains(&place(draw));
            assert_eq!(draws.collect::<Vec<_>>(), (0..150).filter(is_inside).collect::<Vec<_>>());
        }
    }
}
