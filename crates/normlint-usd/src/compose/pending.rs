//! The arcs, variant sets and graphs that wait while a prim is composed.

use std::sync::Arc;

use super::graph::{Graph, NodeId};
use super::layer_stack::LayerStack;
use super::map::PathMap;
use super::{ArcFault, ArcKind};
use crate::{Path, Token};

/// The node at an arc's far end. `Ok(None)` means that the site is in the graph already.
pub(super) type Added = Result<Option<NodeId>, ArcFault>;

/// An arc that is about to be followed.
pub(super) struct NewArc {
    pub(super) kind: ArcKind,
    pub(super) parent: NodeId,
    pub(super) origin: NodeId,
    pub(super) stack: Arc<LayerStack>,
    pub(super) path: Path,
    pub(super) map: PathMap,
    pub(super) position: usize,
    pub(super) authored_depth: usize,
    pub(super) inert: bool,
}

impl NewArc {
    pub(super) fn brings_ancestors(&self) -> bool {
        !self.inert && !self.path.is_variant() && self.path.depth() > 1
    }
}

/// A variant set that has no selection yet.
pub(super) struct PendingSet {
    pub(super) node: NodeId,
    /// The prim that owns the set: the node's, or one of its ancestors.
    pub(super) owner: Path,
    pub(super) is_own: bool,
    pub(super) name: Token,
    pub(super) position: usize,
    /// Whether it has been looked for, in vain, since the graph last grew.
    pub(super) tried: bool,
}

/// An arc to a prim below the root must bring along the arcs of that prim's ancestors. Those are found in a
/// graph of their own, and this is its link to the graph that waits for it.
pub(super) struct Frame<'a> {
    pub(super) graph: &'a Graph,
    pub(super) parent: NodeId,
    /// The path that the inner graph will have reached when it is complete.
    pub(super) wanted: &'a Path,
    pub(super) skips_duplicates: bool,
    /// Arcs between the stage's prim and the inner graph's root.
    pub(super) depth: usize,
    pub(super) outer: Option<&'a Frame<'a>>,
}
