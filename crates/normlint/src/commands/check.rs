//! `normlint check`.

use std::path::{Path, PathBuf};

use normlint_check::{Checker, FixOptions, Report, Rule, Settings, Target, write_atomically};

use super::jobs::Jobs;
use super::rule::rule_named;
use crate::discover::{self, ASSET_EXTENSIONS};
use crate::exit::{Outcome, Refusal, Result};
use crate::formats::Format;
use crate::terminal;

/// Compare the normal maps of USD assets with how they are declared, and repair the difference
#[derive(clap::Args, Debug)]
#[command(group = clap::ArgGroup::new("repair").multiple(true).args(["fix", "diff", "fix_output"]))]
pub(crate) struct Check {
    /// Assets, or folders to search for .usd, .usda, .usdc and .usdz files
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The viewers that the assets must look right in [default: usd]
    #[arg(long, value_enum)]
    target: Option<TargetName>,
    /// Run only these rules, separated by commas
    #[arg(long, value_name = "RULES", value_delimiter = ',', value_parser = rule_named)]
    select: Option<Vec<&'static Rule>>,
    /// Do not run these rules, separated by commas
    #[arg(long, value_name = "RULES", value_delimiter = ',', value_parser = rule_named)]
    ignore: Vec<&'static Rule>,
    /// Also look here for asset paths that do not start with ./ or ../ (may be repeated)
    #[arg(long, value_name = "DIR")]
    search_path: Vec<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
    /// Measure every texture anew
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    repairing: Repairing,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum TargetName {
    /// Renderers that follow the UsdPreviewSurface specification
    Usd,
    /// Also Apple's Quick Look and RealityKit, which ignore scale and bias
    Arkit,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Reporting")]
struct Reporting {
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Write the report to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Exit with 1 on warnings too
    #[arg(long)]
    strict: bool,
    /// Exit with 0 whatever is found
    #[arg(long)]
    exit_zero: bool,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Repairing")]
struct Repairing {
    /// Correct scale, bias and colour space in place, where the measurement is certain
    #[arg(long)]
    fix: bool,
    /// Also act at medium confidence, and write new textures beside the old ones
    #[arg(long, requires = "repair")]
    unsafe_fixes: bool,
    /// Show what --fix would change, and write nothing
    #[arg(long)]
    diff: bool,
    /// Leave a .usdz as it is, and write the repaired package here
    #[arg(long, value_name = "PATH", conflicts_with = "diff")]
    fix_output: Option<PathBuf>,
    /// Let --fix-output replace a file
    #[arg(long, requires = "fix_output")]
    force: bool,
}

impl Check {
    pub(crate) fn run(self) -> Result {
        let assets = discover::files(&self.paths, &ASSET_EXTENSIONS)?;
        if let Some(folder) = self.search_path.iter().find(|folder| !folder.is_dir()) {
            return Err(Refusal::new(format!("the search path {} is not a folder", folder.display())));
        }
        self.reporting.refuse_bad_output()?;
        let repair = self.repairing.options(&assets)?;
        let bar = terminal::progress(assets.len());
        let checker = Checker::new(self.settings()).with_progress(move || bar.inc(1));
        let mut report = self.jobs.run(move || match &repair {
            Some(options) => checker.fix(&assets, options),
            None => checker.check(&assets),
        })?;
        self.repairing.copy_if_unchanged(&mut report)?;
        self.reporting.deliver(&report)
    }

    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        if let Some(TargetName::Arkit) = self.target {
            settings.target = Target::Arkit;
        }
        settings.search_paths.clone_from(&self.search_path);
        let is_selected =
            |rule: &Rule| self.select.as_ref().is_none_or(|all| all.iter().any(|one| one.name == rule.name));
        let unselected = Rule::all().iter().filter(|rule| !is_selected(rule));
        settings.ignored_rules =
            unselected.chain(self.ignore.iter().copied()).map(|rule| rule.name).collect();
        settings
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

impl Reporting {
    /// `--output chair.usdz` is a slip for `--fix-output`, and would destroy the asset.
    fn refuse_bad_output(&self) -> Result<()> {
        match &self.output {
            Some(path) if has_extension(path, &ASSET_EXTENSIONS) => Err(Refusal::new(format!(
                "--output is for the report, and {} is named like an asset; did you mean --fix-output?",
                path.display()
            ))),
            _ => Ok(()),
        }
    }

    fn deliver(&self, report: &Report) -> Result {
        match &self.output {
            None => terminal::print(|out| self.format.write(out, report, terminal::wants_colour()))?,
            Some(path) => {
                let mut bytes = Vec::new();
                let written = self
                    .format
                    .write(&mut bytes, report, false)
                    .and_then(|()| write_atomically(path, &bytes, true));
                written.map_err(|error| Refusal::new(format!("cannot write {}: {error}", path.display())))?;
            }
        }
        let failing = report.summary.errors + if self.strict { report.summary.warnings } else { 0 };
        Ok(Outcome::failed_if(failing > 0 && !self.exit_zero))
    }
}

impl Repairing {
    fn options(&self, assets: &[PathBuf]) -> Result<Option<FixOptions>> {
        if let Some(output) = &self.fix_output {
            if !matches!(assets, [one] if has_extension(one, &["usdz"])) || !has_extension(output, &["usdz"])
            {
                return Err(Refusal::new("--fix-output takes one .usdz package, and writes another"));
            }
            if !self.force && output.symlink_metadata().is_ok() {
                return Err(Refusal::new(format!(
                    "{} exists already; --force replaces it",
                    output.display()
                )));
            }
        }
        let mut options = FixOptions::default();
        (options.unsafe_fixes, options.diff_only) = (self.unsafe_fixes, self.diff);
        (options.output, options.overwrite_output) = (self.fix_output.clone(), self.force);
        Ok((self.fix || self.diff || self.fix_output.is_some()).then_some(options))
    }

    /// A pipeline that ships the output needs it there even when there was nothing to repair.
    fn copy_if_unchanged(&self, report: &mut Report) -> Result<()> {
        let Some(output) = self.fix_output.as_ref().filter(|_| report.written.is_empty()) else {
            return Ok(());
        };
        let copied = std::fs::read(&report.assets[0].path)
            .and_then(|bytes| write_atomically(output, &bytes, self.force));
        copied.map_err(|error| Refusal::new(format!("cannot write {}: {error}", output.display())))?;
        report.written.push(output.display().to_string());
        Ok(())
    }
}
