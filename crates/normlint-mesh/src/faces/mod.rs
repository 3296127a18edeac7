//! The faces that a normal map is bound to, and the faults of theirs that spoil a right map.

mod bound_faces;
mod normals;
mod uvs;

pub use bound_faces::BoundFaces;
pub use normals::NormalsFault;
pub use uvs::{MappedFaces, UvFault, UvReach};
