//! Joins the occurrences of each fault into one finding.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::asset_result::AssetResult;
use crate::report::Finding;

/// Reports each fault once: on the layer that holds the fault if that layer was checked, or else on the first
/// asset that has the fault.
pub(super) fn merged(results: &[AssetResult]) -> Vec<Finding> {
    let (mut faults, mut places) = (Vec::<Vec<_>>::new(), FxHashMap::default());
    for (order, result) in results.iter().enumerate() {
        for occurrence in &result.occurrences {
            let Finding { key, severity, .. } = &occurrence.fault.finding;
            let place = *places.entry((key, severity)).or_insert(faults.len());
            if place == faults.len() {
                faults.push(Vec::new());
            }
            let is_in_own_layer = key.address.file.file() == result.id.file();
            let position = if is_in_own_layer { 0 } else { faults[place].len() };
            faults[place].insert(position, (order, occurrence));
        }
    }
    let mut findings = Vec::new();
    for occurrences in faults {
        let (order, first) = occurrences[0];
        let mut finding = first.finding(&results[order].report.path);
        for (order, occurrence) in occurrences {
            occurrence.add_to(&mut finding, (&results[order].id, &results[order].report.path));
        }
        findings.push((order, finding));
    }
    // Within an asset, the worst finding comes first. No angle ranks worst: a missing file, say, leaves no
    // normals at all.
    let angle = |finding: &Finding| finding.degrees.unwrap_or(f32::MAX).to_bits();
    findings.sort_by_key(|(order, finding)| (*order, Reverse((finding.severity, angle(finding)))));
    findings.into_iter().map(|(_, finding)| finding).collect()
}
