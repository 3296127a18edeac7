//! Builds the scene that shows an asset as declared beside as measured.

mod assemble;
mod illustration;
mod islands;
mod look;
mod materials;
mod thumbnail;
mod views;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use normlint_mesh::TexelDecode;
use normlint_mesh::render::{
    Camera, Material, NormalDecode, Picture, Projection, Scene, Texture, TextureMap, UpAxis,
};
use normlint_texture::convert::Encoding;
use normlint_texture::{Image, Kind, Measured};
use normlint_usd::{Placed, Scenery};

pub(crate) use illustration::illustrate;
pub use illustration::{Illustration, Illustrations, IslandPictures};
pub use thumbnail::{Patch, Thumbnail};

use crate::config::Opened;
use crate::read::geometry::{SceneError, stage_and_prim};

/// Where a preview is seen from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Viewpoint {
    /// A view that fits the geometry.
    #[default]
    Framed,
    /// The asset's first camera, or else a view that fits the geometry.
    FirstCamera,
    /// The camera at this path.
    Camera(String),
}

/// What to put in a preview. Start from `PreviewOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PreviewOptions {
    /// Show only this prim and its descendants or, for a material or its shader, the bound geometry.
    pub prim: Option<String>,
    /// Where the scene is seen from.
    pub viewpoint: Viewpoint,
    /// Leave out colors, so that the relief is all there is to see.
    pub clay: bool,
    /// Textures are reduced to at most this many texels a side.
    pub max_texture_side: u32,
    /// The longer side of each of [`Preview::marked_maps`], in pixels.
    pub marked_map_side: u32,
}

impl Default for PreviewOptions {
    fn default() -> Self {
        Self {
            prim: None,
            viewpoint: Viewpoint::default(),
            clay: false,
            max_texture_side: 2048,
            marked_map_side: 512,
        }
    }
}

/// A scene with two views, which can be rendered under any number of lights.
///
/// The first view is what the settings' [`Target`](crate::Target) shows. The second reads each map as it
/// measures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Preview {
    /// What to draw.
    pub scene: Scene,
    /// The path of the asset's camera that the scene is seen through, if any.
    pub camera: Option<String>,
    /// How many normal maps the scene holds.
    pub normal_maps: usize,
    /// The rules whose faults the second view corrects.
    pub corrected: BTreeSet<&'static str>,
    /// The rules whose faults no reading corrects, and that both views therefore have.
    pub uncorrected: BTreeSet<&'static str>,
    /// What is left out, or drawn otherwise than a renderer would.
    pub notes: Vec<String>,
    /// The files on disk that its materials read their images from.
    pub images: BTreeSet<PathBuf>,
    /// Each map that has wrong UV islands, by its file name, with those islands marked as they are in the scene.
    pub marked_maps: Vec<(String, Picture)>,
}

impl Preview {
    /// The number of views in the scene.
    pub const VIEWS: usize = 2;

    /// A bare image on a cube: read as an OpenGL map, and as it measures.
    pub fn of_image(image: &Image, measured: &Measured, options: &PreviewOptions) -> Self {
        let texture = Arc::new(Texture::new(image, options.max_texture_side));
        let (decode, note) = match measured.kind {
            Kind::Tangent | Kind::XyOnly => {
                (Some(NormalDecode::Tangent(Encoding::of(measured).into())), None)
            }
            Kind::Height => (Some(NormalDecode::Height), None),
            Kind::ObjectSpace => {
                (None, Some("an object-space map fits only its own mesh; preview the asset instead"))
            }
            Kind::Other => {
                (None, Some("the image is not a normal map, so the second view is drawn without it"))
            }
        };
        let views = [Some(NormalDecode::Tangent(TexelDecode::SIGNED)), decode];
        let views = views.map(|decode| Some(TextureMap::single(texture.clone(), decode?)));
        let scene = Scene::on_cubes(vec![Material::with_readings(views.into())]);
        Self { normal_maps: 1, notes: note.into_iter().map(Into::into).collect(), ..Self::of_scene(scene) }
    }

    fn of_scene(scene: Scene) -> Self {
        let (corrected, uncorrected, images, marked_maps) = Default::default();
        Self {
            scene,
            camera: None,
            normal_maps: 0,
            corrected,
            uncorrected,
            notes: Vec::new(),
            images,
            marked_maps,
        }
    }

    fn aim(&mut self, scenery: &Scenery, viewpoint: &Viewpoint) -> Result<(), SceneError> {
        self.scene.up = if scenery.z_up { UpAxis::Z } else { UpAxis::Y };
        let chosen = match viewpoint {
            Viewpoint::Framed => None,
            Viewpoint::FirstCamera => scenery.cameras.first(),
            Viewpoint::Camera(path) => {
                let found = scenery.cameras.iter().find(|camera| camera.path.as_str() == path);
                Some(found.ok_or_else(|| SceneError::NoSuchPrim { kind: "camera", path: path.clone() })?)
            }
        };
        (self.camera, self.scene.camera) =
            chosen.map(|placed| (placed.path.to_string(), camera(placed))).unzip();
        Ok(())
    }
}

fn camera(placed: &Placed) -> Camera {
    let lens = placed.prim.lens();
    let projection = if lens.orthographic { Projection::Orthographic } else { Projection::Perspective };
    let mut camera = Camera::new(placed.transform, projection, lens.window);
    (camera.offset, camera.clipping) = (lens.offset, lens.clipping);
    camera
}

pub(crate) fn preview(opened: &Opened, options: &PreviewOptions) -> Result<Preview, SceneError> {
    let (stage, prim) = stage_and_prim(&opened.asset.contents, options.prim.as_deref())?;
    assemble::Assembler::new(opened, stage, options).preview(&prim)
}
