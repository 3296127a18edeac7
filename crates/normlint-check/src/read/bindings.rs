//! Which meshes a normal map lies on, in each variant.

use std::hash::BuildHasher;

use normlint_usd::{Binding, Path, Stage};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::placement;
use crate::model::{BoundMesh, Use};

type ByMaterial = FxHashMap<Path, Vec<Binding>>;

/// The bindings of the stage as authored, and the meshes that each use has been given.
pub(super) struct Bindings<'a> {
    base: &'a Stage,
    /// The bindings of `base` by material, computed on first use.
    authored: Option<ByMaterial>,
    given: FxHashSet<(usize, u64)>,
}

/// The bindings of the prims that one choice of variants composes anew.
pub(super) struct Varied(ByMaterial);

impl Varied {
    pub(super) fn of(stage: &Stage) -> Self {
        Self(if stage.selections().is_empty() { ByMaterial::default() } else { by_material(stage) })
    }

    pub(super) fn materials(&self) -> impl Iterator<Item = &Path> {
        self.0.keys()
    }
}

impl<'a> Bindings<'a> {
    pub(super) fn new(base: &'a Stage) -> Self {
        Self { base, authored: None, given: FxHashSet::default() }
    }

    /// Adds to `usage`, which is use `number`, each mesh bound to its material on `stage` that it lacks.
    pub(super) fn give(&mut self, stage: &Stage, varied: &Varied, number: usize, usage: &mut Use) {
        let Some(material) = &usage.material else { return };
        let authored = self.authored.get_or_insert_with(|| by_material(self.base));
        let is_varied = |path: &Path| !stage.selections().is_empty() && path.has_prefix(stage.top().path());
        let is_first = self.given.insert((number, 0));
        let unchanged = authored.get(material).filter(|_| is_first).into_iter().flatten();
        let bound = unchanged
            .filter(|binding| !is_varied(&binding.path))
            .chain(varied.0.get(material).into_iter().flatten());
        for binding in bound {
            let specs: Vec<_> = binding
                .geometry
                .sites()
                .chain(binding.subset.iter().flat_map(|subset| subset.sites()))
                .collect();
            if self.given.insert((number, FxBuildHasher.hash_one((&binding.path, specs)))) {
                usage.meshes.push(BoundMesh {
                    lacks_coordinates: placement::are_lacking(
                        stage,
                        &binding.geometry,
                        &usage.placement.coordinates,
                    ),
                    faults: Default::default(),
                    witness_number: None,
                    binding: binding.clone(),
                    variants: stage.selections().to_vec(),
                });
            }
        }
    }
}

fn by_material(stage: &Stage) -> ByMaterial {
    let mut grouped = ByMaterial::default();
    for binding in stage.bindings() {
        grouped.entry(binding.material.path().clone()).or_default().push(binding);
    }
    grouped
}
