//! What a mesh reveals about a map that holds, or may hold, object-space normals.

mod axes;
mod convert;
mod evidence;
mod map;
mod solve;

pub use axes::{Axes, ParseAxesError};
pub use convert::{ConvertError, Converted};
pub use evidence::Evidence;
pub(crate) use evidence::SurfacePoint;
pub use map::MapOnMesh;
pub use solve::{Solution, Space, Undecided};
