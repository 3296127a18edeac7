//! Which texels of an image count.

use std::ops::Range;

use crate::ImageFacts;

/// A grid of any size laid over an image. A texel counts if its center lies in a cell that is set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TexelMask {
    columns: usize,
    cells: Vec<bool>,
}

impl TexelMask {
    /// A mask from its cells, row by row from the top.
    ///
    /// # Panics
    /// If there are not `columns * rows` cells.
    pub fn new(columns: u32, rows: u32, cells: Vec<bool>) -> Self {
        assert_eq!(cells.len(), columns as usize * rows as usize, "cell count of a {columns} x {rows} mask");
        Self { columns: columns as usize, cells }
    }
}

/// The columns that count in each row of one image.
pub(super) struct Spans {
    height: usize,
    /// For each row of the mask, ranges that are in order and do not touch.
    bands: Vec<Vec<Range<usize>>>,
    texels: u64,
}

impl Spans {
    pub(super) fn new(mask: Option<&TexelMask>, facts: &ImageFacts) -> Self {
        let (width, height) = (facts.width as usize, facts.height as usize);
        let bands = match mask {
            None => vec![spans_of(&[true], width)],
            Some(mask) if mask.cells.is_empty() => vec![Vec::new()],
            Some(mask) => mask.cells.chunks(mask.columns).map(|cells| spans_of(cells, width)).collect(),
        };
        let mut spans = Self { height, bands, texels: 0 };
        spans.texels = (0..height).flat_map(|y| spans.row(y)).map(|span| span.len() as u64).sum();
        spans
    }

    pub(super) fn row(&self, y: usize) -> &[Range<usize>] {
        match &self.bands[..] {
            [only] => only,
            bands => &bands[(2 * y + 1) * bands.len() / (2 * self.height)],
        }
    }

    pub(super) fn texel_count(&self) -> u64 {
        self.texels
    }
}

fn spans_of(cells: &[bool], width: usize) -> Vec<Range<usize>> {
    // The first texel whose center is not left of a cell's edge.
    let texel_at = |edge: usize| (2 * edge * width + cells.len() - 1) / (2 * cells.len());
    let mut spans: Vec<Range<usize>> = Vec::new();
    let mut edge = 0;
    for run in cells.chunk_by(bool::eq) {
        let texels = texel_at(edge)..texel_at(edge + run.len());
        edge += run.len();
        match spans.last_mut() {
            _ if !run[0] || texels.is_empty() => {}
            Some(last) if last.end == texels.start => last.end = texels.end,
            _ => spans.push(texels),
        }
    }
    spans
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Format;
    use crate::specimens::{noise, seeded};

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn a_texel_counts_if_its_center_is_in_a_set_cell(seed: u32, sizes in [1..24u32, 1..24u32, 1..24u32, 1..24u32]) {
            let [width, height, columns, rows] = sizes;
            let is_set = |cell: u32| noise([seed, cell, 0]) < 0.5;
            let mask = TexelMask::new(columns, rows, (0..columns * rows).map(is_set).collect());
            let spans = Spans::new(Some(&mask), &ImageFacts::new(Format::Memory, width, height, 3, 8));
            for y in 0..height {
                let cell = |x: u32| (2 * y + 1) * rows / (2 * height) * columns + (2 * x + 1) * columns / (2 * width);
                let expected: Vec<_> = (0..width).filter(|&x| is_set(cell(x))).map(|x| x as usize).collect();
                prop_assert_eq!(spans.row(y as usize).iter().cloned().flatten().collect::<Vec<_>>(), expected);
            }
        }
    }
}
