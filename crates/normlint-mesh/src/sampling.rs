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
    let place = |draw: usize| ((draw - draws.start) as f64 + (draw as f64 * GOLDEN_RATIO).fract()) * stratum;
    let (mut dealt, mut next, mut next_place, mut reached) =
        (Vec::new(), draws.start, place(draws.start), 0.0);
    for (index, weight) in weights.iter().map(usable).enumerate() {
        reached += weight;
        let first = next;
        while next < draws.end && next_place < reached {
            next += 1;
            next_place = place(next);
        }
        if next > first {
            dealt.push((index, first..next));
        }
    }
    dealt
}

/// Barycentric weights from the R2 low-discrepancy sequence, folded into the triangle.
pub(crate) fn spread_over_triangle(draw: usize) -> Vec3 {
    const R2: DVec2 = DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);
    let point = (R2 * draw as f64 + 0.5).fract().as_vec2();
    let point = if point.element_sum() > 1.0 { 1.0 - point } else { point };
    point.extend(1.0 - point.element_sum())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_follow_the_weights_and_skip_those_that_are_zero_or_not_numbers() {
        assert_eq!(deal(&[1.0, 0.0, f32::NAN, 3.0], 8..16), [(0, 8..10), (3, 10..16)]);
        assert_eq!(deal(&[0.0; 3], 0..8), []);
    }
}
