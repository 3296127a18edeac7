//! Joins the findings that several assets have for one fault.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::judge::{Judged, Verdict};

/// Reports each fault once: on the layer that holds it, if that was checked too, and else on the first asset with it.
pub(super) fn merged(verdicts: Vec<Verdict>) -> Vec<Judged> {
    let mut kept: Vec<(usize, Judged)> = Vec::new();
    let mut places = FxHashMap::default();
    for (order, verdict) in verdicts.into_iter().enumerate() {
        for mut judged in verdict.findings {
            match places.entry((judged.key.clone(), judged.finding.severity)) {
                Entry::Vacant(place) => {
                    place.insert(kept.len());
                    kept.push((order, judged));
                }
                Entry::Occupied(place) => {
                    let (first_order, first) = &mut kept[*place.get()];
                    if judged.key.layer.file() == verdict.id.file() {
                        std::mem::swap(first, &mut judged);
                        *first_order = order;
                    }
                    first.affected.append(&mut judged.affected);
                    first.finding.affects.append(&mut judged.finding.affects);
                    first.finding.affected_prims.append(&mut judged.finding.affected_prims);
                }
            }
        }
    }
    kept.sort_by_key(|(order, judged)| (*order, std::cmp::Reverse(judged.finding.severity)));
    kept.into_iter().map(|(_, judged)| judged).collect()
}
