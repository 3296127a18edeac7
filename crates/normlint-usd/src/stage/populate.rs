//! Builds the tree of composed prims.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Prim;
use super::prim::Opinion;
use super::prim_count::PrimCount;
use crate::compose::{Composer, Graph, LayerStack, OverLimit};
use crate::layer::Specifier;
use crate::{Path, limits};

/// A stage is counted ahead once it has this many prims. Below that, building it is as quick.
const PRIMS_BEFORE_COUNTING: usize = 30_000;

/// Instances whose shared opinions are the same specs, in the same order, have the same children.
pub(super) type Prototypes = FxHashMap<(bool, Vec<(usize, Path)>), Arc<Prim>>;

pub(super) struct Populator<'a> {
    pub(super) composer: Composer<'a>,
    /// `None` composes the inside of every instance separately.
    pub(super) prototypes: Option<&'a mut Prototypes>,
    pub(super) prims: usize,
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
            if graph.is_instance() {
                graph.keep_shared();
            }
            graph = self.composer.child(&graph, &name.into())?;
            prim = shallow(&graph, prim.concrete);
        }
        if prim.opinions.is_empty() { Ok(None) } else { self.complete(prim, graph, path.depth()).map(Some) }
    }

    fn complete(&mut self, mut prim: Prim, mut graph: Graph, depth: usize) -> Result<Arc<Prim>, OverLimit> {
        self.prims += 1;
        OverLimit::check(self.prims, limits::COMPOSED_PRIMS, "composed prims")?;
        OverLimit::check(depth, limits::PRIM_DEPTH, "nested prims")?;
        // Only arcs behind arcs multiply, and other stages should not pay for a count.
        if self.is_uncounted && self.prims > PRIMS_BEFORE_COUNTING && graph.nodes.len() > 2 {
            self.is_uncounted = false;
            let root = Graph::at(graph[0].stack.clone(), Path::default());
            PrimCount::check(&mut self.composer, root, self.prototypes.is_some())?;
        }
        if !prim.active && !self.enters_inactive {
            return Ok(Arc::new(prim));
        }
        let mut key = None;
        if graph.is_instance() {
            graph.keep_shared();
            let overridden = self.composer.selections.iter().any(|s| s.prim.has_prefix(&prim.path));
            if let Some(prototypes) = self.prototypes.as_deref().filter(|_| !overridden) {
                let site = |id: usize| (Arc::as_ptr(&graph[id].stack) as usize, graph[id].path.clone());
                let sites = graph.contributors().into_iter().map(site);
                let shared = (prim.concrete, sites.chain(interface(&prim)).collect());
                if let Some(first) = prototypes.get(&shared) {
                    return Ok(Arc::new(Prim { prototype: Some(first.clone()), ..prim }));
                }
                key = Some(shared);
            }
        }
        for name in graph.child_names() {
            let below = self.composer.child(&graph, &name)?;
            let child = shallow(&below, prim.concrete);
            if !child.opinions.is_empty() {
                prim.children.push(self.complete(child, below, depth + 1)?);
            }
        }
        let prim = Arc::new(prim);
        if let (Some(key), Some(prototypes)) = (key, &mut self.prototypes) {
            prototypes.insert(key, prim.clone());
        }
        Ok(prim)
    }
}

/// What tells apart instances of a material or graph whose interface inputs differ. Connections inside an instance
/// lead to the first instance of its prototype, so these cannot share one.
fn interface(prim: &Prim) -> Vec<(usize, Path)> {
    if !prim.is_shading() {
        return Vec::new();
    }
    let is_inherited = |name: &str| name.starts_with("inputs:") || name.starts_with("colorSpace:");
    let setting = prim.opinions.iter().filter(|o| o.spec().properties.iter().any(|p| is_inherited(&p.name)));
    let specs = setting.map(|opinion| (Arc::as_ptr(&opinion.stack) as usize, opinion.spec().path.clone()));
    let targets = prim.properties("inputs:").into_iter().flat_map(|input| input.targets());
    specs.chain(targets.filter(|target| !target.has_prefix(&prim.path)).map(|target| (0, target))).collect()
}

/// The prim without its children.
fn shallow(graph: &Graph, parent_is_concrete: bool) -> Prim {
    let mut opinions = SmallVec::<[Opinion; 2]>::new();
    let mut specifier = None;
    for node in graph.contributors().into_iter().map(|id| &graph[id]) {
        for &at in &node.specs {
            // The class that a prim inherits from does not make it a class.
            let inherited = node.arc.is_class() && !node.ancestral;
            match node.stack.spec(at).specifier {
                Specifier::Class if inherited => {}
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
        child_index: OnceLock::new(),
    }
}
