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
mod plural;
mod suggested_command;
mod terminal;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{CommandFactory, FromArgMatches};

use commands::Cli;
use suggested_command::Invocation;

/// Runs the command with these arguments, the first being its name, and returns the exit code.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let mut command = Cli::command();
    let parsed = command.try_get_matches_from_mut(arguments);
    match parsed.and_then(|matches| Ok((Cli::from_arg_matches(&matches)?, matches))) {
        Ok((cli, matches)) => match cli.run(&Invocation::of(&command, &matches)) {
            Ok(exit::Outcome::Passed) => 0,
            Ok(exit::Outcome::Failed) => 1,
            Err(refusal) => {
                terminal::eprint_text(&format!("error: {refusal}"));
                exit::USAGE
            }
        },
        // The message quotes arguments, which may be the names of files.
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

/// Makes Ctrl-C and a request to terminate remove the temporary files before the process ends.
#[doc(hidden)]
pub fn handle_interrupts() {
    // This fails where the signals are ignored, as under nohup, and they then stay ignored.
    let _ = ctrlc::try_set_handler(|| normlint_check::exit_without_temporary_files(exit::INTERRUPTED));
}

/// The assets that `normlint check` takes these paths to stand for: each file named, and the USD and MaterialX files in each folder.
pub fn find_assets(paths: &[PathBuf]) -> Result<Vec<PathBuf>, impl std::error::Error + use<>> {
    discover::files(paths, &normlint_usd::extensions::ASSETS)
}
