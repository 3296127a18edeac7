//! Query: the composed prims of a stage, and the opinions that win on them.

mod composition;
mod inherited;
mod populate;
mod prim;
mod prim_count;
mod property;
mod prototypes;
mod variation;

use std::sync::Arc;

pub use composition::{Composition, OpenError};
pub use prim::Prim;
pub use property::{Authored, Property};

use crate::compose::Ambiguity;
use crate::{CompositionError, Path, Selection};

/// The prims that an asset composes to, under one choice of variants.
#[derive(Clone, Debug)]
pub struct Stage {
    /// The pseudo-root as authored.
    root: Arc<Prim>,
    /// The subtree that `selections` changed, which hides its counterpart under `root`.
    top: Arc<Prim>,
    selections: Vec<Selection>,
    errors: Vec<CompositionError>,
    /// Those that no earlier stage of the same [`Composition`] met.
    pub(crate) ambiguities: Vec<Ambiguity>,
}

impl Stage {
    /// The pseudo-root; or, in a stage from [`Composition::vary`], the prim that holds all that changed.
    pub fn top(&self) -> &Arc<Prim> {
        &self.top
    }

    /// The variants selected in place of the authored ones.
    pub fn selections(&self) -> &[Selection] {
        &self.selections
    }

    /// The arcs that could not be followed, and that no earlier stage of the same [`Composition`] met.
    pub fn errors(&self) -> &[CompositionError] {
        &self.errors
    }

    /// The prim at a path, or the prim that owns a property.
    pub fn prim(&self, path: &Path) -> Option<&Arc<Prim>> {
        let (start, depth) = if path.has_prefix(self.top.path()) {
            (&self.top, self.top.path().depth())
        } else {
            (&self.root, 0)
        };
        names(path).skip(depth).try_fold(start, |prim, name| prim.child(name))
    }

    /// The property at a path.
    pub fn property(&self, path: &Path) -> Option<Property<'_>> {
        self.prim(path)?.property(path.split_property().1?)
    }

    /// The pseudo-root and each prim on the way down to `path`, as far as there are any.
    #[doc(hidden)]
    pub fn lineage(&self, path: &Path) -> Vec<&Arc<Prim>> {
        let varied_depth = path.has_prefix(self.top.path()).then(|| self.top.path().depth());
        let mut lineage = vec![if varied_depth == Some(0) { &self.top } else { &self.root }];
        for name in names(path) {
            let varied = (varied_depth == Some(lineage.len())).then_some(&self.top);
            let Some(child) = varied.or_else(|| lineage[lineage.len() - 1].child(name)) else { break };
            lineage.push(child);
        }
        lineage
    }
}

fn names(path: &Path) -> impl Iterator<Item = &str> {
    path.split_property().0.split(['/']).filter(|name| !name.is_empty())
}
