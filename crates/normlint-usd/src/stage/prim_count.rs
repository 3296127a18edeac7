//! Counts the prims of a stage without building them, so that references which multiply are refused early.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::compose::{Composer, Graph, OverLimit};
use crate::{Path, limits};

/// Each node's layer stack, with its path if it has children. Prims that agree in this have the same descendants.
type Makeup = Vec<(usize, Option<Path>)>;

/// Some prims, and the steps that it takes to compose them.
#[derive(Clone, Copy, Default)]
struct Size {
    prims: usize,
    steps: usize,
}

impl std::ops::AddAssign for Size {
    fn add_assign(&mut self, other: Self) {
        self.prims += other.prims;
        self.steps = self.steps.saturating_add(other.steps);
    }
}

pub(super) struct PrimCount<'a, 'b> {
    composer: &'a mut Composer<'b>,
    shares_instances: bool,
    below: FxHashMap<Makeup, Size>,
    prototypes: FxHashSet<Makeup>,
    total: Size,
}

impl<'a, 'b> PrimCount<'a, 'b> {
    /// Fails if the prims under `root`, or the work of building them, are past the limit. Each repeated subtree is
    /// composed once.
    pub(super) fn check(
        composer: &'a mut Composer<'b>,
        root: Graph,
        shares_instances: bool,
    ) -> Result<(), OverLimit> {
        let before = composer.stacks.work;
        let (below, prototypes, total) = Default::default();
        let mut count = Self { composer, shares_instances, below, prototypes, total };
        count.descendants(root, 0)?;
        let work = &mut count.composer.stacks.work;
        work.rewind(&before);
        work.allow_for_prims(count.total.prims);
        let mut foreseen = *work;
        foreseen.spend(count.total.steps.saturating_sub(before.steps()))
    }

    /// Adds the prim's descendants to the total. Gives what each repeat of the prim will add.
    fn descendants(&mut self, mut graph: Graph, depth: usize) -> Result<Size, OverLimit> {
        OverLimit::check(depth, limits::PRIM_DEPTH, "nested prims")?;
        let is_instance = graph.is_instance();
        if is_instance {
            graph.keep_shared();
        }
        let names = graph.child_names();
        if names.is_empty() {
            return Ok(Size::default());
        }
        let mut makeup: Makeup = (graph.nodes.iter())
            .map(|node| (Arc::as_ptr(&node.stack) as usize, node.has_children().then(|| node.path.clone())))
            .collect();
        let is_shared = is_instance && self.shares_instances;
        if is_shared {
            makeup.retain(|(_, path)| path.is_some());
            if !self.prototypes.insert(makeup.clone()) {
                return Ok(Size::default());
            }
        } else if let Some(&known) = self.below.get(&makeup) {
            return self.add(known).map(|()| known);
        }
        let mut size = Size::default();
        for name in names {
            let before = self.composer.stacks.work.steps();
            let child = self.composer.child(&graph, &name)?;
            let own = Size { prims: 1, steps: self.composer.stacks.work.steps() - before };
            self.add(own)?;
            size += own;
            if child.flag("active") != Some(false) {
                size += self.descendants(child, depth + 1)?;
            }
        }
        if is_shared {
            return Ok(Size::default());
        }
        self.below.insert(makeup, size);
        Ok(size)
    }

    fn add(&mut self, size: Size) -> Result<(), OverLimit> {
        self.total += size;
        OverLimit::check(self.total.prims, limits::COMPOSED_PRIMS, "composed prims")
    }
}
