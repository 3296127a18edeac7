//! Follows the arcs of one prim until none is left, in the order that OpenUSD does.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::graph::{Graph, Node, NodeId, ROOT};
use super::layer_stack::{LayerStack, Stacks};
use super::map::PathMap;
use super::variants::{PendingSet, Selection};
use super::{ArcFault, ArcKind, CompositionError, OverLimit};
use crate::{Library, Path, Site, Token, limits};

/// What composing the prims of one stage shares.
pub(crate) struct Composer<'a> {
    pub(crate) library: &'a Library,
    pub(crate) stacks: &'a mut Stacks,
    /// Selections that override the authored ones.
    pub(crate) selections: &'a [Selection],
    /// Nodes made so far.
    pub(crate) work: usize,
}

impl Composer<'_> {
    /// The graph of the prim `name` under the prim whose graph is `parent`.
    pub(crate) fn child(&mut self, parent: &Graph, name: &Token) -> Result<Graph, OverLimit> {
        let graph = parent.descend(name, true);
        self.spend(graph.nodes.len())?;
        let prim = graph[ROOT].path.clone();
        Indexer::new(self, graph, &prim, None).run()
    }

    pub(super) fn spend(&mut self, nodes: usize) -> Result<(), OverLimit> {
        self.work += nodes;
        OverLimit::check(self.work, limits::STAGE_ARCS, "arcs over all its prims")
    }
}

/// An arc to a prim below the root must bring along the arcs of that prim's ancestors. Those are found in a
/// graph of their own, and this is its link to the graph that waits for it.
pub(super) struct Frame<'a> {
    graph: &'a Graph,
    parent: NodeId,
    /// The path that the inner graph will have reached when it is complete.
    wanted: &'a Path,
    skips_duplicates: bool,
    /// Arcs between the stage's prim and the inner graph's root.
    depth: usize,
    outer: Option<&'a Frame<'a>>,
}

/// Earlier variants are done first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Task {
    References(NodeId),
    Payloads(NodeId),
    Inherits(NodeId),
    /// Classes are carried up the tree, so the newest node goes first.
    ImpliedClasses(Reverse<NodeId>),
    Specializes(NodeId),
}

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

pub(super) struct Indexer<'a, 'b> {
    pub(super) composer: &'a mut Composer<'b>,
    pub(super) graph: Graph,
    /// The prim on the stage that all this is for.
    pub(super) prim: &'a Path,
    frame: Option<&'a Frame<'a>>,
    pub(super) tasks: BTreeSet<Task>,
    pub(super) variant_sets: Vec<PendingSet>,
    /// Errors to report for references that still have no opinions once everything is composed.
    pub(super) unproven: Vec<(NodeId, CompositionError)>,
}

impl<'a, 'b> Indexer<'a, 'b> {
    fn new(
        composer: &'a mut Composer<'b>,
        graph: Graph,
        prim: &'a Path,
        frame: Option<&'a Frame<'a>>,
    ) -> Self {
        Self {
            composer,
            graph,
            prim,
            frame,
            tasks: BTreeSet::new(),
            variant_sets: Vec::new(),
            unproven: Vec::new(),
        }
    }

    /// Variants wait for the outermost graph, where every opinion about their selection can be seen.
    pub(super) fn is_outermost(&self) -> bool {
        self.frame.is_none()
    }

    fn run(mut self) -> Result<Graph, OverLimit> {
        (0..self.graph.nodes.len()).for_each(|id| self.schedule(id, true));
        loop {
            match self.tasks.pop_first() {
                Some(Task::References(id)) => self.add_references(id, ArcKind::Reference)?,
                Some(Task::Payloads(id)) => self.add_references(id, ArcKind::Payload)?,
                Some(Task::Inherits(id)) => self.add_classes(id, ArcKind::Inherit)?,
                Some(Task::Specializes(id)) => self.add_classes(id, ArcKind::Specialize)?,
                Some(Task::ImpliedClasses(Reverse(id))) => self.imply_classes(id)?,
                None if self.select_next_variant()? => {}
                None => break,
            }
        }
        let absent = self.unproven.into_iter().filter(|(id, _)| !self.graph.has_opinions_below(*id));
        self.composer.stacks.errors.extend(absent.map(|(_, error)| error));
        Ok(self.graph)
    }

    /// Queues the arcs that a node authors. Variants are queued even if the others are already followed.
    fn schedule(&mut self, id: NodeId, follow_arcs: bool) {
        let node = &self.graph[id];
        let mut has_variants = false;
        for arcs in
            node.specs.iter().filter(|_| !node.inert).filter_map(|&spec| node.stack.spec(spec).arcs.as_ref())
        {
            has_variants |= arcs.variant_set_names.is_authored();
            let tasks = [
                (arcs.references.is_authored(), Task::References(id)),
                (arcs.payloads.is_authored(), Task::Payloads(id)),
                (arcs.inherits.is_authored(), Task::Inherits(id)),
                (arcs.specializes.is_authored(), Task::Specializes(id)),
            ];
            self.tasks.extend(
                tasks.into_iter().filter(|(authored, _)| *authored && follow_arcs).map(|(_, task)| task),
            );
        }
        if has_variants && self.is_outermost() {
            self.queue_variant_sets(id);
        }
    }

    /// Adds the node at the arc's far end. `Ok(None)` means that the site is in the graph already.
    pub(super) fn add(&mut self, arc: NewArc) -> Result<Result<Option<NodeId>, ArcFault>, OverLimit> {
        let depth = self.graph.lineage(arc.parent).count() + self.frame.map_or(0, |frame| frame.depth);
        if depth > limits::ARC_DEPTH {
            return Ok(Err(ArcFault::TooDeep));
        }
        if arc.kind != ArcKind::Variant && !arc.inert && self.closes_cycle(&arc) {
            return Ok(Err(ArcFault::Cycle));
        }
        let skips_duplicates =
            self.is_part_of_class(&arc) || self.frame.is_some_and(|frame| frame.skips_duplicates);
        if skips_duplicates && self.is_present(&arc) {
            return Ok(Ok(None));
        }

        let with_ancestors = !arc.inert && !arc.path.is_variant() && arc.path.depth() > 1;
        let mut branch = if with_ancestors {
            let (graph, outer) = (&self.graph, self.frame);
            let frame =
                Frame { graph, parent: arc.parent, wanted: &arc.path, skips_duplicates, depth, outer };
            compose_ancestry(self.composer, &arc.stack, self.prim, &frame)?
        } else {
            Graph::at(arc.stack, arc.path)
        };
        let Node { arc: kind, parent, origin, position, authored_depth, inert, .. } = &mut branch.nodes[ROOT];
        (*kind, *parent, *origin, *inert) = (arc.kind, arc.parent, arc.origin, *inert || arc.inert);
        (*position, *authored_depth) = (arc.position as u32, arc.authored_depth as u32);
        self.composer.spend(branch.nodes.len() + self.graph.nodes.len() / 16)?;
        let id = self.graph.graft(branch, arc.map);
        OverLimit::check(self.graph.nodes.len(), limits::PRIM_ARCS, "arcs on one prim")?;

        self.queue_implied_classes(id);
        for new in id..self.graph.nodes.len() {
            self.schedule(new, !with_ancestors);
            if with_ancestors && self.is_outermost() {
                self.queue_ancestral_variant_sets(new);
            }
        }
        Ok(Ok(Some(id)))
    }

    /// A class, or a variant of one of its ancestors. A class can reach sites that the prim has by another way.
    fn is_part_of_class(&self, arc: &NewArc) -> bool {
        let graph = &self.graph;
        let is_own_class =
            |id: NodeId| graph[id].arc.is_class() && !graph[id].inert && graph.depth_below_arc(id) == 0;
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
            path = outer.wanted.replace_prefix(&graph[ROOT].path, &path).unwrap_or(path);
            (graph, parent, frame) = (outer.graph, outer.parent, outer.outer);
        }
        true
    }

    fn closes_cycle(&self, arc: &NewArc) -> bool {
        self.in_any_frame(arc, |graph, parent, path| {
            graph.lineage(parent).map(|id| &graph[id]).any(|node| {
                Arc::ptr_eq(&node.stack, &arc.stack)
                    && (node.path.has_prefix(path) || path.has_prefix(&node.path))
            })
        })
    }

    fn is_present(&self, arc: &NewArc) -> bool {
        self.in_any_frame(arc, |graph, _, path| {
            graph.nodes.iter().any(|n| !n.inert && n.is_at(&arc.stack, path))
        })
    }

    pub(super) fn error(
        &self,
        arc: ArcKind,
        target: String,
        fault: ArcFault,
        site: Site,
    ) -> CompositionError {
        CompositionError { arc, target, fault, site, prim: Some(self.prim.clone()) }
    }

    pub(super) fn report(&mut self, arc: ArcKind, target: String, fault: ArcFault, site: Site) {
        let error = self.error(arc, target, fault, site);
        self.composer.stacks.errors.push(error);
    }
}

/// Composes `frame.wanted` in `stack` from the top down. The variant that encloses it, if any, is the top.
fn compose_ancestry(
    composer: &mut Composer,
    stack: &Arc<LayerStack>,
    prim: &Path,
    frame: &Frame,
) -> Result<Graph, OverLimit> {
    OverLimit::check(frame.wanted.depth(), limits::PRIM_DEPTH, "nested prims")?;
    let text = frame.wanted.as_str();
    let (top, names) = text.split_at(text.rfind('}').map_or(1, |at| at + 1));
    let mut graph = Graph::at(stack.clone(), Path::new(top));
    if graph[ROOT].path.is_variant() {
        graph = Indexer::new(composer, graph, prim, Some(frame)).run()?;
    }
    for name in names.split('/') {
        composer.spend(graph.nodes.len())?;
        if graph.is_instance() {
            graph.keep_shared();
        }
        graph = Indexer::new(composer, graph.descend(&name.into(), false), prim, Some(frame)).run()?;
    }
    Ok(graph)
}
