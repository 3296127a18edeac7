//! What is reported, where, and with which exit code.

use std::path::PathBuf;

use normlint_check::{Illustrations, Report, Severity, write_atomically};

use crate::discover::has_extension;
use crate::exit::{Refusal, Result, Verdict};
use crate::formats::{Format, Style};
use crate::plural::count;
use crate::suggested_command::Invocation;
use crate::terminal;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Reporting")]
pub(super) struct Reporting {
    /// The form of the report [default: html for an --output that ends in .html, and else text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write the report to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// In the text report, show every finding in full, and fold none into a shared cause
    #[arg(long, short)]
    verbose: bool,
    /// Exit with 1 on warnings too
    #[arg(long)]
    strict: bool,
    /// Exit with 0 whatever is found
    #[arg(long)]
    exit_zero: bool,
    /// Hide the findings that this baseline lists
    #[arg(long, value_name = "FILE")]
    pub(super) baseline: Option<PathBuf>,
    /// Accept what is found now, by making or updating this baseline
    #[arg(long, value_name = "FILE", conflicts_with_all = ["baseline", "diff"])]
    pub(super) write_baseline: Option<PathBuf>,
}

impl Reporting {
    /// Refuses an `--output` that could overwrite an input. `inputs` are the other files on the command line.
    pub(super) fn refuse_bad_output<'a>(&'a self, inputs: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
        let inputs = inputs.chain(&self.baseline).chain(&self.write_baseline).map(PathBuf::as_path);
        self.output.as_ref().map_or(Ok(()), |output| super::overwrite_guard::refuse_input(output, inputs))
    }

    fn format(&self) -> Format {
        let is_page = self.output.as_ref().is_some_and(|path| has_extension(path, &["html", "htm"]));
        self.format.unwrap_or(if is_page { Format::Html } else { Format::Text })
    }

    pub(super) fn shows_pictures(&self) -> bool {
        self.format() == Format::Html
    }

    pub(super) fn deliver(
        &self,
        report: &Report,
        pictures: &Illustrations,
        invocation: &Invocation,
    ) -> Result {
        let failing = if self.strict { Severity::Warning } else { Severity::Error };
        let style = Style {
            color: self.output.is_none() && terminal::wants_color(),
            columns: terminal::columns().filter(|_| self.output.is_none()),
            verbose: self.verbose,
            invocation,
            failing,
            pictures,
        };
        match &self.output {
            None => terminal::print(|out| self.format().write(out, report, style))?,
            Some(path) => {
                let mut bytes = Vec::new();
                let written = self
                    .format()
                    .write(&mut bytes, report, style)
                    .and_then(|()| write_atomically(path, &bytes, true));
                written.map_err(|error| Refusal::new(format!("cannot write {}: {error}", path.display())))?;
            }
        }
        report.run_warnings.iter().for_each(|warning| terminal::remark("warning", warning));
        if let passed_by @ 1.. = report.summary.gltf_passed_by {
            let them = if passed_by == 1 { "it" } else { "them" };
            terminal::remark(
                "note",
                &format!("passed by {}; --gltf checks {them}", count(passed_by, "glTF file")),
            );
        }
        // If the report does not go to the log, say there that nothing was checked, or the run would look
        // clean.
        if let Some(why) =
            report.why_empty.as_ref().filter(|_| self.output.is_some() || !self.format().is_log())
        {
            terminal::eprint_text(&format!("Checked nothing: {why}."));
        }
        let fails = report.findings.iter().any(|finding| finding.severity >= failing);
        Ok(Verdict::failed_if(fails && !self.exit_zero))
    }
}
