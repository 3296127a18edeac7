//! Faults in how the layers and packages of an asset are saved.

use std::collections::BTreeSet;

use normlint_usd::{AssetId, Library, extensions};

use super::Contents;
use crate::model::{Cause, Problem};

/// Checks each layer of `asset`, and each package that holds a layer, an image or an unreadable root layer.
pub(crate) fn storage_problems<'a>(
    library: &Library,
    asset: &AssetId,
    contents: &'a Contents,
    images: impl Iterator<Item = &'a AssetId>,
) -> Vec<Problem> {
    let mut problems = Vec::new();
    for file in &contents.layers {
        if file.layer.encoding_fault().is_some() {
            problems.push(Cause::Encoding(file.clone()));
        }
        problems.extend(file.faulty_gltf_buffers().into_iter().map(Cause::Buffer));
        let (holds, extension) =
            if file.layer.text().is_some() { ("text", "usda") } else { ("binary data", "usdc") };
        let used = file.id.entry().map(|_| library.dependencies(file)).unwrap_or_default();
        for outside in used.into_iter().filter(|id| id.file() != file.id.file()) {
            problems.push(Cause::OutsidePackage {
                place: (&file.id).into(),
                role: "layer",
                file: outside.to_string(),
            });
        }
        problems.extend(misnamed(&file.id, holds, &[extension, "usd"]));
    }
    let unread_root = contents.stage.is_none().then(|| library.package_root(asset).ok()).flatten();
    let inner = contents.layers.iter().map(|file| &file.id).chain(images).map(AssetId::package);
    let packages: BTreeSet<_> = inner
        .chain(unread_root.map(|root| root.package()))
        .flat_map(|package| std::iter::successors(package, AssetId::package))
        .filter(|package| !extensions::matches(&package.file_name(), &extensions::GLTF))
        .collect();
    for package in packages {
        problems.extend(misnamed(&package, "a package", &[extensions::PACKAGE]));
        let faults = library.open_package(&package).map(|opened| opened.layout_faults()).unwrap_or_default();
        problems.extend(faults.into_iter().map(|fault| Cause::Layout { package: package.clone(), fault }));
    }
    problems.into_iter().map(Problem::from).collect()
}

/// Reports a USD extension that does not fit the content, since OpenUSD picks its reader by extension. Other
/// extensions are ignored.
fn misnamed(file: &AssetId, holds: &'static str, fitting: &[&'static str]) -> Option<Cause> {
    let extension = &*extensions::of(&file.file_name())?;
    let claims_usd = extensions::LAYERS.contains(&extension) || extension == extensions::PACKAGE;
    let is_wrong = claims_usd && !fitting.contains(&extension);
    is_wrong.then(|| Cause::Misnamed { file: file.clone(), holds, extension: fitting[0] })
}
