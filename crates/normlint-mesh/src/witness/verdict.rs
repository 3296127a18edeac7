//! From votes to a claim, or to none.

use normlint_texture::{Confidence, Handedness};

use super::{Signs, Votes};

/// A vote against outweighs this many for. Under a map that was not baked for the mesh, votes split more evenly.
const WEIGHT_AGAINST: i64 = 5;
/// The votes that must be left over. Such maps leave up to 9, since the loops on one face tend to vote alike.
const MEDIUM_LEAD: i64 = 16;
const HIGH_LEAD: i64 = 24;
/// An exchange must also lead by a third of all loops. A leaning map on a sphere leads by up to a sixth.
const LOOPS_PER_EXCHANGE_LEAD: i64 = 3;

/// What a mesh shows about the red and green of its tangent-space map.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeshVerdict {
    /// OpenGL or DirectX, at medium or high confidence. `None` when the mesh abstains.
    pub handedness: Option<(Handedness, Confidence)>,
    /// The sign of each channel, likewise. Where it is known, `handedness` agrees and is at least as sure.
    pub signs: Option<(Signs, Confidence)>,
    /// Red and green are exchanged, or the image was turned without its vectors. The rest is then `None`.
    pub swapped: Option<Confidence>,
    /// Under no signs are the shaded normals those of a surface: the map was not baked for these triangles and
    /// normals, or is too noisy to show it. The claims above are then `None`.
    pub nothing_fits: bool,
    /// The share of the surface that the claims speak for, from 0 to 1. Flat faces and tiny ones cast no votes.
    pub share: f32,
    /// One sentence, with the counts of votes.
    pub reason: String,
}

/// The votes for a claim, and for its closest rival.
#[derive(Clone, Copy)]
struct Contest {
    wins: u32,
    losses: u32,
}

impl Contest {
    fn lead(&self) -> i64 {
        i64::from(self.wins) - WEIGHT_AGAINST * i64::from(self.losses)
    }

    fn confidence(self) -> Option<Confidence> {
        match self.lead() {
            HIGH_LEAD.. => Some(Confidence::High),
            MEDIUM_LEAD.. => Some(Confidence::Medium),
            _ => None,
        }
    }
}

impl Votes {
    /// What the votes show. It means nothing for a map that is not in tangent space.
    pub fn verdict(&self) -> MeshVerdict {
        if let Some(verdict) = self.exchange_that_leads() {
            return verdict;
        }
        let fits = |signs: usize| 2 * self.fitting[signs] > self.loops;
        if self.loops > 0 && !(0..4).any(fits) {
            let reason = format!(
                "The mesh does not decide: under no signs do the normals form a surface on most of its {} loops.",
                self.loops
            );
            return MeshVerdict { nothing_fits: true, ..self.abstention(reason) };
        }
        let fits = |signs: Signs| Signs::ALL.iter().position(|&known| known == signs).is_some_and(fits);
        let by_signs = self.signs_that_win().filter(|&(winner, ..)| fits(winner));
        // A handedness alone leaves open whether both axes are reversed, so the mesh must fit either way.
        let by_handedness = self.handedness_that_wins().filter(|&(winner, ..)| {
            let mut of_winner = Signs::ALL.into_iter().filter(|signs| signs.handedness() == winner);
            by_signs.is_some() || of_winner.all(fits)
        });
        let implied = by_signs.map(|(signs, confidence, _)| (signs.handedness(), confidence));
        let direct = by_handedness.map(|(handedness, confidence, _)| (handedness, confidence));
        let (handedness, reason) = match (by_signs, by_handedness) {
            (Some((signs, _, Contest { wins, losses })), _) => (
                direct.filter(|&(own, _)| own == signs.handedness()).max(implied),
                format!(
                    "On the mesh, the normals form a surface when red and green hold {signs}: \
                     loops vote {wins} to {losses} against the closest other signs."
                ),
            ),
            (None, Some((handedness, _, Contest { wins, losses }))) => (
                direct,
                format!(
                    "On the mesh, loops vote {wins} to {losses} for {}, but do not tell red from green.",
                    if handedness == Handedness::OpenGl { "OpenGL" } else { "DirectX" }
                ),
            ),
            (None, None) => (None, self.why_undecided()),
        };
        let signs = by_signs.map(|(signs, confidence, _)| (signs, confidence));
        MeshVerdict { handedness, signs, ..self.abstention(reason) }
    }

    fn abstention(&self, reason: String) -> MeshVerdict {
        let [voting, all] = self.draws;
        let share = voting as f32 / all.max(1) as f32;
        MeshVerdict { handedness: None, signs: None, swapped: None, nothing_fits: false, share, reason }
    }

    /// Some signs fit an exchanged map less badly than others, so any lean toward an exchange stops their contest.
    fn exchange_that_leads(&self) -> Option<MeshVerdict> {
        let [wins, losses] = self.swapped;
        if i64::from(wins) - i64::from(losses) < MEDIUM_LEAD {
            return None;
        }
        let contest = Contest { wins, losses };
        let swapped =
            contest.confidence().filter(|_| contest.lead() * LOOPS_PER_EXCHANGE_LEAD >= self.loops.into());
        let reason = match swapped {
            Some(_) => {
                format!("On the mesh, loops vote {wins} to {losses} that red and green are exchanged.")
            }
            None => format!("The mesh does not decide: no signs fit {wins} of its {} loops.", self.loops),
        };
        Some(MeshVerdict { swapped, ..self.abstention(reason) })
    }

    /// The pair of signs that beats each of the other three.
    fn signs_that_win(&self) -> Option<(Signs, Confidence, Contest)> {
        Signs::ALL.into_iter().enumerate().find_map(|(own, signs)| {
            let against =
                |other: usize| Contest { wins: self.wins[own][other], losses: self.wins[other][own] };
            let closest = (0..4).filter(|&other| other != own).map(against).min_by_key(Contest::lead)?;
            Some((signs, closest.confidence()?, closest))
        })
    }

    fn handedness_that_wins(&self) -> Option<(Handedness, Confidence, Contest)> {
        let [opengl, directx] = self.handedness;
        let (handedness, contest) = if opengl >= directx {
            (Handedness::OpenGl, Contest { wins: opengl, losses: directx })
        } else {
            (Handedness::DirectX, Contest { wins: directx, losses: opengl })
        };
        Some((handedness, contest.confidence()?, contest))
    }

    fn why_undecided(&self) -> String {
        let ([opengl, directx], loops) = (self.handedness, self.loops);
        if loops == 0 {
            return "The mesh adds nothing to the image: its faces are flat-shaded, or too small on the map."
                .into();
        }
        format!(
            "The mesh does not decide: of {loops} loops, {opengl} vote for OpenGL and {directx} for DirectX."
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `+x-y` beats the two OpenGL pairs outright, and meets `-x+y` with these votes.
    fn verdict(wins: u32, losses: u32) -> MeshVerdict {
        let wins = [[0; 4], [200, 0, wins, 200], [0, losses, 0, 0], [0; 4]];
        Votes { loops: 300, wins, handedness: [1, 150], fitting: [0, 300, 300, 0], ..Votes::default() }
            .verdict()
    }

    #[test]
    fn signs_need_a_wide_margin_and_handedness_stands_without_them() {
        let confidence = |wins, losses| verdict(wins, losses).signs.map(|(_, confidence)| confidence);
        assert_eq!(confidence(100, 10), Some(Confidence::High));
        assert_eq!(confidence(20, 0), Some(Confidence::Medium));
        assert_eq!([confidence(9, 0), confidence(200, 50)], [None; 2]);
        for wins in [0, 20, 100] {
            assert_eq!(verdict(wins, 0).handedness, Some((Handedness::DirectX, Confidence::High)));
        }
    }

    #[test]
    fn an_exchange_needs_many_of_the_loops_but_a_lean_toward_one_stops_other_claims() {
        let verdict =
            |swapped| Votes { loops: 384, swapped, handedness: [40, 0], ..Votes::default() }.verdict();
        assert_eq!(verdict([250, 3]).swapped, Some(Confidence::High));
        assert_eq!((verdict([70, 1]).swapped, verdict([70, 1]).handedness), (None, None));
    }

    #[test]
    fn a_winner_that_does_not_fit_is_no_verdict() {
        let wins = [[0; 4], [200, 0, 200, 200], [0; 4], [0; 4]];
        let verdict =
            |fitting| Votes { loops: 300, wins, handedness: [0, 200], fitting, ..Votes::default() }.verdict();
        assert!(verdict([0, 200, 0, 0]).signs.is_some());
        let unfit = verdict([20, 100, 0, 0]);
        assert_eq!((unfit.nothing_fits, unfit.handedness, unfit.signs), (true, None, None));
    }

    #[test]
    fn the_reason_gives_the_closest_contest() {
        assert!(verdict(100, 10).reason.contains("hold +x-y: loops vote 100 to 10"));
        assert!(verdict(5, 5).reason.contains("150 to 1 for DirectX"));
    }
}
