//! Counts the prims of a stage without building them, so that references which multiply are refused early.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::compose::{Composer, Graph, OverLimit};
use crate::{Path, limits};

/// Each node's layer stack, with its path if it has opinions. Prims that agree in this have the same descendants.
type Makeup = Vec<(usize, Option<Path>)>;

pub(super) struct PrimCount<'a, 'b> {
    composer: &'a mut Composer<'b>,
    shares_instances: bool,
    below: FxHashMap<Makeup, usize>,
    prototypes: FxHashSet<Makeup>,
    total: usize,
}

impl<'a, 'b> PrimCount<'a, 'b> {
    /// Fails if the prims under `root` are past the limit. Each repeated subtree is composed once.
    pub(super) fn check(
        composer: &'a mut Composer<'b>,
        root: Graph,
        shares_instances: bool,
    ) -> Result<(), OverLimit> {
        let work = std::mem::take(&mut composer.work);
        let (below, prototypes) = Default::default();
        let mut count = Self { composer, shares_instances, below, prototypes, total: 0 };
        count.descendants(root, 0)?;
        count.composer.work = work;
        Ok(())
    }

    /// Adds the prim's descendants to the total. Gives what each repeat of the prim will add.
    fn descendants(&mut self, mut graph: Graph, depth: usize) -> Result<usize, OverLimit> {
        OverLimit::check(depth, limits::PRIM_DEPTH, "nested prims")?;
        let is_instance = graph.is_instance();
        if is_instance {
            graph.keep_shared();
        }
        let names = graph.child_names();
        if names.is_empty() {
            return Ok(0);
        }
        let mut makeup: Makeup = (graph.nodes.iter())
            .map(|node| (Arc::as_ptr(&node.stack) as usize, node.contributes().then(|| node.path.clone())))
            .collect();
        let is_shared = is_instance && self.shares_instances;
        if is_shared {
            makeup.retain(|(_, path)| path.is_some());
            if !self.prototypes.insert(makeup.clone()) {
                return Ok(0);
            }
        } else if let Some(&known) = self.below.get(&makeup) {
            return self.add(known).map(|()| known);
        }
        let mut count = 0;
        for name in names {
            let child = self.composer.child(&graph, &name)?;
            self.add(1)?;
            let is_active = child.flag("active") != Some(false);
            count += 1 + if is_active { self.descendants(child, depth + 1)? } else { 0 };
        }
        if is_shared {
            return Ok(0);
        }
        self.below.insert(makeup, count);
        Ok(count)
    }

    fn add(&mut self, prims: usize) -> Result<(), OverLimit> {
        self.total += prims;
        OverLimit::check(self.total, limits::COMPOSED_PRIMS, "composed prims")
    }
}
