//! Shading: connections between shaders, and bindings of materials to geometry.

mod binding;
mod collection;
mod gaps;
mod input;

pub use binding::Binding;
pub(crate) use binding::GEOMETRY;
pub use gaps::Gap;
pub use input::{BrokenConnection, ConnectionFault, Output, Source};
