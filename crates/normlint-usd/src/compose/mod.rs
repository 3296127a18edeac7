//! Composition: which specs, in which layers and in what order, make up each prim.

mod ambiguity;
mod classes;
mod composer;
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
mod pending;
mod references;
mod selection;
mod specializes;
mod strength;
mod surroundings;
mod variants;
mod work;

pub(crate) use ambiguity::{Ambiguity, AmbiguityKind};
pub(crate) use composer::Composer;
pub use error::{ArcFault, ArcKind, CompositionError, OverLimit};
pub use expression::ExpressionError;
pub(crate) use graph::Graph;
pub(crate) use instancing::InstanceKey;
pub(crate) use layer_stack::{LayerStack, Stacks};
pub(crate) use map::Route;
pub use selection::Selection;
pub(crate) use surroundings::{Surroundings, Targets};
