//! The lean of bevels: just inside a hard edge, a bake's normal tilts toward that of the face beyond.
//!
//! Unlike curl, this tells bumps from dents on flat faces.

use glam::{Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::Permutation;
use super::contest::{Contest, Defeats};
use super::large_faces::{Crossing, LargeFaces, Points};
use crate::witness::point_at;

/// 30°. At a gentler crease, the relief outweighs the bevel.
const MAX_HARD_COSINE: f32 = 0.866;
/// The sine of about 7°. A smaller tilt may be part of any relief.
const MIN_TILT: f32 = 0.12;
/// How far toward the opposite corner a face is taken to be past its bevel.
const DEPTH: f64 = 0.3;
/// Past the bevel, the tilt must be under this share of that at the edge.
const MAX_INSIDE_TILT: f32 = 0.4;
/// A lean is toward the edge if it is within this distance of the unit vector that points there: about 20°.
const MAX_MISS: f32 = 0.35;
/// A map is a bake with bevels if this share of the points beside hard edges lean toward them. Under a tiling
/// map, a few edges happen to lie along a groove.
const MIN_LEANING_SHARE: f32 = 0.4;
/// More than one edge can give.
const MIN_LEAD: u32 = 8;

/// A texel beside a hard edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bevel {
    island: usize,
    /// The points beside the edge, and further inside the face.
    points: [usize; 2],
    /// The way that a bevel would lean, in tangent space.
    expected: Vec2,
}

/// Whether the mesh's normals differ so much across the edge that it counts as hard.
pub(super) fn is_hard(large: &LargeFaces, crossing: &Crossing) -> bool {
    let [a, b] =
        crossing.sides.map(|side| large.triangles[side.triangle].normal(side.weights, None).normalize());
    a.dot(b) < MAX_HARD_COSINE
}

pub(super) fn find(large: &LargeFaces, crossings: &[Crossing], points: &mut Points) -> Vec<Bevel> {
    let mut bevels = Vec::new();
    for crossing in crossings.iter().filter(|crossing| is_hard(large, crossing)) {
        let frames = crossing.sides.map(|side| large.triangles[side.triangle].frame(side.weights, None));
        for side in 0..2 {
            let (spot, triangle) = (crossing.sides[side], &large.triangles[crossing.sides[side].triangle]);
            let at = point_at(triangle.texels, spot.weights);
            let inside =
                points.spot(large, spot.triangle, at.lerp(triangle.texels[crossing.apexes[side]], DEPTH));
            let expected = frames[side].to_tangent(frames[1 - side].normal).truncate().try_normalize();
            bevels.extend(inside.zip(expected).map(|(inside, expected)| Bevel {
                island: triangle.island,
                points: [spot.point, inside.point],
                expected,
            }));
        }
    }
    bevels
}

/// What the bevels of each island say; empty if the map has no bevels along the mesh's hard edges.
pub(super) fn vote(bevels: &[Bevel], normals: &[Vec3]) -> Vec<(usize, Defeats)> {
    let mut islands = FxHashMap::<usize, (Contest, [u32; 8])>::default();
    for &Bevel { island, points, expected } in bevels {
        let [edge, inside] = points.map(|point| normals[point].truncate());
        // A tilt that spans the face is no bevel: a bake for smooth normals has one, and leans the other way.
        if edge.length() > MIN_TILT && inside.length() < MAX_INSIDE_TILT * edge.length() {
            let lean = edge.normalize().extend(0.0);
            let misses =
                Permutation::ALL.map(|permutation| permutation.apply(lean).truncate().distance(expected));
            let (contest, leaning) = islands.entry(island).or_default();
            contest.cast(misses, MAX_MISS);
            leaning.iter_mut().zip(misses).for_each(|(count, miss)| *count += u32::from(miss < MAX_MISS));
        }
    }
    let leaning: u32 = islands.values().filter_map(|(_, leaning)| leaning.iter().max()).sum();
    if (leaning as f32) < MIN_LEANING_SHARE * bevels.len() as f32 {
        return Vec::new();
    }
    islands.into_iter().map(|(island, (contest, _))| (island, contest.defeats(MIN_LEAD))).collect()
}
