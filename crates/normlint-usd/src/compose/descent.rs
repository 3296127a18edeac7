//! From the graph of a prim to that of its child, and the culling of the nodes that have no more to say.

use std::sync::Arc;

use smallvec::SmallVec;

use super::ArcKind;
use super::graph::{Graph, Node, NodeId, ROOT};
use super::layer_stack::Specs;
use crate::{Path, Token};

pub(super) type PerNode<T> = SmallVec<[T; 8]>;

impl Graph {
    /// The same sites one name further down.
    pub(super) fn descend(&self, name: &Token, specs: PerNode<Specs>) -> Self {
        let below = |(id, (node, specs)): (NodeId, (&Node, Specs))| Node {
            ancestral: id != ROOT,
            direct: false,
            depth: node.depth + 1,
            children: node.children.clone(),
            ..node.moved(node.path.child(name), specs)
        };
        let nodes = self.nodes.iter().zip(specs).enumerate().map(below).collect();
        self.with_nodes(nodes)
    }

    /// Descends and culls in one step, for a child that authors no arc. Most children need few of the nodes.
    pub(super) fn descend_culled(&self, name: &Token, mut specs: PerNode<Specs>) -> Self {
        let needed = self.needed(|id| !self[id].is_inert() && !specs[id].is_empty());
        self.rebuilt(&needed, |id| Node {
            ancestral: id != ROOT,
            direct: false,
            depth: self[id].depth + 1,
            ..self[id].moved(self[id].path.child(name), std::mem::take(&mut specs[id]))
        })
    }

    /// Drops the branches with no opinions, but for the arcs that this very prim brought.
    pub(super) fn culled(&self) -> Self {
        let needed = self.needed(|id| self[id].contributes() || self.depth_below_arc(id) == 0);
        self.rebuilt(&needed, |id| self[id].moved(self[id].path.clone(), self[id].specs.clone()))
    }

    /// A node with opinions that has been added under one that was culled before.
    pub(super) fn buried_opinions(&self) -> Option<NodeId> {
        let revived =
            self.nodes.iter().enumerate().filter(|(_, node)| !node.culled && self.nodes[node.parent].culled);
        revived.flat_map(|(id, _)| self.subtree(id)).find(|&id| self[id].contributes())
    }

    fn needed(&self, has_a_say: impl Fn(NodeId) -> bool) -> PerNode<bool> {
        // OpenUSD keeps these whatever they hold, and so they keep a later arc to the same class out.
        let is_nested_class = |id: NodeId| {
            self[id].arc == ArcKind::Inherit && Arc::ptr_eq(&self[id].stack, &self[ROOT].stack) && {
                let authored = self.authored_origin(id).0;
                self[authored].depth as usize > self.depth_below_arc(authored) + 1
            }
        };
        let mut needed = PerNode::from_elem(false, self.nodes.len());
        needed[ROOT] = true;
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if needed[id] || (!node.culled && (has_a_say(id) || is_nested_class(id))) {
                (needed[id], needed[node.parent]) = (true, true);
            }
        }
        needed
    }

    /// The needed nodes and those that they stem from, each as `make` gives it, numbered by strength.
    fn rebuilt(&self, needed: &[bool], mut make: impl FnMut(NodeId) -> Node) -> Self {
        let mut kept = PerNode::from_slice(needed);
        let mut waiting: PerNode<NodeId> = (0..kept.len())
            .filter(|&id| needed[id] && !needed[self[id].origin])
            .map(|id| self[id].origin)
            .collect();
        while let Some(id) = waiting.pop() {
            if !std::mem::replace(&mut kept[id], true) {
                waiting.extend([self[id].parent, self[id].origin]);
            }
        }
        let mut numbers = PerNode::from_elem(ROOT, kept.len());
        let mut nodes = Vec::<Node>::with_capacity(kept.iter().filter(|&&kept| kept).count());
        for id in self.subtree(ROOT).filter(|&id| kept[id]) {
            numbers[id] = nodes.len();
            let mut node = Node { parent: numbers[self[id].parent], culled: !needed[id], ..make(id) };
            if id != ROOT {
                node.place = nodes[node.parent].children.len() as u32;
                nodes[node.parent].children.push(numbers[id]);
            }
            nodes.push(node);
        }
        nodes.iter_mut().for_each(|node| node.origin = numbers[node.origin]);
        self.with_nodes(nodes)
    }
}

impl Node {
    /// The same arc at another path, with no children yet.
    fn moved(&self, path: Path, specs: Specs) -> Self {
        Self {
            stack: self.stack.clone(),
            route: self.route.clone(),
            children: SmallVec::new(),
            path,
            specs,
            ..*self
        }
    }
}
