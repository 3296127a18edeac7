//! Path mapping across arcs.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::Path;

/// A one-to-one mapping from the namespace at an arc's far end to the namespace that authored the arc.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PathMap {
    /// Source and target prefixes, sorted, with none that the others imply.
    pairs: SmallVec<[(Path, Path); 1]>,
    /// Whether paths under no pair map to themselves.
    keeps_rest: bool,
}

impl PathMap {
    pub(super) fn identity() -> Self {
        Self { pairs: SmallVec::new(), keeps_rest: true }
    }

    pub(super) fn new(source: Path, target: Path, keeps_rest: bool) -> Self {
        Self { pairs: [(source, target)].into(), keeps_rest }
    }

    pub(super) fn keeping_rest(&self) -> Self {
        Self { keeps_rest: true, ..self.clone() }.canonical()
    }

    pub(super) fn is_identity(&self) -> bool {
        self.keeps_rest && self.pairs.is_empty()
    }

    pub(super) fn forward(&self, path: &Path) -> Option<Path> {
        translate(self.pairs.iter().map(|(source, target)| (source, target)), self.keeps_rest, path)
    }

    pub(super) fn backward(&self, path: &Path) -> Option<Path> {
        translate(self.pairs.iter().map(|(source, target)| (target, source)), self.keeps_rest, path)
    }

    pub(super) fn inverse(&self) -> Self {
        let pairs = self.pairs.iter().map(|(source, target)| (target.clone(), source.clone())).collect();
        Self { pairs, keeps_rest: self.keeps_rest }
    }

    /// The map that applies `inner` and then this one.
    pub(super) fn after(&self, inner: &Self) -> Self {
        let onward = inner.pairs.iter().filter_map(|(from, via)| Some((from.clone(), self.forward(via)?)));
        let back = self.pairs.iter().filter_map(|(via, to)| Some((inner.backward(via)?, to.clone())));
        Self { pairs: onward.chain(back).collect(), keeps_rest: self.keeps_rest && inner.keeps_rest }
            .canonical()
    }

    fn canonical(mut self) -> Self {
        self.pairs.sort();
        self.pairs.dedup();
        for at in (0..self.pairs.len()).rev() {
            let pair = self.pairs.remove(at);
            if self.forward(&pair.0).as_ref() != Some(&pair.1) {
                self.pairs.insert(at, pair);
            }
        }
        self
    }
}

fn translate<'a>(
    pairs: impl Iterator<Item = (&'a Path, &'a Path)> + Clone,
    keeps_rest: bool,
    path: &Path,
) -> Option<Path> {
    let best =
        pairs.clone().filter(|(from, _)| path.has_prefix(from)).max_by_key(|(from, _)| from.as_str().len());
    let (mapped, claimed) = match best {
        Some((from, to)) => (path.replace_prefix(from, to)?, to.as_str().len()),
        None if keeps_rest => (path.clone(), 0),
        None => return None,
    };
    // A result that a more specific pair would map back elsewhere has no place on the other side.
    let shadowed = pairs.into_iter().any(|(_, to)| to.as_str().len() > claimed && mapped.has_prefix(to));
    (!shadowed).then_some(mapped)
}

/// The maps between a node and the stage, innermost first.
#[derive(Debug)]
pub(crate) struct Route {
    pub(super) map: PathMap,
    pub(super) onward: Option<Arc<Route>>,
}

impl Route {
    pub(crate) fn to_stage(&self, path: &Path) -> Option<Path> {
        let mut steps = std::iter::successors(Some(self), |route| route.onward.as_deref());
        steps.try_fold(path.clone(), |path, route| route.map.forward(&path))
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
        let implied = reference.after(&map("/Model/Class", "/Model/Leg", true).after(&reference.inverse()));
        assert_eq!(implied.backward(&Path::new("/Set/Chair/Leg")), Some(Path::new("/Set/Chair/Class")));
    }
}
