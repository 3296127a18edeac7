//! Converts normal maps between encodings, cleans them, and turns heights into normals and back.
//!
//! [`Normals`] is a recipe, not a buffer: texels are computed as they are written, so a conversion
//! holds only the source image and the compressed result.
//!
//! ```
//! use normlint_texture::Image;
//! use normlint_texture::convert::{Encoding, FileFormat, Normals};
//!
//! let directx = Image::from_fn(1, 1, |_, _| [0.5, 0.8, 0.9, 1.0]);
//! let png = Normals::decode(&directx, Encoding::DIRECTX).encode(Encoding::OPENGL, FileFormat::Png8)?;
//! let opengl = Image::decode(std::io::Cursor::new(png))?;
//! assert_eq!(opengl.texel(0, 0)[1], 0.2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod edges;
mod encoding;
mod file;
mod from_height;
mod jpeg;
mod mark;
mod normals;
mod padding;
mod poisson;
mod to_height;

pub use edges::Edges;
pub use encoding::Encoding;
pub use file::{EncodeError, FileFormat};
pub use from_height::{HeightOptions, SlopeFilter};
pub use mark::is_marked;
pub use normals::{Normals, Repair};
pub use to_height::Heights;

pub(crate) use encoding::{implied_z, length};
pub(crate) use file::{Channels, Raster};
