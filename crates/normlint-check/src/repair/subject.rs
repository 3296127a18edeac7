//! An asset as a repair sees it: whole, and with its images measured only when that is needed.

use std::sync::{Arc, OnceLock};

use normlint_usd::{AssetId, Library};
use rustc_hash::FxHashMap;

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
    /// The asset as the check left it, if that was kept and has all its normal maps.
    fn take_checked(&self, asset: &AssetId) -> Option<MeasuredAsset>;
}

pub(super) struct Subject {
    pub(super) id: AssetId,
    pub(super) names: Names,
    pub(super) settings: Arc<Settings>,
    pub(super) library: Arc<Library>,
    pub(super) contents: Contents,
    /// The number of the use at each occurrence.
    pub(super) occurrences: FxHashMap<u64, usize>,
    /// The files of each use.
    pub(super) images: Vec<Vec<AssetId>>,
    measured: Vec<OnceLock<MeasuredUse>>,
}

impl Subject {
    pub(super) fn of(project: &dyn Project, id: &AssetId) -> Self {
        let settings = project.settings(id);
        let library = project.library(&settings);
        let (contents, measured): (_, Vec<_>) = match project.take_checked(id) {
            Some(MeasuredAsset { contents, uses: measured, .. }) => {
                let uses = measured.iter().map(|it| it.usage.clone()).collect();
                (Contents { uses, ..contents }, measured.into_iter().map(OnceLock::from).collect())
            }
            None => {
                let contents = Contents::of(&library, id, Scope::AllNormalMaps);
                let unmeasured = contents.uses.iter().map(|_| OnceLock::new()).collect();
                (contents, unmeasured)
            }
        };
        let images = |(usage, measured): (&Use, &OnceLock<MeasuredUse>)| match measured.get() {
            Some(MeasuredUse { textures, is_incomplete: false, .. }) => {
                textures.iter().map(|it| it.id.clone()).collect()
            }
            _ => tiles(&library, &usage.file).map(|(_, image)| image).collect(),
        };
        Self {
            id: id.clone(),
            names: project.names(id),
            occurrences: contents.occurrences.iter().copied().collect(),
            images: contents.uses.iter().zip(&measured).map(images).collect(),
            measured,
            settings,
            library,
            contents,
        }
    }

    /// The use with this number, and the evidence on it as the files are now.
    pub(super) fn measured(&self, project: &dyn Project, number: usize) -> &MeasuredUse {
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
