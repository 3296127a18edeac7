//! Turns the sums of blocks into a correlation, votes, and the confidence that those support.

use crate::Confidence::{self, High, Low, Medium};
use crate::agreement::agreement;
use crate::measure::scan::{BlockSums, CurlSums, ScaleSums};

/// Each scale has a quarter of the cells of the one before. Doubling their weight lets the middle
/// scales speak, where JPEG has spared the relief and seams have not yet swamped it.
const SCALE_WEIGHT: f32 = 2.0;

/// A block with this share of the mean energy casts half a vote, so that blank ones stay quiet.
const QUIET_BLOCK: f32 = 0.1;

/// Neighboring blocks share features, so they are pooled into districts this many blocks wide, which
/// are near enough independent.
pub(super) const DISTRICT: usize = 4;

/// The agreement that chance gives to one map in a hundred.
pub(super) const SUGGESTIVE: f32 = 2.5;

/// To one in a thousand.
pub(super) const LIKELY: f32 = 3.3;

/// To one in fifteen thousand.
pub(super) const SURE: f32 = 4.0;

/// Rounding and compression bias the correlation of whole images by up to half of this.
pub(super) const BEYOND_BIAS: f32 = 0.02;

/// The least correlation and agreement of districts for each confidence.
const WIDESPREAD: [(Confidence, f32, f32); 3] =
    [(High, 0.1, SURE), (Medium, BEYOND_BIAS, LIKELY), (Low, BEYOND_BIAS, SUGGESTIVE)];

/// From this correlation a map is little else but the gradient of a height field.
pub(super) const NEAR_GRADIENT: f32 = 0.6;

/// As `WIDESPREAD`, with the agreement of single blocks, for relief that is clear but covers few districts.
const CLEAR: [(Confidence, f32, f32); 3] = [(High, NEAR_GRADIENT, 4.5), (Medium, 0.3, 4.0), (Low, 0.2, 3.0)];

/// The curl test on one grid of blocks.
pub(super) struct Votes {
    pub(super) columns: usize,
    pub(super) blocks: Vec<BlockSums>,
    /// For each block, from +1 to -1.
    pub(super) votes: Vec<f32>,
    pub(super) correlation: f32,
    pub(super) energy: f32,
}

impl Votes {
    pub(super) fn new(blocks: Vec<BlockSums>, columns: usize) -> Self {
        let energy = energy(&blocks);
        let quiet = QUIET_BLOCK * energy / blocks.len() as f32;
        let votes = blocks.iter().map(|block| ratio(block.product, block.energy + quiet)).collect();
        let correlation = ratio(blocks.iter().map(|block| block.product).sum(), energy);
        Self { columns, blocks, votes, correlation, energy }
    }

    /// Of one of the grids that each scale has, summed over the scales.
    pub(super) fn pooled(sums: &CurlSums, grid: impl Fn(&ScaleSums) -> &[BlockSums]) -> Self {
        let mut pooled = vec![BlockSums::default(); sums.scales[0].blocks.len()];
        for (weight, scale) in weighted_scales(sums) {
            for (total, block) in pooled.iter_mut().zip(grid(scale)) {
                total.product += weight * block.product;
                total.energy += weight * block.energy;
            }
        }
        Self::new(pooled, sums.columns)
    }

    /// The confidence in the sign of the correlation, if any.
    pub(super) fn confidence(&self) -> Option<Confidence> {
        let (size, sign) = (self.correlation.abs(), self.correlation.signum());
        let met = |bars: [(Confidence, f32, f32); 3], agreement: f32| {
            let bar = bars.into_iter().find(|&(_, r, z)| size >= r && agreement * sign >= z);
            bar.map(|(confidence, ..)| confidence)
        };
        met(WIDESPREAD, self.district_agreement()).max(met(CLEAR, agreement(self.votes.iter().copied())))
    }

    pub(super) fn district_agreement(&self) -> f32 {
        agreement(self.by_district(|block| self.votes[block]))
    }

    /// The sum of a value of each block over each district, row by row.
    pub(super) fn by_district(&self, of_block: impl Fn(usize) -> f32) -> Vec<f32> {
        let (columns, across) = (self.columns.max(1), self.columns.div_ceil(DISTRICT));
        let mut districts = vec![0.0; across * (self.blocks.len() / columns).div_ceil(DISTRICT)];
        for row in 0..self.blocks.len() / columns {
            for column in 0..columns {
                districts[row / DISTRICT * across + column / DISTRICT] += of_block(row * columns + column);
            }
        }
        districts
    }
}

pub(super) fn weighted_scales(sums: &CurlSums) -> impl Iterator<Item = (f32, &ScaleSums)> {
    std::iter::successors(Some(1.0), |weight| Some(weight * SCALE_WEIGHT)).zip(&sums.scales)
}

pub(super) fn energy(blocks: &[BlockSums]) -> f32 {
    blocks.iter().map(|block| block.energy).sum()
}

/// Zero where there is no whole.
pub(super) fn ratio(part: f32, whole: f32) -> f32 {
    if whole.is_normal() { part / whole } else { 0.0 }
}
