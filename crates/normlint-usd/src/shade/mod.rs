//! Shading: connections between shaders, and bindings of materials to geometry.

mod binding;
mod collection;
mod input;

pub use binding::Binding;
pub use input::{BrokenConnection, ConnectionFault, Output, Source};
