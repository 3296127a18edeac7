//! A report by normal map instead of by asset.

use rustc_hash::FxHashMap;

use super::{NormalMap, Report};

/// A texture node with its decode and its image, however many prims and assets reach it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DistinctMap<'a> {
    /// The first of its uses with the worst status.
    pub map: &'a NormalMap,
    /// The asset of that use.
    pub asset: &'a str,
    /// Every asset that uses it.
    pub assets: Vec<&'a str>,
    /// The places in [`Report::findings`] of those that concern it, in order. A finding may concern several maps.
    pub findings: Vec<usize>,
}

impl Report {
    /// The maps that the coverage counts, in the order of their first use.
    #[doc(hidden)]
    pub fn distinct_maps(&self) -> Vec<DistinctMap<'_>> {
        let mut by_key = FxHashMap::<_, Vec<usize>>::default();
        for (index, finding) in self.findings.iter().enumerate() {
            by_key.entry(&finding.key).or_default().push(index);
        }
        let (mut all, mut places) = (Vec::new(), FxHashMap::default());
        for report in &self.assets {
            let asset = report.path.as_str();
            for map in &report.normal_maps {
                let place = *places.entry(map.identity).or_insert_with(|| {
                    all.push(DistinctMap { map, asset, assets: Vec::new(), findings: Vec::new() });
                    all.len() - 1
                });
                let distinct = &mut all[place];
                if map.status > distinct.map.status {
                    (distinct.map, distinct.asset) = (map, asset);
                }
                if distinct.assets.last() != Some(&asset) {
                    distinct.assets.push(asset);
                }
                distinct.findings.extend(map.keys.iter().filter_map(|key| by_key.get(key)).flatten());
            }
        }
        for distinct in &mut all {
            distinct.findings.sort_unstable();
            distinct.findings.dedup();
        }
        all
    }
}
