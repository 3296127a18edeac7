//! One page that needs no other file: a card for each map as plain HTML, and a script that filters and lights
//! them.

mod card;
mod finding;
mod pictures;

use std::collections::BTreeMap;
use std::io::{self, Write};

use normlint_check::{Finding, Illustrations, Report, Status};

use self::card::Card;
use super::escape::xml;
use super::summary;
use crate::plural::count;

const TEMPLATE: &str = include_str!("page.html");
/// The most cards for maps with no finding, at about 300 bytes each. Verified maps are dropped first.
const MAX_BRIEF_CARDS: usize = 5000;

pub(super) fn write(out: &mut dyn Write, report: &Report, pictures: &Illustrations) -> io::Result<()> {
    let mut cards = Card::all_of(report);
    let room = cards.partition_point(|card| card.severity().is_some()) + MAX_BRIEF_CARDS;
    let unlisted = cards.drain(room.min(cards.len())..).count();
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
            "summary" => write_summary(out, report, pictures, unlisted),
            "statuses" => write_statuses(out, &cards),
            "severities" => write_severities(out, &report.findings),
            "rules" => write_rules(out, &report.findings),
            "cards" => cards.iter().try_for_each(|card| card.write(out, pictures)),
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
        0 => format!("Nothing {}", summary::absence(report)),
        found => count(found, "finding"),
    }
}

fn write_summary(
    out: &mut dyn Write,
    report: &Report,
    pictures: &Illustrations,
    unlisted: usize,
) -> io::Result<()> {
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
    if unlisted > 0 {
        let maps = count(unlisted, "more map");
        writeln!(
            out,
            r#"<p class="notice">The page leaves out {maps} with no finding. The JSON report lists all.</p>"#
        )?;
    }
    Ok(())
}

fn write_statuses(out: &mut dyn Write, cards: &[Card]) -> io::Result<()> {
    for status in [Status::Faulty, Status::Unchecked, Status::Undetermined, Status::Verified] {
        let found = cards.iter().filter(|card| card.status() == Some(status)).count();
        write_chip(out, "status", &status.to_string(), found, &format!("{found} {status}"))?;
    }
    Ok(())
}

fn write_chip(out: &mut dyn Write, name: &str, value: &str, found: usize, label: &str) -> io::Result<()> {
    if found == 0 {
        return Ok(());
    }
    writeln!(
        out,
        r#"<label class="chip {value}"><input type="checkbox" name="{name}" value="{value}" checked> {label}</label>"#
    )
}

fn write_severities(out: &mut dyn Write, findings: &[Finding]) -> io::Result<()> {
    for severity in summary::SEVERITIES {
        let found = findings.iter().filter(|finding| finding.severity == severity).count();
        let name = severity.to_string();
        write_chip(out, "severity", &name, found, &count(found, &name))?;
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
