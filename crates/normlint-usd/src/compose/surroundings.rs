//! What lies between an instance and the stage. Its opinions are silenced, but it can still change the instance's
//! prims: their classes are implied out to there, and their arcs may lead back there in a cycle.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::graph::{Graph, Node, ROOT};
use super::pending::NewArc;
use super::work::cost;
use crate::{Path, Token};

/// Where the arcs inside an instance lead.
#[derive(Default)]
pub(crate) struct Targets {
    sites: FxHashSet<(usize, Path)>,
    /// The names of the root prims that are or hold classes.
    class_roots: FxHashSet<Token>,
}

impl Targets {
    pub(super) fn insert(&mut self, arc: &NewArc) {
        self.sites.insert((Arc::as_ptr(&arc.stack) as usize, arc.path.clone()));
        self.class_roots.extend(arc.kind.is_class().then(|| root_prim(&arc.path).into()));
    }

    pub(super) fn site_count(&self) -> usize {
        self.sites.len()
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        self.sites.extend(other.sites.iter().cloned());
        self.class_roots.extend(other.class_roots.iter().cloned());
    }
}

/// As much of an instance's surroundings as its [`Targets`] meet. It is empty for nearly all instances.
#[derive(Default, PartialEq, Eq, Hash)]
pub(crate) struct Surroundings {
    /// The classes of the prims above, which change how other classes rank.
    classes: Vec<(usize, Path)>,
    /// The layer stacks that may override a class.
    stacks: Vec<usize>,
    /// The targets that the instance lies in.
    cycles: Vec<(usize, Path)>,
}

impl Graph {
    pub(crate) fn surroundings(&self, targets: &Targets) -> Surroundings {
        let mut found = Surroundings::default();
        for node in self.nodes.iter().filter(|node| !node.direct && !targets.sites.is_empty()) {
            let (stack, path) = node.key();
            self.charge(node.depth as usize * (2 * cost::ITEM + node.path_cost()));
            let above = std::iter::successors(Some(path), Path::parent).map(|path| (stack, path));
            found.cycles.extend(above.filter(|site| targets.sites.contains(site)));
            found
                .classes
                .extend((node.arc.is_class() && !targets.class_roots.is_empty()).then(|| node.key()));
            found.stacks.extend(self.may_override(node, &targets.class_roots).then_some(stack));
        }
        found
    }

    fn may_override(&self, node: &Node, class_roots: &FxHashSet<Token>) -> bool {
        // Every instance lies in the stage's own layer stack.
        if Arc::ptr_eq(&node.stack, &self[ROOT].stack) {
            return false;
        }
        self.charge(class_roots.len() * node.stack.layers.len() * cost::ITEM / 2);
        class_roots.iter().any(|name| name != root_prim(&node.path) && node.stack.has_root_prim(name))
    }
}

fn root_prim(path: &Path) -> &str {
    path.as_str().split(['/', '{']).nth(1).unwrap_or_default()
}
