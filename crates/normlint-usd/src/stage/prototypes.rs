//! Which instances share their prims.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Prim;
use super::inherited::Inherited;
use super::prim::Opinion;
use crate::Path;
use crate::compose::{Graph, InstanceKey, Surroundings, Targets};

/// Whether an instance is concrete, what its prims inherit, and the sites that it shares, strongest first.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Likeness(bool, Inherited, Vec<(usize, Path)>);

impl Likeness {
    /// Takes a graph in which only the shared nodes contribute.
    pub(super) fn of(prim: &Prim, graph: &Graph, inherited: Inherited) -> Self {
        let site = |id: usize| graph[id].key();
        Self(
            prim.concrete,
            inherited,
            graph.contributors().into_iter().map(site).chain(interface(prim)).collect(),
        )
    }
}

/// The instances of one likeness. They have the same prims, unless their surroundings differ.
#[derive(Default)]
pub(super) struct Family {
    pub(super) targets: Targets,
    pub(super) firsts: FxHashMap<Surroundings, Arc<Prim>>,
}

#[derive(Default)]
pub(super) struct Prototypes {
    pub(super) families: FxHashMap<Likeness, Family>,
    /// The first instance of each prototype as OpenUSD tells them apart.
    by_key: FxHashMap<InstanceKey, Arc<Prim>>,
}

impl Prototypes {
    /// Records an instance with prims of its own. True if OpenUSD takes it to be the same as one with other prims.
    pub(super) fn contradicts(&mut self, instance: &Arc<Prim>, graph: &Graph) -> bool {
        let arcs = instance.opinions.iter().rev().filter_map(|opinion| opinion.spec().arcs.as_ref());
        // The strongest selection of each set comes last, and stays.
        let mut selections = BTreeMap::new();
        selections.extend(arcs.flat_map(|arcs| arcs.variant_selections.iter().cloned()));
        let first = self.by_key.entry(graph.instance_key(selections)).or_insert_with(|| instance.clone());
        !have_same_children(first, instance, &mut FxHashSet::default())
    }
}

/// `compared` holds the pairs of nested prototypes that have been met, since those can repeat without bound.
fn have_same_children(a: &Prim, b: &Prim, compared: &mut FxHashSet<[*const Prim; 2]>) -> bool {
    let (a, b) = (a.children_owner(), b.children_owner());
    if std::ptr::eq(a, b) || a.children.is_empty() && b.children.is_empty() || !compared.insert([a, b]) {
        return true;
    }
    let spec = |opinion: &Opinion| std::ptr::from_ref(opinion.spec());
    a.children.len() == b.children.len()
        && a.children.iter().zip(&b.children).all(|(a, b)| {
            a.opinions.iter().map(spec).eq(b.opinions.iter().map(spec)) && have_same_children(a, b, compared)
        })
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
