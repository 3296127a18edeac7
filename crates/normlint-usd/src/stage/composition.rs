//! Opening a stage.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::populate::Populator;
use super::prototypes::Prototypes;
use super::{Prim, Stage};
use crate::compose::{Composer, CompositionError, LayerStack, OverLimit, Selection, Stacks};
use crate::{AssetId, LayerError, LayerFile, Library, Path, Site};

/// Why there is no stage at all. Lesser faults are [`Stage::errors`].
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// The root layer cannot be read.
    #[error(transparent)]
    Layer(#[from] LayerError),
    /// The stage is too large.
    #[error(transparent)]
    OverLimit(#[from] OverLimit),
}

/// Composes an asset: as authored, and then with other variants selected.
pub struct Composition<'a> {
    library: &'a Library,
    stacks: Stacks,
    root: Arc<LayerStack>,
    prototypes: Option<Prototypes>,
    reported: FxHashSet<(Site, String)>,
    enters_inactive: bool,
}

impl<'a> Composition<'a> {
    /// Composes a layer or package. Instances share the prims of their prototype.
    pub fn open(library: &'a Library, asset: &AssetId) -> Result<(Self, Stage), OpenError> {
        Self::start(library, asset, Some(Prototypes::default()), false)
    }

    /// As [`open`](Self::open), but an inactive prim has the children that it would have if it were active.
    #[doc(hidden)]
    pub fn open_with_inactive(library: &'a Library, asset: &AssetId) -> Result<(Self, Stage), OpenError> {
        Self::start(library, asset, Some(Prototypes::default()), true)
    }

    /// As [`open`](Self::open), but every instance has prims of its own, at their own paths.
    pub fn open_expanded(library: &'a Library, asset: &AssetId) -> Result<(Self, Stage), OpenError> {
        Self::start(library, asset, None, false)
    }

    fn start(
        library: &'a Library,
        asset: &AssetId,
        prototypes: Option<Prototypes>,
        enters_inactive: bool,
    ) -> Result<(Self, Stage), OpenError> {
        let mut stacks = Stacks::default();
        let root = stacks.of(library, library.layer(asset)?, None)?;
        let mut this =
            Self { library, stacks, root, prototypes, reported: FxHashSet::default(), enters_inactive };
        let root = this.subtree(&Path::default(), &[])?.expect("every layer has a pseudo-root");
        let stage = this.stage(root.clone(), root, &[]);
        Ok((this, stage))
    }

    /// Every layer opened so far, the root layer first.
    pub fn layers(&self) -> &[Arc<LayerFile>] {
        &self.stacks.opened
    }

    /// `base` with the prims under `scope` composed anew.
    pub(super) fn varied(
        &mut self,
        base: &Stage,
        scope: &Path,
        selections: &[Selection],
    ) -> Result<Option<Stage>, OverLimit> {
        let Some(top) = self.subtree(scope, selections)? else {
            self.stacks.errors.clear();
            return Ok(None);
        };
        Ok(Some(self.stage(base.root.clone(), top, selections)))
    }

    fn subtree(&mut self, path: &Path, selections: &[Selection]) -> Result<Option<Arc<Prim>>, OverLimit> {
        let composer =
            Composer { library: self.library, stacks: &mut self.stacks, selections, targets: None };
        let mut populator = Populator {
            composer,
            prototypes: self.prototypes.as_mut(),
            prims: 0,
            inherited: Default::default(),
            is_uncounted: selections.is_empty(),
            enters_inactive: self.enters_inactive,
        };
        populator.subtree(&self.root, path)
    }

    /// A stage with the errors and ambiguities that are new since the last.
    fn stage(&mut self, root: Arc<Prim>, top: Arc<Prim>, selections: &[Selection]) -> Stage {
        let is_new =
            |error: &CompositionError| self.reported.insert((error.site.clone(), error.target.clone()));
        let errors = self.stacks.errors.drain(..).filter(is_new).collect();
        let ambiguities = std::mem::take(&mut self.stacks.ambiguities);
        Stage { root, top, selections: selections.to_vec(), errors, ambiguities }
    }
}
