//! Checks, plans once from that evidence, writes, and checks again only to report.

use std::path::PathBuf;

use normlint_usd::extensions;
use rustc_hash::FxHashMap;

use super::check::check;
use super::offer::{self, Repairs};
use super::session::Session;
use crate::model::{Safety, Severity};
use crate::repair::{self, FixOptions, Planner, Purpose, Reach, Refusal, Request, Written};
use crate::report::{Finding, Report};

pub(super) fn fix(session: &Session, assets: &[PathBuf], options: &FixOptions) -> Report {
    let allowed = if options.unsafe_fixes { Safety::Unsafe } else { Safety::Safe };
    let mut report = check(session, assets).report;
    let wanted = offer::wanted(report.findings.iter());
    let given = session.repository.keys().cloned().collect();
    let is_hosted = session.environment.host.is_some();
    // The original files stay untouched here, so the project need not be searched for their other users.
    let reach = if options.output.is_some() || is_hosted { Reach::Given } else { Reach::Project };
    let planner = Planner::new(session, &offer::faulty(report.findings.iter()), given, reach, Purpose::Fix);
    let mut planner = if reach == Reach::Given { planner.not_in_place() } else { planner };
    let request =
        |allowed| Request { is_to_one_file: options.output.is_some(), ..Request::new(&wanted, allowed) };
    let mut plan = planner.plan(&request(allowed));
    let is_one_package = matches!(assets, [one] if extensions::matches(&one.to_string_lossy(), &[extensions::PACKAGE, extensions::GLB]));
    if is_hosted {
        plan.refuse_all(&Refusal::Hosted);
    } else if options.output.is_some() && !is_one_package {
        plan.refuse_all(&Refusal::NoPackage);
    }
    let mut written = Written::default();
    if options.diff_only {
        repair::rehearse(&mut planner, &mut plan);
        report.diff = Some(repair::describe(&planner, &plan));
    } else {
        written = repair::write(&mut planner, &mut plan, options);
    }

    let repairs = Repairs::of(&plan);
    // If the safe plan wrote nothing, plan an unsafe one to say what `--unsafe-fixes` would repair.
    let is_left = |finding: &Finding| finding.fix.is_some() && !repairs.are_made(&finding.key);
    let looks_further = allowed == Safety::Safe
        && !is_hosted
        && written.files.is_empty()
        && report.findings.iter().any(is_left);
    let bold = looks_further.then(|| planner.plan(&request(Safety::Unsafe)));
    let by_bold = bold.as_ref().map(Repairs::of).unwrap_or_default();
    for finding in report.findings.iter_mut().filter(|finding| finding.fix.is_some()) {
        offer::describe(session, &planner, finding, [&repairs, &by_bold], "Not fixed");
    }
    if written.files.is_empty() {
        return report;
    }
    let assets = options.output.clone().map_or(assets.to_vec(), |path| vec![path]);
    let session = session.renewed(&assets);
    let mut after = offer::with_fixes(&session, check(&session, &assets));
    let identity = |it: &Finding| {
        (it.rule, it.prim.clone(), it.variants.clone(), options.output.is_none().then(|| it.asset.clone()))
    };
    // An error or warning counts as fixed if its rule now gives only a note, which is about something else:
    // the strength, say, once the sign is right.
    let is_left = |before: &Finding, after: &Finding| {
        after.severity > Severity::Note || before.severity == Severity::Note
    };
    let left: FxHashMap<_, _> =
        after.findings.iter().rev().map(|finding| (identity(finding), finding)).collect();
    let (kept, fixed): (Vec<_>, Vec<_>) = report
        .findings
        .into_iter()
        .partition(|finding| left.get(&identity(finding)).is_some_and(|after| is_left(finding, after)));
    // Keep the refusals from the fix: it searched the whole project, and the second check did not.
    let is_refused = |finding: &Finding| finding.fix.as_ref().is_some_and(|fix| fix.refused.is_some());
    let refused: FxHashMap<_, _> =
        kept.iter().filter(|it| is_refused(it)).map(|it| (identity(it), it)).collect();
    for finding in &mut after.findings {
        let is_still_offered =
            finding.fix.as_ref().is_some_and(|fix| fix.refused.is_none() && fix.safety > allowed);
        if let Some(before) = refused.get(&identity(finding)).filter(|_| !is_still_offered) {
            (finding.fix, finding.help) = (before.fix.clone(), before.help.clone());
        }
    }
    Report { fixed, written: written.files, replaced: written.replaced, resized: written.resized, ..after }
}
