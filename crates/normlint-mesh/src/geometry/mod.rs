//! From polygons and primvars to triangles with tangent frames.

mod error;
mod frames;
mod mesh;
mod polygon;
mod primvar;
mod shape;
mod tangents;
mod triangulate;

pub use error::MeshError;
pub(crate) use frames::Frame;
pub use mesh::Mesh;
pub(crate) use mesh::{Vertex, blend, own_tangent, plane_normal, uv_area};
pub(crate) use primvar::Corner;
pub use primvar::{Interpolation, Primvar, UvTransform, Uvs};
pub use shape::{Normals, Polygons, Shape};
pub(crate) use tangents::{Input, Threads};
pub(crate) use triangulate::{area_vector, direction, triangulate};

#[cfg(test)]
mod tests;
