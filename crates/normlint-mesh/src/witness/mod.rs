//! The curl test on the mesh: under the right signs, a bake's shaded normals are those of a real surface.

mod loops;
mod probes;
mod sites;
mod verdict;
mod votes;

pub use probes::Probes;
pub use verdict::MeshVerdict;
pub use votes::{Signs, Votes};
