//! The verdict on handedness, from the curl summed in each block.

mod regions;

use super::classify::percent;
use super::scan::{BlockSums, Coupling, CurlSums};
use crate::Confidence::{self, High, Low, Medium};
use crate::agreement::agreement;
use crate::{Curl, Handedness, ImageFacts, Region, VoteGrid};

/// Each scale has a quarter of the cells of the one before. Doubling their weight lets the middle
/// scales speak, where JPEG has spared the relief and seams have not yet swamped it.
const SCALE_WEIGHT: f32 = 2.0;

/// A block with this share of the mean energy casts half a vote, so that blank ones stay quiet.
const QUIET_BLOCK: f32 = 0.1;

/// Neighbouring blocks share features, so they are pooled into districts this many blocks wide, which
/// are near enough independent.
const DISTRICT: usize = 4;

/// The least correlation and agreement of districts for each confidence. Rounding and compression
/// bias whole images by up to 0.01; chance gives an agreement of 2.5 to one map in a hundred, 3.3 to
/// one in a thousand and 4 to one in fifteen thousand.
const WIDESPREAD: [(Confidence, f32, f32); 3] = [(High, 0.1, 4.0), (Medium, 0.02, 3.3), (Low, 0.02, 2.5)];

/// From this correlation a map is little else but the gradient of a height field.
const NEAR_GRADIENT: f32 = 0.6;

/// As `WIDESPREAD`, with the agreement of single blocks, for relief that is clear but covers few districts.
const CLEAR: [(Confidence, f32, f32); 3] = [(High, NEAR_GRADIENT, 4.5), (Medium, 0.3, 4.0), (Low, 0.2, 3.0)];

/// A scale whose own districts agree this far against the verdict lowers its confidence.
const DISSENT: f32 = 3.3;

/// The share of the correlation that one pattern in both channels may account for.
const MAX_COUPLED: f32 = 0.7;

/// A block is counted for a side from this vote.
const COUNTED_VOTE: f32 = 0.05;

pub(super) struct HandednessVerdict {
    pub(super) handedness: Handedness,
    pub(super) confidence: Confidence,
    pub(super) reason: String,
    pub(super) curl: Curl,
    pub(super) votes: VoteGrid,
    pub(super) regions: Vec<Region>,
}

impl HandednessVerdict {
    /// Lowers the confidence for a map that may be in object space, whose curl follows the model's shape.
    pub(super) fn doubt_space(&mut self) {
        if self.curl.correlation.abs() < NEAR_GRADIENT {
            self.confidence = self.confidence.min(Medium);
        }
    }

    /// For an image that holds no tangent-space X and Y.
    pub(super) fn none() -> Self {
        Self {
            handedness: Handedness::Undetermined,
            confidence: Low,
            reason: "Only a tangent-space map has a handedness.".to_owned(),
            curl: Curl::default(),
            votes: VoteGrid::default(),
            regions: Vec::new(),
        }
    }
}

pub(super) fn verdict(sums: &CurlSums, facts: &ImageFacts) -> HandednessVerdict {
    let pooled = pool_scales(sums);
    let votes = votes_of(&pooled);
    let count = |sign: f32| votes.iter().filter(|&&vote| vote * sign >= COUNTED_VOTE).count() as u32;
    let curl = Curl {
        correlation: correlation(&pooled),
        by_scale: sums.scales.iter().map(|(blocks, _)| correlation(blocks)).collect(),
        opengl_blocks: count(1.0),
        directx_blocks: count(-1.0),
    };
    let votes = VoteGrid { block_size: sums.block_size as u32, columns: sums.columns as u32, votes };
    let (likeness, coupled) = coupling(sums);
    let split = regions::split(&votes, facts);

    if let Some(confidence) = split.confidence() {
        let reason = format!(
            "Coherent regions vote opposite ways: {} of their area for OpenGL and {} for DirectX.",
            percent(split.opengl_share),
            percent(1.0 - split.opengl_share)
        );
        let confidence = if likeness.abs() > MAX_COUPLED { Low } else { confidence };
        return HandednessVerdict {
            handedness: Handedness::Mixed,
            confidence,
            reason,
            curl,
            votes,
            regions: split.regions,
        };
    }

    let (handedness, confidence, remark) = match strength(&curl, &votes) {
        None => (Handedness::Undetermined, Low, ", which is too little to go on"),
        Some(confidence) => {
            let sign = curl.correlation.signum();
            let dissents =
                |blocks: &[BlockSums]| district_agreement(&votes_of(blocks), sums.columns) * sign <= -DISSENT;
            let side = if sign > 0.0 { Handedness::OpenGl } else { Handedness::DirectX };
            if coupled > MAX_COUPLED {
                (side, Low, ", but one diagonal pattern in both red and green would do the same")
            } else if sums.scales.iter().any(|(blocks, _)| dissents(blocks)) {
                (side, if confidence == High { Medium } else { Low }, ", but fine and coarse relief disagree")
            } else if split.is_contested() {
                (side, confidence.min(Medium), ", and part of the map disagrees")
            } else {
                (side, confidence, "")
            }
        }
    };
    let reason = format!(
        "The slopes correlate at {:+.2} (OpenGL is +1, DirectX -1), with {} blocks voting OpenGL and {} DirectX{remark}.",
        curl.correlation, curl.opengl_blocks, curl.directx_blocks
    );
    HandednessVerdict { handedness, confidence, reason, curl, votes, regions: Vec::new() }
}

/// The confidence that the correlation and the votes support, if any.
fn strength(curl: &Curl, grid: &VoteGrid) -> Option<Confidence> {
    let sign = curl.correlation.signum();
    let met = |bars: [(Confidence, f32, f32); 3], agreement: f32| {
        let bar = bars.into_iter().find(|&(_, r, z)| curl.correlation.abs() >= r && agreement * sign >= z);
        bar.map(|(confidence, ..)| confidence)
    };
    met(WIDESPREAD, district_agreement(&grid.votes, grid.columns as usize))
        .max(met(CLEAR, agreement(grid.votes.iter().copied())))
}

fn weighted_scales(sums: &CurlSums) -> impl Iterator<Item = (f32, &(Vec<BlockSums>, Coupling))> {
    std::iter::successors(Some(1.0), |weight| Some(weight * SCALE_WEIGHT)).zip(&sums.scales)
}

fn pool_scales(sums: &CurlSums) -> Vec<BlockSums> {
    let mut pooled = vec![BlockSums::default(); sums.scales[0].0.len()];
    for (weight, (blocks, _)) in weighted_scales(sums) {
        for (total, block) in pooled.iter_mut().zip(blocks) {
            total.product += weight * block.product;
            total.energy += weight * block.energy;
        }
    }
    pooled
}

fn energy(blocks: &[BlockSums]) -> f32 {
    blocks.iter().map(|block| block.energy).sum()
}

fn ratio(part: f32, whole: f32) -> f32 {
    if whole.is_normal() { part / whole } else { 0.0 }
}

fn correlation(blocks: &[BlockSums]) -> f32 {
    ratio(blocks.iter().map(|block| block.product).sum(), energy(blocks))
}

fn votes_of(blocks: &[BlockSums]) -> Vec<f32> {
    let quiet = QUIET_BLOCK * energy(blocks) / blocks.len() as f32;
    blocks.iter().map(|block| ratio(block.product, block.energy + quiet)).collect()
}

fn district_agreement(votes: &[f32], columns: usize) -> f32 {
    let mut districts = Vec::new();
    for band in votes.chunks(columns.max(1) * DISTRICT) {
        districts.extend(
            (0..columns).step_by(DISTRICT).map(|left| {
                band.chunks(columns).flat_map(|row| row[left..].iter().take(DISTRICT)).sum::<f32>()
            }),
        );
    }
    agreement(districts)
}

/// How alike the detail in red and green is (-1 to 1), and the share of the correlation that this
/// likeness accounts for by itself.
///
/// Chroma subsampling leaves the same fine detail in both channels, and so does a colour image. The
/// cross derivatives then correlate by the slant of that detail, whatever the handedness.
fn coupling(sums: &CurlSums) -> (f32, f32) {
    let (mut likeness, mut total, mut explained, mut product) = (0.0, 0.0, 0.0, 0.0);
    for (weight, (blocks, coupling)) in weighted_scales(sums) {
        let weight = ratio(weight * energy(blocks), coupling.energy);
        likeness += weight * coupling.likeness;
        total += weight * coupling.energy;
        explained += weight * ratio(coupling.likeness * coupling.slant, 2.0 * coupling.energy);
        product += weight * coupling.product;
    }
    (ratio(likeness, total), ratio(explained, product))
}
