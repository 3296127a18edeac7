//! Finds coherent regions that vote opposite ways.

use crate::{Confidence, Handedness, ImageFacts, Region, VoteGrid};

/// A block is in the core of a region if it and all its neighbors vote one way by this much.
const CORE_VOTE: f32 = 0.1;

/// A core of fewer blocks than this is one feature, such as a seam or a patch of dilated padding.
const MIN_CORE: usize = 6;

/// The smaller side's least share of all cores, least mean vote, and least share of the image, for a
/// map to be mixed at each confidence.
const MIXED: [(Confidence, f32, f32, f32); 3] = [
    (Confidence::High, 0.2, 0.6, 0.1),
    (Confidence::Medium, 0.25, 0.25, 0.1),
    (Confidence::Medium, 0.05, 0.75, 0.04),
];

/// With this share of the cores against it, a verdict is not safe to repair by.
const CONTESTED: f32 = 0.15;

/// How the coherent regions of a map divide between the two sides.
pub(super) struct Split {
    /// Largest first.
    pub(super) regions: Vec<Region>,
    pub(super) opengl_share: f32,
    /// The smaller side's share of all cores.
    minority: f32,
    /// The smaller side's mean vote.
    strength: f32,
    /// The smaller side's share of the image.
    area: f32,
}

impl Split {
    /// How surely the map is mixed, if it is.
    pub(super) fn confidence(&self) -> Option<Confidence> {
        let met = |&(_, minority, strength, area): &(_, f32, f32, f32)| {
            self.minority >= minority && self.strength >= strength && self.area >= area
        };
        MIXED.into_iter().find(met).map(|(confidence, ..)| confidence)
    }

    pub(super) fn is_contested(&self) -> bool {
        self.minority >= CONTESTED
    }
}

pub(super) fn split(grid: &VoteGrid, facts: &ImageFacts) -> Split {
    let [opengl, directx] = [1.0, -1.0].map(|sign| cores(grid, sign));
    let blocks = |cores: &[Vec<usize>]| cores.iter().map(Vec::len).sum::<usize>() as f32;
    let total = (blocks(&opengl) + blocks(&directx)).max(1.0);
    let smaller = if blocks(&opengl) < blocks(&directx) { &opengl } else { &directx };
    let vote_sum: f32 = smaller.iter().flatten().map(|&block| grid.votes[block].abs()).sum();

    let mut all: Vec<_> = opengl.iter().chain(&directx).collect();
    all.sort_by_key(|core| std::cmp::Reverse(core.len()));
    Split {
        regions: all.into_iter().map(|core| bounds(core, grid, facts)).collect(),
        opengl_share: blocks(&opengl) / total,
        minority: blocks(smaller) / total,
        strength: vote_sum / blocks(smaller).max(1.0),
        area: blocks(smaller) / grid.votes.len().max(1) as f32,
    }
}

/// A block and those that touch it.
fn neighborhood(grid: &VoteGrid, block: usize) -> impl Iterator<Item = usize> {
    let columns = grid.columns as usize;
    let around = |middle: usize, count: usize| middle.saturating_sub(1)..count.min(middle + 2);
    let across = around(block % columns, columns);
    around(block / columns, grid.votes.len() / columns)
        .flat_map(move |row| across.clone().map(move |c| row * columns + c))
}

/// The connected cores of one side, as lists of blocks.
fn cores(grid: &VoteGrid, sign: f32) -> Vec<Vec<usize>> {
    let votes_for = |block: usize| grid.votes[block] * sign >= CORE_VOTE;
    let is_core = |block: usize| votes_for(block) && neighborhood(grid, block).all(votes_for);
    let mut unclaimed: Vec<bool> = (0..grid.votes.len()).map(is_core).collect();
    let mut cores = Vec::new();
    for start in 0..unclaimed.len() {
        if !std::mem::take(&mut unclaimed[start]) {
            continue;
        }
        let (mut core, mut visited) = (vec![start], 0);
        while let Some(&block) = core.get(visited) {
            core.extend(neighborhood(grid, block).filter(|&next| std::mem::take(&mut unclaimed[next])));
            visited += 1;
        }
        if core.len() >= MIN_CORE {
            cores.push(core);
        }
    }
    cores
}

/// The box round a core and the ring of blocks that voted with it.
fn bounds(core: &[usize], grid: &VoteGrid, facts: &ImageFacts) -> Region {
    let span = |position: &dyn Fn(u32) -> u32, limit: u32| {
        let positions = core.iter().map(|&block| position(block as u32));
        let (first, last) = positions.fold((u32::MAX, 0), |(first, last), p| (first.min(p), last.max(p)));
        let start = first.saturating_sub(1) * grid.block_size;
        (start, limit.min((last + 2) * grid.block_size) - start)
    };
    let (x, width) = span(&|block| block % grid.columns, facts.width);
    let (y, height) = span(&|block| block / grid.columns, facts.height);
    let handedness = Handedness::of_sign(grid.votes[core[0]]);
    Region { handedness, x, y, width, height }
}
