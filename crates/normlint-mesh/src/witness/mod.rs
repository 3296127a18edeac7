//! The curl test on the mesh: under the right signs, a bake's shaded normals are those of a real surface.

mod loops;
mod probes;
mod sites;
mod verdict;
mod votes;

pub(crate) use loops::point_at;
pub use probes::Probes;
pub(crate) use sites::area_on_image;
pub use verdict::MeshVerdict;
pub use votes::{Signs, Votes};
