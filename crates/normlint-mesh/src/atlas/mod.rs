//! The map as an atlas: what each UV island holds, and which normals and triangles the map was baked for.

mod bevels;
mod contest;
mod curl;
mod diagonals;
mod islands;
mod large_faces;
mod mismatch;
mod other_normals;
mod outlines;
mod permutation;
mod planes;
mod probes;
mod seams;
mod verdict;

pub use mismatch::{BakedFor, Mismatch};
pub use other_normals::Shading;
pub use outlines::{Outlines, Regions};
pub use permutation::{Permutation, Permutations};
pub use probes::AtlasProbes;
pub use verdict::{Atlas, Island};
