//! Counts the work of composition, so that arcs which multiply are refused soon, and alike on every machine.

use super::expression::{self, Variables};
use super::{ExpressionError, OverLimit};
use crate::layer::ListOp;
use crate::{Token, limits};

/// What each act costs, in steps. A step takes about four nanoseconds.
pub(super) mod cost {
    /// Making a prim of a finished graph, and freeing it.
    pub(crate) const PRIM: usize = 100;
    /// Making or copying a node.
    pub(crate) const NODE: usize = 30;
    /// Finding a spec by its name, or putting one item in a list.
    pub(crate) const ITEM: usize = 10;
    /// Mapping a path across an arc.
    pub(crate) const MAPPING: usize = 30;
    /// Trying an arc, whether or not it leads to a new node.
    pub(crate) const ARC: usize = 150;
    /// Telling a reference or payload from the others in its list.
    pub(crate) const REFERENCE: usize = 80;
    /// Recording an arc that cannot be followed.
    pub(crate) const ERROR: usize = 400;
    /// Asking the file system for a layer.
    pub(crate) const FILE: usize = 2_000;
    /// Searching for the file that a wrong path was meant to name.
    pub(crate) const MISSING_FILE: usize = 20_000;
    /// Parsing or copying one byte of a variable expression.
    pub(crate) const EXPRESSION_BYTE: usize = 10;
    /// The looks at nodes of a graph that are taken in one step.
    pub(crate) const VISITS_PER_STEP: usize = 3;
    /// The bytes of a path that are copied or scanned in one step.
    pub(crate) const PATH_BYTES: usize = 4;
}

/// What composing an asset has taken so far, over all selections of variants.
#[derive(Clone, Copy, Default)]
pub(crate) struct Work {
    nodes: usize,
    steps: usize,
    /// The steps taken to open layers, which a repeat of the same prims does not take again.
    opening_steps: usize,
    specs: usize,
    /// The prims of the stage, if they have been counted ahead.
    prims: usize,
}

impl Work {
    /// The steps so far, without those that opened layers.
    pub(crate) fn steps(&self) -> usize {
        self.steps
    }

    fn limit(&self) -> usize {
        limits::STEPS + self.specs * limits::STEPS_PER_SPEC + self.prims * limits::STEPS_PER_PRIM
    }

    /// The prim specs in the layers opened so far.
    pub(crate) fn specs(&self) -> usize {
        self.specs
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), OverLimit> {
        self.steps = self.steps.saturating_add(steps);
        let what = "steps of composition for layers of this size, since its arcs multiply";
        OverLimit::check(self.steps.saturating_add(self.opening_steps), self.limit(), what)
    }

    pub(super) fn spend_on_opening(&mut self, steps: usize) -> Result<(), OverLimit> {
        self.opening_steps += steps;
        self.spend(0)
    }

    pub(super) fn count_nodes(&mut self, nodes: usize) -> Result<(), OverLimit> {
        self.nodes += nodes;
        OverLimit::check(self.nodes, limits::STAGE_ARCS, "arcs over all its prims")
    }

    /// Evaluates `text` if it is a variable expression, and pays for that.
    pub(super) fn evaluate(
        &mut self,
        text: &Token,
        variables: &Variables,
    ) -> Result<Result<Token, ExpressionError>, OverLimit> {
        let (value, bytes) = expression::evaluate_counting(text, variables);
        self.spend(text.len() / cost::PATH_BYTES + bytes * cost::EXPRESSION_BYTE).map(|()| value)
    }

    pub(super) fn allow_for_specs(&mut self, specs: usize) {
        self.specs += specs;
    }

    pub(crate) fn allow_for_prims(&mut self, prims: usize) {
        self.prims = prims;
    }

    /// Takes back what has been composed since `earlier`. The layers stay open, and so stay counted.
    pub(crate) fn rewind(&mut self, earlier: &Self) {
        (self.nodes, self.steps) = (earlier.nodes, earlier.steps);
    }
}

/// What it takes to apply `edits` to a list of `length` items.
pub(super) fn edit_cost<T>(edits: &ListOp<T>, length: usize, item_cost: usize) -> usize {
    edits.edits().iter().map(|(_, items)| (length + items.len()) * item_cost).sum()
}
