//! The inner graphs of arcs to prims below the root, and the tests of an arc that must see through them.

use std::sync::Arc;

use super::composer::Composer;
use super::graph::{Graph, NodeId, ROOT};
use super::indexer::{Indexer, NewArc};
use super::layer_stack::LayerStack;
use super::work::cost;
use super::{ArcKind, OverLimit};
use crate::{Path, Token, limits};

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

/// Composes `frame.wanted` in `stack` from the top down. The variant that encloses it, if any, is the top.
pub(super) fn compose_ancestry(
    composer: &mut Composer,
    stack: &Arc<LayerStack>,
    prim: &Path,
    frame: &Frame,
) -> Result<Graph, OverLimit> {
    OverLimit::check(frame.wanted.depth(), limits::PRIM_DEPTH, "nested prims")?;
    let text = frame.wanted.as_str();
    let (top, names) = text.split_at(text.rfind('}').map_or(1, |at| at + 1));
    let top = Path::new(top);
    composer.stacks.work.spend(stack.search_cost(&top))?;
    let mut graph = Graph::at(stack.clone(), top);
    if graph[ROOT].path.is_variant() {
        graph = Indexer::new(composer, graph, prim, Some(frame)).run()?;
    }
    let outermost = std::iter::successors(Some(frame), |frame| frame.outer).last().unwrap_or(frame).graph;
    for name in names.split('/').map(Token::from) {
        // Composed here, an ancestor of the stage's prim lacks the arcs that the prim has already.
        let above = &graph[ROOT].path;
        let is_instance =
            if Arc::ptr_eq(stack, &outermost[ROOT].stack) && prim.has_prefix(above) && prim != above {
                outermost.instance_depths.contains(&(above.depth() as u32))
            } else {
                graph.is_instance()
            };
        if is_instance {
            graph.keep_shared();
        }
        let below = graph.descend(&name, composer.child_specs(&graph, &name)?);
        composer.stacks.work.spend_on_nodes(&below)?;
        graph = Indexer::new(composer, below, prim, Some(frame)).run()?;
    }
    Ok(graph)
}
