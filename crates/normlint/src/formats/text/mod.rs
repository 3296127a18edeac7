//! The report for people: each asset with its findings, then the causes that many share, then what to do.

mod causes;
mod diagnostic;
mod next;
mod page;

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use normlint_check::{Finding, Report, RuleId, Severity};

use self::page::{BOLD, Page, tag};
use super::names::affected;
use super::{Style, concise, summary};

pub(super) fn write(out: &mut dyn Write, report: &Report, style: Style) -> io::Result<()> {
    let page = &mut Page::new(out, style);
    // With --diff the changes are what was asked for, and the findings would bury them.
    let is_shown = |finding: &&Finding| report.diff.is_none() || finding.refusal().is_some();
    let shown: Vec<_> = report.findings.iter().filter(is_shown).collect();
    let (shared, own) = if style.verbose { (Vec::new(), shown) } else { causes::fold(shown) };

    let in_full = exemplars(&own);
    let is_in_full = |finding: &Finding| {
        style.verbose || std::ptr::eq(in_full[&(finding.rule_id(), finding.severity)], finding)
    };
    for findings in own.chunk_by(|one, next| one.asset == next.asset) {
        write_asset(page, findings, is_in_full)?;
    }
    shared.iter().try_for_each(|cause| cause.write(page))?;

    summary::write_changes(page.out, report)?;
    write_rule_counts(page, &report.findings)?;
    for line in summary::verdict(report) {
        page.prose("", &line)?;
    }
    if report.why_empty.is_some() {
        return Ok(());
    }
    let is_abridged = !shared.is_empty() || !own.iter().all(|finding| is_in_full(finding));
    if is_abridged {
        page.prose("", "--verbose shows every finding in full.")?;
    }
    // Neither line is wrapped: one is for pasting, and scripts read the other.
    if let Some(command) = next::command(report, style.invocation) {
        writeln!(page.out, "Next: {}", page.painted(BOLD, &command))?;
    }
    writeln!(page.out, "{}", summary::coverage(report))
}

/// The first finding of each rule and severity, which is shown in full. The others get one line each.
fn exemplars<'a>(findings: &[&'a Finding]) -> HashMap<(RuleId, Severity), &'a Finding> {
    findings.iter().rev().map(|&finding| ((finding.rule_id(), finding.severity), finding)).collect()
}

fn write_asset(
    page: &mut Page,
    findings: &[&Finding],
    is_in_full: impl Fn(&Finding) -> bool,
) -> io::Result<()> {
    let heading = page.painted(BOLD.underline(), &findings[0].asset);
    writeln!(page.out, "{heading}")?;
    let (full, short): (Vec<&Finding>, Vec<_>) = findings.iter().partition(|finding| is_in_full(finding));
    full.iter().try_for_each(|finding| diagnostic::write(page, finding))?;
    let mut refusals = BTreeMap::<_, usize>::new();
    short
        .iter()
        .filter_map(|finding| finding.refusal())
        .for_each(|why| *refusals.entry(why).or_default() += 1);
    refusals.retain(|_, findings| *findings > 1);
    for finding in &short {
        let own_refusal = finding.refusal().filter(|why| !refusals.contains_key(why));
        page.entry(&tag(finding), finding.severity, &finding.title, &circumstances(finding, own_refusal))?;
    }
    for (why, findings) in refusals {
        page.prose("  ", &format!("Not fixed ({findings} of these): {why}."))?;
    }
    if short.is_empty() { Ok(()) } else { writeln!(page.out) }
}

/// What a finding's one line says besides its title.
fn circumstances(finding: &Finding, refusal: Option<&str>) -> String {
    let location = &finding.location;
    let place = match (location.line, &location.path) {
        _ if location.file != finding.asset => Some(concise::position(location)),
        (Some(line), _) if location.layer == location.file => Some(format!("line {line}")),
        (Some(_), _) => Some(concise::position(location).replacen(&location.file, "", 1)),
        (None, pointer) if finding.is_of_gltf() => pointer.clone(),
        (None, path) => finding.prim.clone().or(path.clone()),
    };
    let parts = [
        finding.angle().map(|angle| format!("off by {angle}")),
        place,
        (!finding.variants.is_empty()).then(|| format!("with {}", finding.variants.join(", "))),
        affected(finding).filter(|_| finding.affects.len() > 1).map(|assets| format!("affects {assets}")),
        refusal.map(|why| format!("not fixed: {why}")),
    ];
    let text = parts.into_iter().flatten().collect::<Vec<_>>().join("; ");
    if text.is_empty() { text } else { format!("({text})") }
}

fn write_rule_counts(page: &mut Page, findings: &[Finding]) -> io::Result<()> {
    let counts = rule_counts(findings);
    let width = counts.iter().map(|(rule, _)| rule.len()).max().unwrap_or(0);
    for (rule, tally) in &counts {
        page.prose(&format!("{rule:width$}  "), &summary::severities(*tally))?;
    }
    if counts.is_empty() { Ok(()) } else { writeln!(page.out) }
}

/// Each rule that fired with its errors, warnings and notes, the worst first.
fn rule_counts(findings: &[Finding]) -> Vec<(&'static str, [usize; 3])> {
    let mut counts = BTreeMap::<_, [usize; 3]>::new();
    for finding in findings {
        let tally = counts.entry(finding.rule).or_default();
        for (number, severity) in tally.iter_mut().zip(summary::SEVERITIES) {
            *number += usize::from(finding.severity == severity);
        }
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|(_, tally)| Reverse(*tally));
    counts
}
