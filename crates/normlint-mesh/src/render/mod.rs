//! Draws lit previews on the CPU.
//!
//! A [`Scene`] is rasterized once and shaded for each of several readings of its normal maps.
//! The same input gives the same pixels on any number of threads.
//!
//! ```
//! use std::sync::Arc;
//!
//! use normlint_mesh::TexelDecode;
//! use normlint_mesh::render::{Light, Material, NormalDecode, Scene, Settings, Texture, TextureMap, side_by_side};
//!
//! let texture = Arc::new(Texture::constant([0.5, 0.8, 0.9, 1.0]));
//! let reading = |decode| Some(TextureMap::single(texture.clone(), NormalDecode::Tangent(decode)));
//! let material = Material::with_readings(vec![reading(TexelDecode::IDENTITY), reading(TexelDecode::SIGNED)]);
//!
//! let views = Scene::on_cubes(vec![material]).render(&Settings::new(64, 2))?;
//! assert_ne!(views[0], views[1]);
//! let sheet = side_by_side(&[("As declared", &views[0]), ("As measured", &views[1])], Light::ABOVE);
//! assert!(sheet.width() > 2 * views[0].width());
//! # Ok::<(), normlint_mesh::render::RenderError>(())
//! ```

mod camera;
mod draw;
mod framing;
mod light;
mod material;
mod picture;
mod project;
mod scene;
mod shade;
mod sheet;
mod texture;

pub use camera::{Camera, Projection};
pub use light::{Light, ParseLightError};
pub use material::{Cutout, Material, NormalDecode, TextureMap};
pub use picture::Picture;
pub use scene::{Instance, MAX_SIZE, RenderError, Scene, Settings, UpAxis};
pub use sheet::{side_by_side, side_by_side_lit};
pub use texture::Texture;

pub use crate::Wrap;
