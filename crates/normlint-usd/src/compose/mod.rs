//! Composition: which specs, in which layers and in what order, make up each prim.

mod classes;
mod descent;
mod error;
pub(crate) mod expression;
mod frames;
mod graph;
mod indexer;
mod instancing;
mod layer_stack;
mod map;
mod opinions;
mod references;
mod specializes;
mod strength;
mod variants;

pub use error::{ArcFault, ArcKind, CompositionError, OverLimit};
pub use expression::ExpressionError;
pub(crate) use graph::Graph;
pub(crate) use indexer::Composer;
pub(crate) use layer_stack::{LayerStack, Stacks};
pub(crate) use map::Route;
pub use variants::Selection;
