//! Workflow commands, which GitHub Actions turns into annotations.

use std::io::{self, Write};

use normlint_check::{Report, Severity};

use super::annotation::annotations;
use super::summary;
use crate::terminal::{as_text, inert, without_inline_commands};

pub(super) fn write(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    for annotation in annotations(report) {
        let command = match annotation.finding.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            _ => "notice",
        };
        let file = property(&annotation.path);
        let position = annotation
            .position
            .map(|(line, column)| format!(",line={line},col={column}"))
            .unwrap_or_default();
        // GitHub's log shows only the message, so the message must name the file too.
        let message = data(&format!("In {}: {}", inert(&annotation.path), annotation.lines().join("\n")));
        writeln!(out, "::{command} file={file}{position},title={}::{message}", annotation.finding.rule)?;
    }
    as_text(out, |out| summary::write(out, report))
}

fn data(text: &str) -> String {
    without_inline_commands(text, "\\[").replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(&inert(text)).replace(':', "%3A").replace(',', "%2C")
}
