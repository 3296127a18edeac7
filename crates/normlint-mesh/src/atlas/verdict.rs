//! What the islands of an atlas hold, one by one and as a whole.

use serde::{Deserialize, Serialize};

use super::{Mismatch, Permutation, Permutations};

/// Islands with less of the surface than this, all together, may be a chance alarm among hundreds.
const MIN_WRONG_SHARE: f32 = 0.01;
/// The whole map rules a permutation out if the surface against it is this many times that against the best one,
const DOMINANCE: f32 = 5.0;
/// plus this share of the surface.
const MIN_AGAINST: f32 = 0.1;
/// Linked islands take the sign under which this many times more of their surface is right than under the other,
const LINK_MAJORITY: f32 = 1.5;
/// if that is at least this share of the whole surface.
const MIN_LINKED_SHARE: f32 = 0.15;

/// Faces that touch in texture space, with those that share their texels.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Island {
    /// The same for the same faces and layout.
    pub number: usize,
    /// The least U and V, and the greatest.
    pub bounds: [f32; 4],
    /// Its share of the surface that reads the image, from 0 to 1.
    pub share: f32,
    /// The indices of the parts that have faces in it.
    pub parts: Vec<usize>,
    /// The permutations that no evidence rules out.
    pub candidates: Permutations,
    /// The number of a group, and a permutation. Either each island of the group holds that permutation of its
    /// own, or each holds the negative.
    pub(super) link: Option<(usize, Permutation)>,
}

impl Island {
    pub(super) fn whole() -> Self {
        Self {
            number: 0,
            bounds: [0.0, 0.0, 1.0, 1.0],
            share: 1.0,
            parts: Vec::new(),
            candidates: Permutations::ALL,
            link: None,
        }
    }
}

/// What an image's texels said at its [`AtlasProbes`](crate::AtlasProbes).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Atlas {
    /// How many islands there are.
    pub count: usize,
    /// The area of the surface that reads the image, in the units of the meshes; 0 for a single island.
    pub area: f32,
    /// The islands of which something is known.
    pub(super) islands: Vec<Island>,
    /// The parts that the map was not baked for. Nothing is known of their islands.
    pub mismatches: Vec<Mismatch>,
}

impl Atlas {
    /// The share of the surface whose islands rule out `permutation`.
    pub fn against(&self, permutation: Permutation) -> f32 {
        let ruling_out = self.islands.iter().filter(|island| !island.candidates.contains(permutation));
        ruling_out.map(|island| island.share).fold(0.0, |sum, share| sum + share)
    }

    /// The permutations that the map as a whole may hold, a few stray islands apart.
    pub fn prevailing(&self) -> Permutations {
        let least = self.least_against();
        let prevails = |&permutation: &Permutation| {
            // Between a reversed green and a reversed red, a fix would otherwise have to guess, so a few islands decide.
            let [x, y] = permutation.factors();
            let loses_to_negative = x != y
                && !self.disagrees()
                && self.against(permutation) >= least + MIN_WRONG_SHARE
                && self.against(permutation.negated()) == least;
            self.against(permutation) < DOMINANCE * least + MIN_AGAINST && !loses_to_negative
        };
        Permutation::ALL.into_iter().filter(prevails).collect()
    }

    /// Whether every permutation is wrong on some islands.
    pub fn disagrees(&self) -> bool {
        self.least_against() >= MIN_WRONG_SHARE
    }

    fn least_against(&self) -> f32 {
        Permutation::ALL.map(|it| self.against(it)).into_iter().fold(1.0, f32::min)
    }

    /// The islands that are wrong if the map is read with `reading`, the largest first.
    ///
    /// Linked islands are decided here, on the assumption that most of each group is right.
    pub fn wrong_islands(&self, reading: Permutation) -> Vec<Island> {
        let share =
            |link| self.islands.iter().filter(|it| it.link == Some(link)).map(|it| it.share).sum::<f32>();
        let settled = |island: &Island| {
            let permutation = island.link.and_then(|(group, own)| {
                let [kept, negated] = [reading, reading.negated()].map(|it| share((group, it)));
                let wins = |own: f32, other: f32| own >= MIN_LINKED_SHARE.max(LINK_MAJORITY * other);
                wins(kept, negated).then_some(own).or(wins(negated, kept).then_some(own.negated()))
            });
            Island {
                candidates: permutation.map_or(island.candidates, |it| Permutations::from_iter([it])),
                ..island.clone()
            }
        };
        let mut wrong: Vec<_> =
            self.islands.iter().map(settled).filter(|it| !it.candidates.contains(reading)).collect();
        if self.count < 2 || wrong.iter().map(|island| island.share).sum::<f32>() < MIN_WRONG_SHARE {
            wrong.clear();
        }
        wrong.sort_by(|a, b| b.share.total_cmp(&a.share));
        wrong
    }
}
