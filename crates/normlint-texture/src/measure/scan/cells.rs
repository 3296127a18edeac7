//! The loops over two neighboring rows of slopes.
//!
//! With slopes p = x/z and q = y/z, and u right and v up, a height field has dp/dv = dq/du. Both are
//! taken on the same 2 x 2 cell, as sums of two differences.

use std::ops::{Deref, DerefMut};

/// The squared derivative at which a cell has half of the greatest weight. No cell weighs more than
/// twice that, so the huge derivatives at UV seams count for no more than ordinary relief does.
pub(super) const HALF_WEIGHT: f32 = 0.012;

/// The floats in the widest vector that is used.
pub(super) const LANES: usize = 8;

/// Floats that start where a vector of them does not straddle two cache lines.
pub(super) struct Aligned {
    values: Vec<f32>,
    start: usize,
}

impl Aligned {
    pub(super) fn new(value: f32, length: usize) -> Self {
        let mut values = vec![value; length + LANES];
        let start = values.as_ptr().align_offset(size_of::<[f32; LANES]>()).min(LANES);
        values.truncate(start + length);
        Self { values, start }
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.values[self.start..]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.values[self.start..]
    }
}

/// One row. It goes on with NaN, which adds to no sum, so that every loop can take whole vectors.
pub(super) struct Slopes {
    pub(super) p: Aligned,
    pub(super) q: Aligned,
}

impl Slopes {
    pub(super) fn new(width: usize) -> Self {
        let row = || Aligned::new(f32::NAN, width.next_multiple_of(2 * LANES) + 1);
        Self { p: row(), q: row() }
    }
}

/// The derivatives (du, dv) of one slope on each of the first `count` cells between two rows.
#[inline(always)]
fn derivatives<'a>(
    above: &'a [f32],
    below: &'a [f32],
    count: usize,
) -> impl Iterator<Item = (f32, f32)> + 'a {
    let sides = |row: &'a [f32]| row[..count].iter().zip(&row[1..=count]);
    sides(above).zip(sides(below)).map(|((nw, ne), (sw, se))| ((ne + se) - (nw + sw), (nw + ne) - (sw + se)))
}

/// Zero for the NaN of a cell that touches a texel that was left out.
#[inline(always)]
fn or_zero(value: f32, weight: f32) -> f32 {
    if weight > 0.0 { value * weight } else { 0.0 }
}

/// Each slope is given as its upper and lower row.
#[inline(always)]
pub(super) fn add_cells(p: [&[f32]; 2], q: [&[f32]; 2], product: &mut [f32], energy: &mut [f32]) {
    let count = product.len();
    let cells = derivatives(p[0], p[1], count).zip(derivatives(q[0], q[1], count));
    for (((_, a), (b, _)), (product, energy)) in cells.zip(product.iter_mut().zip(energy)) {
        let squares = a * a + b * b;
        let weight = 1.0 / (HALF_WEIGHT + squares);
        *product += or_zero(a * b, weight);
        *energy += or_zero(squares, weight);
    }
}

/// Writes the terms of a `Coupling` for each cell.
#[inline(always)]
pub(super) fn write_coupling(
    above: &Slopes,
    below: &Slopes,
    product: &mut [f32],
    likeness: &mut [f32],
    slant: &mut [f32],
    energy: &mut [f32],
) {
    let count = product.len();
    let cells = derivatives(&above.p, &below.p, count).zip(derivatives(&above.q, &below.q, count));
    let sums = product.iter_mut().zip(likeness).zip(slant.iter_mut().zip(energy));
    for (((pu, pv), (qu, qv)), ((product, likeness), (slant, energy))) in cells.zip(sums) {
        let squares = (pu * pu + pv * pv) + (qu * qu + qv * qv);
        let weight = 1.0 / (HALF_WEIGHT + squares);
        *product = or_zero(2.0 * pv * qu, weight);
        *likeness = or_zero(2.0 * (pu * qu + pv * qv), weight);
        *slant = or_zero(2.0 * (pu * pv + qu * qv), weight);
        *energy = or_zero(squares, weight);
    }
}

/// Averages each 2 x 2 square of two rows.
#[inline(always)]
pub(super) fn halve(above: &[f32], below: &[f32], half: &mut [f32]) {
    let pairs = above.as_chunks::<{ 2 * LANES }>().0.iter().zip(below.as_chunks::<{ 2 * LANES }>().0);
    for (means, (above, below)) in half.as_chunks_mut::<LANES>().0.iter_mut().zip(pairs) {
        // Adding the rows first leaves half as many values to be shuffled.
        let mut sums = *above;
        for i in 0..2 * LANES {
            sums[i] += below[i];
        }
        for i in 0..LANES {
            means[i] = 0.25 * (sums[2 * i] + sums[2 * i + 1]);
        }
    }
}

/// The sum of whole groups of `N` values, which is a power of two. Its order suits a vector of that width.
#[inline(always)]
pub(super) fn total<const N: usize>(values: &[f32]) -> f32 {
    let mut lanes = [0.0; N];
    for group in values.as_chunks::<N>().0 {
        for i in 0..N {
            lanes[i] += group[i];
        }
    }
    let mut width = N;
    while width > 1 {
        width /= 2;
        for i in 0..width {
            lanes[i] += lanes[i + width];
        }
    }
    lanes[0]
}
