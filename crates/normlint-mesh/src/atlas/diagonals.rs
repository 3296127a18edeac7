//! Whether a map was baked with its quads split on the other diagonal.
//!
//! The two splits interpolate a smooth quad's normals differently, most of all in its middle. A bake undoes one of
//! them, so under the other its shaded normals have a peak there, and a plane face is no longer plane.

use glam::{DVec2, Vec3};

use super::Permutation;
use super::large_faces::{LargeFaces, Points, weights_in};
use super::mismatch::{BakedFor, Mismatch};
use crate::geometry::{Frame, Vertex};

/// The distance between unit normals, about 1.5°, from which a peak stands out of rounding.
const MIN_PEAK: f32 = 0.025;
/// A quad votes for the split whose peak is under this share of the other's.
const MAX_RESIDUE: f32 = 0.25;
/// In texels.
const MIN_AREA: f32 = 32.0;
const MIN_QUADS: u32 = 3;
/// An exporter changes about half of the diagonals. Relief alone makes few quads vote.
const MIN_SHARE: f32 = 0.25;
/// Under a bake, this share of the quads that can tell the splits apart fit one of them.
const MIN_FITTING_SHARE: f32 = 0.6;
/// A smaller mean angle cannot be seen.
const MIN_DEGREES: f32 = 0.5;

/// Two triangles with a smooth edge between them, which is the longest of each.
#[derive(Clone, Debug)]
pub(super) struct Quad {
    pub part: usize,
    area: f32,
    /// The middle, and then a point halfway to each corner.
    points: [usize; 5],
    /// The frames there as the mesh is split, and on the other diagonal.
    frames: [[Frame; 5]; 2],
}

/// The quads on which the two splits differ visibly.
pub(super) fn find(large: &LargeFaces, points: &mut Points) -> Vec<Quad> {
    let quad = |&edge: &[(usize, usize); 2]| {
        let [a, b] = edge.map(|(triangle, _)| &large.triangles[triangle]);
        let is_longest = |&(triangle, apex): &(usize, usize)| {
            let corners = &large.triangles[triangle].corners;
            let length =
                |apex: usize| corners[(apex + 1) % 3].position.distance(corners[(apex + 2) % 3].position);
            (0..3).all(|other| length(other) <= length(apex))
        };
        let of_a = |step: usize| (a.corners[(edge[0].1 + step) % 3], a.texels[(edge[0].1 + step) % 3]);
        let of_b = |step: usize| (b.corners[(edge[1].1 + step) % 3], b.texels[(edge[1].1 + step) % 3]);
        let is_smooth = of_a(1) == of_b(2) && of_a(2) == of_b(1);
        let area = a.area() + b.area();
        if !is_smooth || area < MIN_AREA || (a.face != b.face && !edge.iter().all(is_longest)) {
            return None;
        }
        // The present diagonal runs from the first corner to the third.
        let corners = [of_a(1), of_b(0), of_a(2), of_a(0)];
        let middle = corners.iter().map(|(_, texel)| texel).sum::<DVec2>() / 4.0;
        let centers = [middle, corners[0].1, corners[1].1, corners[2].1, corners[3].1]
            .map(|to| middle.midpoint(to).floor() + 0.5);
        let frames = [0, 1].map(|first| centers.map(|center| frame_at(&corners, first, center)));
        let axes = [Vec3::X, Vec3::Y, Vec3::Z]
            .map(|axis| frames.map(|frames| peak(frames.map(|it| it.to_object(axis)))));
        if axes.iter().all(|[own, other]| own.distance(*other) < MIN_PEAK) {
            return None;
        }
        let mut indices = [0; 5];
        for (index, center) in indices.iter_mut().zip(centers) {
            *index = edge.iter().find_map(|&(triangle, _)| points.spot(large, triangle, center))?.point;
        }
        Some(Quad { part: a.part, area, points: indices, frames })
    };
    large.edges.iter().filter_map(quad).collect()
}

/// The frame at a texel, with the quad split on the diagonal from its corner `first`.
fn frame_at(corners: &[(Vertex, DVec2); 4], first: usize, texel: DVec2) -> Frame {
    let [a, b] = [0, 2].map(|start| {
        let half = [0, 1, 2].map(|step| corners[(first + start + step) % 4]);
        (weights_in(half.map(|(_, texel)| texel), texel), half.map(|(vertex, _)| vertex.frame))
    });
    let (weights, frames) = if a.0.min_element() >= b.0.min_element() { a } else { b };
    Frame::between(&frames, weights)
}

/// How the normal in the middle differs from the mean of those around it.
fn peak([middle, around @ ..]: [Vec3; 5]) -> Vec3 {
    middle - around.iter().sum::<Vec3>().normalize_or_zero()
}

/// The greatest distance of a normal from the one in the middle.
fn unevenness([middle, around @ ..]: [Vec3; 5]) -> f32 {
    around.iter().map(|normal| normal.distance(middle)).fold(0.0, f32::max)
}

/// `quads` are those of one part, whose triangles have `area` texels in all.
pub(super) fn mismatch(quads: &[Quad], normals: &[Vec3], area: f32) -> Option<Mismatch> {
    let under = |permutation: Permutation| {
        let (mut votes, mut differing, mut angles) = ([0; 2], 0, 0.0);
        for Quad { points, frames, area, .. } in quads {
            let shade = |frames: &[Frame; 5]| -> [Vec3; 5] {
                std::array::from_fn(|at| frames[at].to_object(permutation.apply(normals[points[at]])))
            };
            let shaded = frames.each_ref().map(shade);
            if std::iter::zip(shaded[0], shaded[1]).all(|(own, other)| own.distance(other) < MIN_PEAK) {
                continue;
            }
            differing += 1;
            // A face that is plane under one split tells more than a peak does.
            let [own, other] = match shaded.map(unevenness) {
                [a, b] if a.min(b) < MAX_RESIDUE * a.max(b) => [a, b],
                _ => shaded.map(|normals| peak(normals).length()),
            };
            votes[1] += u32::from(own < MAX_RESIDUE * other);
            if other < MAX_RESIDUE * own {
                votes[0] += 1;
                // These points lie along the diagonals, where the difference is about twice its mean.
                let each = std::iter::zip(shaded[0], shaded[1]).map(|(own, other)| own.angle_between(other));
                angles += each.sum::<f32>() / 5.0 / 2.0 * area;
            }
        }
        (votes, differing, angles)
    };
    let (votes, differing, angles) = Permutation::ALL[..4]
        .iter()
        .map(|&it| under(it))
        .rev()
        .max_by_key(|([wins, losses], ..)| wins + losses)?;
    let (degrees, count) = ((angles / area).to_degrees(), differing as f32);
    let is_decided = votes[0] >= MIN_QUADS
        && votes[0] as f32 >= MIN_SHARE * count
        && (votes[0] + votes[1]) as f32 >= MIN_FITTING_SHARE * count;
    (is_decided && degrees >= MIN_DEGREES).then(|| Mismatch {
        part: quads[0].part,
        baked_for: BakedFor::OtherDiagonals,
        degrees,
        votes,
    })
}
