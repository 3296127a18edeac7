//! The subcommands, one module each.

mod analyze;
mod check;
mod convert;
mod images;
mod inspect;
mod jobs;
mod outputs;
mod preview;
mod reference;
mod rule;

use clap::{Parser, Subcommand};

use crate::exit::Result;
use crate::suggested_command::Invocation;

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

// Only the options of the subcommand that is run are built.
#[derive(Subcommand, Debug)]
#[command(defer = true)]
enum Command {
    /// Compare the normal maps of USD assets with how they are declared, and repair the difference
    Check(check::Check),
    /// Measure how images are encoded; no USD needed
    Analyze(analyze::Analyze),
    /// Convert or clean normal maps, and turn heights into normals and back
    Convert(convert::Convert),
    /// Draw an asset as declared beside as measured, under a light that you place
    Preview(preview::Draw),
    /// Print the composed prims and properties of an asset
    Inspect(inspect::Inspect),
    /// List the rules, or explain one
    Rule(rule::Explain),
    /// Print the JSON Schema of a report or of normlint.toml
    Schema(reference::Schema),
    /// Print the script that completes normlint's options in a shell
    Completions(reference::Completions),
    /// Print a manual page, or write them all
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
