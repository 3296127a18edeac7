//! The order of opinions: LIVRPS. A graph keeps each node's children in order, so a walk gives the whole.

use std::cmp::{Ordering, Reverse};
use std::sync::Arc;

use smallvec::SmallVec;

use super::ArcKind;
use super::graph::{Graph, NodeId, ROOT};

pub(crate) type Order = SmallVec<[NodeId; 16]>;

impl Graph {
    /// The nodes that hold opinions, strongest first.
    pub(crate) fn contributors(&self) -> Order {
        self.subtree(ROOT).filter(|&id| self[id].contributes()).collect()
    }

    /// Where a node that is not yet among its parent's children belongs.
    ///
    /// Specializes do not always compare transitively, so the order of the tests is part of the result.
    pub(super) fn place_among_siblings(&self, new: NodeId) -> usize {
        let siblings = &self[self[new].parent].children;
        let beats = |other: &NodeId| self.compare_siblings(new, *other).is_lt();
        if siblings.first().is_some_and(beats) || siblings.last().is_some_and(beats) {
            siblings.iter().position(beats).unwrap_or_default()
        } else {
            siblings.len()
        }
    }

    /// `Less` means that `a` is stronger. A node is stronger than those under it.
    fn compare_in_tree(&self, a: NodeId, b: NodeId) -> Ordering {
        let from_root = |id| {
            let mut places: SmallVec<[u32; 16]> = self.lineage(id).map(|id| self[id].place).collect();
            places.reverse();
            places
        };
        if a == b { Ordering::Equal } else { from_root(a).cmp(&from_root(b)) }
    }

    /// Which of two nodes to attend to first. It departs from the tree's order where two specializes compare
    /// otherwise with each other than their neighbors made them stand.
    pub(super) fn compare_nodes(&self, a: NodeId, b: NodeId) -> Ordering {
        let (mut upper_a, mut upper_b) = (a, b);
        // Parents come first, so a node with the later parent is not yet a child of the common ancestor.
        while self[upper_a].parent != self[upper_b].parent {
            let deeper =
                if self[upper_a].parent > self[upper_b].parent { &mut upper_a } else { &mut upper_b };
            *deeper = self[*deeper].parent;
        }
        let (x, y) = (&self[upper_a], &self[upper_b]);
        match (x.arc, y.arc) {
            _ if upper_a == upper_b || a.min(b) == ROOT => a.cmp(&b),
            (ArcKind::Specialize, ArcKind::Specialize) => {
                self.compare_specializes(upper_a, upper_b, true).then(x.place.cmp(&y.place))
            }
            _ => x.place.cmp(&y.place),
        }
    }

    /// Only specializes do not compare transitively, and a circle takes three.
    pub(super) fn may_rank_in_a_circle(&self) -> bool {
        self[ROOT].children.iter().nth_back(2).is_some_and(|&id| self[id].arc == ArcKind::Specialize)
    }

    pub(super) fn is_above(&self, upper: NodeId, lower: NodeId) -> bool {
        self.lineage(lower).any(|id| id == upper)
    }

    fn compare_siblings(&self, new: NodeId, old: NodeId) -> Ordering {
        let (a, b) = (&self[new], &self[old]);
        if (a.arc, b.arc) == (ArcKind::Specialize, ArcKind::Specialize) {
            return self.compare_specializes(new, old, false);
        }
        (a.arc.cmp(&b.arc))
            .then(b.authored_depth.cmp(&a.authored_depth))
            .then_with(|| self.compare_in_tree(a.origin, b.origin))
            .then(a.position.cmp(&b.position))
    }

    /// Specializes from all over the graph meet under the root, and rank by the arcs that they stem from.
    fn compare_specializes(&self, new: NodeId, old: NodeId, is_placed: bool) -> Ordering {
        let (a, b) = (&self[new], &self[old]);
        let ((source_a, steps_a), (source_b, steps_b)) =
            (self.authored_origin(new), self.authored_origin(old));
        let leads_to = |upper, lower| self.authored_lineage(lower).any(|id| id == upper);
        let nested = leads_to(source_a, source_b) || leads_to(source_b, source_a);
        if !nested && a.authored_depth != b.authored_depth {
            return b.authored_depth.cmp(&a.authored_depth);
        }
        // An implied arc speaks for a stronger layer stack than the copy of its origin does.
        let implied_first = self.repeats_origin(new).cmp(&self.repeats_origin(old));
        if a.origin == b.origin {
            return if steps_a == 0 { a.position.cmp(&b.position) } else { implied_first };
        }
        if source_a != source_b {
            return if source_a == new && !is_placed {
                Ordering::Greater
            } else {
                self.compare_in_tree(source_a, source_b)
            };
        }
        let rank = |id: NodeId, steps| {
            let depth =
                if steps == 0 { 0 } else { self[self.class_chain(self[id].origin).instance].authored_depth };
            (depth, Reverse(steps))
        };
        let is_local = |id: NodeId, steps| steps > 0 && Arc::ptr_eq(&self[id].stack, &self[ROOT].stack);
        (rank(new, steps_a).cmp(&rank(old, steps_b)))
            .then(if is_local(new, steps_a) && is_local(old, steps_b) {
                implied_first
            } else {
                Ordering::Equal
            })
            .then_with(|| self.compare_in_tree(a.origin, b.origin))
    }
}
