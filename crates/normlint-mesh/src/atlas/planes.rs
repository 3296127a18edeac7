//! On a smooth mesh, a bake of a plane face undoes the mesh's shading, and does so under only one permutation.

use glam::Vec3;
use rustc_hash::FxHashMap;

use super::contest::{Contest, Defeats};
use super::large_faces::{LargeFaces, Points, Spot};
use super::{Permutation, Shading};
use crate::witness::point_at;

/// Three points that stand for a triangle.
pub(super) const THIRDS: [Vec3; 3] =
    [Vec3::new(0.6, 0.2, 0.2), Vec3::new(0.2, 0.6, 0.2), Vec3::new(0.2, 0.2, 0.6)];
/// 2°: what rounding and faint relief leave between the normals of a plane.
pub(super) const NOISE: f32 = 0.035;
/// On a plane, the shaded normals spread this many times less than the map's own.
const MIN_CANCELING: f32 = 4.0;
/// In texels. The points of a smaller triangle are too close to show a gradient.
const MIN_AREA: f32 = 24.0;
/// A triangle's width over its length. A narrower one may be a chamfer that stands for a rounder edge, whose map
/// would make it plane if it were reversed.
const MIN_WIDTH: f32 = 0.2;
/// The same holds for the corners between chamfers, so this share of an island must be plane.
const MIN_PLANE_SHARE: f32 = 0.3;
/// The two triangles of a quad.
const MIN_LEAD: u32 = 2;

/// Three texels inside one triangle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plane(pub [Spot; 3]);

pub(super) fn find(large: &LargeFaces, points: &mut Points) -> Vec<Plane> {
    let of_triangle = |triangle: usize| {
        let texels = Some(&large.triangles[triangle]).filter(|it| it.area() >= MIN_AREA)?.texels;
        let [a, b, c] = THIRDS.map(|weights| points.spot(large, triangle, point_at(texels, weights)));
        Some(Plane([a?, b?, c?]))
    };
    (0..large.triangles.len()).filter_map(of_triangle).collect()
}

/// The widest distance between three normals.
pub(super) fn spread([a, b, c]: [Vec3; 3]) -> f32 {
    a.distance(b).max(b.distance(c)).max(c.distance(a))
}

impl Plane {
    pub(super) fn triangle(&self) -> usize {
        self.0[0].triangle
    }

    /// For each permutation, the widest distance between the shaded normals, if that makes the triangle plane.
    /// Otherwise it is infinite. The map must have a gradient there: a flat map on a flat face shows nothing.
    pub(super) fn spreads<const N: usize>(
        &self,
        large: &LargeFaces,
        normals: &[Vec3],
        shading: Option<Shading>,
        permutations: [Permutation; N],
    ) -> [f32; N] {
        let texels = self.0.map(|spot| normals[spot.point]);
        let most = (spread(texels) - NOISE) / MIN_CANCELING;
        if most <= 0.0 || !texels.iter().all(|texel| texel.is_finite()) {
            return [f32::INFINITY; N];
        }
        let frames = self.0.map(|spot| large.triangles[spot.triangle].frame(spot.weights, shading));
        permutations.map(|permutation| {
            let shaded = spread([0, 1, 2].map(|at| frames[at].to_object(permutation.apply(texels[at]))));
            if shaded < most { shaded } else { f32::INFINITY }
        })
    }
}

/// What the plane faces of each island say.
pub(super) fn vote(large: &LargeFaces, planes: &[Plane], normals: &[Vec3]) -> Vec<(usize, Defeats)> {
    // Each island has its votes, and the plane area that it has to spare.
    let mut contests = FxHashMap::<usize, (Contest, f32)>::default();
    let is_wide = |plane: &&Plane| {
        let [a, b, c] = large.triangles[plane.triangle()].corners.map(|corner| corner.position);
        let longest = a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a));
        (b - a).cross(c - a).length() >= MIN_WIDTH * longest
    };
    for plane in planes.iter().filter(is_wide) {
        let errors = plane
            .spreads(large, normals, None, Permutation::ALL)
            .map(|it| if it.is_finite() { 0.0 } else { 1.0 });
        let triangle = &large.triangles[plane.triangle()];
        let (contest, spare) = contests.entry(triangle.island).or_default();
        contest.cast(errors, 0.0);
        *spare += if errors.contains(&0.0) { triangle.area() } else { 0.0 };
    }
    for triangle in &large.triangles {
        contests.entry(triangle.island).and_modify(|(_, spare)| *spare -= MIN_PLANE_SHARE * triangle.area());
    }
    let mostly_plane = contests.into_iter().filter(|(_, (_, spare))| *spare >= 0.0);
    mostly_plane.map(|(island, (contest, _))| (island, contest.defeats(MIN_LEAD))).collect()
}
