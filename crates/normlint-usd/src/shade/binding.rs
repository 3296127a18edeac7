//! Which material each piece of geometry has.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::collection::Collection;
use crate::{Path, Prim, Stage, Value, limits};

pub(crate) const GEOMETRY: [&str; 12] = [
    "Mesh",
    "TetMesh",
    "BasisCurves",
    "NurbsCurves",
    "NurbsPatch",
    "Points",
    "Plane",
    "Cube",
    "Sphere",
    "Cylinder",
    "Cone",
    "Capsule",
];

/// A piece of geometry, or a subset of its faces, and its material.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Binding {
    /// The geometry's path on the stage, under its own instance if it is in one.
    pub path: Path,
    /// The mesh or other gprim.
    pub geometry: Arc<Prim>,
    /// The `GeomSubset`, when the binding is for some faces only.
    pub subset: Option<Arc<Prim>>,
    /// The material.
    pub material: Arc<Prim>,
}

/// One `material:binding` relationship on a prim above the geometry, or on it.
struct Offer {
    purpose: String,
    collection: Option<Collection>,
    material: Arc<Prim>,
    overrules_descendants: bool,
    /// How many prims lie above the one that makes it.
    level: usize,
}

impl Stage {
    /// The bindings of the geometry under [`top`](Self::top), for the preview and the full purpose.
    ///
    /// Instances that share both a prototype and the bindings from outside are listed once.
    pub fn bindings(&self) -> Vec<Binding> {
        self.walk_bindings().found
    }

    /// Whether [`bindings`](Self::bindings) stops at its limit, short of the last prim.
    pub(super) fn has_bindings_past_limit(&self) -> bool {
        self.walk_bindings().visits > limits::COMPOSED_PRIMS
    }

    fn walk_bindings(&self) -> Walk<'_> {
        let mut walk = Walk::new(self);
        let lineage = self.lineage(self.top().path());
        let level = lineage.len() - 1;
        lineage[..level].iter().enumerate().for_each(|(level, prim)| walk.take_offers(prim, level));
        walk.visit(self.top(), self.top().path(), level.checked_sub(1).map(|above| lineage[above]), level);
        walk
    }

    /// The material that a prim has in preview renderers, by its own binding or one above it.
    pub fn material(&self, path: &Path) -> Option<Arc<Prim>> {
        let mut walk = Walk::new(self);
        self.lineage(path).into_iter().enumerate().for_each(|(level, prim)| walk.take_offers(prim, level));
        walk.materials(path).into_iter().next()
    }
}

struct Walk<'a> {
    stage: &'a Stage,
    /// Outermost prim first; on each prim, weakest first.
    offers: Vec<Offer>,
    instances: FxHashSet<(Path, Vec<Path>)>,
    visits: usize,
    found: Vec<Binding>,
}

impl<'a> Walk<'a> {
    fn new(stage: &'a Stage) -> Self {
        Self { stage, offers: Vec::new(), instances: FxHashSet::default(), visits: 0, found: Vec::new() }
    }

    fn visit(&mut self, prim: &Arc<Prim>, path: &Path, parent: Option<&Arc<Prim>>, level: usize) {
        self.visits += 1;
        if !prim.is_concrete() || prim.is_shading() || self.visits > limits::COMPOSED_PRIMS {
            return;
        }
        let inherited = self.offers.len();
        self.take_offers(prim, level);
        let bound = match parent {
            _ if GEOMETRY.contains(&prim.type_name()) => Some((path.clone(), prim, None)),
            Some(mesh) if prim.type_name() == "GeomSubset" && self.offers.len() > inherited => {
                path.parent().map(|path| (path, mesh, Some(prim)))
            }
            _ => None,
        };
        if let Some((at, geometry, subset)) = bound {
            let binding = |material| Binding {
                path: at.clone(),
                geometry: geometry.clone(),
                subset: subset.cloned(),
                material,
            };
            self.found.extend(self.materials(path).into_iter().map(binding));
        }
        if !self.repeats_an_instance(prim, path) {
            for child in prim.children() {
                let in_place = prim.prototype().is_none() && prim.path() == path;
                let below = if in_place { child.path().clone() } else { path.child(child.path().name()) };
                self.visit(child, &below, Some(prim), level + 1);
            }
        }
        self.offers.truncate(inherited);
    }

    fn repeats_an_instance(&mut self, prim: &Prim, path: &Path) -> bool {
        if prim.prototype().is_none() && prim.field("instanceable").is_none() {
            return false;
        }
        let singled_out =
            self.offers.iter().filter_map(|offer| offer.collection.as_ref()).any(|c| c.names_inside(path));
        let prototype = prim.prototype().map_or(prim.path(), |first| first.path()).clone();
        let materials = self.materials(path).iter().map(|material| material.path().clone()).collect();
        !singled_out && !self.instances.insert((prototype, materials))
    }

    fn take_offers(&mut self, prim: &Prim, level: usize) {
        let start = self.offers.len();
        for relationship in prim.properties("material:binding").iter().rev() {
            let words: Vec<_> = relationship.name().split(':').skip(2).collect();
            let (purpose, collection, material) = match (&words[..], &relationship.targets()[..]) {
                ([], [material, ..]) => ("", None, material.clone()),
                ([purpose], [material, ..]) => (*purpose, None, material.clone()),
                (["collection", purpose @ .., _], [collection, material]) => {
                    let members = Collection::at(self.stage, collection);
                    (purpose.first().copied().unwrap_or(""), Some(members), material.clone())
                }
                _ => continue,
            };
            let Some(material) = self.stage.prim(&material).cloned() else { continue };
            let strength = relationship.field("bindMaterialAs").and_then(Value::as_str);
            let overrules_descendants = strength == Some("strongerThanDescendants");
            self.offers.push(Offer {
                purpose: purpose.to_owned(),
                collection,
                material,
                overrules_descendants,
                level,
            });
        }
        self.offers[start..].sort_by_key(|offer| offer.collection.is_some());
    }

    /// The preview material, and the full one if it differs.
    fn materials(&self, path: &Path) -> Vec<Arc<Prim>> {
        let winner = |purpose: &str| {
            let applies =
                |o: &&Offer| o.purpose == purpose && o.collection.as_ref().is_none_or(|c| c.contains(path));
            let stronger = |best: &Offer, next: &Offer| next.overrules_descendants && next.level < best.level;
            self.offers
                .iter()
                .rev()
                .filter(applies)
                .reduce(|best, next| if stronger(best, next) { next } else { best })
        };
        let general = winner("");
        let mut materials: Vec<_> = ["preview", "full"]
            .iter()
            .filter_map(|purpose| winner(purpose).or(general))
            .map(|o| o.material.clone())
            .collect();
        materials.dedup_by(|a, b| Arc::ptr_eq(a, b));
        materials
    }
}
