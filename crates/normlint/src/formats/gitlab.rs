//! GitLab's Code Quality report.

use normlint_check::{Report, Severity};
use serde_json::{Value, json};

use super::annotation::{Annotation, annotations};
use crate::terminal::inert;

pub(super) fn issues(report: &Report) -> Value {
    annotations(report).iter().map(issue).collect()
}

fn issue(annotation: &Annotation) -> Value {
    let finding = annotation.finding;
    let inside = annotation.inner_position().map(|position| format!(" (in {position})")).unwrap_or_default();
    json!({
        "type": "issue",
        "check_name": finding.rule,
        "description": inert(&format!("{}: {}{inside}", finding.rule, finding.title)),
        "fingerprint": annotation.fingerprint,
        "severity": match finding.severity {
            Severity::Error => "major",
            Severity::Warning => "minor",
            _ => "info",
        },
        // GitLab requires a line number, even for a binary file.
        "location": { "path": annotation.path, "lines": { "begin": annotation.position.map_or(1, |(line, _)| line) } },
    })
}
