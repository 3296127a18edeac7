//! An asset as a repair sees it: whole, and with its images measured only when that is needed.

use std::sync::{Arc, OnceLock};

use normlint_usd::{AssetId, Library};
use rustc_hash::FxHashMap;

use crate::config::Settings;
use crate::evidence::{self, MeasuredUse, Sources, Textures};
use crate::files::Names;
use crate::read::{Contents, Scope};

/// The run that a repair is a part of.
pub(crate) trait Project: Sync {
    fn settings(&self, asset: &AssetId) -> Arc<Settings>;
    fn library(&self, settings: &Settings) -> Arc<Library>;
    fn textures(&self) -> &Textures;
    fn names(&self, asset: &AssetId) -> Names;
}

pub(super) struct Subject {
    pub(super) id: AssetId,
    pub(super) names: Names,
    pub(super) settings: Arc<Settings>,
    pub(super) library: Arc<Library>,
    pub(super) contents: Contents,
    /// The number of the use at each occurrence.
    pub(super) occurrences: FxHashMap<u64, usize>,
    measured: Vec<OnceLock<MeasuredUse>>,
}

impl Subject {
    pub(super) fn of(project: &dyn Project, id: &AssetId) -> Self {
        let settings = project.settings(id);
        let library = project.library(&settings);
        let contents = Contents::of(&library, id, Scope::Everything);
        Self {
            id: id.clone(),
            names: project.names(id),
            occurrences: contents.occurrences.iter().copied().collect(),
            measured: contents.uses.iter().map(|_| OnceLock::new()).collect(),
            settings,
            library,
            contents,
        }
    }

    /// The use with this number, and the evidence on it as the files are now.
    pub(super) fn measured(&self, project: &dyn Project, number: usize) -> &MeasuredUse {
        if self.measured[number].get().is_none() {
            let uses = &self.contents.uses;
            let sharing: Vec<_> =
                (0..uses.len()).filter(|&other| uses[other].asset_path == uses[number].asset_path).collect();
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
