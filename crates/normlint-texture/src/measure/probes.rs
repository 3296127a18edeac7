//! Filters an image at given points while its rows go by.

use super::Usage;
use super::boxes::Boxes;
use crate::ImageFacts;
use crate::decode::Samples;

/// Adds each row's part of the bilinear value to the points that touch it, so that no row is held.
pub(super) struct Probes<'a> {
    points: &'a [[f32; 2]],
    facts: ImageFacts,
    /// Indices of the points, ordered by the upper of their two rows.
    by_row: Vec<usize>,
    /// Where each row's points start in `by_row`, and where the last row's end.
    starts: Vec<usize>,
    values: Vec<[f32; 4]>,
    row: usize,
    boxes: Option<Boxes>,
}

impl<'a> Probes<'a> {
    pub(super) fn new(usage: &'a Usage, facts: &ImageFacts) -> Self {
        let (points, boxes) = (&usage.probes, usage.box_side.map(|side| Boxes::new(side, facts)));
        let upper_row = |&[_, y]: &[f32; 2]| between(y, facts.height).0;
        let mut starts = vec![0; facts.height as usize + 1];
        points.iter().for_each(|point| starts[upper_row(point)] += 1);
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let mut by_row = vec![0; points.len()];
        for (index, point) in points.iter().enumerate().rev() {
            let start = &mut starts[upper_row(point)];
            *start -= 1;
            by_row[*start] = index;
        }
        Self { points, facts: *facts, by_row, starts, values: vec![[0.0; 4]; points.len()], row: 0, boxes }
    }

    pub(super) fn add_row(&mut self, row: Samples<'_>) {
        let touching = self.starts[self.row.saturating_sub(1)]..self.starts[self.row + 1];
        for &index in &self.by_row[touching] {
            let [x, y] = self.points[index];
            let ((left, across), (upper, down)) =
                (between(x, self.facts.width), between(y, self.facts.height));
            let row_weight = if upper == self.row { 1.0 - down } else { down };
            for (column, weight) in [(left, row_weight * (1.0 - across)), (left + 1, row_weight * across)] {
                // A texel of no weight may lie past the edge, or hold a NaN.
                if weight > 0.0 {
                    let (texel, value) =
                        (row.texel(self.facts.channels.into(), column), &mut self.values[index]);
                    *value = std::array::from_fn(|c| value[c] + weight * texel[c]);
                }
            }
        }
        self.row += 1;
        if let Some(boxes) = &mut self.boxes {
            boxes.add_row(row);
        }
    }

    pub(super) fn finish(mut self) -> Vec<[f32; 4]> {
        self.values.extend(self.boxes.into_iter().flat_map(|boxes| boxes.means));
        self.values
    }
}

/// The texel whose center is at or before a position, and how far that is toward the next center.
/// A position outside the image is taken to the edge, and NaN to the first texel.
fn between(position: f32, texels: u32) -> (usize, f32) {
    let clamped = (position - 0.5).max(0.0).min(texels.saturating_sub(1) as f32);
    let texel = clamped as usize;
    (texel, clamped - texel as f32)
}
