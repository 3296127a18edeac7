//! Specializes are weaker than all else. Each leaves an inert node where it is authored, and a copy under the
//! root holds its opinions and its further arcs.

use super::graph::{Graph, NodeId, ROOT};
use super::indexer::Indexer;
use super::pending::{Added, NewArc};
use super::{ArcKind, OverLimit};

impl Graph {
    pub(super) fn repeats_origin(&self, id: NodeId) -> bool {
        self[self[id].origin].is_at(&self[id].stack, &self[id].path)
    }

    pub(super) fn is_copy(&self, id: NodeId) -> bool {
        self[id].arc == ArcKind::Specialize && self[id].parent == ROOT && self.repeats_origin(id)
    }

    /// The node where the arc is authored or implied, if `id` is its copy; otherwise `id`.
    pub(super) fn original(&self, id: NodeId) -> NodeId {
        if self.is_copy(id) { self[id].origin } else { id }
    }

    /// As [`lineage`](Self::lineage), but from a copy it goes on where the arc is authored.
    pub(super) fn authored_lineage(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(id), |&id| {
            (id != ROOT).then(|| if self.is_copy(id) { self[id].origin } else { self[id].parent })
        })
    }

    /// The node that holds the further arcs of `id`: its copy if it has one, or else itself.
    pub(super) fn holder(&self, id: NodeId) -> NodeId {
        if self[id].arc != ArcKind::Specialize {
            return id;
        }
        let copies = self[ROOT].children.iter().rev().take_while(|&&c| self[c].arc == ArcKind::Specialize);
        copies.copied().find(|&copy| self[copy].origin == id && self.is_copy(copy)).unwrap_or(id)
    }
}

impl Indexer<'_, '_> {
    /// Adds a specialize arc that is not on the stage's prim itself. Gives its copy, once there is a root for that.
    pub(super) fn add_distant_specialize(&mut self, arc: NewArc) -> Result<Added, OverLimit> {
        let original = match self.graft(NewArc { inert: true, ..arc })? {
            Ok(Some(original)) if self.is_outermost() => original,
            other => return Ok(other),
        };
        let copy = self.copy_to_root(original)?;
        // Another arc's copy stands for this one too, but does not carry it to the layer stacks above.
        if matches!(copy, Ok(Some(copy)) if self.graph[copy].origin != original) {
            self.queue_implied_classes(original);
        }
        Ok(copy)
    }

    /// Copies the specializes that an inner graph brought along.
    pub(super) fn copy_specializes(&mut self, id: NodeId) -> Result<(), OverLimit> {
        if self.graph[id].arc == ArcKind::Specialize {
            // A cycle leaves the arc without opinions, as it does in OpenUSD.
            drop(self.copy_to_root(id)?);
        }
        self.graph[id].children.clone().into_iter().try_for_each(|child| self.copy_specializes(child))
    }

    fn copy_to_root(&mut self, original: NodeId) -> Result<Added, OverLimit> {
        let node = &self.graph[original];
        if let Some(twin) = self.graph.child_at(ROOT, &node.stack, &node.path) {
            return Ok(Ok(Some(twin)));
        }
        self.graph.charge(node.route.whole().combining_cost());
        self.add(NewArc {
            kind: ArcKind::Specialize,
            parent: ROOT,
            origin: original,
            stack: node.stack.clone(),
            path: node.path.clone(),
            map: node.route.whole().clone(),
            position: node.position as usize,
            authored_depth: self.graph[ROOT].path.depth(),
            inert: false,
        })
    }
}
