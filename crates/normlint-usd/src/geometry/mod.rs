//! Meshes, transforms and cameras. Arrays are read only when one of these functions is called.
//!
//! Animated attributes give their earliest sample. Matrices are as USD writes them, with the translation last.

mod arrays;
mod camera;
mod hashes;
mod implicit;
mod instancer;
mod mesh;
mod scenery;
mod xform;

pub use arrays::GeometryError;
pub use camera::Lens;
pub use mesh::{MESH_ATTRIBUTES, MeshArrays, Primvar};
pub use scenery::{Placed, Scenery};
