//! Finds the file that a path which does not resolve was probably meant to name.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::asset_id::{folder_of, join_entry};
use super::{Anchor, AssetId, Library};
use crate::extensions;

/// A file whose name is nearly the authored one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NearMiss {
    /// The asset path that would resolve.
    pub path: String,
    difference: &'static str,
}

impl fmt::Display for NearMiss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{}@ exists, and differs in {}", self.path, self.difference)
    }
}

/// A name without what differs between file systems and tools.
fn folded(name: &str) -> String {
    name.trim().replace("%20", " ").nfc().flat_map(char::to_lowercase).collect()
}

fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// The names in one folder, by their folded stems, so that many misses in a large folder stay cheap.
#[derive(Default)]
pub(super) struct Listing(FxHashMap<String, BTreeSet<String>>);

impl Listing {
    fn new(names: impl Iterator<Item = String>) -> Self {
        let mut listing = Self::default();
        for name in names {
            listing.0.entry(stem(&folded(&name)).to_owned()).or_default().insert(name);
        }
        listing
    }

    /// The names that fold to `wanted`, and then the files of the same kind that do but for their extension.
    fn closest(&self, wanted: &str) -> impl Iterator<Item = &String> {
        let wanted = folded(wanted);
        let names = self.0.get(stem(&wanted)).into_iter().flatten();
        let (same, others): (Vec<_>, Vec<_>) = names.partition(|name| folded(name) == wanted);
        let is_alike =
            move |name: &&String| is_image(name) && is_image(&wanted) || is_usd(name) && is_usd(&wanted);
        same.into_iter().chain(others.into_iter().filter(is_alike))
    }
}

fn is_image(name: &str) -> bool {
    extensions::matches(name, &extensions::IMAGES)
}

fn is_usd(name: &str) -> bool {
    extensions::matches(name, &extensions::LAYERS) || extensions::matches(name, &[extensions::PACKAGE])
}

/// Walks `authored` one name at a time. `list` gives the names in a folder relative to the anchor, and `can_offer`
/// says whether a path will do.
fn search(
    authored: &str,
    list: impl Fn(&str) -> Arc<Listing>,
    can_offer: impl Fn(&str) -> bool,
) -> Option<NearMiss> {
    let forward = authored.replace('\\', "/");
    let walk = |path: &str| {
        let mut folder = String::new();
        let mut parts = path.split('/');
        let name = parts.next_back()?;
        for part in parts {
            match part {
                "" | "." | ".." => folder.push_str(part),
                _ => folder.push_str(list(&folder).closest(part).next()?),
            }
            folder.push('/');
        }
        let listing = list(&folder);
        let mut paths = listing.closest(name).map(|name| format!("{folder}{name}"));
        paths.find(|path| path != authored && can_offer(path))
    };
    if let Some(path) = walk(&forward) {
        let difference = match () {
            () if path == forward => "its slashes: only Windows follows backslashes",
            () if path.to_lowercase() == forward.to_lowercase() => {
                "letter case, which Linux and packages keep"
            }
            () if path.nfc().eq(forward.nfc()) => "how its accents are encoded",
            () if folded(&path) == folded(&forward) => "its spelling",
            () => "its extension",
        };
        return Some(NearMiss { path, difference });
    }
    // A path from the author's own machine often ends in folders that came along with the layer.
    let mut tails = forward.match_indices('/').map(|(at, _)| format!(".{}", &forward[at..]));
    let is_absolute = forward.starts_with('/') || forward.get(1..3) == Some(":/");
    // Layers of one name, such as `geo.usd`, lie in many folders, so for them the name alone is no evidence.
    let is_likely = |tail: &str| is_absolute || is_image(tail) || tail.matches('/').count() > 1;
    let path = tails
        .find_map(|tail| walk(&tail).filter(|path| is_likely(&tail) && folded(path) == folded(&tail)))?;
    Some(NearMiss { path, difference: "its folder" })
}

impl Library {
    pub(super) fn near_miss(&self, anchor: &Anchor, authored: &str) -> Option<NearMiss> {
        let layer = &anchor.layer;
        // An arc to the layer itself, or to the stage's root, would be a cycle.
        let can_offer =
            |path: &str| self.find(anchor, path).is_ok_and(|id| id != *layer && id != anchor.root);
        let listed = |folder: AssetId, list: &dyn Fn() -> Listing| {
            self.listings.get(&folder, || (Arc::new(list()), 0))
        };
        match (layer.package(), layer.entry()) {
            _ if self.host.is_some() => None,
            (Some(id), Some(entry)) => {
                let package = self.open_package(&id).ok()?;
                search(
                    authored,
                    |relative| {
                        let Some(folder) = join_entry(folder_of(entry), relative) else {
                            return Arc::default();
                        };
                        let prefix = if folder.is_empty() { folder } else { folder + "/" };
                        listed(id.inside(&prefix), &|| {
                            let below = package.names().filter_map(|name| name.strip_prefix(&prefix));
                            Listing::new(below.filter_map(|rest| rest.split('/').next()).map(str::to_owned))
                        })
                    },
                    can_offer,
                )
            }
            _ => search(
                authored,
                |relative| {
                    let folder = AssetId::new(&layer.file().with_file_name(relative));
                    listed(folder.clone(), &|| {
                        let entries = folder.file().read_dir().into_iter().flatten().flatten();
                        Listing::new(entries.filter_map(|entry| entry.file_name().into_string().ok()))
                    })
                },
                can_offer,
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn near(authored: &str) -> Option<(String, &'static str)> {
        let list = |folder: &str| match folder.trim_start_matches("./") {
            "" => vec!["tex".to_owned(), "ash.usda".to_owned()],
            "tex/" => vec!["oak.png".to_owned(), "b\u{e9}ton.png".to_owned(), "elm.usda".to_owned()],
            _ => Vec::new(),
        };
        search(authored, |folder| Arc::new(Listing::new(list(folder).into_iter())), |_| true)
            .map(|miss| (miss.path, miss.difference))
    }

    #[test]
    fn names_what_differs() {
        for (authored, path, difference) in [
            ("./Tex/OAK.png", "./tex/oak.png", "letter case"),
            (".\\tex\\oak.png", "./tex/oak.png", "its slashes"),
            ("tex/oak.jpg", "tex/oak.png", "its extension"),
            ("tex/be\u{301}ton.png", "tex/b\u{e9}ton.png", "how its accents"),
            ("C:\\art\\tex\\oak.png", "./tex/oak.png", "its folder"),
        ] {
            let found = near(authored).unwrap();
            assert!(found.0 == path && found.1.starts_with(difference), "{authored}: {found:?}");
        }
    }

    #[test]
    fn another_folder_is_offered_only_on_good_evidence() {
        assert_eq!(near("old/tex/elm.usda").unwrap().0, "./tex/elm.usda");
        assert_eq!(near("/art/ash.usda").unwrap().0, "./ash.usda");
        assert_eq!((near("geo/ash.usda"), near("old/tex/oak.jpg")), (None, None));
    }

    #[test]
    fn a_layer_is_no_stand_in_for_an_image() {
        assert_eq!(near("tex/elm.png"), None);
    }
}
