//! Where converted images go, and in which format.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use normlint_texture::convert::FileFormat;

use super::request::{Request, Wanted};
use crate::commands::images::{self, Input};
use crate::commands::outputs;
use crate::exit::{Refusal, Result};

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Output")]
pub(super) struct Destination {
    /// A .png or .exr file, or a folder, in which searched folders are mirrored
    #[arg(long, short, value_name = "PATH", required_unless_present = "dry_run")]
    output: Option<PathBuf>,
    /// The file format [default: one that loses nothing of the source]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Overwrite files that exist
    #[arg(long)]
    pub(super) force: bool,
    /// Say what would be done, and write nothing; --output may then be left out
    #[arg(long)]
    pub(super) dry_run: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    Png8,
    Png16,
    Exr,
}

impl Destination {
    /// The output folder; `None` if the output is one file, or there is no output.
    pub(super) fn folder(&self) -> Option<&Path> {
        self.output.as_deref().filter(|output| output.is_dir() || !images::has_image_extension(output))
    }

    /// The extension of the one output file, in lower case.
    fn extension(&self) -> Option<String> {
        let extension = self.output.as_ref()?.extension().filter(|_| self.folder().is_none())?;
        Some(extension.to_string_lossy().to_lowercase())
    }

    fn chosen(&self) -> Option<FileFormat> {
        self.format.map(|format| match format {
            Format::Png8 => FileFormat::Png8,
            Format::Png16 => FileFormat::Png16,
            Format::Exr => FileFormat::Exr,
        })
    }

    pub(super) fn names_a_format(&self) -> bool {
        self.format.is_some() || self.extension().is_some()
    }

    pub(super) fn check(&self, request: &Request) -> Result<()> {
        let path = self.output.clone().unwrap_or_default();
        let (output, extension) = (path.display(), self.extension());
        let problem = match (extension.as_deref(), self.chosen()) {
            (None, _) if path.exists() && !path.is_dir() => {
                format!("{output} is neither a folder nor a .png or .exr file")
            }
            (Some(other), _) if !["png", "exr"].contains(&other) => {
                format!("cannot write {output}: the formats written are PNG and EXR")
            }
            (Some(extension), Some(format)) if extension != format.extension() => {
                format!("--format asks for {format}, but the output is {output}")
            }
            _ if request.wanted(Wanted::FLOAT).is_some()
                && self.format(FileFormat::Exr) != FileFormat::Exr =>
            {
                "--to signed-float and unsigned-float need EXR output".to_owned()
            }
            _ => return Ok(()),
        };
        Err(Refusal::new(problem))
    }

    /// The format to write, given the one that would lose nothing.
    pub(super) fn format(&self, lossless: FileFormat) -> FileFormat {
        self.chosen().unwrap_or(match self.extension().as_deref() {
            Some("exr") => FileFormat::Exr,
            Some(_) if lossless == FileFormat::Exr => FileFormat::Png16,
            _ => lossless,
        })
    }

    pub(super) fn path(&self, input: &Input, format: FileFormat) -> Option<PathBuf> {
        let in_folder = |folder: &Path| folder.join(&input.relative).with_extension(format.extension());
        self.folder().map(in_folder).or_else(|| self.output.clone())
    }

    /// Takes pairs of an input and its output. `--force` lets an image replace itself, but no other input.
    pub(super) fn check_outputs(&self, planned: &[(&Path, &Path)], inputs: &[Input]) -> Result<()> {
        outputs::check_outputs(
            planned.iter().map(|&(input, output)| (input, output.to_owned())),
            self.force,
        )?;
        let sources: HashSet<_> = inputs.iter().filter_map(|input| input.path.canonicalize().ok()).collect();
        for (input, output) in planned {
            let replaced = output.canonicalize().ok().filter(|file| sources.contains(file));
            if replaced.is_some() && replaced != input.canonicalize().ok() {
                let (input, output) = (input.display(), output.display());
                return Err(Refusal::new(format!(
                    "{input} would be written over {output}, which is also an input"
                )));
            }
        }
        Ok(())
    }
}
