//! An asset as a repair sees it: with inactive prims and classes, and with images measured on demand.

use std::sync::{Arc, OnceLock};

use normlint_usd::{AssetId, Library, Prim, Site};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ids::UseId;
use crate::config::Settings;
use crate::evidence::{self, MeasuredAsset, MeasuredUse, Sources, Textures, tiles};
use crate::files::Names;
use crate::model::Use;
use crate::read::{Contents, Scope};

/// The run that a repair is a part of.
pub(crate) trait Project: Sync {
    fn settings(&self, asset: &AssetId) -> Arc<Settings>;
    fn library(&self, settings: &Settings) -> Arc<Library>;
    fn textures(&self) -> &Textures;
    fn names(&self, asset: &AssetId) -> Names;
    /// Takes the asset that the check already read and measured, if the run kept it.
    fn take_checked(&self, asset: &AssetId) -> Option<MeasuredAsset>;
}

/// What a plan is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To write the plan or show its diff. Every affected asset is composed again with the edits in place.
    Fix,
    /// To say in a check what a fix would do. A large asset is composed again only if
    /// [`Subject::needs_trial`].
    Offer,
}

pub(super) struct Subject {
    pub(super) id: AssetId,
    pub(super) names: Names,
    pub(super) settings: Arc<Settings>,
    pub(super) library: Arc<Library>,
    /// Without its uses if the check measured them. [`Self::usage`] finds a use either way.
    pub(super) contents: Contents,
    /// The use behind each occurrence key. The keys match uses before and after an edit.
    pub(super) occurrences: FxHashMap<u64, UseId>,
    /// The files of each use.
    pub(super) images: Vec<Vec<AssetId>>,
    measured: Vec<OnceLock<MeasuredUse>>,
    /// Whether the asset is large and its fix only offered. One use then stands for all with its fingerprint.
    pub(super) is_abridged: bool,
}

impl Subject {
    pub(super) fn new(project: &dyn Project, id: &AssetId, purpose: Purpose) -> Self {
        let settings = project.settings(id);
        let library = project.library(&settings);
        let checked = project.take_checked(id);
        let is_abridged =
            purpose == Purpose::Offer && checked.as_ref().is_some_and(|it| it.contents.is_large());
        // A check skips inactive prims and classes, which an edit may reach.
        let checked = checked.filter(|it| is_abridged || !it.contents.has_skipped_prims);
        let (contents, measured): (_, Vec<_>) = match checked {
            Some(MeasuredAsset { contents, uses, .. }) => {
                (contents, uses.into_iter().map(OnceLock::from).collect())
            }
            None => {
                let contents = Contents::of(&library, id, Scope::AllNormalMaps);
                let unmeasured = contents.uses.iter().map(|_| OnceLock::new()).collect();
                (contents, unmeasured)
            }
        };
        let images = |(number, measured): (usize, &OnceLock<MeasuredUse>)| match measured.get() {
            Some(MeasuredUse { textures, is_incomplete: false, .. }) => {
                textures.iter().map(|it| it.id.clone()).collect()
            }
            _ => tiles(&library, &usage(&contents, measured, number).file).map(|(_, image)| image).collect(),
        };
        Self {
            id: id.clone(),
            names: project.names(id),
            occurrences: contents.occurrences.iter().map(|&(key, number)| (key, UseId(number))).collect(),
            images: measured.iter().enumerate().map(images).collect(),
            measured,
            is_abridged,
            settings,
            library,
            contents,
        }
    }

    pub(super) fn usage(&self, UseId(number): UseId) -> &Use {
        usage(&self.contents, &self.measured[number], number)
    }

    /// The uses to propose repairs for.
    pub(super) fn distinct_uses(&self) -> impl Iterator<Item = (UseId, &Use)> {
        let mut seen = FxHashSet::default();
        let is_new = move |&number: &usize| {
            !self.is_abridged || self.measured[number].get().is_none_or(|it| seen.insert(it.fingerprint))
        };
        (0..self.measured.len()).filter(is_new).map(|number| (UseId(number), self.usage(UseId(number))))
    }

    /// Whether the asset must be composed again to test the edits. An abridged asset need not be if they
    /// touch only the shaders of uses that ask for a repair.
    pub(super) fn needs_trial(
        &self,
        is_edited: impl Fn(&Site) -> bool,
        asks_for_a_repair: impl Fn(UseId) -> bool,
    ) -> bool {
        let is_at_risk = |(id, usage): (UseId, &Use)| {
            let has_edit = |prim: &Arc<Prim>| prim.sites().any(|site| is_edited(&site));
            usage.inputs().flat_map(|input| &input.interface).any(has_edit)
                || (!asks_for_a_repair(id) && usage.inputs().any(|input| has_edit(&input.shader)))
        };
        !self.is_abridged || self.distinct_uses().any(is_at_risk)
    }

    /// A use, and the evidence on it as the files are now.
    pub(super) fn measured(&self, project: &dyn Project, UseId(number): UseId) -> &MeasuredUse {
        if self.measured[number].get().is_none() {
            let uses = &self.contents.uses;
            let image = self.images[number].first();
            let shares =
                |&other: &usize| other == number || image.is_some() && self.images[other].first() == image;
            let sharing: Vec<_> = (0..uses.len()).filter(shares).collect();
            let sources = Sources {
                library: &self.library,
                textures: project.textures(),
                statements: &self.settings.statements,
            };
            let all = evidence::measure(sharing.iter().map(|&other| uses[other].clone()).collect(), sources);
            // Not `get_or_init`: measuring waits on rayon, whose thread could come back here meanwhile.
            sharing
                .into_iter()
                .zip(all)
                .for_each(|(other, measured)| drop(self.measured[other].set(measured)));
        }
        self.measured[number].get().expect("it was measured above")
    }
}

fn usage<'a>(contents: &'a Contents, measured: &'a OnceLock<MeasuredUse>, number: usize) -> &'a Use {
    measured.get().map_or_else(|| &contents.uses[number], |it| &it.usage)
}
