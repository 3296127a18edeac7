//! Inherits and specializes, and the arcs that they imply in the layer stacks that refer to theirs.

use super::graph::{Graph, NodeId, ROOT};
use super::indexer::Indexer;
use super::map::PathMap;
use super::pending::{Added, NewArc};
use super::work::{cost, edit_cost};
use super::{AmbiguityKind, ArcFault, ArcKind, OverLimit};
use crate::Path;

/// The paths that are mapped to carry a class, with its own map, across an arc.
const IMPLIED_MAPPINGS: usize = 5;

/// Classes that inherit or specialize one another at one level of namespace.
pub(super) struct ClassChain {
    /// The node whose arc starts the chain.
    pub(super) instance: NodeId,
    first: NodeId,
}

impl Graph {
    pub(super) fn class_chain(&self, class: NodeId) -> ClassChain {
        let class = self.original(class);
        let (depth, mut chain) = (self.depth_below_arc(class), ClassChain { instance: class, first: class });
        while self[chain.instance].arc.is_class() && self.depth_below_arc(chain.instance) == depth {
            chain =
                ClassChain { instance: self.original(self[chain.instance].parent), first: chain.instance };
        }
        chain
    }

    /// Whether the classes of `a` are implied after those of `b`: the lower node goes first, or else the stronger.
    fn implies_later(&self, a: NodeId, b: NodeId) -> bool {
        match (self.is_above(a, b), self.is_above(b, a)) {
            (false, false) => self.compare_nodes(a, b).is_gt(),
            (above, below) => above && !below,
        }
    }

    fn classes_under(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self[self.holder(id)].children.iter().copied().filter(|&child| self[child].arc.is_class())
    }
}

impl Indexer<'_, '_> {
    pub(super) fn add_classes(&mut self, id: NodeId, kind: ArcKind) -> Result<(), OverLimit> {
        let node = self.graph[id].clone();
        let edits = |spec| {
            let arcs = node.stack.spec(spec).arcs.as_ref()?;
            Some(if kind == ArcKind::Inherit { &arcs.inherits } else { &arcs.specializes })
        };
        let mut classes = Vec::new();
        for list in node.specs.iter().rev().filter_map(|&spec| edits(spec)) {
            self.spend(edit_cost(list, classes.len(), 2 * cost::ITEM))?;
            list.apply(&mut classes, |_, path| Some(path.without_variants()).filter(|path| !path.is_root()));
        }
        let here = node.path.without_variants();
        for (position, class) in classes.into_iter().enumerate() {
            let map = PathMap::new(class.clone(), here.clone(), true);
            let added = if class == here {
                Err(ArcFault::Cycle)
            } else {
                self.add_class(kind, id, id, class.clone(), map, position)?
            };
            if let Err(fault) = added {
                let author =
                    node.specs.iter().find(|&&spec| edits(spec).is_some_and(|list| list.is_authored()));
                let site = node.stack.site(*author.unwrap_or(&node.specs[0]));
                self.report(kind, format!("<{class}>"), fault, site)?;
            }
        }
        Ok(())
    }

    fn add_class(
        &mut self,
        kind: ArcKind,
        parent: NodeId,
        origin: NodeId,
        path: Path,
        map: PathMap,
        position: usize,
    ) -> Result<Added, OverLimit> {
        let graph = &self.graph;
        let (stack, authored_depth) = (graph[parent].stack.clone(), graph[parent].depth as usize);
        // An implied arc that leads nowhere new says nothing itself, but is still carried up from here.
        let inert = path == graph[parent].path || graph[origin].is_at(&stack, &path);
        if let Some(twin) = graph.child_at(parent, &stack, &path) {
            // Of two specializes that are implied to one site, the one from the stronger arc counts.
            let is_implied_to_root = kind == ArcKind::Specialize && parent == ROOT && origin != ROOT;
            if !is_implied_to_root || graph.compare_nodes(origin, graph[twin].origin).is_ge() {
                return Ok(Ok(Some(twin)));
            }
            let displaced: Vec<_> = graph.subtree(twin).collect();
            displaced.into_iter().for_each(|id| self.graph.nodes[id].make_inert());
        }
        let arc = NewArc { kind, parent, origin, stack, path, map, position, authored_depth, inert };
        if kind == ArcKind::Specialize && (parent != ROOT || !self.is_outermost()) {
            self.add_distant_specialize(arc)
        } else {
            self.add(arc)
        }
    }

    /// A chain of classes is carried up as a whole, from the prim that is an instance of them.
    pub(super) fn queue_implied_classes(&mut self, new: NodeId) {
        let graph = &self.graph;
        let mut start = new;
        while graph[start].arc.is_class() {
            let chain = graph.class_chain(start);
            start = chain.instance;
            // A class nested in another class is first carried to that class's instance.
            if graph[start].arc.is_class() && graph[chain.first].path.has_prefix(&graph.arc_target(start)) {
                break;
            }
        }
        if start == ROOT || graph.classes_under(start).next().is_none() {
            return;
        }
        let at = self.class_sources.partition_point(|&other| graph.implies_later(other, start));
        if self.class_sources.get(at) != Some(&start) {
            self.class_sources.insert(at, start);
        }
    }

    pub(super) fn imply_classes(&mut self, id: NodeId) -> Result<(), OverLimit> {
        let goes_later = |&other: &NodeId| self.graph.implies_later(other, id);
        if self.graph.may_rank_in_a_circle() && !self.class_sources.iter().all(goes_later) {
            self.note(AmbiguityKind::CircularStrength, id);
        }
        let transfer = self.graph[id].map().keeping_rest();
        self.imply_tree(id, self.graph[id].parent, &transfer, true)
    }

    /// Copies the classes under `from` to `to`, across the arc whose map is `transfer`.
    fn imply_tree(
        &mut self,
        from: NodeId,
        to: NodeId,
        transfer: &PathMap,
        top: bool,
    ) -> Result<(), OverLimit> {
        for class in self.graph.classes_under(from).collect::<Vec<_>>() {
            self.spend(cost::ITEM)?;
            let graph = &self.graph;
            if top
                && graph[from].arc.is_class()
                && graph.depth_below_arc(from) == graph.depth_below_arc(class)
            {
                continue;
            }
            let mut implied =
                graph[to].children.iter().copied().find(|&c| graph[c].origin == class && !graph.is_copy(c));
            // A class that is named like the prim which refers to its layer has no counterpart out there.
            if implied.is_none()
                && let Some(path) = transfer.forward(&graph[class].path.without_variants())
            {
                let (path, map) = (graph[to].path.lend_variants(path), graph[class].map().across(transfer));
                let (kind, position) = (graph[class].arc, graph[class].position as usize);
                self.spend(
                    IMPLIED_MAPPINGS * (cost::MAPPING + self.graph[to].path_cost()) + map.combining_cost(),
                )?;
                implied = self.add_class(kind, to, class, path, map, position)?.unwrap_or(None);
            }
            if let Some(implied) = implied {
                self.imply_tree(class, self.graph.holder(implied), transfer, false)?;
            }
        }
        Ok(())
    }
}
