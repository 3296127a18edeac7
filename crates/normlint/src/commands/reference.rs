//! `normlint schema`, `completions` and `man`: descriptions of the program for other programs.

use std::path::PathBuf;

use clap::CommandFactory;
use normlint_check::{Configs, Report};
use schemars::generate::SchemaSettings;

use super::{Cli, analyze};
use crate::exit::{Refusal, Result, Verdict};
use crate::terminal;

#[derive(clap::Args, Debug)]
pub(crate) struct Schema {
    /// What to describe
    #[arg(value_enum)]
    document: Document,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Document {
    /// The output of check --format json
    Check,
    /// The output of analyze --format json
    Analyze,
    /// normlint.toml
    Config,
}

impl Schema {
    pub(crate) fn run(self) -> Result {
        let of_output = SchemaSettings::draft2020_12().for_serialize().into_generator();
        let (mut schema, title) = match self.document {
            Document::Check => (of_output.into_root_schema_for::<Report>(), "normlint check report"),
            Document::Analyze => {
                (of_output.into_root_schema_for::<analyze::Report>(), "normlint analyze report")
            }
            Document::Config => (Configs::schema(), Configs::FILE_NAME),
        };
        schema.insert("title".into(), title.into());
        terminal::print(|out| writeln!(out, "{:#}", schema.as_value()))?;
        Ok(Verdict::Passed)
    }
}

#[derive(clap::Args, Debug)]
pub(crate) struct Completions {
    /// The shell
    #[arg(value_enum)]
    shell: clap_complete::Shell,
}

impl Completions {
    pub(crate) fn run(self) -> Result {
        // Generate into memory first, since the generator panics on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "normlint", &mut script);
        terminal::print(|out| out.write_all(&script))?;
        Ok(Verdict::Passed)
    }
}

#[derive(clap::Args, Debug)]
pub(crate) struct Man {
    /// The subcommand to describe [default: normlint itself]
    #[arg(value_name = "COMMAND")]
    command: Option<String>,
    /// Write normlint.1 and a page for each subcommand to this folder, replacing earlier ones
    #[arg(long, value_name = "DIR", conflicts_with = "command")]
    output_dir: Option<PathBuf>,
}

impl Man {
    pub(crate) fn run(self) -> Result {
        let mut root = Cli::command().disable_help_subcommand(true);
        root.build();
        if let Some(folder) = &self.output_dir {
            std::fs::create_dir_all(folder)
                .and_then(|()| clap_mangen::generate_to(root, folder))
                .map_err(|error| Refusal::new(format!("cannot write to {}: {error}", folder.display())))?;
            return Ok(Verdict::Passed);
        }
        let page = match &self.command {
            None => &root,
            Some(name) => root.find_subcommand(name).ok_or_else(|| {
                Refusal::new(format!("there is no command \"{name}\"; `normlint --help` lists them"))
            })?,
        };
        terminal::print(|out| clap_mangen::Man::new(page.clone()).render(out))?;
        Ok(Verdict::Passed)
    }
}
