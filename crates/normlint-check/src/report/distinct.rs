//! A report by normal map instead of by asset.

use rustc_hash::FxHashMap;

use super::{NormalMap, Report};

/// A texture node with its decode and its image, however many prims and assets reach it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DistinctMap<'a> {
    /// The map's first use among those with the worst status.
    pub map: &'a NormalMap,
    /// The asset of that use.
    pub asset: &'a str,
    /// Every asset that uses the map.
    pub assets: Vec<&'a str>,
    /// The indices in [`Report::findings`] of the map's findings, in order. A finding may concern several
    /// maps.
    pub findings: Vec<usize>,
    /// The subset of `findings` that is reported on one of this map's uses, and so quotes this map's decode.
    pub own_findings: Vec<usize>,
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
                    all.push(DistinctMap {
                        map,
                        asset,
                        assets: Vec::new(),
                        findings: Vec::new(),
                        own_findings: Vec::new(),
                    });
                    all.len() - 1
                });
                let distinct = &mut all[place];
                if map.status > distinct.map.status {
                    (distinct.map, distinct.asset) = (map, asset);
                }
                if distinct.assets.last() != Some(&asset) {
                    distinct.assets.push(asset);
                }
                for &index in map.keys.iter().filter_map(|key| by_key.get(key)).flatten() {
                    let finding = &self.findings[index];
                    let is_own = finding.asset == asset && finding.prim.as_ref() == Some(&map.prim);
                    distinct.findings.push(index);
                    distinct.own_findings.extend(is_own.then_some(index));
                }
            }
        }
        for places in all.iter_mut().flat_map(|it| [&mut it.findings, &mut it.own_findings]) {
            places.sort_unstable();
            places.dedup();
        }
        all
    }
}
