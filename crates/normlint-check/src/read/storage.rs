//! Faults in how the layers and packages of an asset are saved.

use std::collections::BTreeSet;
use std::sync::Arc;

use normlint_usd::{AssetId, LayerFile, Library, extensions};

use crate::model::{Cause, Problem};

/// Looks at each layer, and at every package around a layer or one of the `others`.
pub(crate) fn storage_problems<'a>(
    library: &Library,
    layers: &'a [Arc<LayerFile>],
    others: impl Iterator<Item = &'a AssetId>,
) -> Vec<Problem> {
    let mut problems = Vec::new();
    for file in layers {
        if file.layer.encoding_fault().is_some() {
            problems.push(Cause::Encoding(file.clone()));
        }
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
    let inner = layers.iter().map(|file| &file.id).chain(others);
    let packages: BTreeSet<_> =
        inner.flat_map(|id| std::iter::successors(id.package(), AssetId::package)).collect();
    for package in packages {
        problems.extend(misnamed(&package, "a package", &[extensions::PACKAGE]));
        let faults = library.open_package(&package).map(|opened| opened.layout_faults()).unwrap_or_default();
        problems.extend(faults.into_iter().map(|fault| Cause::Layout { package: package.clone(), fault }));
    }
    problems.into_iter().map(Problem::from).collect()
}

/// OpenUSD picks its reader by extension. A name that claims to be no USD file at all is left alone.
fn misnamed(file: &AssetId, holds: &'static str, fitting: &[&'static str]) -> Option<Cause> {
    let extension = &*extensions::of(&file.file_name())?;
    let claims_usd = extensions::LAYERS.contains(&extension) || extension == extensions::PACKAGE;
    let is_wrong = claims_usd && !fitting.contains(&extension);
    is_wrong.then(|| Cause::Misnamed { file: file.clone(), holds, extension: fitting[0] })
}
