//! Visits the variants that nobody selected, without the full product of all variant sets.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::hash::{BuildHasher, RandomState};

use rustc_hash::FxHashSet;

use super::prim::Opinion;
use super::{Composition, Prim, Stage};
use crate::compose::{OverLimit, Selection};
use crate::layer::{PrimSpec, SpecId, Specifier};
use crate::{Path, Token, limits};

type SpecIdentity = (usize, u32, SpecId);

impl Composition<'_> {
    /// Calls `visit` with the stage as each other variant makes it, for the sets that can touch shading.
    ///
    /// Each variant is tried once, with the other sets as authored, along with the sets that it brings in.
    /// `visit` returns the materials in which it saw something new; variants of different sets that change the same
    /// material are then also tried together. An error means that a limit cut the visits short.
    pub fn vary(
        &mut self,
        base: &Stage,
        mut visit: impl FnMut(&Stage) -> Vec<Path>,
    ) -> Result<(), OverLimit> {
        let mut changers = BTreeMap::<Path, Vec<Vec<Selection>>>::new();
        self.vary_singly(base, |stage| {
            for material in visit(stage) {
                changers.entry(material).or_default().push(stage.selections().to_vec());
            }
        })?;
        self.vary_together(base, &Vec::from_iter(changers.into_values()), |stage| drop(visit(stage)))
    }

    /// The first half of [`vary`](Self::vary): each variant once.
    #[doc(hidden)]
    pub fn vary_singly(&mut self, base: &Stage, mut visit: impl FnMut(&Stage)) -> Result<(), OverLimit> {
        let mut frontier = Frontier::default();
        frontier.extend(base);
        let mut tried = 0;
        while let Some(selections) = frontier.waiting.pop_front() {
            tried += 1;
            OverLimit::check(tried, limits::VARIANT_SELECTIONS, "variant selections")?;
            let Some(stage) = self.varied(base, &scope(base, &selections), &selections)? else { continue };
            frontier.extend(&stage);
            visit(&stage);
        }
        Ok(())
    }

    /// Tries the choices of each group in pairs, then in threes, and so on.
    #[doc(hidden)]
    pub fn vary_together(
        &mut self,
        base: &Stage,
        groups: &[Vec<Vec<Selection>>],
        mut visit: impl FnMut(&Stage),
    ) -> Result<(), OverLimit> {
        // Each choice, with the earlier ones of its group that it may still be joined with.
        let singles = groups
            .iter()
            .flat_map(|group| group.iter().enumerate().map(|(at, one)| (one.clone(), &group[..at])));
        let mut waiting: VecDeque<_> = singles.collect();
        let (mut tried, mut queued) = (FxHashSet::default(), FxHashSet::default());
        while let Some((choice, earlier)) = waiting.pop_front() {
            for (at, other) in earlier.iter().enumerate() {
                let Some(selections) = combined(&choice, other) else { continue };
                if tried.insert(selections.clone()) {
                    let what = "combinations of variants that change one material";
                    OverLimit::check(tried.len(), limits::VARIANT_COMBINATIONS, what)?;
                    if let Some(stage) = self.varied(base, &scope(base, &selections), &selections)? {
                        visit(&stage);
                    }
                }
                // Nested sets can reach one combination in very many ways.
                if queued.insert((selections.clone(), std::ptr::from_ref(other))) {
                    waiting.push_back((selections, &earlier[..at]));
                }
            }
        }
        Ok(())
    }
}

/// Both lists at once, unless they choose from the same set or one holds the other.
fn combined(a: &[Selection], b: &[Selection]) -> Option<Vec<Selection>> {
    let clash =
        |x: &Selection| b.iter().any(|y| x.variant != y.variant && (&x.set, &x.prim) == (&y.set, &y.prim));
    if a.iter().any(clash) {
        return None;
    }
    let mut both: Vec<_> = b.iter().chain(a.iter().filter(|x| !b.contains(x))).cloned().collect();
    both.sort();
    (both.len() > a.len().max(b.len())).then_some(both)
}

/// The prim to compose anew: one that holds every selection, and the whole of any material that they are in.
fn scope(base: &Stage, selections: &[Selection]) -> Path {
    let holds_all = |prim: &&std::sync::Arc<Prim>| selections.iter().all(|s| s.prim.has_prefix(prim.path()));
    let lineage = base.lineage(&selections[0].prim);
    let holders = lineage.into_iter().take_while(holds_all);
    let outermost_shading = holders.clone().find(|prim| prim.is_shading());
    outermost_shading.or_else(|| holders.last()).map(|prim| prim.path().clone()).unwrap_or_default()
}

#[derive(Default)]
struct Frontier {
    waiting: VecDeque<Vec<Selection>>,
    /// A variant's spec is tried once on each prim, whatever else is selected.
    specs: FxHashSet<(Path, SpecIdentity)>,
    /// The specs whose variants are all among `specs`.
    owners: FxHashSet<(Path, SpecIdentity)>,
    /// Prims made of the same specs have the same variants, so the first stands for all.
    likenesses: FxHashSet<u64>,
    hasher: RandomState,
}

impl Frontier {
    fn extend(&mut self, stage: &Stage) {
        let has_sets =
            |prim: &Prim| prim.opinions.iter().any(|opinion| !opinion.spec().variant_sets.is_empty());
        for prim in stage.top().walk().filter(|prim| has_sets(prim)) {
            let telling = prim.opinions.iter().filter(|opinion| shapes_shading(opinion.spec()));
            let likeness = self.hasher.hash_one(telling.map(|o| o.identity(o.at.1)).collect::<Vec<_>>());
            if self.likenesses.insert(likeness) {
                self.add_sets_of(prim, stage.selections());
            }
        }
    }

    fn add_sets_of(&mut self, prim: &Prim, selected: &[Selection]) {
        let mut sets = BTreeSet::<&Token>::new();
        for opinion in &prim.opinions {
            let own = &opinion.spec().variant_sets;
            if !own.is_empty() && self.owners.insert((prim.path().clone(), opinion.identity(opinion.at.1))) {
                sets.extend(own.iter().map(|set| &set.name));
            }
            if opinion.spec().path.is_variant() {
                self.specs.insert((prim.path().clone(), opinion.identity(opinion.at.1)));
            }
        }
        for set in sets {
            let variants = variants_of(prim, set);
            let mut fresh = variants.clone();
            fresh.retain(|(opinion, spec)| self.specs.insert((prim.path().clone(), opinion.identity(*spec))));
            // An empty variant matters too when its neighbor is not: it takes that neighbor's opinions away.
            if fresh.is_empty() || !variants.iter().any(|(opinion, spec)| can_touch_shading(opinion, *spec)) {
                continue;
            }
            let mut names = FxHashSet::default();
            for variant in fresh.iter().map(|(opinion, spec)| &opinion.stack.spec((opinion.at.0, *spec)).name)
            {
                if names.insert(variant) {
                    let others = selected.iter().filter(|s| (&s.prim, &s.set) != (prim.path(), set)).cloned();
                    let selection =
                        Selection { prim: prim.path().clone(), set: set.clone(), variant: variant.clone() };
                    self.waiting.push_back(others.chain([selection]).collect());
                }
            }
        }
    }
}

fn variants_of<'a>(prim: &'a Prim, set: &Token) -> Vec<(&'a Opinion, SpecId)> {
    let mut variants = Vec::new();
    for opinion in &prim.opinions {
        let own = opinion.spec().variant_sets.iter().filter(|own| own.name == *set);
        variants.extend(own.flat_map(|own| &own.variants).map(|&variant| (opinion, variant)));
    }
    variants
}

fn has_shading_property(spec: &PrimSpec) -> bool {
    const NAMESPACES: [&str; 5] = ["inputs:", "outputs:", "info:", "material:", "collection:"];
    spec.properties.iter().any(|property| {
        NAMESPACES.iter().any(|namespace| property.name.starts_with(namespace))
            || matches!(property.type_name.as_str(), "texCoord2f[]" | "float2[]")
    })
}

/// False for a spec that only places its prim in the scene.
fn shapes_shading(spec: &PrimSpec) -> bool {
    !spec.children.is_empty() || !spec.variant_sets.is_empty() || has_shading_property(spec)
}

fn can_touch_shading(opinion: &Opinion, id: SpecId) -> bool {
    let spec = opinion.stack.spec((opinion.at.0, id));
    let mut inner = spec.children.iter().chain(spec.variant_sets.iter().flat_map(|set| &set.variants));
    spec.arcs.is_some()
        || spec.specifier == Specifier::Def
        || spec.field("active").is_some()
        || has_shading_property(spec)
        || inner.any(|&id| can_touch_shading(opinion, id))
}
