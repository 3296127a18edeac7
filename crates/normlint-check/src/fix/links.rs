//! A layer that is reached through a symbolic link is one file with several folders, and so several sets of textures.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use normlint_usd::AssetId;

use super::proposal::Proposal;
use crate::judge::Examination;

fn real(id: &AssetId) -> PathBuf {
    id.file().canonicalize().unwrap_or_else(|_| id.file().to_owned())
}

/// The other names of the `edited` files: their real paths, and any of the `known` assets that link to them.
pub(super) fn aliases<'a>(
    edited: &BTreeSet<AssetId>,
    known: impl Iterator<Item = &'a AssetId>,
) -> BTreeSet<AssetId> {
    let targets: BTreeSet<_> = edited.iter().map(real).collect();
    let links = known.filter(|id| !targets.is_empty() && targets.contains(&real(id))).cloned();
    targets.iter().map(|path| AssetId::new(path)).chain(links).collect()
}

/// Refuses to edit a layer that reads other images under another of its names.
pub(super) fn refuse_divergent(proposals: &mut [Proposal], exams: &[Examination]) {
    let mut readings = BTreeMap::<_, BTreeSet<BTreeSet<PathBuf>>>::new();
    for exam in exams {
        let textures = exam.maps.iter().flat_map(|map| &map.textures);
        let images: BTreeSet<_> = textures.map(|texture| real(&texture.id)).collect();
        if !images.is_empty() {
            readings.entry(real(&exam.id)).or_default().insert(images);
        }
    }
    readings.retain(|_, all| all.len() > 1);
    for proposal in proposals.iter_mut().filter(|_| !readings.is_empty()) {
        let Some(file) = proposal.files().map(real).find(|file| readings.contains_key(file)) else {
            continue;
        };
        let why = format!("{} is also reached through a link, where it reads other images", file.display());
        proposal.refused.get_or_insert(why);
    }
}
