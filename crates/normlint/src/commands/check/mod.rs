//! `normlint check`.

mod deleted;
mod overwrite_guard;
mod repairing;
mod reporting;
mod selection;

use std::path::PathBuf;

use normlint_check::{Checker, Illustrations, Rule, Target, UnknownRule};

use self::repairing::Repairing;
use self::reporting::Reporting;
use self::selection::Selection;
use super::jobs::Jobs;
use crate::exit::Result;
use crate::suggested_command::Invocation;
use crate::{Request, terminal};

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

    fn flattened(all: &[Self]) -> Vec<&'static Rule> {
        all.iter().flat_map(|rules| rules.0.clone()).collect()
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
        self.reporting.refuse_bad_output(self.config.iter().chain(self.selection.paths()))?;
        let request = Request {
            config: self.config,
            target: self.target.map(Target::from),
            select: self.select.as_deref().map(Rules::flattened),
            ignore: Rules::flattened(&self.ignore),
            search_paths: self.search_path,
            uses_cache: !self.no_cache,
            fix: self.repairing.options(),
            baseline: self.reporting.baseline.clone(),
            write_baseline: self.reporting.write_baseline.clone(),
            ..self.selection.request()?
        };
        let mut bar = None;
        let with_bar = |checker: Checker, assets| {
            let ticking = bar.insert(terminal::progress(assets)).clone();
            checker.with_progress(move || ticking.inc(1))
        };
        let (checker, report) = self.jobs.run(|| request.run(with_bar))??;
        bar.inspect(|bar| bar.finish_and_clear());
        let pictures = if self.reporting.shows_pictures() {
            self.jobs.run(|| checker.illustrate(&report.findings))?
        } else {
            Illustrations::default()
        };
        self.reporting.deliver(&report, &pictures, invocation)
    }
}
