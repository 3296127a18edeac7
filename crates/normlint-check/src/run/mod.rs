//! One pass over many assets: what they share, and which of them use which.

mod fragments;
mod merge;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use normlint_usd::{AssetId, Library};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::declared::Depth;
use crate::evidence::{Measurements, Sources, Textures};
use crate::judge::{Examination, Judged, Verdict};
use crate::users::Users;
use crate::{AssetReport, Checker, Report, Settings};

/// Files are taken not to change while a run lasts.
pub(crate) struct Run<'a> {
    checker: &'a Checker,
    /// One for each list of search paths.
    libraries: Mutex<FxHashMap<Vec<PathBuf>, Arc<Library>>>,
    textures: Textures,
    users: Users,
    /// Every asset of the repository, with its place in the report.
    repository: FxHashMap<AssetId, (usize, PathBuf)>,
}

pub(crate) struct Outcome {
    pub(crate) assets: Vec<AssetReport>,
    pub(crate) findings: Vec<Judged>,
    /// Those that another part of the repository reports.
    in_other_parts: Vec<Judged>,
}

impl Outcome {
    pub(crate) fn into_report(self) -> Report {
        let published = |all: Vec<Judged>| all.into_iter().map(|judged| judged.finding).collect();
        Report {
            in_other_parts: published(self.in_other_parts),
            ..Report::new(self.assets, published(self.findings))
        }
    }
}

impl<'a> Run<'a> {
    pub(crate) fn new(checker: &'a Checker, measurements: Arc<Measurements>) -> Self {
        let textures = Textures::new(measurements);
        Self {
            checker,
            libraries: Mutex::default(),
            textures,
            users: Users::default(),
            repository: FxHashMap::default(),
        }
    }

    pub(crate) fn library(&self, settings: &Settings) -> Arc<Library> {
        let open = || match &self.checker.host {
            Some(host) => Library::hosted(host.clone()),
            None => Library::new(settings.search_paths.clone()),
        };
        let mut libraries = self.libraries.lock().unwrap_or_else(PoisonError::into_inner);
        libraries.entry(settings.search_paths.clone()).or_insert_with(|| Arc::new(open())).clone()
    }

    pub(crate) fn examine(&self, path: &Path, depth: Depth) -> Examination {
        let settings = (self.checker.settings)(path);
        let library = self.library(&settings);
        let sources = Sources { library: &library, textures: &self.textures, settings: &settings };
        Examination::of(path, settings.clone(), sources, depth)
    }

    pub(crate) fn check(&mut self, assets: &[PathBuf]) -> Outcome {
        let judge = |path: &PathBuf| {
            let verdict = self.examine(path, Depth::NormalInputs).verdict();
            (self.checker.progress)();
            verdict
        };
        let mut verdicts: Vec<_> = assets.par_iter().with_max_len(1).map(judge).collect();
        for (place, path) in self.checker.repository.iter().chain(assets).enumerate() {
            self.repository.entry(AssetId::new(path)).or_insert_with(|| (place, path.clone()));
        }
        if self.checker.host.is_none() {
            let sharers = self.sharers_in_other_parts(&verdicts);
            verdicts.extend(self.judge_all(sharers));
            self.excuse_fragments(&mut verdicts);
        }
        let reports: Vec<_> = verdicts[..assets.len()].iter().map(|verdict| verdict.report.clone()).collect();
        verdicts.sort_by_cached_key(|verdict| self.repository.get(&verdict.id).map(|(place, _)| *place));
        let own: FxHashSet<_> = reports.iter().map(|report| &report.path).collect();
        let (findings, in_other_parts) =
            merge::merged(verdicts).into_iter().partition(|judged| own.contains(&judged.finding.asset));
        Outcome { assets: reports, findings, in_other_parts }
    }

    /// The path to examine a file by: the user's own spelling, if it is one of theirs.
    pub(crate) fn path_of(&self, id: &AssetId) -> PathBuf {
        self.repository.get(id).map_or_else(|| id.file().to_owned(), |(_, path)| path.clone())
    }

    pub(crate) fn repository(&self) -> impl Iterator<Item = &AssetId> {
        self.repository.keys()
    }

    fn judge_all(&self, assets: BTreeSet<AssetId>) -> Vec<Verdict> {
        assets.par_iter().map(|id| self.examine(&self.path_of(id), Depth::NormalInputs).verdict()).collect()
    }

    /// For each layer, the layers of the repository and of its own neighbourhood that use it.
    fn users_of(&mut self, layers: &BTreeSet<AssetId>) -> FxHashMap<AssetId, BTreeSet<AssetId>> {
        if let Some(first) = layers.first() {
            let library = self.library(&(self.checker.settings)(&self.path_of(first)));
            self.users.read(&library, self.repository.keys().cloned());
            self.users.read_around(&library, layers);
        }
        layers.iter().map(|layer| (layer.clone(), self.users.of(layer))).collect()
    }

    /// These layers, and every layer that uses one of them.
    pub(crate) fn with_users(&mut self, layers: &BTreeSet<AssetId>) -> BTreeSet<AssetId> {
        self.users_of(layers)
            .into_iter()
            .flat_map(|(layer, users)| users.into_iter().chain([layer]))
            .collect()
    }

    /// Which part of a repository reports a shared fault depends on all the assets that have it.
    fn sharers_in_other_parts(&mut self, verdicts: &[Verdict]) -> BTreeSet<AssetId> {
        if self.repository.len() <= verdicts.len() {
            return BTreeSet::new();
        }
        let faulty = verdicts
            .iter()
            .flat_map(|verdict| &verdict.findings)
            .map(|judged| AssetId::new(judged.key.layer.file()));
        let own: FxHashSet<_> = verdicts.iter().map(|verdict| &verdict.id).collect();
        let mut sharers = self.with_users(&faulty.collect());
        sharers.retain(|id| self.repository.contains_key(id) && !own.contains(id));
        sharers
    }
}
