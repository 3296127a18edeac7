//! Builds the tree of composed prims.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::Prim;
use super::inherited::Inherited;
use super::prim::Opinion;
use super::prim_count::PrimCount;
use super::prototypes::{Likeness, Prototypes};
use crate::compose::{AmbiguityKind, Composer, Graph, LayerStack, OverLimit, Targets};
use crate::layer::Specifier;
use crate::{Path, limits};

/// A stage is counted ahead once it has this many prims. Below that, building it is as quick.
const PRIMS_BEFORE_COUNTING: usize = 30_000;
/// A stage with more prims than this for each spec in its layers is mostly repeats, which are quick to count.
const PRIMS_PER_SPEC: usize = 128;

pub(super) struct Populator<'a> {
    pub(super) composer: Composer<'a>,
    /// `None` composes the inside of every instance separately.
    pub(super) prototypes: Option<&'a mut Prototypes>,
    pub(super) prims: usize,
    /// From the prims above the one that is being composed.
    pub(super) inherited: Inherited,
    pub(super) enters_inactive: bool,
    /// Whether the whole stage is being built, and has not been counted ahead.
    pub(super) is_uncounted: bool,
}

impl Populator<'_> {
    /// Composes the prim at `path` with everything below it. `None` if there is no such prim.
    pub(super) fn subtree(
        &mut self,
        stack: &Arc<LayerStack>,
        path: &Path,
    ) -> Result<Option<Arc<Prim>>, OverLimit> {
        let mut graph = Graph::at(stack.clone(), Path::default());
        let mut prim = Prim { active: true, concrete: true, ..shallow(&graph, true) };
        // Sublayers add root prims, but have no say in the stage's own metadata.
        prim.opinions.truncate(1);
        for name in path.as_str().split('/').filter(|name| !name.is_empty()) {
            self.inherited = self.inherited.below(&prim);
            if graph.is_instance() {
                graph.keep_shared();
            }
            graph = self.composer.child(&graph, &name.into())?;
            prim = shallow(&graph, prim.concrete);
        }
        if prim.opinions.is_empty() { Ok(None) } else { self.complete(prim, graph, path.depth()).map(Some) }
    }

    fn complete(&mut self, prim: Prim, graph: Graph, depth: usize) -> Result<Arc<Prim>, OverLimit> {
        self.prims += 1;
        OverLimit::check(self.prims, limits::COMPOSED_PRIMS, "composed prims")?;
        OverLimit::check(depth, limits::PRIM_DEPTH, "nested prims")?;
        // A stage that grows only with its layers should not pay for a count.
        let multiplies =
            graph.nodes.len() > 2 || self.prims > PRIMS_PER_SPEC * self.composer.stacks.work.specs();
        if self.is_uncounted && self.prims > PRIMS_BEFORE_COUNTING && multiplies {
            self.is_uncounted = false;
            let root = Graph::at(graph[0].stack.clone(), Path::default());
            let targets = self.composer.targets.take();
            PrimCount::check(&mut self.composer, root, self.prototypes.is_some())?;
            self.composer.targets = targets;
        }
        if !prim.active && !self.enters_inactive {
            return Ok(Arc::new(prim));
        }
        if graph.is_instance() {
            self.instance(prim, graph, depth)
        } else {
            self.with_children(prim, &graph, depth)
        }
    }

    fn with_children(&mut self, mut prim: Prim, graph: &Graph, depth: usize) -> Result<Arc<Prim>, OverLimit> {
        let (names, outside) = (graph.child_names(), self.inherited);
        if !names.is_empty() {
            self.inherited = outside.below(&prim);
        }
        for name in names {
            let below = self.composer.child(graph, &name)?;
            let mut child = shallow(&below, prim.concrete);
            if child.opinions.is_empty() {
                child.named_at = Some(Box::new(prim.site()));
            }
            prim.children.push(self.complete(child, below, depth + 1)?);
        }
        self.inherited = outside;
        Ok(Arc::new(prim))
    }

    /// Gives an instance the prims of an earlier one if that has the same, and else its own.
    fn instance(&mut self, prim: Prim, mut graph: Graph, depth: usize) -> Result<Arc<Prim>, OverLimit> {
        graph.keep_shared();
        let overridden = self.composer.selections.iter().any(|s| s.prim.has_prefix(&prim.path));
        let Some(prototypes) = self.prototypes.as_deref().filter(|_| !overridden) else {
            return self.with_children(prim, &graph, depth);
        };
        let likeness = Likeness::of(&prim, &graph, self.inherited.below(&prim));
        if let Some(family) = prototypes.families.get(&likeness)
            && let Some(first) = family.firsts.get(&graph.surroundings(&family.targets))
        {
            self.composer.pass_on(&family.targets, &graph)?;
            return Ok(Arc::new(Prim { prototype: Some(first.clone()), ..prim }));
        }

        let outer = self.composer.targets.replace(Targets::default());
        let prim = self.with_children(prim, &graph, depth)?;
        let inner = std::mem::replace(&mut self.composer.targets, outer).unwrap_or_default();
        self.composer.pass_on(&inner, &graph)?;
        if let Some(prototypes) = &mut self.prototypes {
            let family = prototypes.families.entry(likeness).or_default();
            family.targets.extend(&inner);
            family.firsts.insert(graph.surroundings(&family.targets), prim.clone());
            // Instances in different variants may never be on one stage.
            if self.composer.selections.is_empty() && prototypes.contradicts(&prim, &graph) {
                self.composer.stacks.note(AmbiguityKind::UnlikeInstances, &prim.path, prim.site());
            }
        }
        Ok(prim)
    }
}

/// The prim without its children.
fn shallow(graph: &Graph, parent_is_concrete: bool) -> Prim {
    let mut opinions = SmallVec::<[Opinion; 2]>::new();
    let mut specifier = None;
    for id in graph.contributors() {
        let node = &graph[id];
        for &at in &node.specs {
            match node.stack.spec(at).specifier {
                // The class that a prim inherits from does not make it a class; one that it specializes does.
                Specifier::Class if graph.is_inherited(id) => {}
                Specifier::Over => {}
                defining => specifier = specifier.or(Some(defining)),
            }
            opinions.push(Opinion { stack: node.stack.clone(), at, route: node.route.clone() });
        }
    }
    let specs = || opinions.iter().map(Opinion::spec);
    let type_name =
        specs().map(|spec| &spec.type_name).find(|name| !name.is_empty() && *name != "__AnyType__");
    let active = specs().find_map(|spec| spec.field("active")?.as_bool()).unwrap_or(true);
    Prim {
        path: graph[0].path.clone(),
        type_name: type_name.cloned().unwrap_or_default(),
        active,
        concrete: parent_is_concrete && active && specifier == Some(Specifier::Def),
        opinions,
        children: Vec::new(),
        prototype: None,
        named_at: None,
        child_index: OnceLock::new(),
    }
}
