//! Labeled, wrapped and colored lines for the text reports of `check` and `analyze`.

use std::io::{self, Write};

use clap::builder::styling::{AnsiColor, RgbColor, Style};
use textwrap::core::display_width;

use super::{columns, inert, wants_color, wrapping};

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(crate) const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(crate) const FAINT: Style = Style::new().dimmed();

const LABEL_WIDTH: usize = 12;
/// Prose wraps at this width, or less in a narrower terminal. Logs always use it, so they can be compared.
const MOST_COLUMNS: usize = 110;
/// The greatest width of labeled fields.
const MOST_FIELD_COLUMNS: usize = 100;
const FEWEST_COLUMNS: usize = 40;

pub(crate) struct Page<'a> {
    pub(crate) out: &'a mut dyn Write,
    pub(crate) color: bool,
    /// The width of the terminal, if the report goes to one.
    pub(crate) columns: Option<usize>,
    /// How many names a list holds before the rest are counted.
    pub(crate) listed: usize,
}

impl<'a> Page<'a> {
    pub(crate) fn plain(out: &'a mut dyn Write, columns: Option<usize>) -> Self {
        Self {
            out,
            color: false,
            columns: columns.map(|columns| columns.max(FEWEST_COLUMNS)),
            listed: usize::MAX,
        }
    }

    /// Takes its color and width from standard output, which `out` must lead to.
    pub(crate) fn for_stdout(out: &'a mut dyn Write) -> Self {
        Self { color: wants_color(), ..Self::plain(out, columns()) }
    }

    pub(crate) fn prose_width(&self) -> usize {
        self.columns.map_or(MOST_COLUMNS, |columns| columns.min(MOST_COLUMNS))
    }

    pub(crate) fn painted(&self, style: Style, text: &str) -> String {
        if self.color { format!("{style}{}{style:#}", inert(text)) } else { inert(text).into_owned() }
    }

    /// Text after a label, wrapped to the column where it starts.
    pub(crate) fn prose(&mut self, label: &str, text: &str) -> io::Result<()> {
        let hanging = " ".repeat(display_width(label));
        let options = wrapping(self.prose_width()).initial_indent(label).subsequent_indent(&hanging);
        writeln!(self.out, "{}", textwrap::fill(&inert(text), options))
    }

    /// Text in a style, then a faint remark.
    pub(crate) fn line(&mut self, style: Style, text: &str, remark: &str) -> io::Result<()> {
        write!(self.out, "{}", self.painted(style, text))?;
        if !remark.is_empty() {
            write!(self.out, "  {}", self.painted(FAINT, remark))?;
        }
        writeln!(self.out)
    }

    fn field_width(&self) -> usize {
        self.prose_width().min(MOST_FIELD_COLUMNS)
    }

    /// A line in the second column, with a label, or none, in the first. A remark that does not fit goes
    /// below.
    pub(crate) fn field(&mut self, label: &str, style: Style, text: &str, remark: &str) -> io::Result<()> {
        write!(self.out, "  {label:<LABEL_WIDTH$}")?;
        if remark.is_empty()
            || 2 + LABEL_WIDTH + display_width(text) + 2 + display_width(remark) <= self.field_width()
        {
            return self.line(style, text, remark);
        }
        self.line(style, text, "")?;
        self.field("", FAINT, remark, "")
    }

    /// Prose, wrapped to the second column.
    pub(crate) fn paragraph(&mut self, label: &str, text: &str) -> io::Result<()> {
        let options = wrapping(self.field_width() - LABEL_WIDTH - 2).break_words(true);
        let labels = std::iter::once(label).chain(std::iter::repeat(""));
        let mut lines = textwrap::wrap(text, options).into_iter().filter(|line| !line.is_empty()).zip(labels);
        lines.try_for_each(|(line, label)| self.field(label, PLAIN, &line, ""))
    }

    /// A row of a legend, with a sample of its color where color is on.
    pub(crate) fn swatch(
        &mut self,
        [red, green, blue]: [u8; 3],
        name: &str,
        meaning: &str,
    ) -> io::Result<()> {
        let sample = Style::new().bg_color(Some(RgbColor(red, green, blue).into()));
        let sample = if self.color { format!("{sample}  {sample:#} ") } else { String::new() };
        writeln!(self.out, "  {sample}{name:<LABEL_WIDTH$}{meaning}")
    }

    pub(crate) fn blank(&mut self) -> io::Result<()> {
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
            Page { out: &mut out, color: false, columns: Some(columns), listed: 0 }
                .field("Kind", PLAIN, "height", "(sure)")
                .unwrap();
            String::from_utf8(out).unwrap()
        };
        assert_eq!(written(28), "  Kind        height  (sure)\n");
        assert_eq!(written(27), "  Kind        height\n              (sure)\n");
    }
}
