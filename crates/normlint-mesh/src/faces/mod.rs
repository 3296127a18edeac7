//! The faces that a normal map is bound to, and the faults of theirs that spoil a right map.

mod authored_tangents;
mod bound_faces;
mod normals;
mod uvs;

pub use authored_tangents::AuthoredAxis;
pub use bound_faces::BoundFaces;
pub use normals::NormalsFault;
pub use uvs::{MappedFaces, UvFault, UvReach};
