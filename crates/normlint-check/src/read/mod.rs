//! What an asset says about its normal maps, gathered without opening an image.
//!
//! `graph` shows the shaders of a stage, MaterialX's and MDL's among them, as one kind of node. The
//! `evaluator` folds the nodes behind a normal input by the table in `nodes`, `network` makes uses of the
//! result, and `walk` does so for every shader in every variant.

mod bindings;
mod consumers;
mod coordinates;
mod evaluator;
mod frame;
pub(crate) mod geometry;
mod graph;
mod image;
mod mdl;
mod network;
mod nodes;
mod other_textures;
mod placement;
mod storage;
mod variant_groups;
mod walk;

use std::sync::Arc;

use normlint_usd::{
    ArcFault, AssetId, Composition, CompositionError, Gap, LayerFile, Library, Site, Stage, extensions,
};
use rustc_hash::FxHashSet;

pub(crate) use consumers::OtherInput;
pub(crate) use other_textures::{Lookup, Paint, paint};
pub(crate) use placement::coordinate_sets;
pub(crate) use storage::storage_problems;

use self::walk::Walk;
use crate::model::{Cause, Problem, Use};

/// How much to gather.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// The normal maps that a renderer sees.
    NormalMaps,
    /// Also the normal maps of inactive prims and of classes.
    AllNormalMaps,
    /// Also the other inputs that an edit could reach.
    Everything,
}

#[derive(Default)]
pub(crate) struct Contents {
    /// The stage as authored, unless the asset cannot be opened.
    pub(crate) stage: Option<Stage>,
    pub(crate) layers: Vec<Arc<LayerFile>>,
    /// The MDL modules that were read.
    pub(crate) modules: Vec<AssetId>,
    pub(crate) uses: Vec<Use>,
    /// The problems that belong to no use. Each use holds its own.
    pub(crate) problems: Vec<Problem>,
    /// Every spec of every shader that a renderer sees.
    pub(crate) shaders: FxHashSet<Site>,
    /// One entry for each time a use was met: a key that stays the same after edits, and an index into
    /// `uses`.
    pub(crate) occurrences: Vec<(u64, usize)>,
    /// Whether [`Scope::AllNormalMaps`] might have found more.
    pub(crate) has_skipped_prims: bool,
    /// How many prims were walked, summed over all variants.
    pub(crate) prim_count: usize,
    /// Filled only with [`Scope::Everything`].
    pub(crate) other_inputs: Vec<OtherInput>,
}

impl Contents {
    pub(crate) fn of(library: &Library, asset: &AssetId, scope: Scope) -> Self {
        let open =
            if scope == Scope::NormalMaps { Composition::open } else { Composition::open_with_inactive };
        let (mut composition, stage) = match open(library, asset) {
            Ok(opened) => opened,
            Err(error) => {
                let file = library.package_root(asset).unwrap_or_else(|_| asset.clone());
                return Self { problems: vec![Cause::Unreadable { file, error }.into()], ..Self::default() };
            }
        };
        let modules = mdl::Modules::new(library);
        let mut walk = Walk::new(&stage, &modules, scope);
        walk.visit(&stage);
        let (mut gaps, mut binding_gaps) = (stage.composition_gaps(), stage.binding_gaps());
        let mut visit = |walk: &mut Walk, varied: &Stage| {
            gaps.extend(varied.composition_gaps());
            binding_gaps.extend(varied.binding_gaps());
            walk.visit(varied)
        };
        let singly = composition.vary_singly(&stage, |varied| {
            let changed = visit(&mut walk, varied);
            walk.interplay.note_choice(varied, changed);
        });
        let together = |()| {
            composition
                .vary_together(&stage, &walk.interplay.groups(), |varied| drop(visit(&mut walk, varied)))
        };
        let cut_short = singly.and_then(together).err();
        let has_shaders = walk.has_shaders;
        let mut contents =
            Self { layers: composition.layers().to_vec(), modules: modules.files(), ..walk.finish() };
        if let Some(limit) = cut_short {
            let what = format!("the remaining variants, since {limit}");
            contents.problems.push(Cause::unfollowed(stage.top().site(), what).into());
        }
        // Bindings matter only for the meshes of a normal map.
        gaps.extend(binding_gaps.into_iter().filter(|_| !contents.uses.is_empty()));
        gaps.extend(library.layer_gaps(asset, &contents.layers));
        contents.note(&gaps);
        contents.allow_for_relocates(has_shaders);
        contents.allow_for_gltf_plugins();
        Self { stage: Some(stage), ..contents }
    }

    /// Whether composing the asset once more would make a user wait.
    pub(crate) fn is_large(&self) -> bool {
        /// About a tenth of a second of work.
        const MANY_PRIMS: usize = 10_000;
        self.prim_count > MANY_PRIMS
    }

    fn note(&mut self, gaps: &[Gap]) {
        let mut seen = FxHashSet::default();
        let distinct = gaps.iter().filter(|&gap| seen.insert(gap));
        self.problems
            .extend(distinct.map(|gap| Problem::from(Cause::unfollowed(&gap.site, gap.to_string()))));
    }

    /// Each OpenUSD plugin names the prims of a glTF file in its own way, so an arc to a prim that is not here may
    /// be sound.
    fn allow_for_gltf_plugins(&mut self) {
        for problem in &mut self.problems {
            if let Cause::Composition(error) = &problem.cause
                && is_into_gltf(error)
            {
                let what = format!(
                    "the {} {}, since each plugin names a glTF file's prims in its own way",
                    error.arc, error.target
                );
                problem.cause = Cause::unfollowed(&error.site, what);
            }
        }
    }

    /// Relocates are not followed, so with them whatever seems to be missing may only have been moved.
    fn allow_for_relocates(&mut self, has_shaders: bool) {
        let Some(layer) = self.layers.iter().find(|layer| layer.has_relocates()) else { return };
        self.uses.iter_mut().for_each(Use::mark_partial);
        for problem in &mut self.problems {
            problem.context.is_partial = true;
            if let Cause::Composition(error) = &problem.cause
                && matches!(error.fault, ArcFault::NoSuchPrim(_))
            {
                let what =
                    format!("the {} {}, whose prim relocates may have put there", error.arc, error.target);
                problem.cause = Cause::unfollowed(&error.site, what);
            }
        }
        if has_shaders {
            let what = "relocates, which may move shaders and their overrides";
            self.problems.push(Cause::unfollowed(layer.site_of("relocates"), what).into());
        }
    }
}

/// Whether an arc names a prim that its glTF file does not have.
fn is_into_gltf(error: &CompositionError) -> bool {
    let file = error.target.rsplit_once('@').map_or("", |(file, _)| file);
    matches!(error.fault, ArcFault::NoSuchPrim(_)) && extensions::matches(file, &extensions::GLTF)
}
