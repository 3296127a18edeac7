//! The way into composition: from the graph of one prim to those of its children.

use super::OverLimit;
use super::descent::PerNode;
use super::graph::{Graph, Node, ROOT};
use super::indexer::Indexer;
use super::layer_stack::{LayerStack, Specs, Stacks};
use super::surroundings::Targets;
use super::variants::Selection;
use super::work::cost;
use crate::{Library, Path, Token};

/// What composing the prims of one stage shares.
pub(crate) struct Composer<'a> {
    pub(crate) library: &'a Library,
    pub(crate) stacks: &'a mut Stacks,
    /// Selections that override the authored ones.
    pub(crate) selections: &'a [Selection],
    /// Set inside an instance whose prims others may share: where its arcs have led so far.
    pub(crate) targets: Option<Targets>,
}

impl Composer<'_> {
    /// The graph of the prim `name` under the prim whose graph is `parent`.
    pub(crate) fn child(&mut self, parent: &Graph, name: &Token) -> Result<Graph, OverLimit> {
        let specs = self.child_specs(parent, name)?;
        self.stacks.work.spend(cost::PRIM)?;
        let has_arcs =
            |(node, specs): (&Node, &Specs)| specs.iter().any(|&spec| node.stack.spec(spec).arcs.is_some());
        if !parent.nodes.iter().zip(&specs).any(has_arcs) {
            let graph = parent.descend_culled(name, specs);
            self.stacks.work.spend_on_nodes(&graph)?;
            return Ok(graph);
        }
        let graph = parent.descend(name, specs);
        self.stacks.work.spend_on_nodes(&graph)?;
        let prim = graph[ROOT].path.clone();
        Ok(Indexer::new(self, graph, &prim, None).run()?.culled())
    }

    /// The specs of the child `name` in each node.
    pub(super) fn child_specs(&mut self, parent: &Graph, name: &Token) -> Result<PerNode<Specs>, OverLimit> {
        let searched: usize = parent.nodes.iter().map(|node| 1 + node.specs.len()).sum();
        self.stacks.work.spend(searched * cost::ITEM / 2)?;
        Ok(parent.nodes.iter().map(|node| node.stack.child_specs(&node.specs, name)).collect())
    }

    /// The specs at a path, sought from the top of each layer.
    pub(super) fn specs_at(&mut self, stack: &LayerStack, path: &Path) -> Result<Specs, OverLimit> {
        self.stacks.work.spend(stack.search_cost(path))?;
        Ok(stack.specs_at(path))
    }
}
