//! Sums the cross derivatives of the slopes for each block of the image, at every scale.
//!
//! With slopes p = x/z and q = y/z, and u right and v up, a height field has dp/dv = dq/du. Both are
//! taken on the same 2 x 2 cell, as sums of two differences. The same sums with p and q exchanged are taken
//! on a sample of rows.

/// Blocks are the power-of-two size that gives an image nearest this many.
const BLOCKS: f64 = 1024.0;

/// The squared derivative at which a cell has half of the greatest weight. No cell weighs more than
/// twice that, so the huge derivatives at UV seams count for no more than ordinary relief does.
pub(super) const HALF_WEIGHT: f32 = 0.012;

/// A scale with this many rows has cells to spare, so it takes them from separate pairs of rows, at
/// half the cost. Every texel is still in a cell, and no cell straddles two of JPEG's blocks.
pub(super) const PAIRED_FROM: usize = 512;

/// The sums that are only checks on the verdict are taken on about this many rows of a scale: one for
/// each row of blocks.
const SAMPLED_ROWS: usize = 32;

/// Weighted sums over cells, with A = dp/dv and B = dq/du. Their ratio is a correlation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::measure) struct BlockSums {
    /// Of 2AB.
    pub(in crate::measure) product: f32,
    /// Of A² + B².
    pub(in crate::measure) energy: f32,
}

/// Weighted sums that tell relief from one pattern copied into both red and green.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::measure) struct Coupling {
    /// Of 2AB.
    pub(in crate::measure) product: f32,
    /// Of twice the dot product of the two slopes' gradients: how far red and green vary together.
    pub(in crate::measure) likeness: f32,
    /// Of twice du times dv for each slope: how far the pattern runs along one diagonal.
    pub(in crate::measure) slant: f32,
    /// Of all four derivatives squared.
    pub(in crate::measure) energy: f32,
}

#[derive(Debug, PartialEq)]
pub(in crate::measure) struct CurlSums {
    pub(in crate::measure) block_size: usize,
    pub(in crate::measure) columns: usize,
    /// From the finest.
    pub(in crate::measure) scales: Vec<ScaleSums>,
}

#[derive(Debug, PartialEq)]
pub(in crate::measure) struct ScaleSums {
    /// Row by row.
    pub(in crate::measure) blocks: Vec<BlockSums>,
    /// The same, with A = dp/du and B = dq/dv.
    pub(in crate::measure) exchanged: Vec<BlockSums>,
    pub(in crate::measure) coupling: Coupling,
}

pub(super) struct Slopes {
    pub(super) p: Vec<f32>,
    pub(super) q: Vec<f32>,
}

/// Every scale, each holding two rows.
pub(super) struct Pyramid {
    block_size: usize,
    columns: usize,
    scales: Vec<Scale>,
}

struct Scale {
    above: Slopes,
    below: Slopes,
    /// The row that `below` is to hold next.
    row: usize,
    height: usize,
    block_size: usize,
    columns: usize,
    /// Rows from one that is sampled to the next. An odd step does not lock on to JPEG's blocks or a tiling.
    sample_step: usize,
    stored: BlockGrid,
    exchanged: BlockGrid,
    /// `Coupling` for each column of cells.
    coupling_sums: [Vec<f32>; 4],
}

struct BlockGrid {
    /// `BlockSums` for each column of cells, since the top of the current row of blocks.
    column_sums: [Vec<f32>; 2],
    /// The rows that each summed row stands for.
    weight: f32,
    blocks: Vec<BlockSums>,
}

impl Pyramid {
    pub(super) fn new(width: usize, height: usize) -> Self {
        let doublings = ((width * height) as f64 / BLOCKS).sqrt().log2().round().max(1.0) as usize;
        let block_size = 1 << doublings;
        let (columns, rows) = (width.div_ceil(block_size), height.div_ceil(block_size));
        let scale = |level: usize| {
            let zeros = || vec![0.0; width >> level];
            let grid = |weight: usize| BlockGrid {
                column_sums: std::array::from_fn(|_| zeros()),
                weight: weight as f32,
                blocks: vec![BlockSums::default(); columns * rows],
            };
            let sample_step = ((height >> level) / SAMPLED_ROWS) | 1;
            Scale {
                above: Slopes { p: zeros(), q: zeros() },
                below: Slopes { p: zeros(), q: zeros() },
                row: 0,
                height: height >> level,
                block_size: block_size >> level,
                columns,
                sample_step,
                stored: grid(if height >> level < PAIRED_FROM { 1 } else { 2 }),
                exchanged: grid(sample_step),
                coupling_sums: std::array::from_fn(|_| zeros()),
            }
        };
        let has_cells = |level: &usize| *level == 0 || width.min(height) >> level >= 2;
        Self { block_size, columns, scales: (0..=doublings).take_while(has_cells).map(scale).collect() }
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
                halve(&scale.above.p, &scale.below.p, &mut next.below.p);
                halve(&scale.above.q, &scale.below.q, &mut next.below.q);
            }
            scale.advance();
            if !completes_pair {
                break;
            }
            scales = coarser;
        }
    }

    pub(super) fn finish(self) -> CurlSums {
        let scales = self.scales.into_iter().map(|scale| {
            let [product, likeness, slant, energy] = scale.coupling_sums.map(|sums| sums.iter().sum());
            let coupling = Coupling { product, likeness, slant, energy };
            ScaleSums { blocks: scale.stored.blocks, exchanged: scale.exchanged.blocks, coupling }
        });
        CurlSums { block_size: self.block_size, columns: self.columns, scales: scales.collect() }
    }
}

impl Scale {
    #[inline(always)]
    fn advance(&mut self) {
        if self.row > 0 && self.below.p.len() > 1 {
            let [product, energy] = &mut self.stored.column_sums;
            if self.row % 2 == 1 || self.height < PAIRED_FROM {
                add_cells([&self.above.p, &self.below.p], [&self.above.q, &self.below.q], product, energy);
            }
            if self.row.is_multiple_of(self.sample_step) {
                let [product, energy] = &mut self.exchanged.column_sums;
                add_cells([&self.above.q, &self.below.q], [&self.above.p, &self.below.p], product, energy);
                let [product, likeness, slant, energy] = &mut self.coupling_sums;
                add_coupling(&self.above, &self.below, product, likeness, slant, energy);
            }
        }
        std::mem::swap(&mut self.above, &mut self.below);
        self.row += 1;
        if self.row.is_multiple_of(self.block_size) || self.row == self.height {
            for grid in [&mut self.stored, &mut self.exchanged] {
                grid.close_row((self.row - 1) / self.block_size * self.columns, self.block_size);
            }
        }
    }
}

impl BlockGrid {
    /// Moves the column sums into the row of blocks that starts at an index.
    fn close_row(&mut self, first: usize, block_size: usize) {
        let [product, energy] = &mut self.column_sums;
        let columns = product.chunks(block_size).zip(energy.chunks(block_size));
        let total = |sums: &[f32]| self.weight * sums.iter().sum::<f32>();
        for (block, (product, energy)) in self.blocks[first..].iter_mut().zip(columns) {
            *block = BlockSums { product: 2.0 * total(product), energy: total(energy) };
        }
        product.fill(0.0);
        energy.fill(0.0);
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
fn add_cells(p: [&[f32]; 2], q: [&[f32]; 2], product: &mut [f32], energy: &mut [f32]) {
    let count = product.len() - 1;
    let cells = derivatives(p[0], p[1], count).zip(derivatives(q[0], q[1], count));
    for (((_, a), (b, _)), (product, energy)) in cells.zip(product.iter_mut().zip(energy)) {
        let squares = a * a + b * b;
        let weight = 1.0 / (HALF_WEIGHT + squares);
        *product += or_zero(a * b, weight);
        *energy += or_zero(squares, weight);
    }
}

#[inline(always)]
fn add_coupling(
    above: &Slopes,
    below: &Slopes,
    product: &mut [f32],
    likeness: &mut [f32],
    slant: &mut [f32],
    energy: &mut [f32],
) {
    let count = product.len() - 1;
    let cells = derivatives(&above.p, &below.p, count).zip(derivatives(&above.q, &below.q, count));
    let sums = product.iter_mut().zip(likeness).zip(slant.iter_mut().zip(energy));
    for (((pu, pv), (qu, qv)), ((product, likeness), (slant, energy))) in cells.zip(sums) {
        let squares = (pu * pu + pv * pv) + (qu * qu + qv * qv);
        let weight = 1.0 / (HALF_WEIGHT + squares);
        *product += or_zero(2.0 * pv * qu, weight);
        *likeness += or_zero(2.0 * (pu * qu + pv * qv), weight);
        *slant += or_zero(2.0 * (pu * pv + qu * qv), weight);
        *energy += or_zero(squares, weight);
    }
}

/// Averages each 2 x 2 square of two rows.
#[inline(always)]
fn halve(above: &[f32], below: &[f32], half: &mut [f32]) {
    for ((mean, [nw, ne]), [sw, se]) in half.iter_mut().zip(above.as_chunks().0).zip(below.as_chunks().0) {
        *mean = 0.25 * ((nw + sw) + (ne + se));
    }
}
