//! Finds the file that a path which does not resolve was probably meant to name.

use std::fmt;
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use super::asset_id::{folder_of, join_entry};
use crate::Package;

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

/// Picks the name that folds to `wanted`, or for a file, one that does but for its extension.
fn closest(names: Vec<String>, wanted: &str, is_file: bool) -> Option<String> {
    let wanted = folded(wanted);
    let same_kind = |name: &str| is_image(name) == is_image(&wanted);
    let other_extension = |name: &&String| is_file && stem(&folded(name)) == stem(&wanted) && same_kind(name);
    let exact = names.iter().filter(|name| folded(name) == wanted).min();
    exact.or_else(|| names.iter().filter(other_extension).min()).cloned()
}

fn is_image(name: &str) -> bool {
    const IMAGES: [&str; 11] =
        ["png", "jpg", "jpeg", "tga", "tif", "tiff", "bmp", "exr", "hdr", "webp", "avif"];
    name.rsplit_once('.').is_some_and(|(_, extension)| IMAGES.contains(&extension.to_lowercase().as_str()))
}

/// Walks `authored` one name at a time; `list` gives the names in a folder relative to the anchor.
fn search(authored: &str, list: impl Fn(&str) -> Vec<String>) -> Option<NearMiss> {
    let forward = authored.replace('\\', "/");
    let walk = |path: &str| {
        let mut found = String::new();
        let mut parts = path.split('/').peekable();
        while let Some(part) = parts.next() {
            let is_file = parts.peek().is_none();
            match part {
                "" | "." | ".." => found.push_str(part),
                _ => found.push_str(&closest(list(&found), part, is_file)?),
            }
            if !is_file {
                found.push('/');
            }
        }
        Some(found)
    };
    if let Some(path) = walk(&forward).filter(|path| path != authored) {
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
    let path = tails.find_map(|tail| walk(&tail).filter(|path| path != authored))?;
    Some(NearMiss { path, difference: "its folder" })
}

pub(super) fn on_disk(folder: &Path, authored: &str) -> Option<NearMiss> {
    search(authored, |relative| {
        let entries = folder.join(relative).read_dir().into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
    })
}

pub(super) fn in_package(package: &Package, anchor: &str, authored: &str) -> Option<NearMiss> {
    search(authored, |relative| {
        let Some(mut folder) = join_entry(folder_of(anchor), relative) else { return Vec::new() };
        if !folder.is_empty() {
            folder.push('/');
        }
        let below = package.names().filter_map(|name| name.strip_prefix(&folder));
        below.filter_map(|rest| rest.split('/').next()).map(str::to_owned).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn near(authored: &str) -> Option<(String, &'static str)> {
        let list = |folder: &str| match folder.trim_start_matches("./") {
            "" => vec!["tex".to_owned()],
            "tex/" => vec!["oak.png".to_owned(), "b\u{e9}ton.png".to_owned(), "elm.usda".to_owned()],
            _ => Vec::new(),
        };
        search(authored, list).map(|miss| (miss.path, miss.difference))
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
    fn a_layer_is_no_stand_in_for_an_image() {
        assert_eq!(near("tex/elm.png"), None);
    }
}
