//! What is drawn, and how.

use std::sync::Arc;

use glam::{DMat4, DVec3};

use super::camera::View;
use super::{Camera, Light, Material, Picture, draw, framing};
use crate::Mesh;

/// The longest side of one view, in pixels.
pub const MAX_SIZE: u32 = 8192;
/// The most triangles in a scene, counting each instance's. Drawing takes up to 50 bytes for each.
const MAX_TRIANGLES: usize = 50_000_000;

/// From center to center of cubes that are 2 wide; they do not hide each other in the default view.
const CUBE_SPACING: f64 = 3.2;

/// The world axis that points up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum UpAxis {
    /// The front faces +Z.
    #[default]
    Y,
    /// The front faces -Y.
    Z,
}

/// A mesh in its place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// The triangles.
    pub mesh: Arc<Mesh>,
    /// Their look.
    pub material: Arc<Material>,
    /// Object to world, as USD writes it: the last row is the translation. It may mirror.
    pub transform: [[f64; 4]; 4],
}

impl Instance {
    /// A mesh at the origin.
    pub fn new(mesh: impl Into<Arc<Mesh>>, material: impl Into<Arc<Material>>) -> Self {
        Self { mesh: mesh.into(), material: material.into(), transform: DMat4::IDENTITY.to_cols_array_2d() }
    }

    pub(super) fn object_to_world(&self) -> DMat4 {
        DMat4::from_cols_array_2d(&self.transform)
    }
}

/// Everything in a picture.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scene {
    /// The surfaces. Both sides of each are drawn.
    pub instances: Vec<Instance>,
    /// Which way is up, for automatic framing.
    pub up: UpAxis,
    /// Without one, the scene is framed automatically.
    pub camera: Option<Camera>,
}

/// How to draw a scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The longer side of each view, in pixels. The camera or the scene's outline sets the other.
    pub size: u32,
    /// How many views to shade. View `i` uses each material's reading `i`.
    pub views: usize,
    /// The light.
    pub light: Light,
}

impl Settings {
    /// Lit from above.
    pub fn new(size: u32, views: usize) -> Self {
        Self { size, views, light: Light::ABOVE }
    }
}

/// Why a scene cannot be drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// The size is out of range.
    #[error("a view must be from 1 to {MAX_SIZE} pixels wide, not {0}")]
    Size(u32),
    /// The scene is over the limit.
    #[error("the scene has {0} triangles, and the limit is {MAX_TRIANGLES}")]
    TooManyTriangles(usize),
    /// No triangle has any area.
    #[error("there is no surface to draw")]
    Empty,
    /// The camera cannot project anything.
    #[error("the camera's transform, aperture or clipping range is degenerate")]
    Camera,
    /// The camera looks elsewhere.
    #[error("no surface is in view of the camera")]
    OutOfView,
}

impl Scene {
    /// A Y-up scene without a camera.
    pub fn new(instances: Vec<Instance>) -> Self {
        Self { instances, ..Self::default() }
    }

    /// Shows each material on a cube, in rows from the top left.
    pub fn on_cubes(materials: Vec<Material>) -> Self {
        let mesh = Arc::new(Mesh::cube());
        let columns = (materials.len() as f64).sqrt().ceil() as usize;
        let place = |(index, material): (usize, Material)| {
            let position =
                DVec3::new((index % columns) as f64, -((index / columns) as f64), 0.0) * CUBE_SPACING;
            let transform = DMat4::from_translation(position).to_cols_array_2d();
            Instance { mesh: mesh.clone(), material: material.into(), transform }
        };
        Self::new(materials.into_iter().enumerate().map(place).collect())
    }

    /// The same scene turned over, so that automatic framing shows the sides that it hid: the back, the left and
    /// the bottom.
    #[doc(hidden)]
    #[must_use]
    pub fn turned_over(&self) -> Self {
        let up = if self.up == UpAxis::Y { DVec3::Y } else { DVec3::Z };
        let turn = DMat4::from_rotation_x(-std::f64::consts::FRAC_PI_4)
            * DMat4::from_axis_angle(up, std::f64::consts::PI);
        let turned = |instance: &Instance| Instance {
            transform: (turn * instance.object_to_world()).to_cols_array_2d(),
            ..instance.clone()
        };
        Self { instances: self.instances.iter().map(turned).collect(), up: self.up, camera: None }
    }

    /// Draws one picture for each view.
    pub fn render(&self, settings: &Settings) -> Result<Vec<Picture>, RenderError> {
        if !(1..=MAX_SIZE).contains(&settings.size) {
            return Err(RenderError::Size(settings.size));
        }
        let triangles = self.instances.iter().map(|instance| instance.mesh.triangle_count()).sum();
        if triangles > MAX_TRIANGLES {
            return Err(RenderError::TooManyTriangles(triangles));
        }
        let camera = self.camera.or_else(|| framing::frame(self)).ok_or(RenderError::Empty)?;
        let view = View::new(&camera, settings.size).ok_or(RenderError::Camera)?;
        draw::draw(&self.instances, &view, settings).ok_or(RenderError::OutOfView)
    }
}
