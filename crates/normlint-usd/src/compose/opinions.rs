//! What the opinions in a graph say about the shape of the stage.

use rustc_hash::FxHashSet;

use super::ArcKind;
use super::graph::{Graph, NodeId, ROOT};
use crate::Token;
use crate::layer::reorder;

impl Graph {
    /// The strongest opinion of a boolean metadata field.
    pub(crate) fn flag(&self, name: &str) -> Option<bool> {
        let mut nodes = self.subtree(ROOT).map(|id| &self[id]).filter(|node| node.contributes());
        nodes
            .find_map(|node| node.specs.iter().find_map(|&spec| node.stack.spec(spec).field(name)?.as_bool()))
    }

    /// Whether a node lies behind an inherit on this very prim.
    pub(crate) fn is_inherited(&self, id: NodeId) -> bool {
        self.lineage(id).any(|id| self[id].arc == ArcKind::Inherit && !self[id].ancestral)
    }

    /// Weaker layers name their children first, and each layer may reorder the names so far.
    pub(crate) fn child_names(&self) -> Vec<Token> {
        let mut names = Vec::new();
        let mut seen = FxHashSet::default();
        for node in self.contributors().into_iter().rev().map(|id| &self[id]) {
            for &(layer, id) in node.specs.iter().rev() {
                let spec = node.stack.spec((layer, id));
                let own = spec.children.iter().map(|&child| node.stack.spec((layer, child)).name.clone());
                if names.is_empty() {
                    names.extend(own);
                } else if !spec.children.is_empty() {
                    if seen.is_empty() {
                        seen.extend(names.iter().cloned());
                    }
                    names.extend(own.filter(|name| seen.insert(name.clone())));
                }
                if !spec.child_order.is_empty() {
                    reorder(&mut names, &spec.child_order);
                }
            }
        }
        names
    }
}
