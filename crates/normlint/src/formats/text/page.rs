//! How findings are shown on a [`Page`].

use std::io::{self, Write};

use clap::builder::styling::AnsiColor;
use normlint_check::{Finding, Severity};

use crate::formats;
use crate::terminal::page::FAINT;
pub(super) use crate::terminal::page::{BOLD, Page};
use crate::terminal::{inert, wrapping};

/// Such as `error[srgb-decode]`.
pub(super) fn tag(finding: &Finding) -> String {
    format!("{}[{}]", finding.severity, finding.rule)
}

impl<'a> Page<'a> {
    pub(super) fn new(out: &'a mut dyn Write, style: formats::Style) -> Self {
        let listed = if style.verbose { usize::MAX } else { formats::names::LISTED };
        Self { color: style.color, listed, ..Self::plain(out, style.columns) }
    }

    pub(super) fn painted_as(&self, severity: Severity, text: &str) -> String {
        let color = match severity {
            Severity::Error => AnsiColor::Red,
            Severity::Warning => AnsiColor::Yellow,
            _ => AnsiColor::Cyan,
        };
        self.painted(color.on_default(), text)
    }

    /// A finding in one line, which is broken only to fit a terminal.
    pub(super) fn entry(
        &mut self,
        tag: &str,
        severity: Severity,
        title: &str,
        remark: &str,
    ) -> io::Result<()> {
        let mut line = format!("{}: {}", self.painted_as(severity, tag), inert(title));
        if !remark.is_empty() {
            line += &format!(" {}", self.painted(FAINT, remark));
        }
        match self.columns {
            Some(columns) => {
                let options = wrapping(columns).initial_indent("  ").subsequent_indent("      ");
                writeln!(self.out, "{}", textwrap::fill(&line, options))
            }
            None => writeln!(self.out, "  {line}"),
        }
    }
}
