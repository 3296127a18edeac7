//! The subcommands, one module each.

mod analyze;
mod check;
mod convert;
mod images;
mod inspect;
mod jobs;
mod preview;
mod reference;
mod rule;

use clap::{Parser, Subcommand};

use crate::exit::Result;
use crate::invocation::Invocation;

/// Checks and repairs the normal maps of USD assets, by measuring their pixels
#[derive(Parser, Debug)]
#[command(name = "normlint", bin_name = "normlint", version, max_term_width = 110)]
#[command(
    after_help = "Exit codes: 0 nothing failed; 1 a finding or a file failed; 2 wrong usage, or a path that is not there."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand, Debug)]
enum Command {
    Check(check::Check),
    Analyze(analyze::Analyze),
    Convert(convert::Convert),
    Preview(preview::Draw),
    Inspect(inspect::Inspect),
    Rule(rule::Explain),
    Schema(reference::Schema),
    Completions(reference::Completions),
    Man(reference::Man),
}

impl Cli {
    pub(crate) fn run(self, invocation: &Invocation) -> Result {
        match self.command {
            Command::Check(command) => command.run(invocation),
            Command::Analyze(command) => command.run(),
            Command::Convert(command) => command.run(),
            Command::Preview(command) => command.run(),
            Command::Inspect(command) => command.run(),
            Command::Rule(command) => command.run(),
            Command::Schema(command) => command.run(),
            Command::Completions(command) => command.run(),
            Command::Man(command) => command.run(),
        }
    }
}
