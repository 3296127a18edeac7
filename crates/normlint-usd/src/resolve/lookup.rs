//! From an authored asset path to a file, as OpenUSD's default resolver goes.

use std::io::ErrorKind;
use std::path::Path;

use super::asset_id::{folder_of, join_entry};
use super::gltf::is_gltf;
use super::{AssetId, LayerFile, Library, Unresolved};
use crate::layer::gltf::names;
use crate::{PackageError, extensions};

/// The layers that an asset path is relative to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Anchor {
    /// The layer that authored the path.
    pub(crate) layer: AssetId,
    /// The stage's root layer, whose folder OpenUSD searches too.
    pub(crate) root: AssetId,
    /// For a path in a MaterialX document, another document to look beside. OpenUSD anchors an include's paths at the
    /// document that was opened, and MaterialX's own tools also at the include.
    pub(crate) document: Option<AssetId>,
}

impl Anchor {
    /// For the paths in a file that is no layer, which this anchor has led to.
    #[doc(hidden)]
    pub fn beside(&self, file: &AssetId) -> Self {
        Self { layer: file.clone(), root: self.root.clone(), document: Some(file.clone()) }
    }

    /// For a file that is looked at alone.
    pub(super) fn of(file: &LayerFile) -> Self {
        let document = file.anchors_its_paths().then(|| file.id.clone());
        Self { layer: file.id.clone(), root: file.id.clone(), document }
    }
}

impl AssetId {
    /// The file that OpenUSD means by a layer's identifier, which is absolute or starts with `anon:`.
    #[doc(hidden)]
    pub fn of_identifier(identifier: &str) -> Self {
        if has_scheme(identifier) {
            return Self::hosted(identifier);
        }
        let (outer, entries) =
            split_packaged(identifier, &[extensions::PACKAGE, extensions::GLTF[0], extensions::GLB]);
        entries.into_iter().fold(Self::new(Path::new(outer)), |package, entry| package.inside(entry))
    }
}

impl Library {
    /// Finds the file that `authored` names.
    pub fn resolve(&self, anchor: &Anchor, authored: &str) -> Result<AssetId, Unresolved> {
        self.find(anchor, authored).map_err(|why| match why {
            Unresolved::Absent(_) => Unresolved::tile_token(authored)
                .or_else(|| Unresolved::foreign_package(authored))
                .unwrap_or_else(|| Unresolved::Absent(self.near_miss(anchor, authored))),
            other => other,
        })
    }

    /// The files that a layer's sublayers, references, payloads and includes name, in any variant. Nothing is composed.
    pub fn dependencies(&self, file: &LayerFile) -> Vec<AssetId> {
        if !file.included.is_empty() {
            return file.included.iter().map(|included| included.id.clone()).collect();
        }
        let includes = file.layer.document().into_iter().flat_map(|document| document.includes());
        let arcs = file.layer.arc_assets().into_iter().map(|asset| asset.as_str());
        let anchor = Anchor::of(file);
        arcs.chain(includes.map(|(_, href)| href))
            .filter_map(|asset| self.find(&anchor, asset).ok())
            .collect()
    }

    /// As `resolve`, without the search for a near miss.
    pub(crate) fn find(&self, anchor: &Anchor, authored: &str) -> Result<AssetId, Unresolved> {
        if let Some(name) = names::embedded(authored).filter(|_| is_gltf(&anchor.layer)) {
            return self.find_embedded(&anchor.layer, name);
        }
        if let Some(host) = &self.host {
            // A host can anchor the paths in the layers that it writes, but passes documents on as they are.
            let documents = anchor.document.iter().flat_map(|document| [&anchor.layer, document]);
            let anchored = documents.filter_map(|document| hosted_beside(document, authored));
            let found = anchored.chain([authored.to_owned()]).find(|path| host.exists(path));
            return found.map(|path| AssetId::hosted(&path)).ok_or(Unresolved::Absent(None));
        }
        let path = authored.split_once(":SDF_FORMAT_ARGS:").map_or(authored, |(path, _)| path);
        if let Some(unsaved) =
            Some(AssetId::hosted(path)).filter(|id| has_scheme(path) && self.overlay.get(id).is_some())
        {
            return Ok(unsaved);
        }
        if has_scheme(path) {
            return Err(Unresolved::Remote);
        }
        let (outer, entries) = split_packaged(path, &[extensions::PACKAGE]);
        let mut id = self.find_plain(anchor, outer)?;
        for entry in entries {
            let package = self.open_package(&id).map_err(inaccessible)?;
            let name = join_entry("", entry).ok_or(Unresolved::LeavesPackage)?;
            if !package.contains(&name) {
                return Err(Unresolved::Absent(None));
            }
            id = id.inside(&name);
        }
        Ok(id)
    }

    fn find_plain(&self, anchor: &Anchor, path: &str) -> Result<AssetId, Unresolved> {
        if Path::new(path).is_absolute() {
            return on_disk(Path::new(path));
        }
        let beside = self.beside(&anchor.layer, path).or_else(|why| {
            anchor.document.as_ref().and_then(|document| self.beside(document, path).ok()).ok_or(why)
        });
        if beside.is_ok() || path.starts_with("./") || path.starts_with("../") || is_gltf(&anchor.layer) {
            return beside;
        }
        // A bare relative path is also looked for beside the package's root layer, the stage's, and on the search path.
        let package_root =
            anchor.layer.package().and_then(|id| Some(id.inside(self.open_package(&id).ok()?.root_layer()?)));
        let root_folder = anchor.root.file().parent();
        let mut folders = root_folder.into_iter().chain(self.search_paths.iter().map(AsRef::as_ref));
        let elsewhere = package_root
            .and_then(|root| self.beside(&root, path).ok())
            .or_else(|| folders.find_map(|folder| on_disk(&folder.join(path)).ok()));
        elsewhere.map_or(beside, Ok)
    }

    fn beside(&self, layer: &AssetId, path: &str) -> Result<AssetId, Unresolved> {
        let (Some(id), Some(entry)) = (layer.package(), layer.entry()) else {
            return on_disk(&layer.file().parent().unwrap_or(Path::new("")).join(path));
        };
        let name = join_entry(folder_of(entry), path).ok_or(Unresolved::LeavesPackage)?;
        let package = self.open_package(&id).map_err(inaccessible)?;
        if package.contains(&name) { Ok(id.inside(&name)) } else { Err(Unresolved::Absent(None)) }
    }
}

fn inaccessible(error: PackageError) -> Unresolved {
    Unresolved::Inaccessible(error.to_string())
}

/// A relative path joined to the folder of a host's file, which may be spelled `a.usdz[look/oak.mtlx]`.
fn hosted_beside(file: &AssetId, path: &str) -> Option<String> {
    if Path::new(path).is_absolute() || has_scheme(path) {
        return None;
    }
    let name = file.file().to_string_lossy();
    let open = name.trim_end_matches(']');
    let mut folder = &open[..open.rfind(['/', '\\', '[']).map_or(0, |at| at + 1)];
    let mut rest = path.trim_start_matches("./");
    while let (Some(inner), Some(below)) = (folder.strip_suffix(['/', '\\']), rest.strip_prefix("../")) {
        let (outer, last) = inner.split_at(inner.rfind(['/', '\\', '[']).map_or(0, |at| at + 1));
        if matches!(last, "" | "." | "..") {
            break;
        }
        (folder, rest) = (outer, below);
    }
    Some([folder, rest, &name[open.len()..]].concat())
}

fn on_disk(path: &Path) -> Result<AssetId, Unresolved> {
    let id = AssetId::new(path);
    let inaccessible = |cause: &str| Err(Unresolved::Inaccessible(cause.to_owned()));
    match id.file().metadata() {
        Ok(found) if found.is_file() => Ok(id),
        Ok(found) if found.is_dir() => inaccessible("it is a folder"),
        Ok(_) => inaccessible("it is not a regular file"),
        Err(error) => match error.kind() {
            ErrorKind::NotFound if id.file().is_symlink() => inaccessible("it is a symbolic link to nothing"),
            ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::InvalidInput => {
                Err(Unresolved::Absent(None))
            }
            _ => inaccessible(&error.to_string()),
        },
    }
}

/// A single letter before the colon is a Windows drive.
fn has_scheme(path: &str) -> bool {
    path.split_once(':').is_some_and(|(scheme, _)| {
        scheme.len() > 1
            && scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-".contains(c))
    })
}

/// Splits `a.usdz[b.usdz[c.png]]` into the outer path and the entry names. `holders` are the extensions of
/// the files that have entries.
fn split_packaged<'a>(mut path: &'a str, holders: &[&str]) -> (&'a str, Vec<&'a str>) {
    let mut parts = Vec::new();
    while let Some(open) = path.strip_suffix(']') {
        let after_package = |&(at, _): &(usize, &str)| extensions::matches(&open[..at], holders);
        let Some((at, _)) = open.match_indices('[').find(after_package) else { break };
        parts.push(&open[..at]);
        path = &open[at + 1..];
    }
    parts.push(path);
    (parts.remove(0), parts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_open_packages_only() {
        assert_eq!(
            split_packaged("[x]/a.usdz[b.usdz[c[1].png]]", &["usdz"]),
            ("[x]/a.usdz", vec!["b.usdz", "c[1].png"])
        );
        assert_eq!(split_packaged("wood[old]", &["usdz"]), ("wood[old]", vec![]));
    }

    #[test]
    fn a_drive_letter_is_no_scheme() {
        assert!(has_scheme("https://example.com/n.png") && has_scheme("asset:chair/n.png"));
        assert!(!has_scheme("C:/art/n.png") && !has_scheme("./a:b.png"));
    }
}
