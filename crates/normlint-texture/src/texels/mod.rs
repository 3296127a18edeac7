//! Looks at a map texel by texel: which ones are faulty, and where they lie.
//!
//! ```
//! use normlint_texture::Options;
//! use normlint_texture::convert::Encoding;
//! use normlint_texture::texels::{Fault, Texel};
//!
//! let texel = Texel::decode([0.5, 0.5, 0.25, 1.0], Encoding::OPENGL, &Options::default());
//! assert_eq!(texel.normal, [0.0, 0.0, -0.5]);
//! assert!(texel.has(Fault::NegativeZ));
//! ```

mod heatmap;
mod texel;

pub use heatmap::Heatmap;
pub use texel::{Fault, Texel, Texels};
