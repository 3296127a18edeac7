//! The closing lines of a report for people.

use std::collections::BTreeSet;
use std::io::{self, Write};

use normlint_check::{Coverage, Fix, Report, Resized, Safety, Severity, Summary};

use crate::plural::count;
use crate::terminal::{inert, is_active};

pub(super) const SEVERITIES: [Severity; 3] = [Severity::Error, Severity::Warning, Severity::Note];

pub(super) fn write(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    write_changes(out, report)?;
    let coverage = report.why_empty.is_none().then(|| coverage(report));
    verdict(report).into_iter().chain(coverage).try_for_each(|line| writeln!(out, "{line}"))
}

/// What a fix changed, or would change.
pub(super) fn write_changes(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    for line in report.diff.iter().flat_map(|diff| diff.split_inclusive('\n')) {
        // Tabs and line ends stay, so that the diff still applies as a patch.
        let body = line.trim_end_matches(['\r', '\n']);
        let is_plain = !body.contains(|c| c != '\t' && is_active(c));
        write!(out, "{}{}", if is_plain { body.into() } else { inert(body) }, &line[body.len()..])?;
    }
    for finding in &report.fixed {
        let assumed =
            finding.fix.as_ref().and_then(|fix| fix.assumes).map(|what| format!(" (assumed that {what})"));
        let line = format!(
            "Fixed {} in {}: {}{}",
            finding.rule,
            finding.asset,
            finding.title,
            assumed.unwrap_or_default()
        );
        writeln!(out, "{}", inert(&line))?;
    }
    let costs: BTreeSet<_> = report.fixed.iter().filter_map(|finding| finding.fix.as_ref()?.cost).collect();
    costs.into_iter().try_for_each(|cost| writeln!(out, "{cost}"))?;
    for file in &report.written {
        let resized = report.resized.iter().find(|resized| resized.file == *file);
        writeln!(out, "Wrote {}{}", inert(file), resized.map(growth).unwrap_or_default())?;
    }
    for file in &report.replaced {
        writeln!(out, "{} is replaced, and still there for whatever else uses it.", inert(file))?;
    }
    Ok(())
}

/// Such as ", which is 1200 bytes (0.4%) larger than what it replaces".
fn growth(&Resized { before, after, .. }: &Resized) -> String {
    let (bytes, way) = (after.abs_diff(before), if after > before { "larger" } else { "smaller" });
    if bytes == 0 {
        return ", which has not changed in size".to_owned();
    }
    let percent = 100.0 * bytes as f64 / before.max(1) as f64;
    format!(", which is {} ({percent:.1}%) {way} than what it replaces", count(bytes as usize, "byte"))
}

/// What was checked, what was found, and how much of it can be repaired.
pub(super) fn verdict(report: &Report) -> Vec<String> {
    if let Some(why) = &report.why_empty {
        return vec![format!("Checked nothing: {why}.")];
    }
    let Summary { assets, errors, warnings, notes, excluded, baselined, stale_baseline_entries, .. } =
        report.summary;
    let found = match [errors, warnings, notes] {
        [0, 0, 0] => format!("nothing {}", absence(report)),
        tally => severities(tally),
    };
    let mut lines = vec![format!(
        "Checked {} with {}: {found}.",
        count(assets, "asset"),
        count(distinct_maps(report), "normal map")
    )];
    if excluded > 0 {
        lines.push(format!("The configuration excludes {}.", count(excluded, "asset")));
    }
    if baselined + stale_baseline_entries > 0 {
        let stale = match stale_baseline_entries {
            0 => "no entry is stale".to_owned(),
            1 => "1 entry is stale, and --write-baseline drops it".to_owned(),
            many => format!("{many} entries are stale, and --write-baseline drops them"),
        };
        lines.push(format!("The baseline hid {}; {stale}.", count(baselined, "finding")));
    }
    let safe = repairs(report).filter(|fix| fix.safety == Safety::Safe).count();
    lines.extend(match (safe, repairs(report).count()) {
        (_, 0) => None,
        (0, all) => Some(format!("--fix --unsafe-fixes can repair {all}.")),
        (safe, all) if safe == all => Some(format!("--fix can repair {safe}.")),
        (safe, all) => Some(format!("--fix can repair {safe}; with --unsafe-fixes, {all}.")),
    });
    lines
}

/// The words after "nothing" in a report with no finding. If faults are hidden, "wrong" would be untrue.
pub(super) fn absence(report: &Report) -> &'static str {
    match report.summary {
        Summary { baselined: 1.., .. } => "new",
        Summary { coverage: Coverage { faulty: 1.., .. }, .. } => "to report",
        _ => "wrong",
    }
}

/// Such as "2 errors, 1 note", from a number for each of [`SEVERITIES`].
pub(super) fn severities(tally: [usize; 3]) -> String {
    let found = tally.into_iter().zip(SEVERITIES).filter(|(number, _)| *number > 0);
    found.map(|(number, severity)| count(number, &severity.to_string())).collect::<Vec<_>>().join(", ")
}

/// The fixes that can be made.
pub(super) fn repairs(report: &Report) -> impl Iterator<Item = &Fix> {
    report.findings.iter().filter_map(|finding| finding.fix.as_ref()).filter(|fix| fix.refused.is_none())
}

/// The number of normal maps. A map counts once, however many prims and assets reach it.
fn distinct_maps(report: &Report) -> usize {
    let Coverage { verified, faulty, undetermined, unchecked, .. } = report.summary.coverage;
    verified + faulty + undetermined + unchecked
}

pub(super) fn coverage(report: &Report) -> String {
    let Coverage { verified, faulty, undetermined, unchecked, .. } = report.summary.coverage;
    format!(
        "Coverage: {verified} verified, {faulty} faulty, {undetermined} undetermined, {unchecked} unchecked."
    )
}
