//! The tree of sites that contribute to one prim, which OpenUSD calls a prim index.

use std::sync::Arc;

use smallvec::SmallVec;

use super::ArcKind;
use super::layer_stack::{LayerStack, Specs};
use super::map::{PathMap, Route};
use crate::{Path, Token};

pub(crate) type NodeId = usize;
pub(super) const ROOT: NodeId = 0;

/// A path in a layer stack, and the arc that led there.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) stack: Arc<LayerStack>,
    pub(crate) path: Path,
    pub(crate) specs: Specs,
    pub(crate) arc: ArcKind,
    pub(crate) route: Arc<Route>,
    /// The root is its own parent.
    pub(super) parent: NodeId,
    /// The node that an implied arc was copied from; otherwise the parent.
    pub(super) origin: NodeId,
    /// Strongest first.
    pub(super) children: SmallVec<[NodeId; 2]>,
    /// The arc's place in the list that authored it.
    pub(super) position: u32,
    /// The depth of the prim that authored the arc, in the parent's namespace.
    pub(super) authored_depth: u32,
    /// The depth of the graph's own prim when the node joined it.
    pub(super) joined_depth: u32,
    /// Whether the arc was authored on an ancestor of this prim.
    pub(crate) ancestral: bool,
    /// Kept for its place in the tree; its specs are not opinions.
    pub(super) inert: bool,
}

impl Node {
    pub(super) fn root(stack: Arc<LayerStack>, path: Path, specs: Specs) -> Self {
        Self {
            stack,
            path,
            specs,
            arc: ArcKind::Sublayer,
            route: Arc::new(Route { map: PathMap::identity(), onward: None }),
            parent: ROOT,
            origin: ROOT,
            children: SmallVec::new(),
            position: 0,
            authored_depth: 0,
            joined_depth: 0,
            ancestral: false,
            inert: false,
        }
    }

    pub(super) fn is_at(&self, stack: &Arc<LayerStack>, path: &Path) -> bool {
        Arc::ptr_eq(&self.stack, stack) && self.path == *path
    }

    pub(super) fn contributes(&self) -> bool {
        !self.inert && !self.specs.is_empty()
    }

    pub(super) fn map(&self) -> &PathMap {
        &self.route.map
    }
}

/// Nodes come after their parents and their origins.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub(crate) nodes: Vec<Node>,
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }
}

impl Graph {
    /// The graph of a lone site, before any of its arcs are followed.
    pub(crate) fn at(stack: Arc<LayerStack>, path: Path) -> Self {
        let specs = stack.specs_at(&path);
        Self { nodes: vec![Node::root(stack, path, specs)] }
    }

    /// The same sites one name further down. With `prune`, branches with nothing to say there are left out.
    pub(super) fn descend(&self, name: &Token, prune: bool) -> Self {
        let mut specs: SmallVec<[Specs; 8]> =
            self.nodes.iter().map(|node| node.stack.child_specs(&node.specs, name)).collect();
        let mut kept: SmallVec<[bool; 32]> = SmallVec::from_elem(!prune, self.nodes.len());
        kept[ROOT] = true;
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if kept[id] || (!node.inert && !specs[id].is_empty()) {
                (kept[id], kept[node.parent], kept[node.origin]) = (true, true, true);
            }
        }
        let mut count = 0;
        let mut renumbered = SmallVec::<[NodeId; 32]>::with_capacity(kept.len());
        for &keep in &kept {
            renumbered.push(count);
            count += usize::from(keep);
        }
        let mut nodes = Vec::with_capacity(count);
        for (id, node) in self.nodes.iter().enumerate().filter(|&(id, _)| kept[id]) {
            nodes.push(Node {
                stack: node.stack.clone(),
                path: node.path.child(name),
                specs: std::mem::take(&mut specs[id]),
                route: node.route.clone(),
                parent: renumbered[node.parent],
                origin: renumbered[node.origin],
                children: node.children.iter().filter(|&&c| kept[c]).map(|&c| renumbered[c]).collect(),
                ancestral: id != ROOT,
                ..*node
            });
        }
        Self { nodes }
    }

    /// Hangs `branch`, whose root describes the new arc, under that root's parent. Returns the root's id.
    pub(super) fn graft(&mut self, branch: Self, map: PathMap) -> NodeId {
        let base = self.nodes.len();
        let mut root_map = Some(map);
        let joined_depth = self[ROOT].path.depth() as u32;
        for mut node in branch.nodes {
            let map = root_map.take().unwrap_or_else(|| {
                (node.parent, node.origin) = (node.parent + base, node.origin + base);
                node.map().clone()
            });
            node.children.iter_mut().for_each(|child| *child += base);
            let onward = (node.parent != ROOT).then(|| self[node.parent].route.clone());
            node.route = Arc::new(Route { map, onward });
            self.nodes.push(Node { joined_depth, ..node });
        }
        let parent = self[base].parent;
        let weaker =
            self[parent].children.iter().rposition(|&other| self.compare_siblings(other, base).is_le());
        self.nodes[parent].children.insert(weaker.map_or(0, |at| at + 1), base);
        base
    }

    /// `id`, its parent, and so on up to the root.
    pub(super) fn lineage(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(id), |&id| (id != ROOT).then(|| self[id].parent))
    }

    /// How many names below the prim that authored its arc a node lies.
    pub(super) fn depth_below_arc(&self, id: NodeId) -> usize {
        let node = &self[id];
        if id == ROOT {
            0
        } else {
            self[node.parent].path.depth().saturating_sub(node.authored_depth as usize)
        }
    }

    /// The path that the node's arc pointed at.
    pub(super) fn arc_target(&self, id: NodeId) -> Path {
        let path = &self[id].path;
        let depth = path.depth().saturating_sub(self.depth_below_arc(id));
        std::iter::successors(Some(path.clone()), Path::parent)
            .find(|p| p.depth() <= depth)
            .unwrap_or_default()
    }

    pub(super) fn has_opinions_below(&self, id: NodeId) -> bool {
        self[id].contributes() || self[id].children.iter().any(|&child| self.has_opinions_below(child))
    }

    /// Whether an arc on this very prim led to the node. Only such nodes are shared between instances.
    fn is_shared(&self, id: NodeId) -> bool {
        self.lineage(id).any(|id| id != ROOT && !self[id].ancestral)
    }

    /// Whether the prim is marked instanceable, and has an arc whose contents it can share.
    pub(crate) fn is_instance(&self) -> bool {
        let flag = |id: &NodeId| {
            self[*id]
                .specs
                .iter()
                .find_map(|&spec| self[*id].stack.spec(spec).field("instanceable")?.as_bool())
        };
        self.nodes.len() > 1 && {
            let order = self.contributors();
            order.iter().find_map(flag) == Some(true) && order.iter().any(|&id| self.is_shared(id))
        }
    }

    /// Silences the opinions that cannot reach the inside of an instance.
    pub(crate) fn keep_shared(&mut self) {
        for id in 0..self.nodes.len() {
            self.nodes[id].inert |= !self.is_shared(id);
        }
    }
}
