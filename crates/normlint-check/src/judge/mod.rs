//! Applies the rules to one asset.

mod finding;

use std::collections::hash_map::Entry;
use std::path::Path;
use std::sync::Arc;

use normlint_texture::Confidence;
use normlint_usd::{AssetId, Site};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use finding::{Judged, Key};

use crate::declared::{Depth, Survey, storage_obstacles};
use crate::evidence::{Map, Sources, Texture, consult_meshes};
use crate::report::Names;
use crate::rules::Fault;
use crate::{AssetReport, NormalMap, Rule, Settings, TextureReport};

/// All that is known about one asset. It holds the asset's layers, so it is not kept for long.
pub(crate) struct Examination {
    pub(crate) id: AssetId,
    pub(crate) names: Names,
    pub(crate) settings: Arc<Settings>,
    /// Its maps have moved to `maps`.
    pub(crate) survey: Survey,
    pub(crate) maps: Vec<Map>,
}

/// What is kept of an examination until the end of the run.
#[derive(Clone)]
pub(crate) struct Verdict {
    pub(crate) id: AssetId,
    pub(crate) report: AssetReport,
    pub(crate) findings: Vec<Judged>,
    /// The layers other than the asset's own, and the shaders that were seen in them.
    pub(crate) used_layers: FxHashSet<AssetId>,
    pub(crate) used_shaders: FxHashSet<(AssetId, normlint_usd::Path)>,
    /// The faults that the settings hide, and the settings, which may leave whole rules out.
    suppressed: Vec<Key>,
    settings: Arc<Settings>,
}

impl Verdict {
    /// Whether the asset was searched for this fault, and does not have it.
    pub(crate) fn is_free_of(&self, key: &Key) -> bool {
        self.settings.runs(key.rule)
            && !self.suppressed.contains(key)
            && self.findings.iter().all(|judged| judged.key != *key)
    }
}

/// A rule's fault in a map, from the tile that shows it most surely.
pub(crate) struct MapFault<'a> {
    pub(crate) rule: &'static Rule,
    pub(crate) fault: Fault,
    pub(crate) texture: Option<&'a Texture>,
    /// The other UDIM tiles that have it.
    pub(crate) more_tiles: Vec<u32>,
}

impl Examination {
    pub(crate) fn of(path: &Path, settings: Arc<Settings>, sources: Sources, depth: Depth) -> Self {
        let id = sources.library.identify(path);
        let mut survey = Survey::of(sources.library, &id, depth);
        let declared = std::mem::take(&mut survey.maps);
        let (mut maps, obstacles): (Vec<_>, Vec<_>) =
            declared.into_par_iter().map(|map| Map::measure(map, sources)).unzip();
        consult_meshes(&mut maps, sources);
        survey.obstacles.extend(obstacles.into_iter().flatten());
        let unread_root = survey.stage.is_none().then(|| sources.library.root_of(&id).ok()).flatten();
        let files = maps.iter().flat_map(|map| &map.textures).map(|texture| &texture.id).chain(&unread_root);
        let stored = storage_obstacles(sources.library, &survey.layers, files);
        survey.obstacles.splice(..0, stored);
        Self { names: Names::new(path, &id), id, settings, survey, maps }
    }

    pub(crate) fn faults_of<'a>(&self, map: &'a Map) -> Vec<MapFault<'a>> {
        let judge = |rule: &'static Rule| {
            let samples = map.samples(self.settings.target);
            let mut found: Vec<_> =
                samples.filter_map(|sample| Some(((rule.on_sample)(&sample)?, sample.texture))).collect();
            found.sort_by_key(|(fault, _)| {
                std::cmp::Reverse((fault.confidence, fault.severity.unwrap_or(rule.severity)))
            });
            let mut found = found.into_iter();
            let (fault, texture) = found.next()?;
            let more = found.filter(|(other, _)| other.confidence > Confidence::Low);
            Some(MapFault {
                rule,
                fault,
                texture,
                more_tiles: more.filter_map(|(_, texture)| texture?.tile).collect(),
            })
        };
        self.settings.rules().filter_map(judge).collect()
    }

    pub(crate) fn verdict(&self) -> Verdict {
        let (mut findings, mut suppressed) = (Vec::new(), Vec::new());
        let mut is_reported = |key: Key, texture: Option<&AssetId>, prim: Option<&normlint_usd::Path>| {
            let files: Vec<_> = [&self.id, &key.layer].into_iter().chain(texture).collect();
            let prims: Vec<_> =
                prim.map(ToString::to_string).into_iter().chain(key.prim_in_layer()).collect();
            let is_suppressed = self.settings.suppresses(key.rule, &files, &prims);
            suppressed.extend(is_suppressed.then_some(key));
            !is_suppressed
        };
        for obstacle in &self.survey.obstacles {
            for rule in self.settings.rules() {
                let Some(fault) = (rule.on_problem)(&obstacle.problem) else { continue };
                let texture = obstacle.problem.texture();
                if is_reported(Key::new(rule, &fault, texture), texture, obstacle.prim.as_ref()) {
                    findings.push(Judged::of_obstacle(self, rule, fault, obstacle));
                }
            }
        }
        for map in &self.maps {
            // Dropped first, so that the lines to write for the other faults do not mend these too.
            let mut faults = self.faults_of(map);
            faults.retain(|found| {
                let texture = found.texture.map(|texture| &texture.id);
                is_reported(
                    Key::new(found.rule, &found.fault, texture),
                    texture,
                    Some(map.declared.shader().path()),
                )
            });
            findings.extend(faults.iter().map(|fault| Judged::of_map(self, map, fault, &faults)));
        }
        let is_used = |id: &AssetId| id.file() != self.id.file();
        let used_shaders = self.survey.shaders.iter().filter(|site| is_used(&site.file().id));
        Verdict {
            id: self.id.clone(),
            report: AssetReport { path: self.names.asset(), normal_maps: self.normal_maps() },
            findings: once_each(findings.into_iter()),
            suppressed,
            settings: self.settings.clone(),
            used_layers: self.survey.layers.iter().map(|file| file.id.clone()).filter(is_used).collect(),
            used_shaders: used_shaders.map(address).collect(),
        }
    }

    fn normal_maps(&self) -> Vec<NormalMap> {
        let mut listed = FxHashSet::default();
        let mut maps = Vec::new();
        for Map { declared, textures, .. } in &self.maps {
            // Of an animated declaration, the first state stands for all.
            let opinions: Vec<_> = declared.slots().iter().map(|slot| slot.site()).collect();
            if !listed.insert((declared.shader().path(), &declared.asset_path, opinions)) {
                continue;
            }
            let authored =
                |index: usize, pad| Some(declared.scale_and_bias()?[index].vector(pad)?.map(|v| v as f32));
            let describe = |texture: &Texture| TextureReport {
                path: self.names.of(&texture.id),
                measured: texture.measured.clone(),
            };
            let solved = textures.iter().find_map(Texture::axes);
            maps.push(NormalMap {
                prim: declared.shader().path().to_string(),
                file: declared.asset_path.to_string(),
                scale: authored(0, 1.0),
                bias: authored(1, 0.0),
                source_color_space: declared.color_space().map(str::to_owned),
                object_space_axes: solved.map(|(axes, _)| axes.to_string()),
                object_space_margin: solved.map(|(_, solution)| solution.margin),
                variants: declared.variants.iter().map(ToString::to_string).collect(),
                textures: textures.iter().map(describe).collect(),
            });
        }
        maps
    }
}

/// A spec's identity that does not keep its layer in memory.
fn address(site: &Site) -> (AssetId, normlint_usd::Path) {
    (site.file().id.clone(), site.path())
}

/// One opinion that reaches many prims, variants or times is one finding, which names all their meshes.
fn once_each(all: impl Iterator<Item = Judged>) -> Vec<Judged> {
    let mut kept: Vec<Judged> = Vec::new();
    let mut places = FxHashMap::default();
    for mut judged in all {
        match places.entry(judged.key.clone()) {
            Entry::Vacant(place) => {
                place.insert(kept.len());
                kept.push(judged);
            }
            Entry::Occupied(place) => {
                let first = &mut kept[*place.get()];
                if judged.finding.severity > first.finding.severity {
                    std::mem::swap(first, &mut judged);
                }
                if judged.finding.variants == first.finding.variants {
                    first.finding.meshes.append(&mut judged.finding.meshes);
                }
            }
        }
    }
    for judged in &mut kept {
        judged.finding.meshes.sort();
        judged.finding.meshes.dedup();
    }
    kept
}
