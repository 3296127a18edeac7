//! The votes of one witness on one island, for each permutation against each other.

use super::{Permutation, Permutations};

/// A sample prefers one error to another that is this many times as large, plus the noise.
const MIN_RATIO: f32 = 3.0;
/// A winner must be preferred on this share of the samples that the loser does not fit. Where no permutation fits,
/// the one that fits least badly is often wrong.
const MIN_EXPLAINED: f32 = 0.3;
/// A vote against outweighs this many for.
const WEIGHT_AGAINST: u32 = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Contest {
    /// Samples that prefer the permutation of the row to that of the column.
    wins: [[u32; 8]; 8],
    /// Samples whose error under each permutation is above the noise.
    misfits: [u32; 8],
}

/// For each permutation, those that it beats.
#[derive(Clone, Copy)]
pub(super) struct Defeats([Permutations; 8]);

impl Contest {
    /// Counts a sample, from its error under each permutation.
    #[inline]
    pub(super) fn cast(&mut self, errors: [f32; 8], noise: f32) {
        if errors.iter().all(|&error| error <= noise) {
            return;
        }
        for (own, wins) in errors.iter().zip(&mut self.wins) {
            let bar = MIN_RATIO * own + noise;
            wins.iter_mut().zip(errors).for_each(|(wins, other)| *wins += u32::from(other > bar));
        }
        self.misfits.iter_mut().zip(errors).for_each(|(count, error)| *count += u32::from(error > noise));
    }

    /// `min_lead` is how many votes must be left over, once those against are weighed.
    pub(super) fn defeats(&self, min_lead: u32) -> Defeats {
        let beats = |own: Permutation, other: Permutation| {
            let (wins, losses) =
                (self.wins[own.index()][other.index()], self.wins[other.index()][own.index()]);
            wins >= WEIGHT_AGAINST * losses + min_lead
                && wins as f32 >= MIN_EXPLAINED * self.misfits[other.index()] as f32
        };
        Defeats(
            Permutation::ALL
                .map(|own| Permutation::ALL.into_iter().filter(|&other| beats(own, other)).collect()),
        )
    }
}

/// The members of `candidates` that no other member beats. Witnesses that contradict each other cancel, and if
/// every member is beaten, all stay.
pub(super) fn unbeaten(candidates: Permutations, witnesses: &[Defeats]) -> Permutations {
    let beats =
        |own: Permutation, other| witnesses.iter().any(|defeats| defeats.0[own.index()].contains(other));
    let stands = |&own: &Permutation| !candidates.iter().any(|other| beats(other, own) && !beats(own, other));
    let left: Permutations = candidates.iter().filter(stands).collect();
    if left.iter().next().is_some() { left } else { candidates }
}
