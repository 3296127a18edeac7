//! Finds fine relief of one handedness over coarse relief of the other.

use super::coupling::{self, MAX_COUPLED};
use super::votes::{LIKELY, NEAR_GRADIENT, SUGGESTIVE, SURE, Votes};
use crate::Confidence::{self, High, Low, Medium};
use crate::agreement::agreement;
use crate::measure::scan::CurlSums;

/// A layer of relief shows from this correlation. Block compression and low-polygon bakes stay under it.
const LAYER: f32 = 0.2;

/// With both layers at this correlation, neither can be an artifact.
const CLEAR_LAYER: f32 = 0.4;

/// The correlations of two layers that disagree.
pub(super) struct Layers {
    pub(super) fine: f32,
    pub(super) coarse: f32,
    pub(super) confidence: Confidence,
}

pub(super) struct Scales<'a> {
    sums: &'a CurlSums,
    /// From the finest.
    pub(super) votes: Vec<Votes>,
}

impl<'a> Scales<'a> {
    pub(super) fn new(sums: &'a CurlSums) -> Self {
        Self {
            sums,
            votes: sums.scales.iter().map(|scale| Votes::new(scale.blocks.clone(), sums.columns)).collect(),
        }
    }

    pub(super) fn opposed_layers(&self) -> Option<Layers> {
        let levels = 0..self.votes.len();
        let pairs =
            levels.clone().flat_map(|fine| (fine + 1..levels.end - 1).map(move |coarse| (fine, coarse)));
        let opposed =
            pairs.filter_map(|(fine, coarse)| Some((self.fine_layer(fine)?, self.coarse_layer(coarse)?)));
        let weaker = |&(fine, coarse): &(f32, f32)| fine.abs().min(coarse.abs());
        let clearest = opposed
            .filter(|(fine, coarse)| fine * coarse < 0.0)
            .max_by(|a, b| weaker(a).total_cmp(&weaker(b)))?;
        let confidence = if weaker(&clearest) >= CLEAR_LAYER { High } else { Medium };
        Some(Layers { fine: clearest.0, coarse: clearest.1, confidence })
    }

    /// The correlation of a scale, if it is that of relief and not of JPEG's chroma.
    fn fine_layer(&self, level: usize) -> Option<f32> {
        let votes = &self.votes[level];
        let is_relief = coupling::of_scale(&self.sums.scales[level]) <= MAX_COUPLED / 2.0;
        (is_relief && stands_out(votes, SURE)).then_some(votes.correlation)
    }

    /// The greater correlation of a scale and the next, if they show the same forms.
    ///
    /// A regular pattern that is too fine for a scale aliases, and may take either sign there. An alias
    /// fades at the next scale, whereas real forms grow steeper from one cell to the next.
    fn coarse_layer(&self, level: usize) -> Option<f32> {
        let (first, next) = (&self.votes[level], &self.votes[level + 1]);
        let per_cell = |votes: &Votes, cells: f32| votes.correlation * votes.energy / cells;
        let grows = per_cell(next, 1.0) / per_cell(first, 4.0) >= 1.0;
        let [weaker, clearer] =
            if first.correlation.abs() < next.correlation.abs() { [first, next] } else { [next, first] };
        (grows && weaker.correlation.abs() >= LAYER / 2.0 && stands_out(clearer, SUGGESTIVE))
            .then_some(clearer.correlation)
    }

    /// The confidence that is left to a verdict, if a scale votes against it.
    pub(super) fn dissent(&self, sign: f32, confidence: Confidence) -> Option<Confidence> {
        let is_overruling = self.votes[0].correlation * sign <= -NEAR_GRADIENT;
        let dissents = self.votes.iter().any(|votes| votes.district_agreement() * sign <= -LIKELY);
        dissents.then_some(if confidence == High && !is_overruling { Medium } else { Low })
    }
}

/// Districts count by their relief here, so that a few bevels are not outvoted by what is left of a grain.
fn stands_out(votes: &Votes, least_agreement: f32) -> bool {
    let agreed = agreement(votes.by_district(|block| votes.blocks[block].product));
    votes.correlation.abs() >= LAYER && agreed * votes.correlation.signum() >= least_agreement
}
