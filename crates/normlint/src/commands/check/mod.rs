//! `normlint check`.

mod deleted;
mod overwrite_guard;
mod repairing;
mod reporting;
mod selection;
mod shard;

use std::path::PathBuf;

use normlint_check::{Cache, Checker, Configs, Illustrations, Report, Rule, Settings, Target, UnknownRule};

use self::repairing::Repairing;
use self::reporting::Reporting;
use self::selection::{Selected, Selection};
use super::jobs::Jobs;
use crate::exit::{Refusal, Result};
use crate::suggested_command::Invocation;
use crate::terminal;

#[derive(clap::Args, Debug)]
#[command(group = clap::ArgGroup::new("repair").multiple(true).args(["fix", "diff", "fix_output"]))]
pub(crate) struct Check {
    #[command(flatten)]
    selection: Selection,
    /// Follow this file instead of the nearest normlint.toml above each asset
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The viewers that the assets must look right in [default: usd]
    #[arg(long, value_enum)]
    target: Option<TargetName>,
    /// Run only these rules or groups (maps, meshes, files), separated by commas
    #[arg(long, value_name = "RULES", value_delimiter = ',', value_parser = Rules::named)]
    select: Option<Vec<Rules>>,
    /// Do not run these rules or groups, separated by commas
    #[arg(long, value_name = "RULES", value_delimiter = ',', value_parser = Rules::named)]
    ignore: Vec<Rules>,
    /// Also look here for asset paths that do not start with ./ or ../ (may be repeated)
    #[arg(long, value_name = "DIR")]
    search_path: Vec<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
    /// Measure every texture anew, and neither read nor write the cache
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    repairing: Repairing,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(super) enum TargetName {
    /// Renderers that follow the UsdPreviewSurface specification
    Usd,
    /// Also Apple's Quick Look and RealityKit, which ignore scale and bias
    Arkit,
    /// Those viewers alone, which read every normal map as OpenGL
    Realitykit,
}

/// One rule, or a group.
#[derive(Clone, Debug)]
struct Rules(Vec<&'static Rule>);

impl Rules {
    fn named(name: &str) -> std::result::Result<Self, UnknownRule> {
        Rule::matching(name).map(Self)
    }

    fn names(all: &[Self]) -> impl Iterator<Item = &'static str> {
        all.iter().flat_map(|rules| &rules.0).map(|rule| rule.name)
    }
}

impl From<TargetName> for Target {
    fn from(name: TargetName) -> Self {
        match name {
            TargetName::Usd => Self::Usd,
            TargetName::Arkit => Self::Arkit,
            TargetName::Realitykit => Self::RealityKit,
        }
    }
}

impl Check {
    pub(crate) fn run(self, invocation: &Invocation) -> Result {
        let configs = self.configs()?;
        self.reporting.refuse_bad_output(self.config.iter().chain(self.selection.paths()))?;
        let baseline = self.reporting.open_baseline()?;
        let cache = Cache::of_user().filter(|_| !self.no_cache);
        let (checker, mut report) = self.jobs.run(|| self.report(configs, cache))??;
        self.repairing.copy_if_unchanged(&mut report)?;
        if let Some(baseline) = baseline {
            let mut flags = Settings::default();
            self.overrides()(&mut flags);
            self.reporting.use_baseline(baseline, &mut report, &flags.ignored_rules)?;
        }
        let pictures = if self.reporting.shows_pictures() {
            self.jobs.run(|| checker.illustrate(&report.findings))?
        } else {
            Illustrations::default()
        };
        self.reporting.deliver(&report, &pictures, invocation)
    }

    fn report(&self, configs: Configs, cache: Option<Cache>) -> Result<(Checker, Report)> {
        let Selected { mut checker, assets, excluded, why_empty } = self.selection.select(configs)?;
        let repair = self.repairing.options(&assets)?;
        if let Some(cache) = cache {
            checker = checker.with_cache(cache);
        }
        let bar = terminal::progress(assets.len());
        let ticking = bar.clone();
        let checker = checker.with_progress(move || ticking.inc(1));
        let mut report = match &repair {
            Some(options) => checker.fix(&assets, options),
            None => checker.check(&assets),
        };
        bar.finish_and_clear();
        (report.summary.excluded, report.why_empty) = (excluded, why_empty);
        Ok((checker, report))
    }

    fn configs(&self) -> Result<Configs> {
        if let Some(folder) = self.search_path.iter().find(|folder| !folder.is_dir()) {
            return Err(Refusal::new(format!("the search path {} is not a folder", folder.display())));
        }
        let configs = match &self.config {
            Some(file) => Configs::from_file(file).map_err(Refusal::new)?,
            None => Configs::nearest(),
        };
        Ok(configs.overridden_by(self.overrides()))
    }

    /// What the options do to a configuration.
    fn overrides(&self) -> impl Fn(&mut Settings) + use<> {
        let (target, search_paths) = (self.target, self.search_path.clone());
        let (select, ignore) = (self.select.clone(), self.ignore.clone());
        move |settings| {
            settings.target = target.map_or(settings.target, Target::from);
            settings.search_paths.splice(..0, search_paths.iter().cloned());
            if let Some(rules) = &select {
                settings.select(Rules::names(rules));
            }
            settings.ignored_rules.extend(Rules::names(&ignore));
        }
    }
}
