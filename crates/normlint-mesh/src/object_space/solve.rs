//! Names the space and the axes that fit a mesh best.

use super::evidence::Sums;
use super::{Axes, Evidence, MapOnMesh};

/// Points spread over the meshes for each image. The sampling error of a fit is then about 0.002.
const SAMPLES: usize = 1 << 16;
/// Points for a first look, and five times the sampling error of so few.
const ROUGH_SAMPLES: usize = 1 << 12;
const ROUGH_MARGIN: f32 = 0.04;
/// With fewer usable points than this, chance could favor a convention.
const MIN_SAMPLES: u32 = 64;
/// Texels that are on average over 45° from the mesh's normals were not baked for it.
const MIN_FIT: f32 = 0.7;
/// Five times the sampling error. Normals that spread by 4° along an axis give its sign this margin.
const MIN_MARGIN: f32 = 0.01;
/// One space beats the other when its misfit, 1 - fit, is at most this share of the other's.
const MAX_MISFIT_RATIO: f32 = 0.6;
/// An over-strong tangent-space map fits poorly, but still this well, and twice as well as in object space.
const MIN_STEEP_FIT: f32 = 0.4;
/// The faces of one UV winding are scored apart only if they have this share of the area, as half a model does.
const MIN_WINDING_SHARE: f64 = 0.2;
/// Mirrored halves fit alike but for sampling error, so the mirrored one must be better by this much.
const MIN_WINDING_LEAD: f32 = 0.03;

impl Evidence {
    /// Samples the map evenly over the meshes' area in texture space.
    pub fn gather(map: &MapOnMesh<'_>) -> Self {
        // Only a map that may be in object space needs a precise margin.
        let rough = Self::rough(map);
        let is_plainly_not =
            |solution: Solution| solution.fit + ROUGH_MARGIN < solution.tangent_fit.max(MIN_FIT);
        if rough.solve().is_ok_and(is_plainly_not) { rough } else { Self::sample(map, SAMPLES) }
    }

    pub(super) fn rough(map: &MapOnMesh<'_>) -> Self {
        Self::sample(map, ROUGH_SAMPLES)
    }

    /// Scores every convention.
    pub fn solve(&self) -> Result<Solution, Undecided> {
        let whole = self.unmirrored + self.mirrored;
        let together = Solution::of(&whole).ok_or(Undecided::NoCoverage)?;
        let apart = |half: &Sums| Solution::of(half).filter(|_| half.area >= MIN_WINDING_SHARE * whole.area);
        // Halves that share texels fit two conventions, each the other's reflection, and together fit neither.
        let half = match (apart(&self.unmirrored), apart(&self.mirrored)) {
            (Some(one), Some(other)) if one.best.is_reflection_of(other.best) => {
                if other.fit > one.fit + MIN_WINDING_LEAD { other } else { one }
            }
            _ => return Ok(together),
        };
        let is_better = half.axes().is_ok() && half.fit > together.fit + MIN_MARGIN;
        Ok(if is_better { Solution { tangent_fit: together.tangent_fit, ..half } } else { together })
    }

    /// Whether the faces with mirrored UVs are the ones that a map with these axes was baked for.
    pub(super) fn favors_mirrored(&self, axes: Axes) -> bool {
        let fit = |half: &Sums| half.object_fits(axes).into_iter().fold(-1.0, f32::max);
        fit(&self.mirrored) > fit(&self.unmirrored)
    }
}

/// How well each reading of a map agrees with its mesh. A fit is a mean cosine, so 1 is exact.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The object-space convention that fits best, however narrowly. See [`Solution::axes`].
    pub best: Axes,
    /// Its fit.
    pub fit: f32,
    /// The next best convention.
    pub runner_up: Axes,
    /// The best fit less the runner-up's.
    pub margin: f32,
    /// The fit when the map is read as tangent space.
    pub tangent_fit: f32,
    /// How much of `fit` comes from texels that turn as the mesh does.
    covariance: f32,
}

/// The space that a map's vectors are in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    /// They follow the mesh's normals.
    Object,
    /// They stay near +Z wherever the mesh turns.
    Tangent,
}

impl Solution {
    fn of(sums: &Sums) -> Option<Self> {
        if sums.samples < MIN_SAMPLES {
            return None;
        }
        let fits: Vec<(Axes, [f32; 2])> = Axes::all().map(|axes| (axes, sums.object_fits(axes))).collect();
        let [shading, geometric] = [0, 1].map(|reference| {
            let mut ranked: Vec<_> = fits.iter().map(|&(axes, fits)| (axes, fits[reference])).collect();
            ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
            let ((best, fit), (runner_up, next_fit)) = (ranked[0], ranked[1]);
            let (tangent_fit, covariance) = (sums.tangent_fit(), fit - sums.fit_of_means(best));
            Self { best, fit, runner_up, margin: fit - next_fit, tangent_fit, covariance }
        });
        Some(if geometric.fit > shading.fit { geometric } else { shading })
    }

    /// The convention, if the mesh decides it.
    pub fn axes(&self) -> Result<Axes, Undecided> {
        if self.fit < MIN_FIT {
            Err(Undecided::NoFit { fit: self.fit })
        } else if self.margin < MIN_MARGIN {
            Err(Undecided::Tie { best: self.best, runner_up: self.runner_up, margin: self.margin })
        } else {
            Ok(self.best)
        }
    }

    /// The space, if the mesh decides it. A flat mesh cannot tell a tangent-space map from one in object space.
    pub fn space(&self) -> Option<Space> {
        let beats = |fit: f32, other: f32| {
            fit >= MIN_FIT && fit - other >= MIN_MARGIN && 1.0 - fit <= MAX_MISFIT_RATIO * (1.0 - other)
        };
        if beats(self.fit, self.tangent_fit) {
            // On a tilted plane, a leaning tangent-space map can match the one normal by chance.
            (self.covariance >= MIN_MARGIN || self.tangent_fit < MIN_FIT).then_some(Space::Object)
        } else {
            let is_steep = self.tangent_fit >= MIN_STEEP_FIT.max(2.0 * self.fit);
            (is_steep || beats(self.tangent_fit, self.fit)).then_some(Space::Tangent)
        }
    }
}

/// Why the mesh does not settle the convention.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of `Solution`")]
pub enum Undecided {
    /// There is nothing to compare.
    #[error("the mesh's texture coordinates cover too few of the map's normals")]
    NoCoverage,
    /// The map belongs to another mesh, or is not in object space.
    #[error("no order and signs of the channels follow the mesh's normals (the best fit is {fit:.2} of 1)")]
    NoFit { fit: f32 },
    /// Two conventions fit alike.
    #[error("the mesh is too flat or too symmetric to tell {best} from {runner_up} (margin {margin:.3})")]
    Tie { best: Axes, runner_up: Axes, margin: f32 },
}
