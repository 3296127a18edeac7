//! Splits a polygon into triangles that keep its winding.

use std::collections::VecDeque;

use glam::{Vec2, Vec3};

/// Twice the polygon's area, along its normal. Holds for concave and warped polygons too.
#[inline(always)]
pub(crate) fn area_vector(points: &[Vec3]) -> Vec3 {
    let mut sum = Vec3::ZERO;
    for last in 2..points.len() {
        sum += (points[last - 1] - points[0]).cross(points[last] - points[0]);
    }
    sum
}

/// Normalizes in double precision, since the squared area of a tiny or huge face leaves the range of `f32`.
pub(crate) fn direction(vector: Vec3) -> Option<Vec3> {
    vector.as_dvec3().try_normalize().map(|unit| unit.as_vec3())
}

/// Indices into `points`, which must be finite. Quads and convex polygons are split as Blender splits them.
pub(crate) fn triangulate(points: &[Vec3]) -> Vec<[usize; 3]> {
    let triangles = match points.len() {
        ..3 => return Vec::new(),
        3 => return vec![[0, 1, 2]],
        4 => vec![[0, 1, 2], [0, 2, 3]],
        corners => clip_alternate_corners(corners),
    };
    let Some(normal) = direction(area_vector(points)) else { return triangles };
    let folds =
        |[a, b, c]: [usize; 3]| (points[b] - points[a]).cross(points[c] - points[a]).dot(normal) < 0.0;
    match points.len() {
        _ if !triangles.iter().copied().any(folds) => triangles,
        4 => vec![[0, 1, 3], [1, 2, 3]],
        _ => clip_ears(points, normal),
    }
}

/// Goes round and round from the first corner, and cuts off every second one.
fn clip_alternate_corners(corners: usize) -> Vec<[usize; 3]> {
    let mut ring: VecDeque<usize> = (0..corners).map(|corner| (corner + corners - 1) % corners).collect();
    let mut triangles = Vec::with_capacity(corners - 2);
    while ring.len() > 2 {
        triangles.push([ring[0], ring[1], ring[2]]);
        ring.rotate_left(1);
        ring.pop_front();
    }
    triangles
}

fn clip_ears(points: &[Vec3], normal: Vec3) -> Vec<[usize; 3]> {
    let across = normal.any_orthonormal_vector();
    let up = normal.cross(across);
    let flat: Vec<Vec2> =
        points.iter().map(|&p| Vec2::new((p - points[0]).dot(across), (p - points[0]).dot(up))).collect();
    let mut indices: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(flat.iter().map(|point| point.as_dvec2().to_array()), &[], &mut indices);
    let wound = |&[a, b, c]: &[usize; 3]| {
        if (flat[b] - flat[a]).perp_dot(flat[c] - flat[a]) < 0.0 { [a, c, b] } else { [a, b, c] }
    };
    indices.as_chunks().0.iter().map(wound).collect()
}
