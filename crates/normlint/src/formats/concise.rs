//! One line for each finding, as compilers write them.

use std::io::{self, Write};

use normlint_check::{Finding, Location, Report};

use super::summary;
use crate::terminal::inert;

pub(super) fn write(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    for finding @ Finding { location, severity, rule, title, variants, .. } in &report.findings {
        let selected =
            if variants.is_empty() { String::new() } else { format!(" (with {})", variants.join(", ")) };
        let angle = finding.angle().map(|angle| format!(" (off by {angle})")).unwrap_or_default();
        let left = finding.refusal().map(|why| format!(" (not fixed: {why})")).unwrap_or_default();
        writeln!(
            out,
            "{}",
            inert(&format!("{}: {severity}[{rule}]: {title}{angle}{selected}{left}", position(location)))
        )?;
    }
    summary::write(out, report)
}

/// The layer with the line and column, or with the path inside a binary layer.
pub(super) fn position(location: &Location) -> String {
    match (location.line.zip(location.column), &location.path) {
        (Some((line, column)), _) => format!("{}:{line}:{column}", location.layer),
        (None, Some(path)) => format!("{}<{path}>", location.layer),
        (None, None) => location.layer.clone(),
    }
}
