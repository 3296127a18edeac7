//! What is kept of one asset until the end of the run, once its layers are dropped.

use std::collections::hash_map::Entry;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use normlint_usd::AssetId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::occurrence::{Fault, Faults, Occurrence};
use crate::config::{Opened, Settings};
use crate::evidence::MeasuredUse;
use crate::model::{Address, Decoding, Severity, Use};
use crate::report::{AssetReport, Finding, NormalMap, Status};
use crate::rules::{self, Diagnostic, Key};

pub(super) struct AssetResult {
    pub(super) id: AssetId,
    pub(super) report: AssetReport,
    /// One for each of the report's normal maps.
    records: Vec<Record>,
    pub(super) occurrences: Vec<Occurrence>,
    /// The layers in files other than the asset's own. `used_shaders` holds the shaders seen in them.
    pub(super) used_layers: Vec<AssetId>,
    pub(super) used_shaders: FxHashSet<Address>,
    /// The faults that the settings hide.
    hidden: Vec<Key>,
    settings: Arc<Settings>,
}

/// What a normal map's status rests on.
struct Record {
    /// Equal for the same authored texture node, decode and image.
    identity: u64,
    /// The errors and warnings reported on the map.
    faults: Vec<Key>,
    /// The map's status if `faults` is empty.
    otherwise: Status,
}

impl AssetResult {
    pub(super) fn new(Opened { asset, settings, names, .. }: &Opened, faults: &Faults) -> Self {
        let is_used = |id: &AssetId| id.file() != asset.id.file();
        let used_shaders = asset.contents.shaders.iter().filter(|site| is_used(&site.file().id));
        let mut result = Self {
            id: asset.id.clone(),
            report: AssetReport { path: names.asset(), normal_maps: Vec::new() },
            records: Vec::new(),
            occurrences: Vec::new(),
            used_layers: asset.contents.layers.iter().map(|file| file.id.clone()).filter(is_used).collect(),
            used_shaders: used_shaders.map(Address::from).collect(),
            hidden: Vec::new(),
            settings: settings.clone(),
        };
        let mut all: Vec<(Diagnostic, Option<&Use>)> =
            rules::diagnose_problems(&asset.contents.problems).map(|it| (it, None)).collect();
        let (mut listed, mut diagnosed) = (FxHashMap::default(), FxHashMap::default());
        for measured in &asset.uses {
            let usage = &measured.usage;
            let of_map = diagnosed
                .entry(measured.fingerprint)
                .or_insert_with(|| rules::diagnose_map(measured, settings.target));
            // A diagnostic on glTF is of this very use, and lists only the meshes that have its fault.
            let of_map =
                of_map.iter().map(|it| if usage.is_gltf() { it.clone() } else { it.within(usage.context()) });
            let diagnostics: Vec<_> = rules::diagnose_surroundings(measured).chain(of_map).collect();
            if !matches!(usage.decoding, Decoding::Unconnected) {
                // An animated declaration is listed once, in its first state.
                let opinions: Vec<_> = usage.inputs().map(|input| input.site()).collect();
                let at = *listed.entry((usage.shader().path(), &usage.asset_path, opinions)).or_insert_with(
                    || {
                        result.report.normal_maps.push(NormalMap::new(measured, names, Status::Verified));
                        result.records.push(Record {
                            identity: identity(measured),
                            faults: Vec::new(),
                            otherwise: Status::Verified,
                        });
                        result.records.len() - 1
                    },
                );
                result.records[at].add(measured, &diagnostics, settings);
                result.report.normal_maps[at].keys.extend(diagnostics.iter().map(Diagnostic::key));
            }
            all.extend(diagnostics.into_iter().map(|diagnostic| (diagnostic, Some(usage))));
        }
        let (reported, hidden): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|(it, _)| settings.reports(&asset.id, it));
        for (diagnostic, usage) in once_each(reported, settings) {
            let finding = Finding::new(&diagnostic, settings.severity(&diagnostic), names, usage);
            result.occurrences.push(faults.occurrence(finding, diagnostic));
        }
        result.hidden = hidden.into_iter().map(|(diagnostic, _)| diagnostic.key()).collect();
        result
    }

    pub(super) fn faults(&self) -> impl Iterator<Item = &Fault> {
        self.occurrences.iter().map(|occurrence| &*occurrence.fault)
    }

    /// Whether the asset was searched for this fault, and does not have it.
    pub(super) fn is_free_of(&self, key: &Key) -> bool {
        self.settings.runs(key.rule)
            && !self.hidden.contains(key)
            && self.faults().all(|fault| fault.finding.key != *key)
    }

    /// Drops a fault because another layer supplies what is missing. The maps that had it become unchecked.
    pub(super) fn excuse(&mut self, key: &Key) {
        for record in self.records.iter_mut().filter(|record| record.faults.contains(key)) {
            record.faults.retain(|fault| fault != key);
            record.otherwise = Status::Unchecked;
        }
    }

    /// Gives each normal map its status, and returns each map's identity and status.
    pub(super) fn settle_statuses(&mut self) -> impl Iterator<Item = (u64, Status)> {
        self.report.normal_maps.iter_mut().zip(&self.records).map(|(map, record)| {
            map.status = if record.faults.is_empty() { record.otherwise } else { Status::Faulty };
            map.identity = record.identity;
            (record.identity, map.status)
        })
    }
}

impl Record {
    fn add(&mut self, measured: &MeasuredUse, diagnostics: &[Diagnostic], settings: &Settings) {
        let loud = diagnostics.iter().filter(|diagnostic| settings.severity(diagnostic) > Severity::Note);
        let (excused, faults): (Vec<_>, Vec<_>) = loud.partition(|diagnostic| diagnostic.is_excused());
        self.faults.extend(faults.into_iter().map(Diagnostic::key));
        // A configuration may lower a fault to a note, which does not make the map right.
        let is_doubted = diagnostics.iter().any(Diagnostic::casts_doubt);
        let is_conclusive =
            !measured.is_incomplete && measured.evidence(settings.target).all(|it| it.is_conclusive());
        self.otherwise = self.otherwise.max(match () {
            () if !matches!(measured.usage.decoding, Decoding::Tangent | Decoding::Heights)
                || !excused.is_empty() =>
            {
                Status::Unchecked
            }
            () if is_doubted || !is_conclusive => Status::Undetermined,
            () => Status::Verified,
        });
    }
}

fn identity(MeasuredUse { usage, textures, turn, .. }: &MeasuredUse) -> u64 {
    let mut hasher = DefaultHasher::new();
    (Address::from(&usage.shader().site()), &usage.file.name, usage.color_space.name()).hash(&mut hasher);
    (usage.network.decode(), turn).hash(&mut hasher);
    match textures.first() {
        Some(texture) => texture.id.hash(&mut hasher),
        None => (usage.file.place().file(), &usage.asset_path).hash(&mut hasher),
    }
    hasher.finish()
}

/// Merges the diagnostics of an opinion that reaches many prims, variants or times into one, which keeps the
/// highest severity and lists the meshes.
fn once_each<'a>(
    all: Vec<(Diagnostic, Option<&'a Use>)>,
    settings: &Settings,
) -> Vec<(Diagnostic, Option<&'a Use>)> {
    let severity = |it: &Diagnostic| if it.is_excused() { Severity::Note } else { settings.severity(it) };
    let mut kept: Vec<(Diagnostic, _)> = Vec::new();
    let mut places = FxHashMap::default();
    for mut next in all {
        match places.entry(next.0.key()) {
            Entry::Vacant(place) => {
                place.insert(kept.len());
                kept.push(next);
            }
            Entry::Occupied(place) => {
                let first = &mut kept[*place.get()];
                if severity(&next.0) > severity(&first.0) {
                    std::mem::swap(first, &mut next);
                }
                if next.0.context.variants == first.0.context.variants {
                    first.0.context.meshes.append(&mut next.0.context.meshes);
                }
            }
        }
    }
    kept
}
