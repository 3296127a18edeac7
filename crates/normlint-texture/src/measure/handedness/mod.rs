//! The verdict on handedness, from the curl summed in each block.

mod coupling;
mod cut;
mod regions;
mod scales;
mod swap;
mod votes;

use self::coupling::MAX_COUPLED;
use self::cut::Cut;
use self::scales::{Layers, Scales};
use self::votes::{NEAR_GRADIENT, Votes};
use super::classify::{Gradient, percent};
use super::scan::CurlSums;
use crate::Confidence::{self, Low, Medium};
use crate::{Curl, Handedness, ImageFacts, Region, Swap, VoteGrid};

/// A block is counted for a side from this vote.
const COUNTED_VOTE: f32 = 0.05;

pub(super) struct HandednessVerdict {
    pub(super) handedness: Handedness,
    pub(super) confidence: Confidence,
    pub(super) reason: String,
    pub(super) swap: Option<Swap>,
    pub(super) curl: Curl,
    pub(super) votes: VoteGrid,
    pub(super) regions: Vec<Region>,
    pub(super) fine_handedness: Option<Handedness>,
    /// X and Y are slopes beyond chance, in one order or the other.
    is_gradient: bool,
}

impl HandednessVerdict {
    pub(super) fn new(sums: &CurlSums, facts: &ImageFacts) -> Self {
        let stored = Votes::pooled(sums, |scale| &scale.blocks);
        let exchanged = Votes::pooled(sums, |scale| &scale.exchanged);
        let scales = Scales::new(sums);
        let count =
            |sign: f32| stored.votes.iter().filter(|&&vote| vote * sign >= COUNTED_VOTE).count() as u32;
        let mut verdict = Self {
            swap: swap::find(&stored, &exchanged),
            curl: Curl {
                correlation: stored.correlation,
                by_scale: scales.votes.iter().map(|votes| votes.correlation).collect(),
                exchanged_correlation: exchanged.correlation,
                opengl_blocks: count(1.0),
                directx_blocks: count(-1.0),
            },
            votes: VoteGrid {
                block_size: sums.block_size as u32,
                columns: sums.columns as u32,
                votes: stored.votes.clone(),
            },
            ..Self::none()
        };
        if verdict.is_swapped() {
            verdict.is_gradient = true;
            verdict.reason = "Red and green have changed places, so no sign is right.".to_owned();
            return verdict;
        }

        verdict.weigh_sides(&stored, &scales, sums, facts);
        verdict.is_gradient = verdict.confidence >= Medium;
        if verdict.swap.is_some() {
            verdict.lower("Red and green may have changed places.");
        } else if swap::fits_no_surface(&stored, &exchanged) {
            verdict.lower("The map is not the slopes of a surface; a bake for a smooth mesh need not be.");
        }
        verdict
    }

    /// For an image that holds no tangent-space X and Y.
    pub(super) fn none() -> Self {
        Self {
            handedness: Handedness::Undetermined,
            confidence: Low,
            reason: "Only a tangent-space map has a handedness.".to_owned(),
            swap: None,
            curl: Curl::default(),
            votes: VoteGrid::default(),
            regions: Vec::new(),
            fine_handedness: None,
            is_gradient: false,
        }
    }

    pub(super) fn gradient(&self) -> Gradient {
        match (self.is_gradient, self.is_near_gradient()) {
            (false, _) => Gradient::Unproven,
            (true, false) => Gradient::Partly,
            (true, true) => Gradient::Nearly,
        }
    }

    /// Lowers the confidence for a map that may be in object space, whose curl follows the model's shape
    /// and whose axes may be in any order.
    pub(super) fn doubt_space(&mut self) {
        if !self.is_near_gradient() {
            self.confidence = self.confidence.min(Medium);
        }
        if let Some(swap) = &mut self.swap {
            swap.confidence = swap.confidence.min(Medium);
        }
    }

    fn is_swapped(&self) -> bool {
        self.swap.as_ref().is_some_and(|swap| swap.confidence >= Medium)
    }

    fn is_near_gradient(&self) -> bool {
        let Curl { correlation, exchanged_correlation, .. } = self.curl;
        (if self.is_swapped() { exchanged_correlation } else { correlation }).abs() >= NEAR_GRADIENT
    }

    fn lower(&mut self, why: &str) {
        if self.handedness != Handedness::Undetermined {
            self.confidence = Low;
            self.reason = format!("{} {why}", self.reason);
        }
    }

    /// Decides between mixed by scale, mixed by region, one side, and undetermined.
    fn weigh_sides(&mut self, stored: &Votes, scales: &Scales<'_>, sums: &CurlSums, facts: &ImageFacts) {
        let (likeness, coupled) = coupling::of_all_scales(sums);
        let split = regions::split(&self.votes, facts);
        let cut = Cut::find(stored, sums.block_size, facts);
        let unless_alike = |confidence| if likeness.abs() > MAX_COUPLED { Low } else { confidence };

        if let Some(layers) = scales.opposed_layers() {
            self.mixed_by_scale(&layers);
        } else if let Some(confidence) = split.confidence() {
            self.mixed_by_region(unless_alike(confidence), split.opengl_share, split.regions);
        } else if let Some(Cut { regions, .. }) = cut.as_ref().filter(|cut| cut.is_mixed()) {
            let larger = (regions[0].width * regions[0].height) as f32 / facts.texel_count() as f32;
            let opengl_share =
                if regions[0].handedness == Handedness::OpenGl { larger } else { 1.0 - larger };
            self.mixed_by_region(unless_alike(Medium), opengl_share, regions.to_vec());
        } else if let Some(confidence) = stored.confidence() {
            let (confidence, remark) = if coupled > MAX_COUPLED {
                (Low, ", but one diagonal pattern in both red and green would do the same")
            } else if let Some(lowered) = scales.dissent(stored.correlation.signum(), confidence) {
                (lowered, ", but fine and coarse relief disagree")
            } else if split.is_contested() || cut.is_some_and(|cut| cut.is_contested()) {
                (confidence.min(Medium), ", and part of the map disagrees")
            } else {
                (confidence, "")
            };
            (self.handedness, self.confidence) = (Handedness::of_sign(stored.correlation), confidence);
            self.state_votes(remark);
        } else {
            self.state_votes(", which is too little to go on");
        }
    }

    fn mixed_by_scale(&mut self, &Layers { fine, coarse, confidence }: &Layers) {
        let name = |correlation: f32| if correlation > 0.0 { "OpenGL" } else { "DirectX" };
        (self.handedness, self.confidence) = (Handedness::Mixed, confidence);
        self.fine_handedness = Some(Handedness::of_sign(fine));
        self.reason = format!(
            "The scales disagree: the fine relief is {} (its slopes correlate at {fine:+.2}), and the coarse relief under it {} ({coarse:+.2}).",
            name(fine),
            name(coarse)
        );
    }

    fn mixed_by_region(&mut self, confidence: Confidence, opengl_share: f32, regions: Vec<Region>) {
        (self.handedness, self.confidence, self.regions) = (Handedness::Mixed, confidence, regions);
        self.reason = format!(
            "Coherent regions vote opposite ways: {} of their area for OpenGL and {} for DirectX.",
            percent(opengl_share),
            percent(1.0 - opengl_share)
        );
    }

    fn state_votes(&mut self, remark: &str) {
        let Curl { correlation, opengl_blocks, directx_blocks, .. } = self.curl;
        self.reason = format!(
            "The slopes correlate at {correlation:+.2} (OpenGL is +1, DirectX -1), with {opengl_blocks} blocks voting OpenGL and {directx_blocks} DirectX{remark}."
        );
    }
}
