//! One pass over many assets.

use std::collections::BTreeSet;
use std::path::PathBuf;

use normlint_usd::AssetId;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::asset_result::AssetResult;
use super::occurrence::Faults;
use super::session::Session;
use super::{fragments, merge};
use crate::repair::Users;
use crate::report::{Coverage, Report, Status};

pub(super) struct Checked {
    /// The report before planning: a finding's fix says only what its rule asks for.
    pub(super) report: Report,
    /// Each asset that was opened, with the other layers that it uses.
    pub(super) layers: Vec<(AssetId, Vec<AssetId>)>,
}

pub(super) fn check(session: &Session, assets: &[PathBuf]) -> Checked {
    let faults = Faults::default();
    let result_of = |path: &PathBuf| {
        let opened = session.open(path);
        let result = AssetResult::new(&opened, &faults);
        if result.faults().any(|fault| fault.finding.fix.is_some()) {
            session.keep_for_planning(opened.asset);
        }
        (session.environment.progress)();
        result
    };
    let mut results: Vec<_> = assets.par_iter().with_max_len(1).map(result_of).collect();
    let sharers = sharers_in_other_parts(session, &results);
    results.par_extend(
        sharers.par_iter().map(|id| AssetResult::new(&session.open(session.path_of(id)), &faults)),
    );
    fragments::excuse(&mut results);

    let mut statuses = FxHashMap::default();
    for (identity, status) in results[..assets.len()].iter_mut().flat_map(AssetResult::settle_statuses) {
        let worst = statuses.entry(identity).or_insert(Status::Verified);
        *worst = status.max(*worst);
    }
    let reports: Vec<_> = results[..assets.len()].iter().map(|result| result.report.clone()).collect();
    results.sort_by_cached_key(|result| session.repository.get(&result.id).map(|(place, _)| *place));
    let own: FxHashSet<_> = reports.iter().map(|report| &report.path).collect();
    let (findings, in_other_parts) =
        merge::merged(&results).into_iter().partition(|finding| own.contains(&finding.asset));
    let mut report = Report { in_other_parts, ..Report::new(reports, findings) };
    report.summary.coverage = Coverage::of(statuses.into_values());
    Checked { report, layers: results.into_iter().map(|result| (result.id, result.used_layers)).collect() }
}

/// The repository's other assets that use a faulty layer. They are checked too, since which part of the
/// repository reports a shared fault depends on all the assets that have the fault.
fn sharers_in_other_parts(session: &Session, results: &[AssetResult]) -> BTreeSet<AssetId> {
    let findings = || results.iter().flat_map(AssetResult::faults).map(|fault| &fault.finding);
    if session.repository.len() <= results.len()
        || session.environment.host.is_some()
        || findings().next().is_none()
    {
        return BTreeSet::new();
    }
    let mut users = Users::default();
    users.read(session, session.repository.keys().cloned());
    let faulty: BTreeSet<_> = findings().map(|finding| &finding.key.address.file).collect();
    let own: FxHashSet<_> = results.iter().map(|result| &result.id).collect();
    let sharers = faulty.into_iter().flat_map(|layer| users.of(layer));
    sharers.filter(|id| session.repository.contains_key(id) && !own.contains(id)).collect()
}
