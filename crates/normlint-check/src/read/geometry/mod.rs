//! The meshes of a stage, as `normlint-mesh` takes them.

mod arrays;
mod by_name;
mod parts;
mod reader;

pub(crate) use arrays::{ArrayError, CoordinateSet, Geometry, try_vectors, vectors};
pub(crate) use by_name::meshes_for;
pub(crate) use parts::{bound_meshes, stage_and_prim, tile_placement};
pub use reader::SceneError;
pub(crate) use reader::{MeshReader, Part};
