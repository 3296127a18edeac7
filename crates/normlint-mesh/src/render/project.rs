//! Clips triangles to the view and places them on the sample grid.

use glam::{DMat4, DVec2, DVec3, Mat3, Vec3};
use rayon::prelude::*;

use super::Instance;
use super::camera::View;
use crate::raster::Triangle;

/// Samples along each side of a pixel.
pub(super) const SAMPLES: usize = 3;

/// An instance in view space.
pub(super) struct Placed<'a> {
    pub instance: &'a Instance,
    to_view: DMat4,
    /// Takes tangents to view space, up to scale.
    pub tangents: Mat3,
    /// Takes normals to view space, up to scale.
    pub normals: Mat3,
}

impl<'a> Placed<'a> {
    pub(super) fn new(instance: &'a Instance, view: &View) -> Self {
        let to_view = view.world_to_view * instance.object_to_world();
        let axes = [to_view.x_axis, to_view.y_axis, to_view.z_axis].map(|axis| axis.truncate());
        let longest = axes.iter().map(|axis| axis.length()).fold(f64::MIN_POSITIVE, f64::max);
        let [x, y, z] = axes.map(|axis| (axis / longest).as_vec3());
        // The cofactor matrix is the inverse transpose without the division, so it serves a flattened mesh too.
        let normals = Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * x.dot(y.cross(z)).signum();
        Self { instance, to_view, tangents: Mat3::from_cols(x, y, z), normals }
    }

    pub(super) fn corners(&self, triangle: usize) -> [DVec3; 3] {
        self.instance
            .mesh
            .triangle(triangle)
            .map(|corner| self.to_view.transform_point3(corner.position.as_dvec3()))
    }
}

/// Names a triangle of the scene.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct TriangleId {
    pub instance: u32,
    pub triangle: u32,
}

/// A triangle, or a piece of a clipped one, on the sample grid.
pub(super) struct Projected {
    pub id: TriangleId,
    pub outline: Triangle,
    pub nearness: Vec3,
}

/// The visible triangles, in the order of the scene.
pub(super) fn project(placed: &[Placed<'_>], view: &View) -> Vec<Projected> {
    let of_instance = |(instance, placed): (usize, &Placed<'_>)| -> Vec<Projected> {
        let triangles = (0..placed.instance.mesh.triangle_count()).into_par_iter();
        let id = |triangle| TriangleId { instance: instance as u32, triangle: triangle as u32 };
        triangles
            .flat_map_iter(|triangle| pieces(id(triangle), clip(placed.corners(triangle), view), view))
            .collect()
    };
    placed.par_iter().enumerate().flat_map_iter(of_instance).collect()
}

fn pieces(id: TriangleId, polygon: Vec<DVec3>, view: &View) -> impl Iterator<Item = Projected> {
    (2..polygon.len()).filter_map(move |last| {
        let corners = [polygon[0], polygon[last - 1], polygon[last]];
        let on_grid = |point: DVec3| -> DVec2 { point.truncate() / point.z * SAMPLES as f64 };
        let outline = Triangle::new(corners.map(|corner| on_grid(view.homogeneous(corner))))?;
        Some(Projected { id, outline, nearness: corners.map(|corner| view.nearness(corner) as f32).into() })
    })
}

/// How far inside each of the six clipping planes a point is. The sides lie a pixel beyond the picture.
fn clearances(point: DVec3, view: &View) -> [f64; 6] {
    let DVec3 { x, y, z: w } = view.homogeneous(point);
    let (right, bottom) = (view.width as f64 + 1.0, view.height as f64 + 1.0);
    [-point.z - view.near, view.far + point.z, x + w, y + w, right * w - x, bottom * w - y]
}

/// Sutherland–Hodgman clipping in view space.
fn clip(corners: [DVec3; 3], view: &View) -> Vec<DVec3> {
    let mut polygon = corners.to_vec();
    let original = corners.map(|corner| clearances(corner, view));
    for plane in (0..6).filter(|&plane| original.iter().any(|corner| corner[plane] < 0.0)) {
        let whole = std::mem::take(&mut polygon);
        for (index, &point) in whole.iter().enumerate() {
            let next = whole[(index + 1) % whole.len()];
            let (here, there) = (clearances(point, view)[plane], clearances(next, view)[plane]);
            // Always measured from the inner end, so that triangles that share the edge get the same point.
            match (here >= 0.0, there >= 0.0) {
                (true, true) => polygon.push(point),
                (true, false) => polygon.extend([point, point.lerp(next, here / (here - there))]),
                (false, true) => polygon.push(next.lerp(point, there / (there - here))),
                (false, false) => {}
            }
        }
    }
    polygon
}
