//! Where OpenUSD's result rests on an accident of its implementation, so that no other can be sure to match it.

use crate::{Path, Site};

/// A prim that OpenUSD may compose otherwise.
#[derive(Clone, Debug)]
pub(crate) struct Ambiguity {
    pub(crate) kind: AmbiguityKind,
    /// The prim on the stage.
    pub(crate) prim: Path,
    pub(crate) site: Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AmbiguityKind {
    /// It differs from another instance of its prototype. OpenUSD shows whichever a thread composes first.
    UnlikeInstances,
    /// The strengths of its specializes form a circle, so the order of OpenUSD's task heap decides.
    CircularStrength,
    /// It reaches an ancestor of its own behind a specialize, which OpenUSD does not take for a cycle.
    HiddenCycle,
    /// A class with opinions is implied under a node that is culled. OpenUSD counts those opinions, but not their
    /// children, and loses track of them if it erases that node.
    BuriedClass,
}
