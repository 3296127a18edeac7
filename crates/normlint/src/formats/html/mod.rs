//! One page that needs no other file: the findings as plain HTML, and a script that filters and lights them.

mod card;
mod pictures;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use normlint_check::{Finding, Illustrations, Report, Severity};

use super::escape::xml;
use super::summary;
use crate::plural::count;

const TEMPLATE: &str = include_str!("page.html");

pub(super) fn write(out: &mut dyn Write, report: &Report, pictures: &Illustrations) -> io::Result<()> {
    // Only the template is searched for slots, never what fills them.
    let mut rest = TEMPLATE;
    while let Some((text, slot, after)) = next_slot(rest) {
        out.write_all(text.as_bytes())?;
        match slot {
            "style" => out.write_all(include_bytes!("page.css")),
            "filters.js" => out.write_all(include_bytes!("filters.js")),
            "lighting.js" => out.write_all(include_bytes!("lighting.js")),
            "version" => write!(out, env!("CARGO_PKG_VERSION")),
            "headline" => write!(out, "{}", headline(report)),
            "summary" => write_summary(out, report, pictures),
            "severities" => write_severities(out, &report.findings),
            "rules" => write_rules(out, &report.findings),
            "findings" => write_findings(out, &report.findings, pictures),
            "thumbnails" => pictures::write_thumbnails(out, &pictures.thumbnails),
            _ => unreachable!("the template has no slot named {slot}"),
        }?;
        rest = after;
    }
    out.write_all(rest.as_bytes())
}

/// The text before `{{slot}}`, its name, and the text after it.
fn next_slot(template: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = template.split_once("{{")?;
    rest.split_once("}}").map(|(slot, after)| (before, slot, after))
}

/// Text for a `pre`, with its line breaks kept.
fn lines(text: &str) -> String {
    let escaped = |line: &str| xml(&line.replace('\t', "    "));
    text.split('\n').map(escaped).collect::<Vec<_>>().join("\n")
}

fn headline(report: &Report) -> String {
    match report.findings.len() {
        _ if report.why_empty.is_some() => "Nothing was checked".into(),
        0 if report.summary.baselined > 0 => "Nothing new".into(),
        0 => "Nothing wrong".into(),
        found => count(found, "finding"),
    }
}

fn write_summary(out: &mut dyn Write, report: &Report, pictures: &Illustrations) -> io::Result<()> {
    let mut text = Vec::new();
    summary::write(&mut text, report)?;
    let class = if report.diff.is_some() { "code" } else { "summary" };
    writeln!(out, r#"<pre class="{class}">{}</pre>"#, lines(String::from_utf8_lossy(&text).trim_end()))?;
    if pictures.left_out > 0 {
        writeln!(
            out,
            r#"<p class="notice">This page has room for {}, which leaves {} without pictures. Check fewer assets to see them.</p>"#,
            count(pictures.thumbnails.len(), "map"),
            count(pictures.left_out, "finding")
        )?;
    }
    Ok(())
}

fn write_severities(out: &mut dyn Write, findings: &[Finding]) -> io::Result<()> {
    for severity in [Severity::Error, Severity::Warning, Severity::Note] {
        let found = findings.iter().filter(|finding| finding.severity == severity).count();
        if found > 0 {
            writeln!(
                out,
                r#"<label class="chip {severity}"><input type="checkbox" name="severity" value="{severity}" checked> {}</label>"#,
                count(found, &severity.to_string())
            )?;
        }
    }
    Ok(())
}

fn write_rules(out: &mut dyn Write, findings: &[Finding]) -> io::Result<()> {
    let mut counts = BTreeMap::<_, usize>::new();
    findings.iter().for_each(|finding| *counts.entry(finding.rule).or_default() += 1);
    counts
        .iter()
        .try_for_each(|(rule, found)| writeln!(out, r#"<option value="{rule}">{rule} ({found})</option>"#))
}

fn write_findings(out: &mut dyn Write, findings: &[Finding], pictures: &Illustrations) -> io::Result<()> {
    let mut cards: Vec<_> = findings.iter().enumerate().collect();
    cards.sort_by_key(|(_, finding)| Reverse(finding.severity));
    for (index, finding) in cards {
        let illustration = pictures.findings.get(index).and_then(Option::as_ref);
        card::write(out, finding, illustration.map(|own| (own, &pictures.thumbnails[own.thumbnail])))?;
    }
    Ok(())
}
