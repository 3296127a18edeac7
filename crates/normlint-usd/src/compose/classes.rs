//! Inherits and specializes, and the arcs that they imply in the layer stacks that refer to theirs.

use std::cmp::Reverse;

use super::graph::{NodeId, ROOT};
use super::indexer::{Indexer, NewArc, Task};
use super::map::PathMap;
use super::{ArcFault, ArcKind, OverLimit};

impl Indexer<'_, '_> {
    pub(super) fn add_classes(&mut self, id: NodeId, kind: ArcKind) -> Result<(), OverLimit> {
        let node = self.graph[id].clone();
        let edits = |spec| {
            let arcs = node.stack.spec(spec).arcs.as_ref()?;
            Some(if kind == ArcKind::Inherit { &arcs.inherits } else { &arcs.specializes })
        };
        let mut classes = Vec::new();
        for list in node.specs.iter().rev().filter_map(|&spec| edits(spec)) {
            list.apply(&mut classes, |_, path| Some(path.without_variants()).filter(|path| !path.is_root()));
        }
        let here = node.path.without_variants();
        for (position, class) in classes.into_iter().enumerate() {
            let map = PathMap::new(class.clone(), here.clone(), true);
            let added = if class == here {
                Err(ArcFault::Cycle)
            } else {
                self.add_class(kind, id, id, map, position)?
            };
            if let Err(fault) = added {
                let author =
                    node.specs.iter().find(|&&spec| edits(spec).is_some_and(|list| list.is_authored()));
                let site = node.stack.site(*author.unwrap_or(&node.specs[0]));
                self.report(kind, format!("<{class}>"), fault, site);
            }
        }
        Ok(())
    }

    fn add_class(
        &mut self,
        kind: ArcKind,
        parent: NodeId,
        origin: NodeId,
        map: PathMap,
        position: usize,
    ) -> Result<Result<Option<NodeId>, ArcFault>, OverLimit> {
        let node = &self.graph[parent];
        let Some(class) = map.backward(&node.path.without_variants()) else { return Ok(Ok(None)) };
        let (stack, path) = (node.stack.clone(), node.path.lend_variants(class));
        if let Some(&twin) = node.children.iter().find(|&&child| self.graph[child].is_at(&stack, &path)) {
            return Ok(Ok(Some(twin)));
        }
        // An implied arc that leads nowhere new says nothing itself, but is still carried up from here.
        let inert = path == node.path || self.graph[origin].is_at(&stack, &path);
        let authored_depth = node.path.depth();
        self.add(NewArc { kind, parent, origin, stack, path, map, position, authored_depth, inert })
    }

    fn has_class_child(&self, id: NodeId) -> bool {
        self.graph[id].children.iter().any(|&child| self.graph[child].arc.is_class())
    }

    /// A chain of classes is carried up as a whole, from the prim that is an instance of them.
    pub(super) fn queue_implied_classes(&mut self, new: NodeId) {
        let graph = &self.graph;
        let mut start = new;
        while graph[start].arc.is_class() {
            let (depth, mut class) = (graph.depth_below_arc(start), start);
            while graph[start].arc.is_class() && graph.depth_below_arc(start) == depth {
                (class, start) = (start, graph[start].parent);
            }
            // A class nested in another class is first carried to that class's instance.
            if graph[start].arc.is_class() && graph[class].path.has_prefix(&graph.arc_target(start)) {
                break;
            }
        }
        if start != ROOT && self.has_class_child(start) {
            self.tasks.insert(Task::ImpliedClasses(Reverse(start)));
        }
    }

    pub(super) fn imply_classes(&mut self, id: NodeId) -> Result<(), OverLimit> {
        let transfer = self.graph[id].map().keeping_rest();
        self.imply_tree(id, self.graph[id].parent, &transfer, true)
    }

    /// Copies the classes under `from` to `to`; `transfer` maps the namespace of the first to the second's.
    fn imply_tree(
        &mut self,
        from: NodeId,
        to: NodeId,
        transfer: &PathMap,
        top: bool,
    ) -> Result<(), OverLimit> {
        for class in self.graph[from].children.clone() {
            let graph = &self.graph;
            let same_chain =
                || graph[from].arc.is_class() && graph.depth_below_arc(from) == graph.depth_below_arc(class);
            if !graph[class].arc.is_class() || (top && same_chain()) {
                continue;
            }
            // A class that is named like the prim which refers to its layer has no counterpart out there.
            if transfer.forward(&graph[class].path.without_variants()).is_none() {
                continue;
            }
            let authored = graph[class].map().clone();
            let map = if transfer.is_identity() {
                authored.clone()
            } else {
                transfer.after(&authored.after(&transfer.inverse())).keeping_rest()
            };
            let existing =
                graph[to].children.iter().find(|&&c| graph[c].origin == class && *graph[c].map() == map);
            let (kind, position) = (graph[class].arc, graph[class].position as usize);
            let implied = match existing {
                Some(&copy) => Some(copy),
                None => self.add_class(kind, to, class, map.clone(), position)?.unwrap_or(None),
            };
            if let Some(copy) = implied.filter(|_| self.has_class_child(class)) {
                self.imply_tree(class, copy, &map.inverse().after(&transfer.after(&authored)), false)?;
            }
        }
        Ok(())
    }
}
