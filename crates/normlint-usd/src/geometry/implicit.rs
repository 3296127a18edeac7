//! Polygons for the shapes that USD describes by a few numbers. They have no texture coordinates.

use std::f64::consts::{FRAC_PI_2, SQRT_2, TAU};

use super::MeshArrays;
use super::arrays::{number, token};
use crate::Prim;

/// Sides of a round shape, and steps in a quarter of its outline.
const SIDES: usize = 48;
const QUARTER_STEPS: usize = SIDES / 4;

/// A point of an outline: its distance from the axis, and along it.
type Ring = [f64; 2];

/// `None` for any other type. Sizes default as the UsdGeom schemas do.
pub(super) fn tessellate(prim: &Prim) -> Option<MeshArrays> {
    let half = |name, default| number(prim, name, default) / 2.0;
    // Repeating a ring keeps the edge there sharp.
    let closed = |radius: f64, top_radius: f64, h: f64| {
        vec![[0.0, -h], [radius, -h], [radius, -h], [radius, h], [radius, h], [0.0, h]]
            .into_iter()
            .map(|[r, along]| [if along > 0.0 { r.min(top_radius) } else { r }, along])
            .collect::<Vec<Ring>>()
    };
    let radius = number(prim, "radius", if prim.type_name() == "Capsule" { 0.5 } else { 1.0 });
    let mut mesh = match prim.type_name() {
        "Cube" => revolve(&closed(half("size", 2.0) * SQRT_2, f64::MAX, half("size", 2.0)), 4),
        "Cylinder" => revolve(&closed(radius, radius, half("height", 2.0)), SIDES),
        "Cone" => revolve(&closed(radius, 0.0, half("height", 2.0)), SIDES),
        "Sphere" => revolve(&rounded(radius, 0.0), SIDES),
        "Capsule" => revolve(&rounded(radius, half("height", 1.0)), SIDES),
        "Plane" => plane(prim, half("width", 2.0) as f32, half("length", 2.0) as f32),
        _ => return None,
    };
    let turns = match token(prim, "axis").as_deref() {
        Some("X") => 1,
        Some("Y") => 2,
        _ => 0,
    };
    mesh.points.iter_mut().for_each(|point| point.rotate_right(turns));
    Some(mesh)
}

fn rounded(radius: f64, half_height: f64) -> Vec<Ring> {
    let ring = |step: usize, start: f64, centre: f64| {
        let (sin, cos) = (start + FRAC_PI_2 * step as f64 / QUARTER_STEPS as f64).sin_cos();
        [radius * cos, centre + radius * sin]
    };
    let lower = (0..=QUARTER_STEPS).map(|step| ring(step, -FRAC_PI_2, -half_height));
    lower
        .chain((usize::from(half_height == 0.0)..=QUARTER_STEPS).map(|step| ring(step, 0.0, half_height)))
        .collect()
}

/// Turns an outline, listed from the bottom, about Z. Four sides give a box along the axes.
fn revolve(outline: &[Ring], sides: usize) -> MeshArrays {
    let point = |[radius, z]: Ring, side: usize| {
        let (sin, cos) = (TAU * (side as f64 + 0.5) / sides as f64).sin_cos();
        [radius * cos, radius * sin, z].map(|coordinate| coordinate as f32)
    };
    let quads = (outline.len() - 1) * sides;
    let corners = |quad: usize| {
        let next = quad - quad % sides + (quad + 1) % sides;
        [quad, next, next + sides, quad + sides].map(|index| index as i32)
    };
    MeshArrays {
        points: outline.iter().flat_map(|&ring| (0..sides).map(move |side| point(ring, side))).collect(),
        face_vertex_counts: vec![4; quads],
        face_vertex_indices: (0..quads).flat_map(corners).collect(),
        smooth: sides == SIDES,
        ..MeshArrays::default()
    }
}

fn plane(prim: &Prim, half_width: f32, half_length: f32) -> MeshArrays {
    // Width lies along X, or along Z when the plane faces X.
    let faces_z = !matches!(token(prim, "axis").as_deref(), Some("X" | "Y"));
    let (x, y) = if faces_z { (half_width, half_length) } else { (half_length, half_width) };
    MeshArrays {
        points: vec![[-x, -y, 0.0], [x, -y, 0.0], [x, y, 0.0], [-x, y, 0.0]],
        face_vertex_counts: vec![4],
        face_vertex_indices: vec![0, 1, 2, 3],
        ..MeshArrays::default()
    }
}
