//! Which prims are instances, and which opinions reach inside them.

use std::collections::BTreeMap;

use super::ArcKind;
use super::graph::{Graph, NodeId, ROOT};
use crate::{Path, Token};

/// What OpenUSD tells prototypes apart by: the shared arcs, and the variant selections as authored.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct InstanceKey(Vec<(ArcKind, (usize, Path))>, BTreeMap<Token, Token>);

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

    pub(crate) fn instance_key(&self, selections: BTreeMap<Token, Token>) -> InstanceKey {
        // OpenUSD takes the outermost arcs to settle those behind them, unless a payload may be unloaded.
        let has_payload = self.nodes.iter().any(|node| node.arc == ArcKind::Payload && node.direct);
        let is_outermost = |id| !self.lineage(id).skip(1).any(|above| self.is_shared(above));
        let telling =
            self.subtree(ROOT).filter(|&id| self.is_shared(id) && (has_payload || is_outermost(id)));
        InstanceKey(telling.map(|id| (self[id].arc, self[id].key())).collect(), selections)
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
