//! Joins the findings that several assets have for one fault.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::outcome::Outcome;
use crate::report::Finding;

/// Reports each fault once: on the layer that holds it, if that was checked too, and else on the first asset with it.
pub(super) fn merged<'a>(outcomes: impl Iterator<Item = &'a mut Outcome>) -> Vec<Finding> {
    let mut kept: Vec<(usize, Finding)> = Vec::new();
    let mut places = FxHashMap::default();
    for (order, outcome) in outcomes.enumerate() {
        for mut finding in outcome.findings.drain(..) {
            match places.entry((finding.key.clone(), finding.severity)) {
                Entry::Vacant(place) => {
                    place.insert(kept.len());
                    kept.push((order, finding));
                }
                Entry::Occupied(place) => {
                    let (first_order, first) = &mut kept[*place.get()];
                    if finding.key.address.file.file() == outcome.id.file() {
                        std::mem::swap(first, &mut finding);
                        *first_order = order;
                    }
                    first.affected.append(&mut finding.affected);
                    first.affects.append(&mut finding.affects);
                }
            }
        }
    }
    // The worst of an asset comes first. A fault with no angle, such as a missing file, leaves no normals at all.
    let angle = |finding: &Finding| finding.degrees.unwrap_or(f32::MAX).to_bits();
    kept.sort_by_key(|(order, finding)| (*order, std::cmp::Reverse((finding.severity, angle(finding)))));
    kept.into_iter().map(|(_, finding)| finding).collect()
}
