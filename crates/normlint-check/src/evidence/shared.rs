//! Gives a material that several prims refer to one verdict, from the meshes of them all.

use normlint_usd::{AssetId, Site};
use rustc_hash::FxHashMap;

use super::{Convention, MeasuredUse};
use crate::model::digest;

/// Uses share a verdict if one opinion names their image, and they decode it alike.
pub(super) fn pool_conventions(uses: &mut [MeasuredUse]) {
    let mut groups = FxHashMap::<(Site, &AssetId, _), Vec<&mut Convention>>::default();
    for MeasuredUse { usage, textures, .. } in uses.iter_mut().filter(|it| it.usage.is_decoded()) {
        let decode = digest(usage.network.decode());
        for texture in textures {
            groups.entry((usage.file.site(), &texture.id, decode)).or_default().push(&mut texture.convention);
        }
    }
    for mut conventions in groups.into_values().filter(|conventions| conventions.len() > 1) {
        if let Some(pooled) = Convention::pooled(&conventions) {
            conventions.iter_mut().for_each(|convention| **convention = pooled.clone());
        }
    }
}
