//! Layers that are not meant to stand alone.

use normlint_usd::AssetId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::outcome::Outcome;
use crate::report::Finding;
use crate::rules::Key;

/// What a layer lacks is no fault if another of these assets uses the layer and supplies it.
pub(super) fn excuse(outcomes: &mut [Outcome]) {
    let lacking = outcomes.iter().filter(|outcome| outcome.findings.iter().any(|finding| finding.is_absence));
    let mut users: FxHashMap<&AssetId, Vec<&Outcome>> =
        lacking.map(|outcome| (&outcome.id, Vec::new())).collect();
    for user in outcomes.iter() {
        user.used_layers
            .iter()
            .for_each(|layer| users.get_mut(layer).into_iter().for_each(|all| all.push(user)));
    }
    let supplied = |outcome: &Outcome| -> FxHashSet<Key> {
        let is_supplied = |finding: &&Finding| {
            finding.is_absence && users[&outcome.id].iter().any(|user| supplies(user, finding))
        };
        outcome.findings.iter().filter(is_supplied).map(|finding| finding.key.clone()).collect()
    };
    let supplied: Vec<_> = outcomes.iter().map(supplied).collect();
    for (outcome, keys) in outcomes.iter_mut().zip(supplied) {
        outcome.findings.retain(|finding| !keys.contains(&finding.key));
        keys.iter().for_each(|key| outcome.excuse(key));
    }
}

/// Whether `user` brings in the part of a layer that a finding is about, and is free of its fault.
fn supplies(user: &Outcome, finding: &Finding) -> bool {
    finding.shader.as_ref().is_none_or(|shader| user.used_shaders.contains(shader))
        && user.is_free_of(&finding.key)
}
