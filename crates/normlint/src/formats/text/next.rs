//! Chooses the one command to run after a check.

use normlint_check::{FileFault, Finding, Report, RuleId, Safety};
use normlint_usd::extensions;

use super::causes::is_lfs_pointer;
use super::rule_counts;
use crate::formats::summary::repairs;
use crate::suggested_command::Invocation;

/// `None` if nothing is left to do.
pub(super) fn command(report: &Report, given: &Invocation) -> Option<String> {
    // Until the LFS files are fetched, the rest of the report is incomplete.
    if report.findings.iter().any(is_lfs_pointer) {
        return Some("git lfs pull".into());
    }
    let is_image = |finding: &Finding| {
        finding.faulty_file.as_ref().is_some_and(|file| file.fault == FileFault::ImageAsAsset)
    };
    if !report.findings.is_empty() && report.findings.iter().all(is_image) {
        return Some(
            Invocation::new("analyze", report.findings.iter().map(|finding| &finding.asset)).to_string(),
        );
    }
    // Drop `--output`, so that the next run prints its report and does not overwrite this one.
    let again = given.clone().without("output");
    // Drop the options that cannot change a report, so that this line does not depend on them either.
    let again = again.without("jobs").without("no-cache");
    let has = |safety| repairs(report).any(|fix| fix.safety == safety);
    let is_fixing = given.has("fix") || given.has("fix-output");
    let next = if given.has("write-baseline") {
        again
            .renamed("write-baseline", "baseline")
            .without("fix")
            .without("fix-output")
            .without("force")
            .without("unsafe-fixes")
    } else if report.diff.as_ref().is_some_and(|diff| !diff.is_empty()) {
        again.without("diff").with("fix")
    } else if !is_fixing && !given.has("diff") && !given.has("target") && is_unfit_to_ship(report) {
        again.with_value("target", "arkit").with("fix")
    } else if has(Safety::Safe) && !is_fixing && !given.has("diff") {
        again.with("fix")
    } else if has(Safety::Unsafe) && !given.has("unsafe-fixes") {
        // Suggest reviewing unsafe fixes with `--diff` first, unless they are written to a copy.
        if given.has("fix-output") {
            again.with("unsafe-fixes").with("force")
        } else {
            again.without("fix").with("diff").with("unsafe-fixes")
        }
    } else {
        return rule_counts(&report.findings).first().map(|(rule, _)| format!("normlint rule {rule}"));
    };
    Some(next.to_string())
}

/// Whether a package has a map to fix. Packages go to Apple's viewers too, so `--target arkit` is suggested.
fn is_unfit_to_ship(report: &Report) -> bool {
    report.findings.iter().any(|finding| {
        let has_fix =
            finding.fix.as_ref().is_some_and(|fix| fix.safety == Safety::Safe && fix.refused.is_none());
        let is_of_a_package = extensions::matches(&finding.asset, &[extensions::PACKAGE]);
        is_of_a_package
            && finding.texture.is_some()
            && (has_fix || finding.rule_id() == RuleId::ViewerDependentDecode)
    })
}
