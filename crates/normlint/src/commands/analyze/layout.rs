//! Labeled, wrapped and colored lines for the text report.

use std::io::{self, Write};

use clap::builder::styling::{AnsiColor, RgbColor, Style};
use textwrap::core::display_width;

use crate::terminal::{self, inert};

pub(super) const PLAIN: Style = Style::new();
pub(super) const BOLD: Style = Style::new().bold();
pub(super) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(super) const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub(super) const BAD: Style = AnsiColor::Red.on_default().bold();
const FAINT: Style = Style::new().dimmed();

const LABEL_WIDTH: usize = 12;
/// Longer lines of prose are hard to read, however wide the terminal.
const MOST_COLUMNS: usize = 100;
const FEWEST_COLUMNS: usize = 40;

pub(super) struct Page<'a> {
    out: &'a mut dyn Write,
    color: bool,
    columns: usize,
}

impl<'a> Page<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Self {
        let columns = terminal::columns().unwrap_or(MOST_COLUMNS);
        Self { out, color: terminal::wants_color(), columns: columns.clamp(FEWEST_COLUMNS, MOST_COLUMNS) }
    }

    /// Text in a style, then a faint remark.
    pub(super) fn line(&mut self, style: Style, text: &str, remark: &str) -> io::Result<()> {
        let [style, faint] = [style, FAINT].map(|style| if self.color { style } else { PLAIN });
        write!(self.out, "{style}{}{style:#}", inert(text))?;
        if !remark.is_empty() {
            write!(self.out, "  {faint}{}{faint:#}", inert(remark))?;
        }
        writeln!(self.out)
    }

    /// A line in the second column, with a label, or none, in the first. A remark that does not fit goes below.
    pub(super) fn field(&mut self, label: &str, style: Style, text: &str, remark: &str) -> io::Result<()> {
        write!(self.out, "  {label:<LABEL_WIDTH$}")?;
        if remark.is_empty()
            || 2 + LABEL_WIDTH + display_width(text) + 2 + display_width(remark) <= self.columns
        {
            return self.line(style, text, remark);
        }
        self.line(style, text, "")?;
        self.field("", FAINT, remark, "")
    }

    /// Prose, wrapped to the second column.
    pub(super) fn prose(&mut self, label: &str, text: &str) -> io::Result<()> {
        let options = terminal::wrapping(self.columns - LABEL_WIDTH - 2).break_words(true);
        let labels = std::iter::once(label).chain(std::iter::repeat(""));
        let mut lines = textwrap::wrap(text, options).into_iter().filter(|line| !line.is_empty()).zip(labels);
        lines.try_for_each(|(line, label)| self.field(label, PLAIN, &line, ""))
    }

    /// A row of a legend, with a sample of its color where color is on.
    pub(super) fn swatch(
        &mut self,
        [red, green, blue]: [u8; 3],
        name: &str,
        meaning: &str,
    ) -> io::Result<()> {
        let sample = Style::new().bg_color(Some(RgbColor(red, green, blue).into()));
        let sample = if self.color { format!("{sample}  {sample:#} ") } else { String::new() };
        writeln!(self.out, "  {sample}{name:<LABEL_WIDTH$}{meaning}")
    }

    pub(super) fn blank(&mut self) -> io::Result<()> {
        writeln!(self.out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remark_that_would_overrun_goes_below() {
        let written = |columns| {
            let mut out = Vec::new();
            Page { out: &mut out, color: false, columns }.field("Kind", PLAIN, "height", "(sure)").unwrap();
            String::from_utf8(out).unwrap()
        };
        assert_eq!(written(28), "  Kind        height  (sure)\n");
        assert_eq!(written(27), "  Kind        height\n              (sure)\n");
    }
}
