//! Composition: which specs, in which layers and in what order, make up each prim.

mod classes;
mod error;
pub(crate) mod expression;
mod graph;
mod indexer;
mod layer_stack;
mod map;
mod references;
mod strength;
mod variants;

pub use error::{ArcFault, ArcKind, CompositionError, OverLimit};
pub use expression::ExpressionError;
pub(crate) use graph::Graph;
pub(crate) use indexer::Composer;
pub(crate) use layer_stack::{LayerStack, Stacks};
pub(crate) use map::Route;
pub use variants::Selection;
