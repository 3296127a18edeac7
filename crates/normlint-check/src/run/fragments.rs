//! Layers that are not meant to stand alone.

use normlint_usd::AssetId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Run;
use crate::extensions::names_package;
use crate::judge::{Judged, Verdict};

impl Run<'_> {
    /// What a layer lacks is no fault if the assets that use the layer supply it.
    pub(super) fn excuse_fragments(&mut self, verdicts: &mut [Verdict]) {
        let suppliers = self.suppliers(verdicts);
        for (verdict, suppliers) in verdicts.iter_mut().zip(suppliers) {
            let mut suppliers = suppliers.into_iter();
            verdict.findings.retain_mut(|judged| match suppliers.next().flatten() {
                Some(user) if self.repository.contains_key(&user) => false,
                Some(user) => {
                    judged.excuse(&format!(
                        "This is only a note, since {} uses this layer and supplies it.",
                        user.file_name()
                    ));
                    true
                }
                None => true,
            });
        }
    }

    /// For each finding of each verdict, an asset that supplies what is lacking: one of the repository, if any does.
    fn suppliers(&mut self, verdicts: &[Verdict]) -> Vec<Vec<Option<AssetId>>> {
        let may_be_fragment = |verdict: &&Verdict| {
            verdict.findings.iter().any(|judged| judged.is_absence) && !names_package(verdict.id.file())
        };
        let fragments = verdicts.iter().filter(may_be_fragment).map(|verdict| verdict.id.clone());
        let users = self.users_of(&fragments.collect());
        let judged: FxHashSet<_> = verdicts.iter().map(|verdict| &verdict.id).collect();
        let unjudged = users.values().flatten().filter(|id| !judged.contains(id));
        let outsiders = self.judge_all(unjudged.cloned().collect());
        let by_id: FxHashMap<_, _> =
            verdicts.iter().chain(&outsiders).map(|verdict| (&verdict.id, verdict)).collect();

        let supplier = |verdict: &Verdict, judged: &Judged| {
            if !judged.is_absence {
                return None;
            }
            let users = users.get(&verdict.id)?.iter().filter_map(|id| by_id.get(id));
            let best = users
                .filter(|user| sees(user, &verdict.id, judged) && user.is_free_of(&judged.key))
                .max_by_key(|user| self.repository.contains_key(&user.id))?;
            Some(best.id.clone())
        };
        verdicts
            .iter()
            .map(|verdict| verdict.findings.iter().map(|judged| supplier(verdict, judged)).collect())
            .collect()
    }
}

/// Whether `user` brings in the part of `layer` that a finding is about.
fn sees(user: &Verdict, layer: &AssetId, judged: &Judged) -> bool {
    user.used_layers.contains(layer)
        && judged.shader.as_ref().is_none_or(|shader| user.used_shaders.contains(shader))
}
