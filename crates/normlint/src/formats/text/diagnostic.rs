//! A finding in full, as a diagnostic that points at the offending line.

use std::fmt::{self, Display};
use std::io;

use miette::{
    Diagnostic, GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents,
    SourceCode, SourceSpan, SpanContents,
};
use normlint_check::{Excerpt, Finding, Severity};

use super::page::{Page, tag};
use crate::formats::concise;
use crate::formats::names::{affected_assets, listed};
use crate::terminal::{inert, wrapping};

/// The columns that miette puts before the title, the rows, the help, and a source line of up to five digits.
const TITLE_MARGIN: usize = 4;
const ROW_MARGIN: usize = 14;
const HELP_MARGIN: usize = 8;
const SOURCE_MARGIN: usize = 9;

pub(super) fn write(page: &mut Page, finding: &Finding) -> io::Result<()> {
    let theme = if page.color { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_context_lines(8);
    let source = finding.excerpt.as_ref().map(|excerpt| Snippet::new(finding, excerpt, page.columns));
    let shown = Shown { finding, source, width: page.prose_width(), listed: page.listed };
    let mut text = String::new();
    handler.render_report(&mut text, &shown).map_err(io::Error::other)?;
    let tag = page.painted_as(finding.severity, &tag(finding));
    writeln!(page.out, "  {tag}\n{}\n", text.trim_start_matches('\n').trim_end())
}

#[derive(Debug)]
struct Shown<'a> {
    finding: &'a Finding,
    source: Option<Snippet>,
    width: usize,
    listed: usize,
}

/// An excerpt that knows where in its layer it starts.
#[derive(Debug)]
struct Snippet {
    name: String,
    text: String,
    lines_above: usize,
    /// The mark's zero-based column in the layer, before the shared indent was removed.
    column: Option<usize>,
    mark: LabeledSpan,
}

fn inert_lines(text: &str) -> String {
    text.split('\n')
        .map(|line| inert(&line.replace('\t', "    ")).into_owned())
        .collect::<Vec<_>>()
        .join("\n")
}

impl Snippet {
    /// Removes the indent that the lines share, and cuts lines that the terminal would wrap.
    fn new(finding: &Finding, excerpt: &Excerpt, columns: Option<usize>) -> Self {
        let (whole, mark) = (&excerpt.text, &excerpt.mark);
        let [before, marked, after] =
            [&whole[..mark.start], &whole[mark.clone()], &whole[mark.end..]].map(inert_lines);
        let (row, lead) = (before.matches('\n').count(), before.rsplit('\n').next().map_or(0, str::len));
        let whole = format!("{before}{marked}{after}");
        let indent = |line: &str| line.len() - line.trim_start_matches(' ').len();
        let margin = whole.lines().filter(|line| !line.trim().is_empty()).map(indent).fold(lead, usize::min);
        let room = columns.map_or(usize::MAX, |columns| columns - SOURCE_MARGIN);

        let (mut text, mut span) = (String::new(), 0..0);
        for (index, line) in whole.split_terminator('\n').enumerate() {
            let line = &line[indent(line).min(margin)..];
            let start = (lead - margin).min(line.len());
            let mut ends = line.char_indices().skip(room - 1).map(|(at, _)| at);
            let cut = ends.next().filter(|&at| ends.next().is_some() && (index != row || at > start));
            let kept = &line[..cut.unwrap_or(line.len())];
            if index == row {
                span = text.len() + start..text.len() + kept.len().min(start + marked.len());
            }
            text.extend([kept, if cut.is_some() { "…\n" } else { "\n" }]);
        }
        let kind = match (excerpt.first_line, &finding.location.path) {
            (Some(_), _) => String::new(),
            (None, Some(pointer)) if finding.is_of_gltf() => format!(" (at {})", inert(pointer)),
            (None, _) => " (binary, shown as usda)".to_owned(),
        };
        Self {
            name: format!("{}{kind}", inert(&finding.location.layer)),
            mark: LabeledSpan::at(span, inert(&excerpt.label)),
            lines_above: excerpt.first_line.map_or(0, |line| line - 1),
            column: finding.location.column.map(|column| column - 1),
            text,
        }
    }
}

impl Shown<'_> {
    fn wrapped(&self, text: &str, margin: usize) -> String {
        textwrap::fill(text, wrapping(self.width - margin))
    }
}

impl Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let finding = self.finding;
        let rows = [
            ("file", self.source.is_none().then(|| concise::position(&finding.location))),
            ("affects", listed(affected_assets(finding), self.listed)),
            ("variant", listed(&finding.variants, self.listed)),
            // A finding in glTF names its material and meshes under `declared`, as the file has them.
            ("prim", finding.prim.clone().filter(|_| !finding.is_of_gltf())),
            ("meshes", listed(&finding.meshes, self.listed).filter(|_| !finding.is_of_gltf())),
            ("declared", finding.declared.clone()),
            ("measured", finding.measured.clone()),
            ("you see", finding.effect.clone()),
            ("off by", finding.angle()),
        ];
        f.write_str(&self.wrapped(&inert(&finding.title), TITLE_MARGIN))?;
        for (name, text) in rows.iter().filter_map(|(name, text)| Some((name, text.as_ref()?))) {
            let text = self.wrapped(&inert(text), ROW_MARGIN).replace('\n', "\n          ");
            write!(f, "\n{:10}{text}", format!("{name}:"))?;
        }
        Ok(())
    }
}

impl std::error::Error for Shown<'_> {}

impl Diagnostic for Shown<'_> {
    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.finding.severity {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
            _ => miette::Severity::Advice,
        })
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        // Indented lines are code to copy, so they are not wrapped.
        let laid_out = |line: &str| {
            if line.starts_with(' ') { line.to_owned() } else { self.wrapped(line, HELP_MARGIN) }
        };
        Some(Box::new(inert_lines(&self.finding.help).lines().map(laid_out).collect::<Vec<_>>().join("\n")))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.source.as_ref().map(|source| source as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.source.iter().map(|source| source.mark.clone())))
    }
}

impl SourceCode for Snippet {
    fn read_span(
        &self,
        span: &SourceSpan,
        above: usize,
        below: usize,
    ) -> Result<Box<dyn SpanContents<'_> + '_>, MietteError> {
        let part = self.text.read_span(span, above, below)?;
        let (name, line) = (self.name.clone(), part.line() + self.lines_above);
        // miette asks for a span with no context lines to get the heading's position, which needs the real
        // column.
        let column = self.column.filter(|_| above == 0).unwrap_or(part.column());
        Ok(Box::new(MietteSpanContents::new_named(
            name,
            part.data(),
            *part.span(),
            line,
            column,
            part.line_count(),
        )))
    }
}
