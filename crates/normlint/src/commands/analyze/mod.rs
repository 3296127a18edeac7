//! `normlint analyze`.

mod class;
mod data;
mod heatmaps;
mod rgb;
mod texel_csv;
mod text;

use std::path::PathBuf;

use clap::ValueEnum;
use normlint_texture::{DecodeError, Image, Kind, Measured, Options, ZRange};

pub(super) use class::{Class, percentage};
pub(super) use data::Report;

use super::images::{self, Input};
use super::jobs::{self, Jobs};
use super::outputs;
use crate::exit::{Result, Verdict};
use crate::terminal;

#[derive(clap::Args, Debug)]
pub(crate) struct Analyze {
    /// Images, or folders to search recursively
    #[arg(value_name = "PATH", required_unless_present = "rgb")]
    paths: Vec<PathBuf>,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// In the text report, list only the files by class
    #[arg(long)]
    summary: bool,
    /// Decode one 8-bit texel, such as 246,127,175, under each Z range
    #[arg(long, value_name = "R,G,B", value_parser = rgb::parse, conflicts_with_all = ["paths", "heatmap", "texels"])]
    rgb: Option<[u8; 3]>,
    #[command(flatten)]
    jobs: Jobs,

    /// Take every image to be of this kind
    #[arg(long, value_enum, value_name = "KIND", help_heading = "Assumptions and tolerances")]
    assume_kind: Option<AssumedKind>,
    /// Take blue to span this range of Z
    #[arg(long, value_enum, value_name = "RANGE", help_heading = "Assumptions and tolerances")]
    assume_z: Option<AssumedZ>,
    /// By how many 8-bit levels each channel may be off before a texel is invalid
    #[arg(long, value_name = "LEVELS", default_value = "1", value_parser = tolerance)]
    #[arg(help_heading = "Assumptions and tolerances")]
    tolerance: f32,
    /// How far past 1 the length of X and Y may go before a texel is overlong
    #[arg(long, value_name = "LENGTH", default_value = "0", value_parser = tolerance)]
    #[arg(help_heading = "Assumptions and tolerances")]
    xy_tolerance: f32,
    /// A map needs cleaning when more than this share of its texels has any one fault
    /// [default: when its faults are severe]
    #[arg(long, value_name = "PERCENT", value_parser = percentage, help_heading = "Assumptions and tolerances")]
    max_faulty: Option<f64>,

    /// Write pictures of each map's faulty texels and handedness votes to this folder
    #[arg(long, value_name = "DIR", help_heading = "Files to write")]
    heatmap: Option<PathBuf>,
    /// Write a CSV with a row for each texel
    #[arg(long, value_name = "FILE", help_heading = "Files to write")]
    texels: Option<PathBuf>,
    /// List only the faulty texels in that CSV
    #[arg(long, requires = "texels", help_heading = "Files to write")]
    only_bad: bool,
    /// Overwrite heatmaps and a CSV that exist
    #[arg(long, help_heading = "Files to write")]
    force: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum AssumedKind {
    Tangent,
    XyOnly,
    ObjectSpace,
    Height,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum AssumedZ {
    Signed,
    Unsigned,
}

fn tolerance(text: &str) -> std::result::Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|value| (0.0..f32::INFINITY).contains(value))
        .ok_or("expected a number, 0 or more")
}

/// What became of one image.
struct Entry {
    input: Input,
    class: Class,
    measured: std::result::Result<Measured, DecodeError>,
    heatmaps: Vec<PathBuf>,
}

impl Analyze {
    pub(crate) fn run(self) -> Result {
        let options = self.options();
        if let Some(levels) = self.rgb {
            terminal::print(|out| rgb::write(out, levels, &options, self.format))?;
            return Ok(Verdict::Passed);
        }
        let inputs = images::find(&self.paths, self.heatmap.as_deref())?;
        if let Some(folder) = &self.heatmap {
            heatmaps::check_outputs(&inputs, folder, self.force)?;
        }
        if let Some(file) = &self.texels {
            outputs::check_no_input([file], inputs.iter().map(|input| &*input.path))?;
            outputs::check_free(file, self.force)?;
        }
        let entries = self.jobs.run(|| jobs::each(&inputs, |input| self.analyze(input.clone(), &options)))?;
        let entries = entries.into_iter().collect::<Result<Vec<_>>>()?;
        if let Some(file) = &self.texels {
            texel_csv::write(file, &entries, &options, self.only_bad, self.force)?;
        }
        match self.format {
            Format::Text => {
                terminal::print_text(|out| text::write(out, &entries, self.summary, self.max_faulty))
            }
            Format::Json => terminal::print(|out| data::write_json(out, &entries)),
            Format::Csv => terminal::print_text(|out| data::write_csv(out, &entries)),
        }?;
        Ok(Verdict::failed_if(entries.iter().any(|entry| entry.measured.is_err())))
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.assume_kind = self.assume_kind.map(|kind| match kind {
            AssumedKind::Tangent => Kind::Tangent,
            AssumedKind::XyOnly => Kind::XyOnly,
            AssumedKind::ObjectSpace => Kind::ObjectSpace,
            AssumedKind::Height => Kind::Height,
        });
        options.assume_z_range = self.assume_z.map(|range| match range {
            AssumedZ::Signed => ZRange::Signed,
            AssumedZ::Unsigned => ZRange::Unsigned,
        });
        (options.z_tolerance, options.xy_tolerance) = (self.tolerance, self.xy_tolerance);
        options
    }

    /// Streams the image, unless a heatmap calls for the whole of it.
    fn analyze(&self, input: Input, options: &Options) -> Result<Entry> {
        let mut heatmaps = Vec::new();
        let measured = match &self.heatmap {
            None => input.open().and_then(|file| normlint_texture::measure(file, options)),
            Some(folder) => match input.open().and_then(Image::decode) {
                Ok(image) => {
                    let measured = image.measure(options);
                    heatmaps = heatmaps::write(&input, &image, &measured, options, folder, self.force)?;
                    Ok(measured)
                }
                Err(error) => Err(error),
            },
        };
        let class =
            measured.as_ref().map_or(Class::Unreadable, |measured| Class::of(measured, self.max_faulty));
        Ok(Entry { input, class, measured, heatmaps })
    }
}
