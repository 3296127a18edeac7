//! Where a scene is seen from.

use glam::{DMat4, DVec2, DVec3};

/// A pane that is much wider or taller than this is a mistake, and would round to no pixels.
const MAX_ASPECT: f64 = 32.0;

/// How view space maps to the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Projection {
    /// Far things are smaller.
    Perspective,
    /// Size does not depend on distance.
    Orthographic,
}

/// A camera that looks down its own -Z axis, with +Y up.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Camera to world, in the layout of [`Instance::transform`](super::Instance::transform).
    pub transform: [[f64; 4]; 4],
    /// Perspective or orthographic.
    pub projection: Projection,
    /// The width and height of what is seen; for a perspective camera, at a distance of 1.
    pub window: [f64; 2],
    /// How far the window's center is from the axis, in the same units.
    pub offset: [f64; 2],
    /// Nothing nearer than the first distance or farther than the second is drawn.
    pub clipping: [f64; 2],
}

impl Camera {
    /// A centered camera that sees from 0.001 units onward.
    pub fn new(transform: [[f64; 4]; 4], projection: Projection, window: [f64; 2]) -> Self {
        Self { transform, projection, window, offset: [0.0; 2], clipping: [1e-3, f64::MAX] }
    }
}

/// A camera with a picture size.
pub(super) struct View {
    pub world_to_view: DMat4,
    pub width: usize,
    pub height: usize,
    pub projection: Projection,
    pub near: f64,
    pub far: f64,
    pixels_per_unit: DVec2,
    /// Where the camera's axis meets the picture.
    center: DVec2,
}

impl View {
    /// `None` if the camera sees nothing, whatever the scene. `size` is the longer side in pixels.
    pub(super) fn new(camera: &Camera, size: u32) -> Option<Self> {
        let window = DVec2::from(camera.window);
        let world_to_view = DMat4::from_cols_array_2d(&camera.transform).inverse();
        let [near, far] = camera.clipping;
        let usable = window.is_finite()
            && window.min_element() > 0.0
            && window.max_element() <= MAX_ASPECT * window.min_element()
            && world_to_view.is_finite()
            && near < far
            && (near > 0.0 || camera.projection == Projection::Orthographic);
        let pixels = (window / window.max_element() * f64::from(size)).round().max(DVec2::ONE);
        let pixels_per_unit = pixels / window * DVec2::new(1.0, -1.0);
        usable.then(|| Self {
            world_to_view,
            width: pixels.x as usize,
            height: pixels.y as usize,
            projection: camera.projection,
            near,
            far,
            pixels_per_unit,
            center: pixels / 2.0 - DVec2::from(camera.offset) * pixels_per_unit,
        })
    }

    /// A point of view space as (x·w, y·w, w), where x and y are pixels from the top left.
    pub(super) fn homogeneous(&self, point: DVec3) -> DVec3 {
        let w = if self.projection == Projection::Perspective { -point.z } else { 1.0 };
        (point.truncate() * self.pixels_per_unit + self.center * w).extend(w)
    }

    /// Grows toward the camera, and is linear across a triangle on the screen.
    pub(super) fn nearness(&self, point: DVec3) -> f64 {
        if self.projection == Projection::Perspective { -1.0 / point.z } else { point.z }
    }

    /// The direction from a point of view space to the viewer.
    pub(super) fn toward_viewer(&self, point: DVec3) -> DVec3 {
        if self.projection == Projection::Perspective { -point } else { DVec3::Z }
    }
}
