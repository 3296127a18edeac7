//! Which layer a package was meant to open as, when its first entry is not one.

use std::collections::BTreeSet;

use super::Package;
use super::entry::Entry;
use crate::Layer;

impl Package {
    /// The layers in the fewest folders that no other of them uses: one is the root of a package made by zipping a
    /// folder. Nested packages count only if there is no layer, and MaterialX documents last.
    pub(super) fn likeliest_roots(&self) -> impl Iterator<Item = &Entry> {
        self.roots.get_or_init(|| self.find_roots()).iter().filter_map(|name| self.entry(name))
    }

    fn find_roots(&self) -> Vec<String> {
        let rank = |entry: &Entry| (!entry.is_layer(), entry.is_document(), entry.name.matches('/').count());
        let candidates = self.files().filter(|entry| entry.can_be_root() || entry.is_document());
        let best = candidates.clone().map(rank).min();
        let mut names: Vec<_> =
            candidates.filter(|entry| Some(rank(entry)) == best).map(|entry| entry.name.clone()).collect();
        if let Some(first) = self.entries.first().filter(|first| names.contains(&first.name)) {
            return vec![first.name.clone()];
        }
        if names.len() > 1 {
            let mut used = BTreeSet::new();
            for layer in
                names.iter().filter_map(|name| Layer::open(&mut self.contents_of(name).ok()?, false).ok())
            {
                used.extend(layer.arc_assets().into_iter().map(|asset| file_name(asset).to_owned()));
            }
            // Layers that use one another in a circle all remain candidates.
            if names.iter().any(|name| !used.contains(file_name(name))) {
                names.retain(|name| !used.contains(file_name(name)));
            }
        }
        names
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
