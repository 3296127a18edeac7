//! Where a repair of glTF may write.

use std::path::Path;

use normlint_usd::{AssetId, Token, gltf};

use crate::files::real;
use crate::model::Use;
use crate::repair::users::project_top;

/// Whether a file lies in the project of `asset`, with links resolved. With no project, the asset's folder stands in.
pub(crate) fn is_in_project(file: &AssetId, asset: &AssetId) -> bool {
    let top = project_top(asset.file()).or(asset.file().parent());
    top.and_then(|top| top.canonicalize().ok()).is_some_and(|top| real(file).starts_with(top))
}

/// The file that a new image for `usage` is put beside, and a function from the image's name to its asset path.
///
/// An embedded image stays embedded. A loose one goes beside the old image, unless a `uri` or a link has led out of
/// the glTF file's folder.
pub(crate) fn new_image(usage: &Use, old: &AssetId) -> (AssetId, impl Fn(&str) -> Token + use<>) {
    let (document, path) = (usage.file.site().file().id.clone(), usage.asset_path.as_str());
    let folder = |id: &AssetId| id.file().parent().and_then(|folder| folder.canonicalize().ok());
    let is_below = folder(old).zip(folder(&document)).is_some_and(|(image, own)| image.starts_with(own));
    let (beside, before, after) = match path.rfind('/') {
        _ if gltf::embedded(path).is_some() => (old.clone(), "[", "]"),
        Some(slash) if is_below && Path::new(path).is_relative() => (old.clone(), &path[..=slash], ""),
        _ => (document, "", ""),
    };
    let before = before.to_owned();
    (beside, move |name: &str| format!("{before}{name}{after}").into())
}
