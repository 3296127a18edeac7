//! Variant sets, selected once every other arc is in place.

use std::fmt;

use super::graph::{NodeId, ROOT};
use super::indexer::{Indexer, NewArc};
use super::layer_stack::{LayerStack, Specs};
use super::map::PathMap;
use super::{ArcFault, ArcKind, OverLimit, expression};
use crate::{Path, Token};

/// One variant of one prim's variant set. Prints as `/Chair{look=oak}`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Selection {
    /// The prim on the stage.
    pub prim: Path,
    /// The variant set's name.
    pub set: Token,
    /// The variant's name.
    pub variant: Token,
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{{{}={}}}", self.prim, self.set, self.variant)
    }
}

/// A variant set that has no selection yet.
pub(super) struct PendingSet {
    node: NodeId,
    /// The prim that owns the set: the node's, or one of its ancestors.
    owner: Path,
    name: Token,
    position: usize,
    /// Whether it has been looked for, in vain, since the graph last grew.
    tried: bool,
}

impl Indexer<'_, '_> {
    pub(super) fn queue_variant_sets(&mut self, id: NodeId) {
        let node = &self.graph[id];
        self.queue_sets_of(id, node.path.clone(), &node.specs.clone());
    }

    /// The sets on the ancestors of a prim that an arc points into.
    pub(super) fn queue_ancestral_variant_sets(&mut self, id: NodeId) {
        let mut path = self.graph[id].path.clone();
        while let Some(parent) = path.parent().filter(|parent| !parent.is_root()) {
            path = parent;
            if self.graph[id].contributes_at(&path) {
                self.queue_sets_of(id, path.clone(), &self.graph[id].stack.specs_at(&path));
                // The sets further up were settled before this variant was entered.
                if path.is_variant() {
                    break;
                }
            }
        }
    }

    fn queue_sets_of(&mut self, node: NodeId, owner: Path, specs: &Specs) {
        let mut names = Vec::new();
        for arcs in specs.iter().rev().filter_map(|&spec| self.graph[node].stack.spec(spec).arcs.as_ref()) {
            arcs.variant_set_names.apply(&mut names, |_, name| Some(name.clone()));
        }
        let pending =
            |(position, name)| PendingSet { node, owner: owner.clone(), name, position, tried: false };
        self.variant_sets.extend(names.into_iter().enumerate().map(pending));
    }

    /// Settles the strongest set that has a selection. False when there is none.
    pub(super) fn select_next_variant(&mut self) -> Result<bool, OverLimit> {
        if self.variant_sets.is_empty() {
            return Ok(false);
        }
        let order: Vec<_> = self.graph.subtree(ROOT).collect();
        loop {
            let is_own = |set: &PendingSet| set.owner == self.graph[set.node].path;
            let compare = |a: &PendingSet, b: &PendingSet| {
                (is_own(a).cmp(&is_own(b)))
                    .then_with(|| self.graph.compare_nodes(a.node, b.node))
                    .then((a.owner.as_str().len(), a.position).cmp(&(b.owner.as_str().len(), b.position)))
            };
            let untried = self.variant_sets.iter().enumerate().filter(|(_, set)| !set.tried);
            let Some((at, _)) = untried.min_by(|(_, a), (_, b)| compare(a, b)) else { return Ok(false) };
            self.composer.spend((self.variant_sets.len() + order.len()) / 4)?;
            let set = self.variant_sets.swap_remove(at);
            if !self.graph[set.node].contributes_at(&set.owner) {
                continue;
            }
            match self.selection_of(&set, &order).filter(|variant| !variant.is_empty()) {
                Some(variant) => return self.add_variant(&set, &variant).map(|()| true),
                None => self.variant_sets.push(PendingSet { tried: true, ..set }),
            }
        }
    }

    fn add_variant(&mut self, set: &PendingSet, variant: &str) -> Result<(), OverLimit> {
        let node = &self.graph[set.node];
        let selected = set.owner.variant(&set.name, variant);
        let stack = node.stack.clone();
        let arc = NewArc {
            kind: ArcKind::Variant,
            parent: set.node,
            origin: set.node,
            stack: stack.clone(),
            path: node.path.replace_prefix(&set.owner, &selected).unwrap_or_else(|| selected.clone()),
            map: PathMap::identity(),
            position: set.position,
            authored_depth: set.owner.depth(),
            inert: false,
        };
        match self.add(arc)? {
            Err(fault) if let Some(&spec) = stack.specs_at(&set.owner).first() => {
                self.report(ArcKind::Variant, format!("{}={variant}", set.name), fault, stack.site(spec));
            }
            Ok(Some(_)) if self.variant_sets.iter().any(|set| set.tried) && may_select(&stack, &selected) => {
                self.variant_sets.iter_mut().for_each(|set| set.tried = false);
            }
            _ => {}
        }
        Ok(())
    }

    fn selection_of(&mut self, set: &PendingSet, order: &[NodeId]) -> Option<Token> {
        let owners = self.owner_in_each_node(set);
        let on_stage = owners[ROOT].as_ref();
        let forced = self.composer.selections.iter().find(|s| Some(&s.prim) == on_stage && s.set == set.name);
        if let Some(selection) = forced {
            return Some(selection.variant.clone());
        }
        let visible = || order.iter().filter_map(|&id| Some((id, owners[id].as_ref()?)));
        // A set that appears in several nodes takes one selection in all of them.
        let opening = format!("{{{}=", set.name);
        let is_of_set = |id: NodeId| {
            self.graph[id].arc == ArcKind::Variant && self.graph[id].path.as_str().contains(&opening)
        };
        for (id, owner) in visible().filter(|&(id, _)| is_of_set(id)) {
            let target = self.graph.arc_target(id);
            let prim =
                std::iter::successors(Some(target.clone()), Path::parent).find(|path| !path.is_variant());
            if let Some((_, variant)) = target.selection().filter(|(name, _)| *name == set.name)
                && prim.as_ref() == Some(owner)
            {
                return Some(variant.into());
            }
        }
        let mut faults = Vec::new();
        let found =
            visible().filter(|&(id, owner)| self.graph[id].contributes_at(owner)).find_map(|(id, owner)| {
                let node = &self.graph[id];
                let path = match node.arc {
                    ArcKind::Variant => self.graph.arc_target(id).lend_variants(owner.clone()),
                    _ => owner.clone(),
                };
                let specs = if path == node.path { node.specs.clone() } else { node.stack.specs_at(&path) };
                specs.into_iter().find_map(|spec| {
                    let selections = &node.stack.spec(spec).arcs.as_ref()?.variant_selections;
                    let (_, authored) = selections.iter().find(|(name, _)| *name == set.name)?;
                    let evaluated = expression::evaluate(authored, &node.stack.variables);
                    evaluated.map_err(|why| faults.push((authored.clone(), why, node.stack.site(spec)))).ok()
                })
            });
        for (authored, why, site) in faults {
            self.report(
                ArcKind::Variant,
                format!("{}={authored}", set.name),
                ArcFault::Expression(why.to_string()),
                site,
            );
        }
        found
    }

    /// The set's owner, without variants, in the namespace of each node that can see it.
    fn owner_in_each_node(&self, set: &PendingSet) -> Vec<Option<Path>> {
        let graph = &self.graph;
        let owner = set.owner.without_variants();
        // The ancestor of a prim that an arc points into may have no place in the namespace above that arc.
        let (top, path) =
            graph[set.node].route.to_stage(&owner).map(|path| (ROOT, path)).unwrap_or_else(|| {
                let up = |(id, path): &(NodeId, Path)| {
                    Some((graph[*id].parent, graph[*id].map().forward(path).filter(|_| *id != ROOT)?))
                };
                std::iter::successors(Some((set.node, owner.clone())), up).last().unwrap_or((set.node, owner))
            });
        let mut owners = vec![None; graph.nodes.len()];
        owners[top] = Some(path);
        for id in graph.subtree(top).skip(1) {
            owners[id] = owners[graph[id].parent].as_ref().and_then(|path| graph[id].map().backward(path));
        }
        owners
    }
}

/// Whether a variant may bring selections for the sets that had none.
fn may_select(stack: &LayerStack, variant: &Path) -> bool {
    stack.specs_at(variant).into_iter().filter_map(|spec| stack.spec(spec).arcs.as_ref()).any(|arcs| {
        let lists = [&arcs.inherits, &arcs.specializes].map(|list| list.is_authored());
        !arcs.variant_selections.is_empty()
            || lists.contains(&true)
            || arcs.references.is_authored()
            || arcs.payloads.is_authored()
    })
}
