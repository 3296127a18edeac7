//! Path mapping across arcs.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::work::cost;
use crate::Path;

/// A one-to-one mapping from the namespace at an arc's far end to the namespace that authored the arc.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PathMap {
    /// Source and target prefixes, with none that the others imply. A prefix with no partner maps to nothing.
    pairs: SmallVec<[(Option<Path>, Option<Path>); 1]>,
    /// Whether paths under no pair map to themselves.
    keeps_rest: bool,
}

impl PathMap {
    pub(super) fn identity() -> Self {
        Self { pairs: SmallVec::new(), keeps_rest: true }
    }

    pub(super) fn new(source: Path, target: Path, keeps_rest: bool) -> Self {
        Self { pairs: [(Some(source), Some(target))].into(), keeps_rest }
    }

    pub(super) fn keeping_rest(&self) -> Self {
        Self { keeps_rest: true, ..self.clone() }
    }

    fn is_identity(&self) -> bool {
        self.keeps_rest && self.pairs.is_empty()
    }

    /// The steps that it takes to map `path`.
    pub(super) fn cost(&self, path: &Path) -> usize {
        (1 + 2 * self.pairs.len()) * (cost::ITEM / 2 + path.as_str().len() / cost::PATH_BYTES / 4)
    }

    /// The steps that it takes to combine this map with one like it, in which each pair is mapped by all.
    pub(super) fn combining_cost(&self) -> usize {
        let sources = self.pairs.iter().filter_map(|(source, _)| source.as_ref());
        sources.map(|source| 2 * self.cost(source)).sum()
    }

    pub(super) fn forward(&self, path: &Path) -> Option<Path> {
        translate(self.pairs.iter().map(|(source, target)| (source, target)), self.keeps_rest, path)
    }

    pub(super) fn backward(&self, path: &Path) -> Option<Path> {
        translate(self.pairs.iter().map(|(source, target)| (target, source)), self.keeps_rest, path)
    }

    /// This class arc's map as it is on the near side of the arc whose map is `transfer`.
    pub(super) fn across(&self, transfer: &Self) -> Self {
        let moved = |path: &Option<Path>| transfer.forward(path.as_ref()?);
        let own = self.pairs.iter().map(|(source, target)| (moved(source), moved(target)));
        // An arc from inside the class's instance takes the matching part of the class along.
        let inner = transfer.pairs.iter().filter_map(|(from, to)| {
            let from = from.as_ref()?;
            let mut instances = self.pairs.iter().filter_map(|(_, instance)| instance.as_ref());
            let is_inside = instances.any(|instance| from != instance && from.has_prefix(instance));
            is_inside.then(|| (moved(&self.backward(from)), to.clone()))
        });
        let pairs = own.chain(inner).filter(|(source, _)| source.is_some()).collect();
        Self { pairs, keeps_rest: true }.canonical()
    }

    /// The map that applies `inner` and then this one.
    fn after(&self, inner: &Self) -> Self {
        if self.is_identity() || inner.is_identity() {
            return if self.is_identity() { inner } else { self }.clone();
        }
        let onward = |(from, via): &(Option<Path>, Option<Path>)| {
            (from.clone(), via.as_ref().and_then(|via| self.forward(via)))
        };
        let mut pairs: SmallVec<[_; 1]> = inner.pairs.iter().map(onward).collect();
        for (via, to) in &self.pairs {
            let from = via.as_ref().and_then(|via| inner.backward(via));
            if from.is_some() && pairs.iter().all(|(known, _)| *known != from) {
                pairs.push((from, to.clone()));
            }
        }
        Self { pairs, keeps_rest: self.keeps_rest && inner.keeps_rest }.canonical()
    }

    fn canonical(mut self) -> Self {
        for at in (0..self.pairs.len()).rev() {
            let (source, target) = self.pairs.remove(at);
            if source.as_ref().and_then(|source| self.forward(source)) != target {
                self.pairs.insert(at, (source, target));
            }
        }
        self
    }
}

fn translate<'a>(
    pairs: impl Iterator<Item = (&'a Option<Path>, &'a Option<Path>)> + Clone,
    keeps_rest: bool,
    path: &Path,
) -> Option<Path> {
    let matching = pairs
        .clone()
        .filter_map(|(from, to)| Some((from.as_ref().filter(|from| path.has_prefix(from))?, to)));
    let (mapped, claimed) = match matching.max_by_key(|(from, _)| from.as_str().len()) {
        Some((from, Some(to))) => (path.replace_prefix(from, to)?, to.as_str().len()),
        None if keeps_rest => (path.clone(), 0),
        _ => return None,
    };
    // A result that a more specific pair would map back elsewhere has no place on the other side.
    let shadowed = pairs
        .filter_map(|(_, to)| to.as_ref())
        .any(|to| to.as_str().len() > claimed && mapped.has_prefix(to));
    (!shadowed).then_some(mapped)
}

/// The maps between a node and the stage, innermost first.
#[derive(Debug)]
pub(crate) struct Route {
    pub(super) map: PathMap,
    onward: Option<Arc<Route>>,
    whole: OnceLock<Box<PathMap>>,
}

impl Route {
    pub(super) fn new(map: PathMap, onward: Option<Arc<Route>>) -> Arc<Self> {
        Arc::new(Self { map, onward, whole: OnceLock::new() })
    }

    /// All the maps as one.
    pub(super) fn whole(&self) -> &PathMap {
        match &self.onward {
            Some(onward) => self.whole.get_or_init(|| Box::new(onward.whole().after(&self.map))),
            None => &self.map,
        }
    }

    pub(crate) fn to_stage(&self, path: &Path) -> Option<Path> {
        self.whole().forward(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn map(source: &str, target: &str, keeps_rest: bool) -> PathMap {
        PathMap::new(Path::new(source), Path::new(target), keeps_rest)
    }

    #[test]
    fn a_class_cannot_name_its_own_instance() {
        let inherit = map("/Class", "/Chair", true);
        assert_eq!(inherit.forward(&Path::new("/Class/Leg.a")), Some(Path::new("/Chair/Leg.a")));
        assert_eq!(inherit.forward(&Path::new("/Other")), Some(Path::new("/Other")));
        assert_eq!(inherit.forward(&Path::new("/Chair/Leg")), None);
    }

    #[test]
    fn a_local_class_moves_with_the_reference_around_it() {
        let reference = map("/Model", "/Set/Chair", true);
        let implied = map("/Model/Class", "/Model/Leg", true).across(&reference);
        assert_eq!(implied.backward(&Path::new("/Set/Chair/Leg")), Some(Path::new("/Set/Chair/Class")));
    }
}
