//! Faults in how the layers and packages of an asset are saved.

use std::collections::BTreeSet;
use std::sync::Arc;

use normlint_usd::{AssetId, LayerFile, Library};

use super::{Obstacle, Problem};
use crate::extensions::{LAYER_EXTENSIONS, PACKAGE_EXTENSION};

/// Looks at each layer, and at every package around a layer or one of the `others`.
pub(crate) fn storage_obstacles<'a>(
    library: &Library,
    layers: &'a [Arc<LayerFile>],
    others: impl Iterator<Item = &'a AssetId>,
) -> Vec<Obstacle> {
    let mut problems = Vec::new();
    for file in layers {
        if file.layer.encoding_fault().is_some() {
            problems.push(Problem::Encoding(file.clone()));
        }
        let (holds, extension) =
            if file.layer.text().is_some() { ("text", "usda") } else { ("binary data", "usdc") };
        problems.extend(misnamed(&file.id, holds, &[extension, "usd"]));
    }
    let inner = layers.iter().map(|file| &file.id).chain(others);
    let packages: BTreeSet<_> =
        inner.flat_map(|id| std::iter::successors(id.package(), AssetId::package)).collect();
    for package in packages {
        problems.extend(misnamed(&package, "a package", &[PACKAGE_EXTENSION]));
        let faults = library.package(&package).map(|opened| opened.layout_faults()).unwrap_or_default();
        problems.extend(faults.into_iter().map(|fault| Problem::Layout { package: package.clone(), fault }));
    }
    problems.into_iter().map(Obstacle::from).collect()
}

/// OpenUSD picks its reader by extension. A name that claims to be no USD file at all is left alone.
fn misnamed(file: &AssetId, holds: &'static str, fitting: &[&'static str]) -> Option<Problem> {
    let name = file.file_name().to_lowercase();
    let (_, extension) = name.rsplit_once('.')?;
    let claims_usd = LAYER_EXTENSIONS.contains(&extension) || extension == PACKAGE_EXTENSION;
    let is_wrong = claims_usd && !fitting.contains(&extension);
    is_wrong.then(|| Problem::Misnamed { file: file.clone(), holds, extension: fitting[0] })
}
