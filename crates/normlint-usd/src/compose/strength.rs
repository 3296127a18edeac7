//! The order of opinions: LIVRPS.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::ArcKind;
use super::graph::{Graph, NodeId, ROOT};

pub(crate) type Order = SmallVec<[NodeId; 16]>;

impl Graph {
    /// The nodes that hold opinions, strongest first.
    pub(crate) fn contributors(&self) -> Order {
        let mut order = self.by_strength();
        order.retain(|id| self[*id].contributes());
        order
    }

    /// Every node, strongest first: depth first, except that specialized prims are weaker than all else.
    pub(super) fn by_strength(&self) -> Order {
        let mut order = Order::new();
        self.visit(ROOT, &mut order);
        if order.len() < self.nodes.len() {
            let places = self.places_in_tree();
            // The comparison is not transitive in every graph, which the standard sorts may panic on.
            let mut specialized = Order::new();
            for id in (0..self.nodes.len()).filter(|&id| self[id].arc == ArcKind::Specialize) {
                let at = specialized
                    .partition_point(|&other| self.compare_specialized(other, id, &places).is_le());
                specialized.insert(at, id);
            }
            specialized.into_iter().for_each(|id| self.visit(id, &mut order));
        }
        order
    }

    fn visit(&self, id: NodeId, order: &mut Order) {
        order.push(id);
        for &child in self[id].children.iter().filter(|&&child| self[child].arc != ArcKind::Specialize) {
            self.visit(child, order);
        }
    }

    /// `Less` means that `a` is stronger.
    pub(super) fn compare_siblings(&self, a: NodeId, b: NodeId) -> Ordering {
        let (a, b) = (&self[a], &self[b]);
        (a.arc.cmp(&b.arc))
            .then(b.authored_depth.cmp(&a.authored_depth))
            .then_with(|| self.compare_in_tree(a.origin, b.origin))
            .then(a.position.cmp(&b.position))
    }

    fn compare_in_tree(&self, a: NodeId, b: NodeId) -> Ordering {
        if a == b {
            return Ordering::Equal;
        }
        let from_root = |id| {
            let place = |id: NodeId| self[self[id].parent].children.iter().position(|&child| child == id);
            let mut places: SmallVec<[Option<usize>; 8]> = self.lineage(id).map(place).collect();
            places.reverse();
            places
        };
        from_root(a).cmp(&from_root(b))
    }

    /// Each node's place in a depth-first walk.
    fn places_in_tree(&self) -> Vec<usize> {
        let (mut places, mut waiting) = (vec![0; self.nodes.len()], vec![ROOT]);
        for place in 0..places.len() {
            let Some(id) = waiting.pop() else { break };
            places[id] = place;
            waiting.extend(self[id].children.iter().rev());
        }
        places
    }

    /// The authored arc that a node was implied from, and in how many steps.
    fn authored_origin(&self, mut id: NodeId) -> (NodeId, usize) {
        let mut steps = 0;
        while self[id].origin != self[id].parent {
            (id, steps) = (self[id].origin, steps + 1);
        }
        (id, steps)
    }

    fn compare_specialized(&self, a: NodeId, b: NodeId, places: &[usize]) -> Ordering {
        let ((origin_a, steps_a), (origin_b, steps_b)) = (self.authored_origin(a), self.authored_origin(b));
        let above = |upper, lower| self.lineage(lower).any(|id| id == upper);
        let nested = above(origin_a, origin_b) || above(origin_b, origin_a);
        let by_depth = if nested { Ordering::Equal } else { self[b].joined_depth.cmp(&self[a].joined_depth) };
        by_depth
            .then(places[origin_a].cmp(&places[origin_b]))
            .then(steps_b.cmp(&steps_a))
            .then(places[a].cmp(&places[b]))
    }
}
