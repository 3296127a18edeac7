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
mod terminal;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Parser;

use commands::Cli;

/// Runs the command with these arguments, the first being its name, and returns the exit code.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    match Cli::try_parse_from(arguments) {
        Ok(cli) => exit::code(cli.run()),
        Err(error) => {
            let _ = error.print();
            if error.use_stderr() { exit::USAGE } else { 0 }
        }
    }
}

/// The assets that `normlint check` takes these paths to stand for: each file named, and the USD and MaterialX files in each folder.
pub fn find_assets(paths: &[PathBuf]) -> Result<Vec<PathBuf>, impl std::error::Error + use<>> {
    discover::files(paths, &normlint_usd::extensions::ASSETS)
}
