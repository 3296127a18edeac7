//! Variant sets, selected once every other arc is in place.

use super::graph::{NodeId, ROOT};
use super::indexer::Indexer;
use super::layer_stack::{LayerStack, Specs};
use super::map::PathMap;
use super::pending::{NewArc, PendingSet};
use super::work::{cost, edit_cost};
use super::{AmbiguityKind, ArcFault, ArcKind, OverLimit};
use crate::{Path, Token};

impl Indexer<'_, '_> {
    pub(super) fn queue_variant_sets(&mut self, id: NodeId) -> Result<(), OverLimit> {
        let node = &self.graph[id];
        self.queue_sets_of(id, node.path.clone(), &node.specs.clone())
    }

    /// The sets on the ancestors of a prim that an arc points into.
    pub(super) fn queue_ancestral_variant_sets(&mut self, id: NodeId) -> Result<(), OverLimit> {
        let mut path = self.graph[id].path.clone();
        while let Some(parent) = path.parent().filter(|parent| !parent.is_root()) {
            path = parent;
            if self.graph[id].contributes_at(&path) {
                let specs = self.composer.specs_at(&self.graph[id].stack, &path)?;
                self.queue_sets_of(id, path.clone(), &specs)?;
                // The sets further up were settled before this variant was entered.
                if path.is_variant() {
                    break;
                }
            }
        }
        Ok(())
    }

    fn queue_sets_of(&mut self, node: NodeId, owner: Path, specs: &Specs) -> Result<(), OverLimit> {
        let mut names = Vec::new();
        for arcs in specs.iter().rev().filter_map(|&spec| self.graph[node].stack.spec(spec).arcs.as_ref()) {
            self.composer.stacks.work.spend(edit_cost(
                &arcs.variant_set_names,
                names.len(),
                2 * cost::ITEM,
            ))?;
            arcs.variant_set_names.apply(&mut names, |_, name| Some(name.clone()));
        }
        let is_own = owner == self.graph[node].path;
        let pending = |(position, name)| PendingSet {
            node,
            owner: owner.clone(),
            is_own,
            name,
            position,
            tried: false,
        };
        self.variant_sets.extend(names.into_iter().enumerate().map(pending));
        Ok(())
    }

    /// Settles the strongest set that has a selection. False when there is none.
    pub(super) fn select_next_variant(&mut self) -> Result<bool, OverLimit> {
        if self.variant_sets.is_empty() {
            return Ok(false);
        }
        let order: Vec<_> = self.graph.subtree(ROOT).collect();
        loop {
            let compare = |a: &PendingSet, b: &PendingSet| {
                (a.is_own.cmp(&b.is_own))
                    .then_with(|| self.graph.compare_nodes(a.node, b.node))
                    .then((a.owner.as_str().len(), a.position).cmp(&(b.owner.as_str().len(), b.position)))
            };
            let untried = self.variant_sets.iter().enumerate().filter(|(_, set)| !set.tried);
            let Some((at, first)) = untried.clone().min_by(|(_, a), (_, b)| compare(a, b)) else {
                return Ok(false);
            };
            if self.graph.may_rank_in_a_circle()
                && untried.into_iter().any(|(_, other)| compare(other, first).is_lt())
            {
                self.note(AmbiguityKind::CircularStrength, first.node);
            }
            let set = self.variant_sets.swap_remove(at);
            self.spend(self.variant_sets.len() + 3 * order.len())?;
            // OpenUSD gives up on the sets of ancestors before it turns to the prim's own.
            if set.is_own {
                self.variant_sets.retain(|other| other.is_own);
            }
            if !self.graph[set.node].contributes_at(&set.owner) {
                continue;
            }
            match self.selection_of(&set, &order)?.filter(|variant| !variant.is_empty()) {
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
                self.report(ArcKind::Variant, format!("{}={variant}", set.name), fault, stack.site(spec))?;
            }
            Ok(Some(_)) if self.variant_sets.iter().any(|set| set.tried) && may_select(&stack, &selected) => {
                self.variant_sets.iter_mut().for_each(|set| set.tried = false);
            }
            _ => {}
        }
        Ok(())
    }

    fn selection_of(&mut self, set: &PendingSet, order: &[NodeId]) -> Result<Option<Token>, OverLimit> {
        let owners = self.owner_in_each_node(set);
        let on_stage = owners[ROOT].as_ref();
        let forced = self.composer.selections.iter().find(|s| Some(&s.prim) == on_stage && s.set == set.name);
        if let Some(selection) = forced {
            return Ok(Some(selection.variant.clone()));
        }
        let visible = || order.iter().filter_map(|&id| Some((id, owners[id].as_ref()?)));
        // A set that appears in several nodes takes one selection in all of them.
        self.graph.charge(order.len() * cost::ITEM / 2);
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
                return Ok(Some(variant.into()));
            }
        }
        for (id, owner) in visible() {
            if self.graph[id].contributes_at(owner)
                && let Some(variant) = self.selection_in(id, owner, &set.name)?
            {
                return Ok(Some(variant));
            }
        }
        Ok(None)
    }

    /// What the layer stack of a node selects on `owner`. An expression that does not evaluate is passed over.
    fn selection_in(&mut self, id: NodeId, owner: &Path, set: &Token) -> Result<Option<Token>, OverLimit> {
        let node = &self.graph[id];
        let path = match node.arc {
            ArcKind::Variant => self.graph.arc_target(id).lend_variants(owner.clone()),
            _ => owner.clone(),
        };
        let stack = node.stack.clone();
        let specs =
            if path == node.path { node.specs.clone() } else { self.composer.specs_at(&stack, &path)? };
        for spec in specs {
            let selections = stack.spec(spec).arcs.as_ref().map_or(&[][..], |arcs| &arcs.variant_selections);
            self.spend(1 + selections.len())?;
            let Some((_, authored)) = selections.iter().find(|(name, _)| name == set) else { continue };
            match self.composer.stacks.work.evaluate(authored, &stack.variables)? {
                Ok(variant) => return Ok(Some(variant)),
                Err(why) => {
                    let fault = ArcFault::Expression(why.to_string());
                    self.report(ArcKind::Variant, format!("{set}={authored}"), fault, stack.site(spec))?;
                }
            }
        }
        Ok(None)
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
            let Some(path) = &owners[graph[id].parent] else { continue };
            graph.charge(graph[id].map().cost(path));
            owners[id] = graph[id].map().backward(path);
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
