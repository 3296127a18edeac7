//! The tests of an arc that must also look at each graph that waits for this one.

use std::sync::Arc;

use super::ArcKind;
use super::graph::{Graph, NodeId, ROOT};
use super::indexer::Indexer;
use super::layer_stack::LayerStack;
use super::pending::NewArc;
use super::work::cost;
use crate::Path;

impl Graph {
    /// The path of a node, if it lies in `stack`.
    fn path_in(&self, id: NodeId, stack: &Arc<LayerStack>) -> Option<&Path> {
        let node = Some(&self[id]).filter(|node| Arc::ptr_eq(&node.stack, stack))?;
        self.charge(2 + node.path_cost() / 8);
        Some(&node.path)
    }
}

impl Indexer<'_, '_> {
    /// A class, or a variant of one of its ancestors. A class can reach sites that the prim has by another way.
    pub(super) fn is_part_of_class(&self, arc: &NewArc) -> bool {
        let graph = &self.graph;
        let is_own_class =
            |id: NodeId| graph[id].arc.is_class() && !graph[id].is_inert() && graph.depth_below_arc(id) == 0;
        match arc.kind {
            ArcKind::Variant => !arc.path.is_variant() && graph.lineage(arc.parent).any(is_own_class),
            kind => kind.is_class() && !arc.inert,
        }
    }

    /// Tests `path` in this graph, then as it will look from each graph that waits for this one.
    fn in_any_frame(&self, arc: &NewArc, test: impl Fn(&Graph, NodeId, &Path) -> bool) -> bool {
        let (mut graph, mut parent, mut path, mut frame) =
            (&self.graph, arc.parent, arc.path.clone(), self.frame);
        while !test(graph, parent, &path) {
            let Some(outer) = frame else { return false };
            // A graph that waits cannot pay until this one is complete.
            self.graph.charge(outer.graph.take_steps() + cost::MAPPING);
            path = outer.wanted.replace_prefix(&graph[ROOT].path, &path).unwrap_or(path);
            (graph, parent, frame) = (outer.graph, outer.parent, outer.outer);
        }
        true
    }

    pub(super) fn closes_cycle(&self, arc: &NewArc) -> bool {
        self.in_any_frame(arc, |graph, parent, path| {
            let mut above = graph.lineage(parent).filter_map(|id| graph.path_in(id, &arc.stack));
            above.any(|above| above.has_prefix(path) || path.has_prefix(above))
        })
    }

    /// Whether the arc leads to an ancestor of a site behind the copy of a specialize. OpenUSD does not look there,
    /// and nests such a prim in itself, at times without end.
    pub(super) fn closes_hidden_cycle(&self, arc: &NewArc) -> bool {
        self.in_any_frame(arc, |graph, parent, path| {
            let mut above = graph.authored_lineage(parent).filter_map(|id| graph.path_in(id, &arc.stack));
            above.any(|above| above.has_prefix(path) && above.depth() > path.depth())
        })
    }

    pub(super) fn lies_behind_copy(&self, arc: &NewArc) -> bool {
        self.graph[arc.origin].arc == ArcKind::Specialize
            || self.in_any_frame(arc, |graph, parent, _| graph.lineage(parent).any(|id| graph.is_copy(id)))
    }

    pub(super) fn is_present(&self, arc: &NewArc) -> bool {
        self.in_any_frame(arc, |graph, _, path| {
            graph.charge(graph.nodes.len());
            graph.nodes.iter().any(|node| !node.is_inert() && !node.culled && node.is_at(&arc.stack, path))
        })
    }
}
