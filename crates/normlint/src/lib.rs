//! The `normlint` command line, as a function, so that the Python package can offer the same command.
//!
//! To check assets from Rust, use the `normlint-check` crate.
//!
//! ```
//! assert_eq!(normlint::run(["normlint", "inspect", "../../fixtures/cubes/cubes.usdz"]), 0);
//! ```

mod commands;
mod discover;
mod exit;
mod formats;
mod interrupt;
mod plural;
mod request;
mod shard;
mod suggested_command;
mod terminal;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{CommandFactory, FromArgMatches};

use commands::Cli;
use suggested_command::Invocation;
// For the Python module.
#[doc(hidden)]
pub use {exit::Refusal, interrupt::handle_interrupts, request::Request, shard::Shard};

/// Runs the command with these arguments, the first being its name, and returns the exit code.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let mut command = Cli::command();
    let parsed = command.try_get_matches_from_mut(arguments);
    match parsed.and_then(|matches| Ok((Cli::from_arg_matches(&matches)?, matches))) {
        Ok((cli, matches)) => match cli.run(&Invocation::of(&command, &matches)) {
            Ok(exit::Verdict::Passed) => 0,
            Ok(exit::Verdict::Failed) => 1,
            Err(refusal) => {
                terminal::eprint_text(&format!("error: {refusal}"));
                exit::USAGE
            }
        },
        // Escape the message, since it quotes arguments, which may be untrusted file names.
        Err(error) if error.use_stderr() => {
            terminal::eprint_text(&error.render().to_string());
            exit::USAGE
        }
        Err(help) => {
            let _ = help.print();
            0
        }
    }
}

/// The assets that `normlint check` takes these paths to stand for: each file named, and the USD and
/// MaterialX files in each folder.
pub fn find_assets(paths: &[PathBuf]) -> Result<Vec<PathBuf>, impl std::error::Error + use<>> {
    discover::files(paths, &normlint_usd::extensions::ASSETS)
}
