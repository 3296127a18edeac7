//! Repairs: plan them, refuse those that would do harm, write the rest, and check again.

mod conflicts;
mod diff;
mod edit;
mod links;
mod pixels;
mod plan;
mod proposal;
mod write;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use normlint_usd::AssetId;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use plan::{Change, Plan, repaired, tiles_disagree};
use proposal::{Proposal, Proposer};

use crate::declared::Depth;
use crate::judge::{Examination, Judged};
use crate::run::{Outcome, Run};
use crate::{Checker, Finding, Report, Safety};

/// One repair can uncover the next, as when new pixels show a fault that the old ones hid.
const MAX_PASSES: usize = 4;

/// How to repair. Start from `FixOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FixOptions {
    /// Also act at medium confidence, and write new pixels.
    pub unsafe_fixes: bool,
    /// Write nothing, and put what would change in [`Report::diff`].
    pub diff_only: bool,
    /// Leave the asset, which must be one package, as it is, and write the repaired one here.
    pub output: Option<PathBuf>,
    /// Whether `output` may replace a file.
    pub overwrite_output: bool,
}

pub(crate) fn fix(checker: &Checker, assets: &[PathBuf], options: &FixOptions) -> Report {
    let allowed = if options.unsafe_fixes { Safety::Unsafe } else { Safety::Safe };
    let measurements = checker.measurements();
    let mut assets = assets.to_vec();
    let mut output = options.output.as_deref();
    let mut first: Option<Vec<Finding>> = None;
    let mut written = BTreeSet::new();
    for pass in 1.. {
        let mut run = Run::new(checker, Arc::clone(&measurements));
        let mut outcome = run.check(&assets);
        let before = first
            .get_or_insert_with(|| outcome.findings.iter().map(|judged| judged.finding.clone()).collect());
        let (exams, mut proposals) =
            if pass < MAX_PASSES { propose(&mut run, &outcome, allowed) } else { Default::default() };
        let package = assets.first().map(|path| AssetId::new(path)).filter(|_| assets.len() == 1);
        let is_outside = |id: &AssetId| package.as_ref().is_none_or(|package| package.file() != id.file());
        for proposal in &mut proposals {
            if checker.host.is_some() {
                proposal.refused = Some("its files belong to the host application".into());
            } else if options.output.is_some() && proposal.files().any(is_outside) {
                proposal.refused = Some("it would change a file other than the one output".into());
            }
        }
        links::refuse_divergent(&mut proposals, &exams);
        conflicts::refuse_harmful(&mut proposals, &exams);

        let diff = options.diff_only.then(|| diff::describe(&run, &exams, &proposals));
        if diff.is_none() {
            let files = write::commit(
                &run,
                &exams,
                &mut proposals,
                output.map(|path| (path, options.overwrite_output)),
            );
            if !files.is_empty() {
                written.extend(files);
                assets = output.take().map_or(assets, |path| vec![path.to_owned()]);
                continue;
            }
        }
        explain_refusals(&mut outcome.findings, &proposals);
        let mut report = outcome.into_report();
        let identity = |finding: &Finding| {
            (
                finding.rule,
                finding.prim.clone(),
                finding.variants.clone(),
                options.output.is_none().then(|| finding.asset.clone()),
            )
        };
        let left: FxHashSet<_> = report.findings.iter().map(identity).collect();
        report.fixed =
            std::mem::take(before).into_iter().filter(|finding| !left.contains(&identity(finding))).collect();
        (report.written, report.diff) = (written.into_iter().collect(), diff);
        return report;
    }
    unreachable!("the last pass proposes nothing, and so returns")
}

/// The proposals, and every asset that can see what they edit: first those that made them.
fn propose(run: &mut Run, outcome: &Outcome, allowed: Safety) -> (Vec<Examination>, Vec<Proposal>) {
    let fixable = || {
        outcome
            .findings
            .iter()
            .filter(|judged| judged.finding.fix.as_ref().is_some_and(|fix| fix.safety <= allowed))
    };
    let wanted = fixable().map(|judged| judged.key.clone()).collect();
    let examine = |run: &Run, ids: &BTreeSet<AssetId>| -> Vec<_> {
        ids.par_iter().map(|id| run.examine(&run.path_of(id), Depth::WithBystanders)).collect()
    };
    let faulty = fixable().flat_map(|judged| judged.affected.iter().cloned()).collect();
    let mut exams = examine(run, &faulty);
    let mut proposer = Proposer { wanted: &wanted, allowed, claimed: FxHashMap::default() };
    let mut proposals: Vec<_> =
        exams.iter().enumerate().flat_map(|(index, exam)| proposer.propose(run, index, exam)).collect();

    let edited = proposals
        .iter()
        .flat_map(|proposal| &proposal.edits)
        .map(|edit| AssetId::new(edit.aim.prim.file().id.file()));
    let mut edited: BTreeSet<_> = edited.collect();
    edited.extend(links::aliases(&edited, run.repository()));
    let others = &run.with_users(&edited) - &faulty;
    let others = examine(run, &others);
    // An asset outside the run that has the very same fault asks for the very same repair.
    for (index, exam) in others.iter().enumerate() {
        proposals.extend(proposer.propose(run, exams.len() + index, exam));
    }
    exams.extend(others);
    (exams, proposals)
}

fn explain_refusals(findings: &mut [Judged], proposals: &[Proposal]) {
    let refused = proposals.iter().filter_map(|proposal| Some((&proposal.mends, proposal.refused.as_ref()?)));
    let reasons: FxHashMap<_, _> =
        refused.flat_map(|(keys, why)| keys.iter().map(move |key| (key, why))).collect();
    for Judged { finding, key, .. } in findings {
        if let (Some(fix), Some(why)) = (&mut finding.fix, reasons.get(key)) {
            fix.refused = Some(why.to_string());
            finding.help = format!("Not fixed: {}.\n{}", crate::plain::inert(why), finding.help);
        }
    }
}
