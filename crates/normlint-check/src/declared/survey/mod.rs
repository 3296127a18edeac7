//! Walks an asset, in each of its variants, for every normal input.

mod bindings;
mod bystanders;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use normlint_usd::{
    ArcFault, AssetId, Binding, Composition, LayerFile, Library, Path, Prim, Site, Stage, Unresolved,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::trace::{self, Traced};
use super::{Declared, Obstacle, Problem, Slot};

/// How much to gather.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    NormalInputs,
    /// Also everything else that an edit could reach.
    WithBystanders,
}

#[derive(Default)]
pub(crate) struct Survey {
    /// The stage as authored, unless the asset cannot be opened.
    pub(crate) stage: Option<Stage>,
    pub(crate) layers: Vec<Arc<LayerFile>>,
    pub(crate) maps: Vec<Declared>,
    pub(crate) obstacles: Vec<Obstacle>,
    /// Every spec of every shader that was looked at.
    pub(crate) shaders: FxHashSet<Site>,
    /// The inputs of the shaders that read no normal map, authored or not.
    pub(crate) bystanders: Vec<Slot>,
    /// Normal map textures whose colour also feeds something else.
    pub(crate) shared_textures: FxHashSet<Path>,
}

impl Survey {
    pub(crate) fn of(library: &Library, asset: &AssetId, depth: Depth) -> Self {
        let (mut composition, stage) = match Composition::open(library, asset) {
            Ok(opened) => opened,
            Err(error) => {
                let file = library.root_of(asset).unwrap_or_else(|_| asset.clone());
                return Self {
                    obstacles: vec![Problem::Unreadable { file, error }.into()],
                    ..Self::default()
                };
            }
        };
        let mut surveyor = Surveyor::new(&stage, depth);
        surveyor.visit(&stage);
        let cut_short = composition.vary(&stage, |varied| surveyor.visit(varied)).err();
        let Surveyor { mut survey, has_shaders, .. } = surveyor;
        survey.layers = composition.layers().to_vec();
        if let Some(limit) = cut_short {
            let what = format!("the remaining variants, since {limit}");
            survey.obstacles.push(Problem::Unfollowed { site: stage.top().site(), what }.into());
        }
        survey.allow_for_relocates(has_shaders);
        Self { stage: Some(stage), ..survey }
    }

    /// Relocates are not followed, so with them whatever seems to be missing may only have been moved.
    fn allow_for_relocates(&mut self, has_shaders: bool) {
        let Some(layer) = self.layers.iter().find(|layer| layer.has_relocates()) else { return };
        self.maps.iter_mut().for_each(|map| map.concrete = false);
        for obstacle in &mut self.obstacles {
            obstacle.concrete = false;
            if let Problem::Composition(error) = &obstacle.problem
                && matches!(error.fault, ArcFault::NoSuchPrim(_))
            {
                let what =
                    format!("the {} {}, whose prim relocates may have put there", error.arc, error.target);
                obstacle.problem = Problem::Unfollowed { site: error.site.clone(), what };
            }
        }
        if has_shaders {
            let what = "relocates, which may move shaders and their overrides".into();
            self.obstacles.push(Problem::Unfollowed { site: layer.site_of("relocates"), what }.into());
        }
    }
}

struct Surveyor<'a> {
    base: &'a Stage,
    depth: Depth,
    survey: Survey,
    has_shaders: bool,
    /// The bindings of the stage as authored, by material; found when first needed.
    base_bindings: Option<FxHashMap<Path, Vec<Binding>>>,
    /// The maps of the stage as authored, by material.
    base_maps: FxHashMap<Path, Vec<usize>>,
    known_maps: FxHashSet<u64>,
    /// Prims with an arc that was not followed, and whether a renderer might follow it.
    incomplete: FxHashMap<Path, bool>,
}

impl<'a> Surveyor<'a> {
    fn new(base: &'a Stage, depth: Depth) -> Self {
        Self {
            base,
            depth,
            survey: Survey::default(),
            has_shaders: false,
            base_bindings: None,
            base_maps: FxHashMap::default(),
            known_maps: FxHashSet::default(),
            incomplete: FxHashMap::default(),
        }
    }

    /// Returns the materials that have a map not seen before.
    fn visit(&mut self, stage: &Stage) -> Vec<Path> {
        self.take_errors(stage);
        let Traced { mut maps, obstacles } = self.trace_shaders(stage);
        let own_faults = obstacles.into_iter().filter_map(|obstacle| self.unless_caused_by_an_arc(obstacle));
        let own_faults: Vec<_> = own_faults.collect();
        self.survey.obstacles.extend(own_faults);
        if !maps.is_empty() || !self.base_maps.is_empty() {
            self.bind(stage, &mut maps);
        }
        if self.depth == Depth::WithBystanders {
            self.take_bystanders(stage, &maps);
        }
        maps.retain(|map| self.known_maps.insert(identity(map)));
        let changed: FxHashSet<_> = maps.iter().filter_map(|map| map.material.clone()).collect();
        for mut map in maps {
            map.concrete &= self.arc_over(map.shader().path()) != Some(true);
            if let Some(material) = map.material.clone().filter(|_| stage.selections().is_empty()) {
                self.base_maps.entry(material).or_default().push(self.survey.maps.len());
            }
            self.survey.maps.push(map);
        }
        changed.into_iter().collect()
    }

    fn take_errors(&mut self, stage: &Stage) {
        for error in stage.errors() {
            let is_only_unread =
                matches!(error.fault, ArcFault::ForeignFormat(_) | ArcFault::Unresolved(Unresolved::Remote));
            *self.incomplete.entry(error.prim.clone().unwrap_or_default()).or_insert(true) &= is_only_unread;
            self.survey.obstacles.push(Obstacle {
                prim: error.prim.clone(),
                variants: stage.selections().to_vec(),
                ..Problem::Composition(Box::new(error.clone())).into()
            });
        }
    }

    /// The entry of `incomplete` for the nearest prim at or above `path`.
    fn arc_over(&self, path: &Path) -> Option<bool> {
        if self.incomplete.is_empty() {
            return None;
        }
        let mut above = std::iter::successors(Some(path.clone()), Path::parent);
        above.find_map(|path| self.incomplete.get(&path).copied())
    }

    /// A connection to something that an unfollowed arc would have brought is that arc's fault, and reported there.
    fn unless_caused_by_an_arc(&self, obstacle: Obstacle) -> Option<Obstacle> {
        match &obstacle.problem {
            Problem::Broken(broken) if self.arc_over(&broken.target).is_some() => None,
            _ => Some(obstacle),
        }
    }

    fn trace_shaders(&mut self, stage: &Stage) -> Traced {
        let mut all = Traced::default();
        let mut shaders = Vec::new();
        let mut clipped: Option<&Arc<Prim>> = None;
        for prim in stage.top().walk().filter(|prim| prim.is_active()) {
            clipped = clipped
                .filter(|owner| prim.path().has_prefix(owner.path()))
                .or(prim.field("clips").map(|_| prim));
            if prim.type_name() == "Shader" {
                shaders.push((prim, clipped));
            }
        }
        self.has_shaders |= !shaders.is_empty();
        // A class or an `over` is judged through the prims that use it, and by itself only if there are none.
        shaders.sort_by_key(|(shader, _)| !shader.is_concrete());
        for (shader, clipped) in shaders {
            if !shader.is_concrete() && self.survey.shaders.contains(&shader.site()) {
                continue;
            }
            if shader.is_concrete() {
                self.survey.shaders.extend(shader.sites());
            }
            let mut found = trace::trace(stage, shader);
            if let Some(owner) = clipped.filter(|_| !found.maps.is_empty() || !found.obstacles.is_empty()) {
                found.maps.iter_mut().for_each(|map| map.concrete = false);
                found.obstacles.iter_mut().for_each(|obstacle| obstacle.concrete = false);
                let what = format!("the value clips of {}, which may set its shaders' inputs", owner.path());
                let problem = Problem::Unfollowed { site: owner.site(), what };
                all.obstacles.push(Obstacle { prim: Some(owner.path().clone()), ..problem.into() });
            }
            all.maps.extend(found.maps);
            all.obstacles.extend(found.obstacles);
        }
        all
    }
}

/// Equal for two maps on one shader that are fed by the same opinions.
fn identity(map: &Declared) -> u64 {
    let mut hasher = std::hash::DefaultHasher::new();
    (map.shader().path(), &map.asset_path, &map.material, map.color_space()).hash(&mut hasher);
    for slot in map.slots().into_iter().chain(map.companions.iter().map(|companion| &companion.file)) {
        (slot.site(), slot.time().map(f64::to_bits)).hash(&mut hasher);
    }
    hasher.finish()
}
