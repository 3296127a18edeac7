//! Layers that are not meant to stand alone.

use normlint_usd::AssetId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::asset_result::AssetResult;
use super::occurrence::Fault;
use crate::rules::Key;

/// Drops each fault of absence that another checked asset, which uses the faulty layer, makes good.
pub(super) fn excuse(results: &mut [AssetResult]) {
    let lacking = results.iter().filter(|result| result.faults().any(|fault| fault.is_absence));
    let mut users: FxHashMap<&AssetId, Vec<&AssetResult>> =
        lacking.map(|result| (&result.id, Vec::new())).collect();
    for user in results.iter() {
        for layer in &user.used_layers {
            if let Some(users_of_layer) = users.get_mut(layer) {
                users_of_layer.push(user);
            }
        }
    }
    let supplied = |result: &AssetResult| -> FxHashSet<Key> {
        let is_supplied =
            |fault: &&Fault| fault.is_absence && users[&result.id].iter().any(|user| supplies(user, fault));
        result.faults().filter(is_supplied).map(|fault| fault.finding.key.clone()).collect()
    };
    let supplied: Vec<_> = results.iter().map(supplied).collect();
    for (result, keys) in results.iter_mut().zip(supplied) {
        result.occurrences.retain(|occurrence| !keys.contains(&occurrence.fault.finding.key));
        keys.iter().for_each(|key| result.excuse(key));
    }
}

/// Whether `user` brings in the part of a layer that a fault is in, and does not have the fault.
fn supplies(user: &AssetResult, fault: &Fault) -> bool {
    fault.shader.as_ref().is_none_or(|shader| user.used_shaders.contains(shader))
        && user.is_free_of(&fault.finding.key)
}
