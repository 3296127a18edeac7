//! A bake's shaded normal is continuous across a UV seam, so a decided island decides its neighbors.

use glam::Vec3;

use super::bevels::is_hard;
use super::contest::{Contest, unbeaten};
use super::large_faces::{Crossing, LargeFaces, Spot};
use super::{Permutation, Permutations};

/// The distance between unit normals, about 1°, that rounding leaves across a seam.
const NOISE: f32 = 0.02;
const MIN_LEAD: u32 = 10;

/// One side of a point on a seam.
struct Side {
    neighbor: usize,
    /// How much the shaded normal may change from one side to the other, going by how it changes beside the seam.
    noise: f32,
    /// The shaded normals on this side and on the neighbor's, under each permutation.
    shaded: [[Vec3; 8]; 2],
}

/// The points on the seams of each island.
pub(super) struct Seams(Vec<Vec<Side>>);

impl Seams {
    pub(super) fn new(large: &LargeFaces, crossings: &[Crossing], normals: &[Vec3], count: usize) -> Self {
        let mut seams = Self((0..count).map(|_| Vec::new()).collect());
        for crossing in crossings.iter().filter(|it| it.is_seam && !is_hard(large, it)) {
            let [a, b] = crossing.sides.map(|side| large.triangles[side.triangle].island);
            let Some(beyond) = crossing.beyond.filter(|_| a != b) else { continue };
            let change = |(near, far): (Spot, Spot)| {
                let normal = |spot: Spot| large.triangles[spot.triangle].normal(spot.weights, None);
                normal(near).distance(normal(far)) + normals[near.point].distance(normals[far.point])
            };
            let noise = NOISE + std::iter::zip(crossing.sides, beyond).map(change).sum::<f32>();
            if !noise.is_finite() {
                continue;
            }
            let [on_a, on_b] = crossing.sides.map(|side| {
                let frame = large.triangles[side.triangle].frame(side.weights, None);
                Permutation::ALL.map(|permutation| frame.to_object(permutation.apply(normals[side.point])))
            });
            seams.0[a].push(Side { neighbor: b, noise, shaded: [on_a, on_b] });
            seams.0[b].push(Side { neighbor: a, noise, shaded: [on_b, on_a] });
        }
        seams
    }

    /// Narrows the candidates of the neighbors of `changed`, then those of their neighbors, and so on. Returns the
    /// islands that it narrowed.
    pub(super) fn spread(&self, candidates: &mut [Permutations], mut changed: Vec<usize>) -> Vec<usize> {
        let mut narrowed = Vec::new();
        while !changed.is_empty() {
            let mut neighbors: Vec<usize> =
                changed.drain(..).flat_map(|island| &self.0[island]).map(|side| side.neighbor).collect();
            neighbors.sort_unstable();
            neighbors.dedup();
            for island in neighbors {
                let left = self.narrow(island, candidates);
                if std::mem::replace(&mut candidates[island], left) != left {
                    changed.push(island);
                    narrowed.push(island);
                }
            }
        }
        narrowed
    }

    fn narrow(&self, island: usize, candidates: &[Permutations]) -> Permutations {
        if candidates[island].only().is_some() {
            return candidates[island];
        }
        let mut contest = Contest::default();
        for Side { neighbor, noise, shaded: [own, other] } in &self.0[island] {
            if candidates[*neighbor].up_to_sign().is_some() {
                let jump = |own: Vec3| {
                    candidates[*neighbor]
                        .iter()
                        .map(|it| own.distance(other[it.index()]))
                        .fold(f32::MAX, f32::min)
                };
                contest.cast(own.map(jump), *noise);
            }
        }
        unbeaten(candidates[island], &[contest.defeats(MIN_LEAD)])
    }
}
