//! Normal maps whose true surface is known, and USD and glTF assets that use them.
//!
//! This crate shares no code with the ones that it tests. It panics on misuse, as test code does.
//!
//! ```
//! use normlint_fixtures::{Encoding, Relief, one_material, usdz};
//!
//! // A DirectX map that is declared as OpenGL.
//! let map = Relief::bumps(1, 64, 64).encode(Encoding::DIRECTX).png();
//! let layer = one_material("./n.png", &Encoding::OPENGL.declaration());
//! let package = usdz(&[("asset.usda", layer.as_bytes()), ("n.png", &map)]);
//! assert!(package.starts_with(b"PK"));
//! ```

mod baked_box;
mod cubes;
mod encoding;
mod example;
mod gltf;
mod gltf_set;
mod layer;
mod package;
mod relief;
mod rules;

pub use baked_box::BakedBox;
pub use cubes::cube_files;
pub use encoding::{Encoding, Pixels};
pub use example::example;
pub use gltf::{Gltf, Tangents};
pub use gltf_set::gltf_files;
pub use layer::{QUAD, one_material, one_material_on};
pub use package::usdz;
pub use relief::Relief;
pub use rules::rule_files;
