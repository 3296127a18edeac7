//! Wraps and colors the lines of the text report.

use std::io::{self, Write};

use clap::builder::styling::{AnsiColor, Style};
use normlint_check::{Finding, Severity};
use textwrap::core::display_width;

use crate::formats;
use crate::terminal::{inert, wrapping};

pub(super) const BOLD: Style = Style::new().bold();
const FAINT: Style = Style::new().dimmed();

/// Prose is no wider than this in a terminal, and exactly as wide anywhere else, so that logs can be compared.
const MOST_COLUMNS: usize = 110;
const FEWEST_COLUMNS: usize = 40;

pub(super) struct Page<'a> {
    pub(super) out: &'a mut dyn Write,
    pub(super) color: bool,
    /// The width of the terminal, if the report goes to one.
    pub(super) columns: Option<usize>,
    /// How many names a list holds before the rest are counted.
    pub(super) listed: usize,
}

/// Such as `error[srgb-decode]`.
pub(super) fn tag(finding: &Finding) -> String {
    format!("{}[{}]", finding.severity, finding.rule)
}

impl<'a> Page<'a> {
    pub(super) fn new(out: &'a mut dyn Write, style: formats::Style) -> Self {
        Self {
            out,
            color: style.color,
            columns: style.columns.map(|columns| columns.max(FEWEST_COLUMNS)),
            listed: if style.verbose { usize::MAX } else { formats::names::LISTED },
        }
    }

    pub(super) fn prose_width(&self) -> usize {
        self.columns.map_or(MOST_COLUMNS, |columns| columns.min(MOST_COLUMNS))
    }

    pub(super) fn painted(&self, style: Style, text: &str) -> String {
        if self.color { format!("{style}{}{style:#}", inert(text)) } else { inert(text).into_owned() }
    }

    pub(super) fn painted_as(&self, severity: Severity, text: &str) -> String {
        let color = match severity {
            Severity::Error => AnsiColor::Red,
            Severity::Warning => AnsiColor::Yellow,
            _ => AnsiColor::Cyan,
        };
        self.painted(color.on_default(), text)
    }

    /// Text after a label, wrapped to the column where it starts.
    pub(super) fn prose(&mut self, label: &str, text: &str) -> io::Result<()> {
        let hanging = " ".repeat(display_width(label));
        let options = wrapping(self.prose_width()).initial_indent(label).subsequent_indent(&hanging);
        writeln!(self.out, "{}", textwrap::fill(&inert(text), options))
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
