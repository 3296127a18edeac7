//! One pass over many assets.

use std::collections::BTreeSet;
use std::path::PathBuf;

use normlint_usd::AssetId;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::outcome::Outcome;
use super::session::Session;
use super::{fragments, merge};
use crate::repair::Users;
use crate::report::{Coverage, Report, Status};

pub(super) struct Checked {
    /// Its fixes are only what the rules ask for.
    pub(super) report: Report,
    /// Each asset that was opened, with the other layers that it uses.
    pub(super) layers: Vec<(AssetId, FxHashSet<AssetId>)>,
}

pub(super) fn check(session: &Session, assets: &[PathBuf]) -> Checked {
    let outcome_of = |path: &PathBuf| {
        let opened = session.open(path);
        let outcome = Outcome::of(&opened);
        if outcome.findings.iter().any(|finding| finding.fix.is_some()) {
            session.keep_for_planning(opened.asset);
        }
        (session.environment.progress)();
        outcome
    };
    let mut outcomes: Vec<_> = assets.par_iter().with_max_len(1).map(outcome_of).collect();
    let sharers = sharers_in_other_parts(session, &outcomes);
    outcomes.par_extend(sharers.par_iter().map(|id| Outcome::of(&session.open(session.path_of(id)))));
    fragments::excuse(&mut outcomes);

    let mut statuses = FxHashMap::default();
    for (identity, status) in outcomes[..assets.len()].iter_mut().flat_map(Outcome::settle_statuses) {
        let worst = statuses.entry(identity).or_insert(Status::Verified);
        *worst = status.max(*worst);
    }
    let reports: Vec<_> = outcomes[..assets.len()].iter().map(|outcome| outcome.report.clone()).collect();
    outcomes.sort_by_cached_key(|outcome| session.repository.get(&outcome.id).map(|(place, _)| *place));
    let own: FxHashSet<_> = reports.iter().map(|report| &report.path).collect();
    let (findings, in_other_parts) =
        merge::merged(outcomes.iter_mut()).into_iter().partition(|finding| own.contains(&finding.asset));
    let mut report = Report { in_other_parts, ..Report::new(reports, findings) };
    report.summary.coverage = Coverage::of(statuses.into_values());
    Checked {
        report,
        layers: outcomes.into_iter().map(|outcome| (outcome.id, outcome.used_layers)).collect(),
    }
}

/// Which part of a repository reports a shared fault depends on all the assets that have it.
fn sharers_in_other_parts(session: &Session, outcomes: &[Outcome]) -> BTreeSet<AssetId> {
    let findings = || outcomes.iter().flat_map(|outcome| &outcome.findings);
    if session.repository.len() <= outcomes.len()
        || session.environment.host.is_some()
        || findings().next().is_none()
    {
        return BTreeSet::new();
    }
    let mut users = Users::default();
    users.read(session, session.repository.keys().cloned());
    let faulty: BTreeSet<_> = findings().map(|finding| &finding.key.address.file).collect();
    let own: FxHashSet<_> = outcomes.iter().map(|outcome| &outcome.id).collect();
    let sharers = faulty.into_iter().flat_map(|layer| users.of(layer));
    sharers.filter(|id| session.repository.contains_key(id) && !own.contains(id)).collect()
}
