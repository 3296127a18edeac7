//! The closing lines of a report for people.

use std::io::{self, Write};

use normlint_check::{Coverage, Report, Safety, Summary};

use crate::plural::count;
use crate::terminal::{inert, is_active};

pub(super) fn write(out: &mut dyn Write, report: &Report) -> io::Result<()> {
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
    for file in &report.written {
        writeln!(out, "Wrote {}", inert(file))?;
    }
    for file in &report.replaced {
        writeln!(out, "{} is replaced, and still there for whatever else uses it.", inert(file))?;
    }
    let Summary {
        assets,
        normal_maps,
        errors,
        warnings,
        notes,
        excluded,
        baselined,
        stale_baseline_entries,
        coverage,
        ..
    } = report.summary;
    let counts = [(errors, "error"), (warnings, "warning"), (notes, "note")];
    let found: Vec<_> =
        counts.iter().filter(|(number, _)| *number > 0).map(|(number, noun)| count(*number, noun)).collect();
    let verdict = if found.is_empty() {
        format!("nothing {}", if baselined > 0 { "new" } else { "wrong" })
    } else {
        found.join(", ")
    };
    if let Some(why) = &report.why_empty {
        return writeln!(out, "Checked nothing: {why}.");
    }
    writeln!(
        out,
        "Checked {} with {}: {verdict}.",
        count(assets, "asset"),
        count(normal_maps, "normal map")
    )?;
    if excluded > 0 {
        writeln!(out, "The configuration excludes {}.", count(excluded, "asset"))?;
    }
    if baselined + stale_baseline_entries > 0 {
        let stale = match stale_baseline_entries {
            0 => "no entry is stale".to_owned(),
            1 => "1 entry is stale, and --write-baseline drops it".to_owned(),
            many => format!("{many} entries are stale, and --write-baseline drops them"),
        };
        writeln!(out, "The baseline hid {}; {stale}.", count(baselined, "finding"))?;
    }

    let fixes =
        report.findings.iter().filter_map(|finding| finding.fix.as_ref()).filter(|fix| fix.refused.is_none());
    let safe = fixes.clone().filter(|fix| fix.safety == Safety::Safe).count();
    match (safe, fixes.count()) {
        (_, 0) => Ok(()),
        (0, all) => writeln!(out, "--fix --unsafe-fixes can repair {all}."),
        (safe, all) if safe == all => writeln!(out, "--fix can repair {safe}."),
        (safe, all) => writeln!(out, "--fix can repair {safe}; with --unsafe-fixes, {all}."),
    }?;
    let Coverage { verified, faulty, undetermined, unchecked, .. } = coverage;
    writeln!(
        out,
        "Coverage: {verified} verified, {faulty} faulty, {undetermined} undetermined, {unchecked} unchecked."
    )
}
