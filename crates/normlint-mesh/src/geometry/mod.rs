//! From polygons and primvars to triangles with tangent frames.

mod error;
mod frames;
mod mesh;
mod primvar;
mod shape;
mod triangulate;

pub use error::MeshError;
pub(crate) use frames::Frame;
pub use mesh::Mesh;
pub(crate) use mesh::{Vertex, blend};
pub use primvar::{Interpolation, Primvar, UvTransform, Uvs};
pub use shape::{Normals, Polygons, Shape};

#[cfg(test)]
mod tests;
