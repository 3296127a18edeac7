//! Pools the evidence of the uses that share a material, or an atlas.

use normlint_usd::{AssetId, Site};
use rustc_hash::FxHashMap;

use super::texture::holds_relief;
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

/// Materials that read one image and decode it alike learn from each other, unless their evidence disagrees.
pub(super) fn pool_atlases(uses: &mut [MeasuredUse]) {
    let mut groups = FxHashMap::<(&AssetId, _), Vec<&mut Convention>>::default();
    for MeasuredUse { usage, textures, turn, .. } in uses.iter_mut().filter(|it| it.usage.is_decoded()) {
        let decode = digest((usage.network.decode(), *turn));
        for texture in textures.iter_mut().filter(|texture| holds_relief(&texture.measured)) {
            groups.entry((&texture.id, decode)).or_default().push(&mut texture.convention);
        }
    }
    for conventions in groups.into_values().filter(|conventions| conventions.len() > 1) {
        let Some(pooled) = Convention::pooled(&conventions) else { continue };
        let factors = |convention: &Convention| convention.signs.as_ref().map(|signs| signs.factors);
        let agrees = |other: &&mut Convention| {
            other.is_silent()
                || (other.handedness == pooled.handedness
                    && factors(other).is_none_or(|own| Some(own) == factors(&pooled)))
        };
        if pooled.known_handedness().is_some() && conventions.iter().all(agrees) {
            conventions.into_iter().for_each(|convention| convention.adopt(&pooled));
        }
    }
}
