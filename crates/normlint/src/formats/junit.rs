//! JUnit XML. Each asset is a test, so that a dashboard can follow it from failing to passing.

use std::collections::HashMap;
use std::io::{self, Write};

use normlint_check::{Report, Severity};

use super::annotation::{Annotation, annotations};
use super::concise;
use super::escape::xml;

pub(super) fn write(out: &mut dyn Write, report: &Report, failing: Severity) -> io::Result<()> {
    let annotations = annotations(report);
    let mut by_asset = HashMap::<&str, Vec<&Annotation>>::new();
    for annotation in &annotations {
        for asset in &annotation.finding.affects {
            by_asset.entry(asset).or_default().push(annotation);
        }
    }
    let cases: Vec<(_, (Vec<_>, Vec<_>))> = (report.assets.iter())
        .map(|asset| {
            let found = by_asset.remove(asset.path.as_str()).unwrap_or_default();
            (xml(&asset.path), found.into_iter().partition(|one| one.finding.severity >= failing))
        })
        .collect();
    let failures = cases.iter().filter(|(_, (failed, _))| !failed.is_empty()).count();
    // Add a skipped test to an empty run, since JUnit readers take a report with no tests for a broken one.
    let skipped = usize::from(report.why_empty.is_some());
    let counts =
        format!(r#"name="normlint" tests="{}" failures="{failures}" errors="0""#, cases.len() + skipped);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, "<testsuites {counts}>\n  <testsuite {counts} skipped=\"{skipped}\">")?;
    if let Some(why) = &report.why_empty {
        writeln!(
            out,
            r#"    <testcase classname="normlint" name="assets"><skipped message="{}"/></testcase>"#,
            xml(why)
        )?;
    }
    for (name, (failed, others)) in &cases {
        writeln!(out, r#"    <testcase classname="normlint" name="{name}" file="{name}">"#)?;
        if let Some(first) = failed.first() {
            let more =
                if failed.len() > 1 { format!(" (and {} more)", failed.len() - 1) } else { String::new() };
            let (rule, title) = (first.finding.rule, xml(&first.finding.title));
            writeln!(
                out,
                r#"      <failure type="{rule}" message="{title}{more}">{}</failure>"#,
                described(failed)
            )?;
        }
        if !others.is_empty() {
            writeln!(out, "      <system-out>{}</system-out>", described(others))?;
        }
        writeln!(out, "    </testcase>")?;
    }
    writeln!(out, "  </testsuite>\n</testsuites>")
}

fn described(annotations: &[&Annotation]) -> String {
    let describe = |annotation: &&Annotation| {
        let finding = annotation.finding;
        let head =
            format!("{}[{}] at {}", finding.severity, finding.rule, concise::position(&finding.location));
        [head].iter().chain(&annotation.lines()).map(|line| xml(line)).collect::<Vec<_>>().join("\n")
    };
    annotations.iter().map(describe).collect::<Vec<_>>().join("\n\n")
}
