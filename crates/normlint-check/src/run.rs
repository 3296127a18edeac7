//! One pass over many assets: what they share, and what their findings have in common.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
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
        let judge =
            |path: &PathBuf| (self.examine(path, Depth::NormalInputs).verdict(), (self.checker.progress)()).0;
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
            merged(verdicts).into_iter().partition(|judged| own.contains(&judged.finding.asset));
        Outcome { assets: reports, findings, in_other_parts }
    }

    /// The path to examine a file by: the user's own spelling, if it is one of theirs.
    pub(crate) fn path_of(&self, id: &AssetId) -> PathBuf {
        self.repository.get(id).map_or_else(|| id.file().to_owned(), |(_, path)| path.clone())
    }

    fn judge_all(&self, assets: BTreeSet<AssetId>) -> Vec<Verdict> {
        assets.par_iter().map(|id| self.examine(&self.path_of(id), Depth::NormalInputs).verdict()).collect()
    }

    /// For each layer, the layers of the repository and of its own neighbourhood that use it.
    pub(crate) fn users_of(&mut self, layers: &BTreeSet<AssetId>) -> FxHashMap<AssetId, BTreeSet<AssetId>> {
        if let Some(first) = layers.first() {
            let library = self.library(&(self.checker.settings)(&self.path_of(first)));
            self.users.read(&library, self.repository.keys().cloned());
            self.users.read_around(&library, layers);
        }
        layers.iter().map(|layer| (layer.clone(), self.users.of(layer))).collect()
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
        let sharers = self
            .users_of(&faulty.collect())
            .into_iter()
            .flat_map(|(layer, users)| users.into_iter().chain([layer]));
        sharers.filter(|id| self.repository.contains_key(id) && !own.contains(id)).collect()
    }

    /// What a layer lacks is no fault if the assets that use the layer supply it.
    fn excuse_fragments(&mut self, verdicts: &mut [Verdict]) {
        let lacks = |verdict: &&Verdict| verdict.findings.iter().any(|judged| judged.is_absence);
        let is_package = |id: &AssetId| {
            id.file().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("usdz"))
        };
        let lacking =
            verdicts.iter().filter(lacks).map(|verdict| verdict.id.clone()).filter(|id| !is_package(id));
        let users = self.users_of(&lacking.collect());
        let judged: FxHashSet<_> = verdicts.iter().map(|verdict| &verdict.id).collect();
        let outsiders =
            self.judge_all(users.values().flatten().filter(|id| !judged.contains(id)).cloned().collect());
        let by_id: FxHashMap<_, _> =
            verdicts.iter().chain(&outsiders).map(|verdict| (&verdict.id, verdict)).collect();

        let supplier = |verdict: &Verdict, judged: &Judged| {
            let all =
                users.get(&verdict.id).filter(|_| judged.is_absence)?.iter().filter_map(|id| by_id.get(id));
            let supplies = |user: &&&Verdict| sees(user, &verdict.id, judged) && user.is_free_of(&judged.key);
            let best = all.filter(supplies);
            best.max_by_key(|user| self.repository.contains_key(&user.id)).map(|user| user.id.clone())
        };
        let suppliers: Vec<Vec<_>> = verdicts
            .iter()
            .map(|verdict| verdict.findings.iter().map(|judged| supplier(verdict, judged)).collect())
            .collect();
        for (verdict, suppliers) in verdicts.iter_mut().zip(suppliers) {
            let mut suppliers = suppliers.into_iter();
            verdict.findings.retain_mut(|judged| match suppliers.next().flatten() {
                Some(user) if self.repository.contains_key(&user) => false,
                Some(user) => {
                    judged.excuse(&format!(
                        "This is only a note, since {} uses this layer and supplies it.",
                        user.file_name()
                    ));
                    true
                }
                None => true,
            });
        }
    }
}

/// Whether `user` brings in the part of `layer` that a finding is about.
fn sees(user: &Verdict, layer: &AssetId, judged: &Judged) -> bool {
    user.used_layers.contains(layer)
        && judged.shader.as_ref().is_none_or(|shader| user.used_shaders.contains(shader))
}

/// Reports each fault once: on the layer that holds it, if that was checked too, and else on the first asset with it.
fn merged(verdicts: Vec<Verdict>) -> Vec<Judged> {
    let mut kept: Vec<(usize, Judged)> = Vec::new();
    let mut places = FxHashMap::default();
    for (order, verdict) in verdicts.into_iter().enumerate() {
        for mut judged in verdict.findings {
            match places.entry((judged.key.clone(), judged.finding.severity)) {
                Entry::Vacant(place) => {
                    place.insert(kept.len());
                    kept.push((order, judged));
                }
                Entry::Occupied(place) => {
                    let (first_order, first) = &mut kept[*place.get()];
                    if judged.key.layer.file() == verdict.id.file() {
                        std::mem::swap(first, &mut judged);
                        *first_order = order;
                    }
                    first.affected.append(&mut judged.affected);
                    first.finding.affects.append(&mut judged.finding.affects);
                    first.finding.affected_prims.append(&mut judged.finding.affected_prims);
                }
            }
        }
    }
    kept.sort_by_key(|(order, judged)| (*order, std::cmp::Reverse(judged.finding.severity)));
    kept.into_iter().map(|(_, judged)| judged).collect()
}
