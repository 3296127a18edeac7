//! Whether a map was baked for other normals than its mesh has.
//!
//! Under the normals of the bake, the shaded normal is continuous across edges, and constant on plane faces.
//! Either is also true of a flat map under some normals, so the map itself must be what makes it so.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::large_faces::{Crossing, LargeFaces, LargeTriangle, Spot};
use super::planes::{self, Plane, THIRDS};
use super::{Permutation, Shading};
use crate::geometry::Frame;

/// A jump is preferred to one that is over twice as wide, plus this: 5°, as a distance between unit normals.
const JUMP_NOISE: f32 = 0.087;
/// The edges decide if those for other normals lead by this share of all the points on edges.
const MIN_EDGE_SHARE: f32 = 0.1;
const MIN_EDGE_LEAD: f32 = 12.0;
/// A vote against outweighs this many for.
const WEIGHT_AGAINST: f32 = 3.0;
/// 40°. Relief that is painted across a sharper edge matches there too, and is no sign of a bake.
const MIN_GENTLE_COSINE: f32 = 0.766;
/// The map matches itself across seams if this share of the points on them shows it.
const MIN_MATCHING_SHARE: f32 = 0.2;
/// 45°, as a distance between unit normals.
const MIN_HARD_CREASE: f32 = 0.76;
/// The sine of about 12°.
const MIN_LEAN: f32 = 0.2;
/// The faces decide if those that other normals make plane are this share of the area.
const MIN_PLANE_SHARE: f32 = 0.15;
const MIN_PLANES: u32 = 4;
/// Normals that differ by less than this on average look alike.
const MIN_DEGREES: f32 = 2.0;

/// What a map was baked for, where that is not what the mesh has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BakedFor {
    /// The same faces with these normals.
    Normals(Shading),
    /// The same quads, split on their other diagonals.
    OtherDiagonals,
}

/// A part whose mesh is not the one that was baked.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mismatch {
    /// An index into the parts.
    pub part: usize,
    /// What the map fits.
    pub baked_for: BakedFor,
    /// The mean angle between the part's normals and those of the bake, over the texels in use.
    pub degrees: f32,
    /// The places where the map fits that better than it fits the mesh, and those where it fits worse.
    pub votes: [u32; 2],
}

/// The texels of one part.
pub(super) struct Part<'a> {
    pub number: usize,
    pub large: &'a LargeFaces,
    pub triangles: &'a [LargeTriangle],
    pub crossings: &'a [Crossing],
    pub planes: &'a [Plane],
    pub normals: &'a [Vec3],
}

/// The map on a part under some normals.
struct Fit {
    shading: Option<Shading>,
    permutation: Permutation,
    /// For each crossing, the distance between the shaded normals on its two sides.
    jumps: Vec<f32>,
    /// The same without the map.
    creases: Vec<f32>,
}

impl Fit {
    fn misfit(&self) -> f32 {
        self.jumps.iter().filter(|jump| jump.is_finite()).sum()
    }
}

fn prefers(jump: f32, other: f32) -> bool {
    other > 2.0 * jump + JUMP_NOISE
}

fn lead([wins, losses]: [u32; 2]) -> f32 {
    wins as f32 - WEIGHT_AGAINST * losses as f32
}

impl Part<'_> {
    /// The mesh's own normals are given any signs. Other normals are tried only with an OpenGL or a DirectX map,
    /// since a bake for smooth normals looks much like one for flat normals with red and green reversed.
    pub(super) fn mismatch(&self) -> Option<Mismatch> {
        let [opengl, directx, reversed_red, inverted, ..] = Permutation::ALL;
        let signs = [opengl, directx, reversed_red, inverted];
        let own = self.fits(None, signs).into_iter().min_by(|a, b| a.misfit().total_cmp(&b.misfit()))?;
        let own_planes = self.planes_under(None, signs);
        if self.closes_gentle_creases(&own) {
            return None;
        }
        let fits_planes = self.plane_share(|index| own_planes[index]) >= MIN_PLANE_SHARE;
        let mut found = Vec::new();
        for shading in Shading::ALL {
            let Some(degrees) = Some(self.degrees(shading)).filter(|&degrees| degrees >= MIN_DEGREES) else {
                continue;
            };
            for other in self.fits(Some(shading), [opengl, directx]) {
                if fits_planes && !self.closes_gentle_creases(&other) {
                    continue;
                }
                let planes = self.planes_under(Some(shading), [other.permutation]);
                let (share, count) = (self.plane_share(|index| planes[index]), |planes: &[bool]| {
                    planes.iter().filter(|&&it| it).count() as u32
                });
                let by_planes = (share >= MIN_PLANE_SHARE && count(&planes) >= MIN_PLANES)
                    .then(|| [count(&planes), count(&own_planes)]);
                let mismatch = |votes| Mismatch {
                    part: self.number,
                    baked_for: BakedFor::Normals(shading),
                    degrees,
                    votes,
                };
                found.extend(
                    by_planes
                        .or_else(|| self.by_edges(&own, &other))
                        .or_else(|| self.by_lost_edges(&own, &other))
                        .map(|votes| (share, other.misfit(), mismatch(votes))),
                );
            }
        }
        // The first and simplest normals are named, unless later ones fit clearly better.
        let best = found.into_iter().reduce(|a, b| {
            if b.0 > a.0 + MIN_PLANE_SHARE || (b.0 >= a.0 && b.1 < 0.8 * a.1) { b } else { a }
        });
        best.map(|(.., mismatch)| mismatch)
    }

    fn frame(&self, spot: Spot, shading: Option<Shading>) -> Frame {
        self.large.triangles[spot.triangle].frame(spot.weights, shading)
    }

    fn fits<const N: usize>(&self, shading: Option<Shading>, permutations: [Permutation; N]) -> [Fit; N] {
        let frames: Vec<_> =
            self.crossings.iter().map(|it| it.sides.map(|side| self.frame(side, shading))).collect();
        let creases: Vec<_> =
            frames.iter().map(|[a, b]| a.normal.normalize().distance(b.normal.normalize())).collect();
        permutations.map(|permutation| {
            let jump = |(crossing, [a, b]): (&Crossing, &[Frame; 2])| {
                let [on_a, on_b] = crossing.sides.map(|side| permutation.apply(self.normals[side.point]));
                if (on_a + on_b).is_finite() {
                    a.to_object(on_a).distance(b.to_object(on_b))
                } else {
                    f32::NAN
                }
            };
            let jumps = self.crossings.iter().zip(&frames).map(jump).collect();
            Fit { shading, permutation, jumps, creases: creases.clone() }
        })
    }

    /// For each of `planes`, whether any of the permutations makes it plane.
    fn planes_under<const N: usize>(
        &self,
        shading: Option<Shading>,
        permutations: [Permutation; N],
    ) -> Vec<bool> {
        let is_plane = |plane: &Plane| {
            plane.spreads(self.large, self.normals, shading, permutations).iter().any(|it| it.is_finite())
        };
        self.planes.iter().map(is_plane).collect()
    }

    fn plane_share(&self, counts: impl Fn(usize) -> bool) -> f32 {
        let area = |index: usize| self.large.triangles[self.planes[index].triangle()].area();
        let all = || 0..self.planes.len();
        all().filter(|&index| counts(index)).map(area).sum::<f32>() / all().map(area).sum::<f32>().max(1.0)
    }

    /// Whether the map makes most of the gentle creases round, as only a bake for them does.
    fn closes_gentle_creases(&self, fit: &Fit) -> bool {
        let gentle = || {
            (0..fit.jumps.len()).filter(|&index| {
                fit.creases[index] > 2.0 * JUMP_NOISE && self.is_gentle(&self.crossings[index])
            })
        };
        2 * gentle().filter(|&index| prefers(fit.jumps[index], fit.creases[index])).count() > gentle().count()
    }

    fn is_gentle(&self, crossing: &Crossing) -> bool {
        let [a, b] = crossing.sides.map(|side| self.large.triangles[side.triangle].plane_normal());
        a.dot(b) > MIN_GENTLE_COSINE
    }

    fn degrees(&self, shading: Shading) -> f32 {
        let (mut sum, mut area) = (0.0, 0.0);
        for triangle in self.triangles {
            let angle = |weights| {
                triangle.normal(weights, None).angle_between(triangle.normal(weights, Some(shading)))
            };
            sum += THIRDS.map(angle).iter().sum::<f32>() / 3.0 * triangle.area();
            area += triangle.area();
        }
        (sum / area).to_degrees()
    }

    /// The votes of the edges that are hard under the other normals and smooth on the mesh, if they decide: on
    /// both sides of such an edge, the map leans toward it. That holds even where the bevel is too wide or too
    /// narrow for the two sides to meet.
    fn by_lost_edges(&self, own: &Fit, other: &Fit) -> Option<[u32; 2]> {
        let mut votes = [0; 2];
        for (index, crossing) in self.crossings.iter().enumerate() {
            if other.creases[index] > MIN_HARD_CREASE && prefers(own.creases[index], other.creases[index]) {
                let frames = crossing.sides.map(|side| self.frame(side, other.shading));
                let leans = |side: usize| {
                    let toward =
                        frames[side].to_tangent(frames[1 - side].normal).truncate().normalize_or_zero();
                    other.permutation.apply(self.normals[crossing.sides[side].point]).truncate().dot(toward)
                        > MIN_LEAN
                };
                votes[usize::from(!(leans(0) && leans(1)))] += 1;
            }
        }
        (votes[0] as f32 >= MIN_EDGE_LEAD && votes[0] > votes[1]).then_some(votes)
    }

    /// The votes of the edges, if they decide.
    fn by_edges(&self, own: &Fit, other: &Fit) -> Option<[u32; 2]> {
        let (mut votes, mut closed, mut matches, mut seams) = ([0; 2], 0, [0; 2], 0);
        for (index, crossing) in self.crossings.iter().enumerate() {
            let (jump, own_jump, crease) = (other.jumps[index], own.jumps[index], other.creases[index]);
            votes[0] += u32::from(prefers(jump, own_jump));
            votes[1] += u32::from(prefers(own_jump, jump));
            // Across a narrow face, even smooth normals differ. So a crease counts only if the mesh lacks it.
            let is_closed = prefers(own.creases[index], crease) && prefers(jump, crease);
            closed += u32::from(is_closed && prefers(jump, own_jump));
            if crossing.is_seam && crease < 2.0 * JUMP_NOISE && self.is_gentle(crossing) {
                let [a, b] =
                    [(0, other.permutation), (1, other.permutation.negated())].map(|(side, permutation)| {
                        let spot = crossing.sides[side];
                        self.frame(spot, other.shading).to_object(permutation.apply(self.normals[spot.point]))
                    });
                matches[0] += u32::from(a.distance(b) > 2.0 * jump + planes::NOISE);
                matches[1] += u32::from(jump > 2.0 * a.distance(b) + planes::NOISE);
                seams += 1;
            }
        }
        // Any map is continuous under smooth normals. Only a bake closes a crease, or matches itself across a seam.
        let is_a_bake =
            2 * closed >= votes[0] || lead(matches) >= MIN_EDGE_LEAD.max(MIN_MATCHING_SHARE * seams as f32);
        (is_a_bake && lead(votes) >= MIN_EDGE_LEAD.max(MIN_EDGE_SHARE * self.crossings.len() as f32))
            .then_some(votes)
    }
}
