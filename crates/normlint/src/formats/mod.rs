//! The forms that a report is written in.

mod annotation;
mod concise;
mod escape;
mod github;
mod gitlab;
mod html;
mod junit;
mod names;
mod sarif;
mod summary;
mod text;

pub(crate) use escape::{json as write_json, printable_json};

use std::io::{self, Write};

use normlint_check::{Illustrations, Report, Severity};

use crate::suggested_command::Invocation;
use crate::terminal::as_text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// The findings by asset, the first of each rule with its source line, evidence and the lines to write
    Text,
    /// One line for each finding
    Concise,
    /// Everything, with the measurement of each map
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations for GitHub Actions
    Github,
    /// A GitLab Code Quality report
    Gitlab,
    /// JUnit XML, with a test for each asset
    Junit,
    /// One page for an artist, with each map under a light that can be dragged
    Html,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Style<'a> {
    pub(crate) color: bool,
    /// The width of the terminal, if the report goes to one.
    pub(crate) columns: Option<usize>,
    pub(crate) verbose: bool,
    /// The command line of this run, from which the suggested next command is made.
    pub(crate) invocation: &'a Invocation,
    /// The least severity that fails the run.
    pub(crate) failing: Severity,
    /// Empty unless the format shows pictures.
    pub(crate) pictures: &'a Illustrations,
}

impl Format {
    pub(crate) fn write(self, out: &mut dyn Write, report: &Report, style: Style) -> io::Result<()> {
        match self {
            Self::Text => as_text(out, |out| text::write(out, report, style)),
            Self::Concise => as_text(out, |out| concise::write(out, report)),
            Self::Json => escape::json(out, report),
            Self::Sarif => escape::json(out, &sarif::log(report)),
            Self::Github => github::write(out, report),
            Self::Gitlab => escape::json(out, &gitlab::issues(report)),
            Self::Junit => junit::write(out, report, style.failing),
            Self::Html => html::write(out, report, style.pictures),
        }
    }

    /// Whether the format is read as a log, and so ends with the summary.
    pub(crate) fn is_log(self) -> bool {
        matches!(self, Self::Text | Self::Concise | Self::Github)
    }
}
