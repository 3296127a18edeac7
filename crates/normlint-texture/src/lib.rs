//! Measures and converts the encoding of normal maps.
//!
//! [`measure`] streams an image file and says what its pixels hold, and [`measure_in_use`] does so for
//! the texels that a mesh uses. [`compare_relief`] checks a normal map against a height or occlusion
//! map, and [`Image`] holds a whole decoded image.
//!
//! Throughout, +X is right, +Y is up the image, +Z is out of it, and row 0 is the top.
//!
//! ```
//! use normlint_texture::{Handedness, Image, Kind, Options};
//!
//! // Egg-crate bumps, with green pointing down the image.
//! let image = Image::from_fn(128, 128, |x, y| {
//!     let (u, v) = (x as f32 * 0.4, y as f32 * 0.4);
//!     let (right, down) = (-u.cos() * v.sin(), -u.sin() * v.cos());
//!     let length = (right * right + down * down + 1.0).sqrt();
//!     [right, down, 1.0, length].map(|c| c / length / 2.0 + 0.5)
//! });
//! let measured = image.measure(&Options::default());
//! assert_eq!((measured.kind, measured.handedness), (Kind::Tangent, Handedness::DirectX));
//! ```

mod agreement;
pub mod convert;
mod decode;
mod facts;
mod image;
mod measure;
mod relief;
#[cfg(test)]
mod specimens;
mod srgb;
pub mod texels;
mod verdicts;

pub use self::image::Image;
pub use decode::{DecodeError, MAX_DECODED_BYTES, MAX_SIDE, sniff_format};
pub use facts::{Format, ImageFacts};
pub use measure::{ANALYSER_VERSION, Options, TexelMask, Usage, measure, measure_in_use};
pub use relief::{Agreement, Channel, ChannelRelief, Companion, Relief, compare_relief};
pub use srgb::{linear_to_srgb, srgb_to_linear};
pub use verdicts::{
    Confidence, Curl, Grade, Handedness, Kind, Measured, Quality, Reasons, Region, Swap, SwapKind, VoteGrid,
    XyLayout, ZRange,
};
