//! The forms that a report is written in.

mod concise;
mod summary;
mod text;

use std::io::{self, Write};

use normlint_check::Report;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Each finding with its source line, its evidence and the lines to write
    Text,
    /// One line for each finding
    Concise,
    /// Everything, with the measurement of each map
    Json,
}

impl Format {
    pub(crate) fn write(self, out: &mut dyn Write, report: &Report, colour: bool) -> io::Result<()> {
        match self {
            Self::Text => text::write(out, report, colour),
            Self::Concise => concise::write(out, report),
            Self::Json => {
                serde_json::to_writer_pretty(&mut *out, report)?;
                writeln!(out)
            }
        }
    }
}
