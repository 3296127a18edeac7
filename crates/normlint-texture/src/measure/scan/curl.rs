//! Sums the cross derivatives of the slopes for each block of the image, at every scale.
//!
//! The same sums with p and q exchanged are taken on a sample of rows.

use std::ops::Range;

use super::cells::{Aligned, LANES, Slopes, add_cells, halve, total, write_coupling};
use super::sums::{BlockSums, Coupling, CurlSums, ScaleSums};
use crate::ImageFacts;

/// Blocks are the power-of-two size that gives an image nearest this many.
const BLOCKS: f64 = 1024.0;

/// A scale with this many rows has cells to spare, so it takes them from separate pairs of rows, at
/// half the cost. Every texel is still in a cell, and no cell straddles two of JPEG's blocks.
pub(super) const PAIRED_FROM: usize = 512;

/// The sums that are only checks on the verdict are taken on about this many rows of a scale: one for
/// each row of blocks.
const SAMPLED_ROWS: usize = 32;

/// Every scale, each holding two rows.
pub(super) struct Pyramid {
    block_size: usize,
    columns: usize,
    scales: Vec<Scale>,
    /// Room for the terms of a `Coupling`, for each cell of a row.
    coupling_terms: [Aligned; 4],
}

struct Scale {
    above: Slopes,
    below: Slopes,
    /// The row that `below` is to hold next.
    row: usize,
    /// The cells across, rounded up to whole vectors.
    cells: usize,
    height: usize,
    block_size: usize,
    columns: usize,
    /// Rows from one that is sampled to the next. An odd step does not lock on to JPEG's blocks or a tiling.
    sample_step: usize,
    stored: BlockGrid,
    exchanged: BlockGrid,
    /// One for each sampled row.
    couplings: Vec<Coupling>,
}

struct BlockGrid {
    /// `BlockSums` for each column of cells, since the top of the current row of blocks.
    column_sums: [Aligned; 2],
    /// The rows that each summed row stands for.
    weight: f32,
    blocks: Vec<BlockSums>,
}

/// The side of a block, in texels.
fn block_size(facts: &ImageFacts) -> usize {
    1 << (facts.texel_count() as f64 / BLOCKS).sqrt().log2().round().max(1.0) as usize
}

impl Pyramid {
    pub(super) fn new(facts: &ImageFacts) -> Self {
        let (width, height, block_size) = (facts.width as usize, facts.height as usize, block_size(facts));
        let (columns, rows) = (width.div_ceil(block_size), height.div_ceil(block_size));
        let scale = |level: u32| {
            let length = (columns * (block_size >> level)).next_multiple_of(LANES);
            let grid = |weight: usize| BlockGrid {
                column_sums: std::array::from_fn(|_| Aligned::new(0.0, length)),
                weight: weight as f32,
                blocks: vec![BlockSums::default(); columns * rows],
            };
            let sample_step = ((height >> level) / SAMPLED_ROWS) | 1;
            Scale {
                above: Slopes::new(width >> level),
                below: Slopes::new(width >> level),
                row: 0,
                cells: (width >> level).next_multiple_of(LANES),
                height: height >> level,
                block_size: block_size >> level,
                columns,
                sample_step,
                stored: grid(if height >> level < PAIRED_FROM { 1 } else { 2 }),
                exchanged: grid(sample_step),
                couplings: Vec::with_capacity(2 * SAMPLED_ROWS),
            }
        };
        let has_cells = |level: &u32| *level == 0 || width.min(height) >> level >= 2;
        Self {
            block_size,
            columns,
            scales: (0..=block_size.ilog2()).take_while(has_cells).map(scale).collect(),
            coupling_terms: std::array::from_fn(|_| Aligned::new(0.0, width.next_multiple_of(LANES))),
        }
    }

    /// Where the next row of slopes is to be written.
    #[inline(always)]
    pub(super) fn incoming(&mut self) -> &mut Slopes {
        &mut self.scales[0].below
    }

    /// Takes in the row that was written, and each coarser row that it completes.
    #[inline(always)]
    pub(super) fn advance(&mut self) {
        let mut scales = self.scales.as_mut_slice();
        while let [scale, coarser @ ..] = scales {
            let completes_pair = scale.row % 2 == 1;
            if let (true, Some(next)) = (completes_pair, coarser.first_mut()) {
                halve(&scale.above.p, &scale.below.p, &mut next.below.p[..next.cells]);
                halve(&scale.above.q, &scale.below.q, &mut next.below.q[..next.cells]);
            }
            scale.advance(&mut self.coupling_terms);
            if !completes_pair {
                break;
            }
            scales = coarser;
        }
    }

    pub(super) fn finish(self) -> CurlSums {
        let scales = self.scales.into_iter().map(|scale| {
            let sum = |term: fn(&Coupling) -> f32| scale.couplings.iter().map(term).sum();
            let coupling = Coupling {
                product: sum(|row| row.product),
                likeness: sum(|row| row.likeness),
                slant: sum(|row| row.slant),
                energy: sum(|row| row.energy),
            };
            ScaleSums { blocks: scale.stored.blocks, exchanged: scale.exchanged.blocks, coupling }
        });
        CurlSums { block_size: self.block_size, columns: self.columns, scales: scales.collect() }
    }
}

impl Scale {
    #[inline(always)]
    fn advance(&mut self, coupling_terms: &mut [Aligned; 4]) {
        let (p, q) = ([&*self.above.p, &*self.below.p], [&*self.above.q, &*self.below.q]);
        if self.row > 0 && (self.row % 2 == 1 || self.height < PAIRED_FROM) {
            self.stored.add_cells(p, q, self.cells);
        }
        if self.row > 0 && self.row.is_multiple_of(self.sample_step) {
            self.exchanged.add_cells(q, p, self.cells);
            let [product, likeness, slant, energy] =
                coupling_terms.each_mut().map(|terms| &mut terms[..self.cells]);
            write_coupling(&self.above, &self.below, product, likeness, slant, energy);
            self.couplings.push(Coupling {
                product: total::<LANES>(product),
                likeness: total::<LANES>(likeness),
                slant: total::<LANES>(slant),
                energy: total::<LANES>(energy),
            });
        }
        std::mem::swap(&mut self.above, &mut self.below);
        self.row += 1;
        if self.row & (self.block_size - 1) == 0 || self.row == self.height {
            let first = (self.row - 1) / self.block_size * self.columns;
            for grid in [&mut self.stored, &mut self.exchanged] {
                let blocks = first..first + self.columns;
                // Each arm is compiled for its own width.
                match self.block_size {
                    1 => grid.close_row::<1>(blocks, 1),
                    2 => grid.close_row::<2>(blocks, 2),
                    4 => grid.close_row::<4>(blocks, 4),
                    LANES => grid.close_row::<LANES>(blocks, LANES),
                    size => grid.close_row::<LANES>(blocks, size),
                }
            }
        }
    }
}

impl BlockGrid {
    #[inline(always)]
    fn add_cells(&mut self, p: [&[f32]; 2], q: [&[f32]; 2], count: usize) {
        let [product, energy] = &mut self.column_sums;
        add_cells(p, q, &mut product[..count], &mut energy[..count]);
    }

    /// Moves the column sums into a row of blocks, whose size is a multiple of `N`.
    #[inline(always)]
    fn close_row<const N: usize>(&mut self, blocks: Range<usize>, block_size: usize) {
        let [product, energy] = &mut self.column_sums;
        let columns = product.chunks_exact(block_size).zip(energy.chunks_exact(block_size));
        for (block, (product, energy)) in self.blocks[blocks].iter_mut().zip(columns) {
            let (product, energy) = (2.0 * total::<N>(product), total::<N>(energy));
            *block = BlockSums { product: self.weight * product, energy: self.weight * energy };
        }
        product.fill(0.0);
        energy.fill(0.0);
    }
}
