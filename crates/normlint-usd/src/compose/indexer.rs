//! Follows the arcs of one prim until none is left, in the order that OpenUSD does.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::composer::Composer;
use super::graph::{Graph, Node, NodeId, ROOT};
use super::layer_stack::{LayerStack, Specs};
use super::pending::{Added, Frame, NewArc, PendingSet};
use super::work::cost;
use super::{AmbiguityKind, ArcFault, ArcKind, CompositionError, OverLimit};
use crate::{Path, Site, Token, limits};

/// Earlier variants are done first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    References(NodeId),
    Payloads(NodeId),
    Inherits(NodeId),
    Specializes(NodeId),
    CopiedSpecializes(NodeId),
}

pub(super) struct Indexer<'a, 'b> {
    pub(super) composer: &'a mut Composer<'b>,
    pub(super) graph: Graph,
    /// The prim on the stage that all this is for.
    pub(super) prim: &'a Path,
    pub(super) frame: Option<&'a Frame<'a>>,
    tasks: BTreeSet<Task>,
    /// Nodes whose classes are yet to be implied. The last goes first: those under a node, then the stronger.
    pub(super) class_sources: Vec<NodeId>,
    pub(super) variant_sets: Vec<PendingSet>,
    /// Errors to report for references that still have no opinions once everything is composed.
    pub(super) unproven: Vec<(NodeId, CompositionError)>,
}

impl<'a, 'b> Indexer<'a, 'b> {
    pub(super) fn new(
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
            class_sources: Vec::new(),
            variant_sets: Vec::new(),
            unproven: Vec::new(),
        }
    }

    /// Variants wait for the outermost graph, where every opinion about their selection can be seen.
    pub(super) fn is_outermost(&self) -> bool {
        self.frame.is_none()
    }

    /// Pays for `steps`, and for every look at the graph since the last payment.
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), OverLimit> {
        self.graph.pay_for_visits(&mut self.composer.stacks.work, steps)
    }

    pub(super) fn run(mut self) -> Result<Graph, OverLimit> {
        (0..self.graph.nodes.len()).try_for_each(|id| self.schedule(id, true))?;
        loop {
            self.spend(0)?;
            match self.tasks.pop_first() {
                Some(Task::References(id)) => self.add_references(id, ArcKind::Reference)?,
                Some(Task::Payloads(id)) => self.add_references(id, ArcKind::Payload)?,
                Some(Task::Inherits(id)) => self.add_classes(id, ArcKind::Inherit)?,
                Some(Task::Specializes(id)) => self.add_classes(id, ArcKind::Specialize)?,
                Some(Task::CopiedSpecializes(id)) => self.copy_specializes(id)?,
                None if let Some(id) = self.class_sources.pop() => self.imply_classes(id)?,
                None if self.select_next_variant()? => {}
                None => break,
            }
        }
        if let Some(id) = self.graph.buried_opinions() {
            self.note(AmbiguityKind::BuriedClass, id);
        }
        let absent = self.unproven.into_iter().filter(|(id, _)| !self.graph.has_opinions_below(*id));
        self.composer.stacks.errors.extend(absent.map(|(_, error)| error));
        Ok(self.graph)
    }

    /// Queues the arcs that a node authors. Variants are queued even if the others are already followed.
    fn schedule(&mut self, id: NodeId, follow_arcs: bool) -> Result<(), OverLimit> {
        let node = &self.graph[id];
        let mut has_variants = false;
        for arcs in node
            .specs
            .iter()
            .filter(|_| !node.is_inert())
            .filter_map(|&spec| node.stack.spec(spec).arcs.as_ref())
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
            self.queue_variant_sets(id)?;
        }
        Ok(())
    }

    /// Follows an arc, and queues the arcs at its far end.
    pub(super) fn add(&mut self, arc: NewArc) -> Result<Added, OverLimit> {
        let with_ancestors = arc.brings_ancestors();
        let added = self.graft(arc)?;
        let Ok(Some(id)) = added else { return Ok(added) };
        self.queue_implied_classes(id);
        let branch = id..self.graph.nodes.len();
        let brings_waiting_arcs = with_ancestors && self.is_outermost();
        if brings_waiting_arcs && self.graph.nodes[id..].iter().any(|node| node.arc == ArcKind::Specialize) {
            self.tasks.insert(Task::CopiedSpecializes(id));
        }
        for new in branch {
            self.schedule(new, !with_ancestors)?;
            if brings_waiting_arcs {
                self.queue_ancestral_variant_sets(new)?;
            }
        }
        Ok(added)
    }

    /// Adds the node at the arc's far end, with what the ancestors of its prim bring.
    pub(super) fn graft(&mut self, arc: NewArc) -> Result<Added, OverLimit> {
        let depth =
            self.graph.authored_lineage(arc.parent).count() + self.frame.map_or(0, |frame| frame.depth);
        self.spend(cost::ARC + 4 * self.graph[arc.parent].path_cost())?;
        if let Some(targets) = self.composer.targets.as_mut().filter(|_| arc.kind != ArcKind::Variant) {
            targets.insert(&arc);
        }
        if depth > limits::ARC_DEPTH {
            // A cycle through a specialize whose path grows at each turn meets no site twice, and ends only here.
            if self.lies_behind_copy(&arc) {
                self.note(AmbiguityKind::HiddenCycle, arc.parent);
            }
            return Ok(Err(ArcFault::TooDeep));
        }
        if arc.kind != ArcKind::Variant && self.closes_cycle(&arc) {
            return Ok(Err(ArcFault::Cycle));
        }
        if arc.kind != ArcKind::Variant && self.closes_hidden_cycle(&arc) {
            self.note(AmbiguityKind::HiddenCycle, arc.parent);
            return Ok(Err(ArcFault::Cycle));
        }
        let skips_duplicates =
            self.is_part_of_class(&arc) || self.frame.is_some_and(|frame| frame.skips_duplicates);
        if skips_duplicates && self.is_present(&arc) {
            return Ok(Ok(None));
        }

        let mut branch = if arc.brings_ancestors() {
            let (graph, outer) = (&self.graph, self.frame);
            let frame =
                Frame { graph, parent: arc.parent, wanted: &arc.path, skips_duplicates, depth, outer };
            compose_ancestry(self.composer, &arc.stack, self.prim, &frame)?
        } else {
            self.spend(arc.stack.search_cost(&arc.path))?;
            Graph::at(arc.stack, arc.path)
        };
        let root = &mut branch.nodes[ROOT];
        (root.arc, root.parent, root.origin) = (arc.kind, arc.parent, arc.origin);
        (root.position, root.authored_depth) = (arc.position as u32, arc.authored_depth as u32);
        if arc.inert {
            root.inert_from = Some(0);
        }
        root.direct = true;
        // OpenUSD marks the rest of a branch only in the outermost graph, which changes what counts as an instance.
        branch.nodes.iter_mut().for_each(|node| node.direct |= self.is_outermost());
        branch.pay_for_nodes(&mut self.composer.stacks.work)?;
        let id = self.graph.graft(branch, arc.map);
        OverLimit::check(self.graph.nodes.len(), limits::PRIM_ARCS, "arcs on one prim")?;
        Ok(Ok(Some(id)))
    }

    /// Notes an ambiguity at the spec that is nearest to a node.
    pub(super) fn note(&mut self, kind: AmbiguityKind, near: NodeId) {
        let specs = |id: NodeId| Some((&self.graph[id].stack, *self.graph[id].specs.first()?));
        if let Some((stack, spec)) = self.graph.lineage(near).chain(self.graph.subtree(ROOT)).find_map(specs)
        {
            self.composer.stacks.note(kind, self.prim, stack.site(spec));
        }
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

    pub(super) fn report(
        &mut self,
        arc: ArcKind,
        target: String,
        fault: ArcFault,
        site: Site,
    ) -> Result<(), OverLimit> {
        let error = self.error(arc, target, fault, site);
        self.composer.stacks.errors.push(error);
        self.spend(cost::ERROR)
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
        below.pay_for_nodes(&mut composer.stacks.work)?;
        graph = Indexer::new(composer, below, prim, Some(frame)).run()?;
    }
    Ok(graph)
}

impl Composer<'_> {
    /// The graph of the prim `name` under the prim whose graph is `parent`.
    pub(crate) fn child(&mut self, parent: &Graph, name: &Token) -> Result<Graph, OverLimit> {
        let specs = self.child_specs(parent, name)?;
        self.stacks.work.spend(cost::PRIM)?;
        let has_arcs =
            |(node, specs): (&Node, &Specs)| specs.iter().any(|&spec| node.stack.spec(spec).arcs.is_some());
        if !parent.nodes.iter().zip(&specs).any(has_arcs) {
            let graph = parent.descend_culled(name, specs);
            graph.pay_for_nodes(&mut self.stacks.work)?;
            return Ok(graph);
        }
        let graph = parent.descend(name, specs);
        graph.pay_for_nodes(&mut self.stacks.work)?;
        let prim = graph[ROOT].path.clone();
        Ok(Indexer::new(self, graph, &prim, None).run()?.culled())
    }
}
