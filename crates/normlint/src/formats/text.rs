//! Findings as diagnostics that point at the offending line.

use std::fmt::{self, Display};
use std::io::{self, Write};

use miette::{
    Diagnostic, GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents,
    SourceCode, SourceSpan, SpanContents,
};
use normlint_check::{Finding, Report, Severity};

use super::{concise, summary};
use crate::terminal::inert;

/// Prose is wrapped at a fixed width, so that a report reads the same wherever it is made.
const WIDTH: usize = 110;
/// Meshes and assets named in a finding before the rest are counted.
const LISTED: usize = 4;

pub(super) fn write(out: &mut dyn Write, report: &Report, colour: bool) -> io::Result<()> {
    let theme = if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_context_lines(8);
    // With --diff the changes are what was asked for, and the findings would bury them.
    let is_shown = |finding: &&Finding| {
        report.diff.is_none() || finding.fix.as_ref().is_some_and(|fix| fix.refused.is_some())
    };
    for finding in report.findings.iter().filter(is_shown) {
        let mut text = String::new();
        handler.render_report(&mut text, &Shown::new(finding)).map_err(io::Error::other)?;
        writeln!(out, "{}\n", text.trim_end())?;
    }
    summary::write(out, report)
}

#[derive(Debug)]
struct Shown<'a> {
    finding: &'a Finding,
    source: Option<Source>,
}

/// An excerpt that knows where in its layer it starts.
#[derive(Debug)]
struct Source {
    name: String,
    text: String,
    lines_above: usize,
    mark: LabeledSpan,
}

fn inert_lines(text: &str) -> String {
    text.split('\n')
        .map(|line| inert(&line.replace('\t', "    ")).into_owned())
        .collect::<Vec<_>>()
        .join("\n")
}

impl<'a> Shown<'a> {
    fn new(finding: &'a Finding) -> Self {
        let source = finding.excerpt.as_ref().map(|excerpt| {
            let (text, mark) = (&excerpt.text, &excerpt.mark);
            let [before, marked, after] =
                [&text[..mark.start], &text[mark.clone()], &text[mark.end..]].map(inert_lines);
            let kind = if excerpt.first_line.is_some() { "" } else { " (binary, shown as usda)" };
            Source {
                name: format!("{}{kind}", inert(&finding.location.layer)),
                mark: LabeledSpan::at(before.len()..before.len() + marked.len(), inert(&excerpt.label)),
                lines_above: excerpt.first_line.map_or(0, |line| line - 1),
                text: before + &marked + &after,
            }
        });
        Self { finding, source }
    }
}

fn listed(names: &[String]) -> Option<String> {
    match names.split_at(names.len().min(LISTED)) {
        ([], _) => None,
        (all, []) => Some(all.join(", ")),
        (first, rest) => Some(format!("{} and {} more", first.join(", "), rest.len())),
    }
}

/// The assets that have a fault, unless the one that holds it is the only one.
pub(super) fn affected(finding: &Finding) -> Option<String> {
    listed(&finding.affects).filter(|_| finding.affects.len() > 1 || finding.location.file != finding.asset)
}

/// Wraps between words only, so that paths stay whole. `indent` is the column that the text starts at.
fn wrapped(text: &str, indent: usize) -> String {
    let options = textwrap::Options::new(WIDTH - indent)
        .break_words(false)
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(text, options)
}

impl Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let finding = self.finding;
        let rows = [
            ("file", self.source.is_none().then(|| concise::position(&finding.location))),
            ("affects", affected(finding)),
            ("variant", listed(&finding.variants)),
            ("prim", finding.prim.clone()),
            ("meshes", listed(&finding.meshes)),
            ("declared", finding.declared.clone()),
            ("measured", finding.measured.clone()),
            ("you see", finding.effect.clone()),
        ];
        f.write_str(&wrapped(&inert(&finding.title), 4))?;
        for (name, text) in rows.iter().filter_map(|(name, text)| Some((name, text.as_ref()?))) {
            write!(
                f,
                "\n{:10}{}",
                format!("{name}:"),
                wrapped(&inert(text), 14).replace('\n', "\n          ")
            )?;
        }
        Ok(())
    }
}

impl std::error::Error for Shown<'_> {}

impl Diagnostic for Shown<'_> {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(format!("{}[{}]", self.finding.severity, self.finding.rule)))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.finding.severity {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
            _ => miette::Severity::Advice,
        })
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(wrapped(&inert_lines(&self.finding.help), 8)))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.source.as_ref().map(|source| source as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.source.iter().map(|source| source.mark.clone())))
    }
}

impl SourceCode for Source {
    fn read_span(
        &self,
        span: &SourceSpan,
        above: usize,
        below: usize,
    ) -> Result<Box<dyn SpanContents<'_> + '_>, MietteError> {
        let part = self.text.read_span(span, above, below)?;
        let (name, line) = (self.name.clone(), part.line() + self.lines_above);
        Ok(Box::new(MietteSpanContents::new_named(
            name,
            part.data(),
            *part.span(),
            line,
            part.column(),
            part.line_count(),
        )))
    }
}
