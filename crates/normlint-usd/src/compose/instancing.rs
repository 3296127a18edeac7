//! Which prims are instances, and which opinions reach inside them.

use super::graph::{Graph, NodeId, ROOT};

impl Graph {
    /// Whether the node has specs, and an arc on this very prim led to it. Instances share only such nodes.
    fn is_shared(&self, id: NodeId) -> bool {
        self[id].contributes() && id != ROOT && self[id].direct
    }

    /// Whether the prim is marked instanceable, and has an arc whose contents it can share.
    pub(crate) fn is_instance(&self) -> bool {
        self.nodes.len() > 1
            && self.flag("instanceable") == Some(true)
            && (0..self.nodes.len()).any(|id| self.is_shared(id))
    }

    /// Silences the opinions that cannot reach the inside of an instance.
    pub(crate) fn keep_shared(&mut self) {
        self.instance_depths.push(self[ROOT].path.depth() as u32);
        let mut waiting = vec![ROOT];
        while let Some(id) = waiting.pop() {
            if !self.is_shared(id) {
                self.nodes[id].make_inert();
                waiting.extend(&self[id].children);
            }
        }
    }
}
