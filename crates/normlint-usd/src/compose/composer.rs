//! The state that composing the prims of one stage shares.

use super::OverLimit;
use super::descent::PerNode;
use super::graph::Graph;
use super::layer_stack::{LayerStack, Specs, Stacks};
use super::selection::Selection;
use super::surroundings::Targets;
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
    /// Makes the targets of an instance those of the instance around it too, and pays for the looks at its graph.
    pub(crate) fn pass_on(&mut self, targets: &Targets, instance: &Graph) -> Result<(), OverLimit> {
        if let Some(outer) = &mut self.targets {
            outer.extend(targets);
            instance.charge(targets.site_count() * cost::ITEM);
        }
        instance.pay_for_visits(&mut self.stacks.work, 0)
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
