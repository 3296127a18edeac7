//! The tree of sites that contribute to one prim, which OpenUSD calls a prim index.

use std::cell::Cell;
use std::sync::Arc;

use smallvec::SmallVec;

use super::layer_stack::{LayerStack, Specs};
use super::map::{PathMap, Route};
use super::work::{Work, cost};
use super::{ArcKind, OverLimit};
use crate::Path;

pub(crate) type NodeId = usize;
pub(super) const ROOT: NodeId = 0;

/// A path in a layer stack, and the arc that led there.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) stack: Arc<LayerStack>,
    pub(crate) path: Path,
    /// That of `path`.
    pub(super) depth: u32,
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
    /// Its index among its parent's children.
    pub(super) place: u32,
    /// Whether the arc was authored on an ancestor of this prim.
    pub(super) ancestral: bool,
    /// Whether an arc on this very prim led to it, if by way of ancestral ones.
    pub(super) direct: bool,
    /// Set if its specs are not opinions: the number of elements of its path from which on they are not.
    pub(super) inert_from: Option<u32>,
    /// Nothing at or under it has opinions. It stays because another node was implied from it.
    pub(super) culled: bool,
}

impl Node {
    pub(super) fn root(stack: Arc<LayerStack>, path: Path, specs: Specs) -> Self {
        Self {
            stack,
            depth: path.depth() as u32,
            path,
            specs,
            arc: ArcKind::Sublayer,
            route: Route::new(PathMap::identity(), None),
            parent: ROOT,
            origin: ROOT,
            children: SmallVec::new(),
            position: 0,
            authored_depth: 0,
            place: 0,
            ancestral: false,
            direct: true,
            inert_from: None,
            culled: false,
        }
    }

    pub(super) fn is_at(&self, stack: &Arc<LayerStack>, path: &Path) -> bool {
        Arc::ptr_eq(&self.stack, stack) && self.path == *path
    }

    /// Its layer stack and path, for hashing.
    pub(crate) fn key(&self) -> (usize, Path) {
        (Arc::as_ptr(&self.stack) as usize, self.path.clone())
    }

    pub(super) fn is_inert(&self) -> bool {
        self.inert_from.is_some()
    }

    pub(crate) fn contributes(&self) -> bool {
        !self.is_inert() && !self.specs.is_empty()
    }

    pub(crate) fn has_children(&self) -> bool {
        !self.is_inert() && self.specs.iter().any(|&spec| !self.stack.spec(spec).children.is_empty())
    }

    /// Whether its layer stack has a say at `path`, which is the node's or that of an ancestor.
    pub(super) fn contributes_at(&self, path: &Path) -> bool {
        self.inert_from.is_none_or(|from| path.element_count() < from as usize)
    }

    pub(super) fn make_inert(&mut self) {
        self.inert_from.get_or_insert_with(|| self.path.element_count() as u32);
    }

    /// The steps that it takes to copy or scan its path.
    pub(super) fn path_cost(&self) -> usize {
        self.path.as_str().len() / cost::PATH_BYTES
    }

    pub(super) fn map(&self) -> &PathMap {
        &self.route.map
    }
}

/// Nodes come after their parents.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub(crate) nodes: Vec<Node>,
    /// The depths of the instances that the prim lies in.
    pub(super) instance_depths: SmallVec<[u32; 2]>,
    /// Looks at its nodes that are not yet paid for. Counting them here bounds every search of the graph.
    visits: Cell<usize>,
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        self.visits.set(self.visits.get() + 1);
        &self.nodes[id]
    }
}

impl Graph {
    /// The graph of a lone site, before any of its arcs are followed.
    pub(crate) fn at(stack: Arc<LayerStack>, path: Path) -> Self {
        let specs = stack.specs_at(&path);
        Self {
            nodes: vec![Node::root(stack, path, specs)],
            instance_depths: SmallVec::new(),
            visits: Cell::new(0),
        }
    }

    /// A graph in the same instances as this one.
    pub(super) fn with_nodes(&self, nodes: Vec<Node>) -> Self {
        Self { nodes, instance_depths: self.instance_depths.clone(), visits: self.visits.take().into() }
    }

    /// Adds to what the next payment for this graph will be.
    pub(super) fn charge(&self, steps: usize) {
        self.visits.update(|visits| visits + steps * cost::VISITS_PER_STEP);
    }

    /// The steps taken in this graph since the last call.
    pub(super) fn take_steps(&self) -> usize {
        self.visits.take() / cost::VISITS_PER_STEP
    }

    /// Pays for `steps`, and for every look at this graph since the last payment.
    pub(super) fn pay_for_visits(&self, work: &mut Work, steps: usize) -> Result<(), OverLimit> {
        work.spend(steps + self.take_steps())
    }

    /// Pays for having made the nodes of this graph.
    pub(super) fn pay_for_nodes(&self, work: &mut Work) -> Result<(), OverLimit> {
        work.count_nodes(self.nodes.len())?;
        self.pay_for_visits(work, self.nodes.iter().map(node_cost).sum())
    }

    /// Hangs `branch`, whose root describes the new arc, under that root's parent. Returns the root's id.
    pub(super) fn graft(&mut self, branch: Self, map: PathMap) -> NodeId {
        let base = self.nodes.len();
        let mut root_map = Some(map);
        for mut node in branch.nodes {
            let map = root_map.take().unwrap_or_else(|| {
                (node.parent, node.origin) = (node.parent + base, node.origin + base);
                node.map().clone()
            });
            node.children.iter_mut().for_each(|child| *child += base);
            let onward = (node.parent != ROOT).then(|| self[node.parent].route.clone());
            node.route = Route::new(map, onward);
            self.nodes.push(node);
        }
        let (parent, place) = (self[base].parent, self.place_among_siblings(base));
        self.nodes[parent].children.insert(place, base);
        for place in place..self[parent].children.len() {
            let child = self[parent].children[place];
            self.nodes[child].place = place as u32;
        }
        base
    }

    /// `id`, its parent, and so on up to the root.
    pub(super) fn lineage(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(id), |&id| (id != ROOT).then(|| self[id].parent))
    }

    /// How many names below the prim that authored its arc a node lies.
    pub(super) fn depth_below_arc(&self, id: NodeId) -> usize {
        let node = &self[id];
        if id == ROOT { 0 } else { self[node.parent].depth.saturating_sub(node.authored_depth) as usize }
    }

    /// The path that the node's arc pointed at.
    pub(super) fn arc_target(&self, id: NodeId) -> Path {
        let node = &self[id];
        self.charge(cost::ITEM + node.path_cost());
        node.path.truncated((node.depth as usize).saturating_sub(self.depth_below_arc(id)))
    }

    pub(super) fn has_opinions_below(&self, id: NodeId) -> bool {
        self.subtree(id).any(|id| !self[id].specs.is_empty())
    }

    pub(super) fn child_at(&self, parent: NodeId, stack: &Arc<LayerStack>, path: &Path) -> Option<NodeId> {
        self.charge(self[parent].children.len());
        self[parent].children.iter().copied().find(|&child| self[child].is_at(stack, path))
    }

    /// `top` and the nodes under it, strongest first.
    pub(super) fn subtree(&self, top: NodeId) -> impl Iterator<Item = NodeId> {
        let mut waiting = SmallVec::<[NodeId; 16]>::from_slice(&[top]);
        std::iter::from_fn(move || {
            let id = waiting.pop()?;
            waiting.extend(self[id].children.iter().rev().copied());
            Some(id)
        })
    }

    /// The authored arc that a node was implied or copied from, and in how many steps.
    pub(super) fn authored_origin(&self, mut id: NodeId) -> (NodeId, usize) {
        let mut steps = 0;
        while self[id].origin != self[id].parent {
            (id, steps) = (self[id].origin, steps + 1);
        }
        (id, steps)
    }
}

fn node_cost(node: &Node) -> usize {
    let spec_cost = |&spec| {
        let spec = node.stack.spec(spec);
        cost::ITEM * (1 + spec.child_order.len()) + spec.metadata.len()
    };
    cost::NODE + node.path_cost() + node.specs.iter().map(spec_cost).sum::<usize>()
}
