//! Splits a polygon into triangles that keep its winding.

use glam::{Vec2, Vec3};

/// Twice the polygon's area, along its normal. Holds for concave and warped polygons too.
pub(super) fn area_vector(points: &[Vec3]) -> Vec3 {
    let Some((&first, rest)) = points.split_first() else { return Vec3::ZERO };
    rest.windows(2).map(|edge| (edge[0] - first).cross(edge[1] - first)).sum()
}

/// Normalises in double precision, since the squared area of a tiny or huge face leaves the range of `f32`.
pub(super) fn direction(vector: Vec3) -> Option<Vec3> {
    vector.as_dvec3().try_normalize().map(|unit| unit.as_vec3())
}

/// Indices into `points`, which must be finite.
pub(super) fn triangulate(points: &[Vec3]) -> Vec<[usize; 3]> {
    let Some(normal) = direction(area_vector(points)).filter(|_| points.len() > 3) else {
        return fan(points.len());
    };
    let fan_folds =
        |[a, b, c]: [usize; 3]| (points[b] - points[a]).cross(points[c] - points[a]).dot(normal) < 0.0;
    let triangles = fan(points.len());
    if triangles.iter().copied().any(fan_folds) { clip_ears(points, normal) } else { triangles }
}

fn fan(corners: usize) -> Vec<[usize; 3]> {
    (2..corners).map(|corner| [0, corner - 1, corner]).collect()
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
