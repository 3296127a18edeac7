//! Checks and repairs assets on disk.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use normlint_check::{Cache, Checker, Configs, FixOptions, Rule, Target};
use pyo3::prelude::*;

use crate::{usage, work};

/// What takes the place of the configuration, as the command's options do.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Options {
    config: Option<PathBuf>,
    target: Option<String>,
    select: Option<Vec<String>>,
    ignore: Vec<String>,
    search_paths: Vec<PathBuf>,
    jobs: Option<NonZeroUsize>,
    cache: bool,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Repairing {
    unsafe_fixes: bool,
    diff: bool,
}

/// Checks the assets and folders, after repairing them if that is asked for.
#[pyfunction]
pub(crate) fn check_assets(
    py: Python,
    paths: Vec<PathBuf>,
    options: Options,
    repairing: Option<Repairing>,
) -> PyResult<String> {
    work::to_json(py, options.jobs, || {
        let configs = options.configs()?;
        let mut assets = normlint::find_assets(&paths).map_err(usage)?;
        let excluded = configs.drop_excluded(&mut assets).map_err(usage)?;
        let checker = configs.into_checker();
        let checker = if options.cache { with_user_cache(checker) } else { checker };
        let mut report = match repairing {
            None => checker.check(&assets),
            Some(Repairing { unsafe_fixes, diff }) => {
                let mut how = FixOptions::default();
                (how.unsafe_fixes, how.diff_only) = (unsafe_fixes, diff);
                checker.fix(&assets, &how)
            }
        };
        report.summary.excluded = excluded;
        let why =
            if excluded > 0 { "the configuration excludes every asset" } else { "no USD file was found" };
        report.why_empty = assets.is_empty().then(|| why.into());
        Ok(report)
    })
}

pub(crate) fn with_user_cache(checker: Checker) -> Checker {
    Cache::of_user().into_iter().fold(checker, Checker::with_cache)
}

impl Options {
    fn configs(&self) -> PyResult<Configs> {
        let target = self.target.as_deref().map(target_named).transpose()?;
        let select = self.select.as_deref().map(rules_named).transpose()?;
        let (ignore, search_paths) = (rules_named(&self.ignore)?, self.search_paths.clone());
        let configs = self.config.as_deref().map_or(Ok(Configs::nearest()), Configs::from_file);
        Ok(configs.map_err(usage)?.overridden_by(move |settings| {
            settings.target = target.unwrap_or(settings.target);
            settings.search_paths.splice(..0, search_paths.iter().cloned());
            if let Some(names) = &select {
                settings.select(names.iter().copied());
            }
            settings.ignored_rules.extend(&ignore);
        }))
    }
}

fn target_named(name: &str) -> PyResult<Target> {
    serde_json::from_value(name.into()).map_err(|error| usage(format!("no such target: {error}")))
}

fn rules_named(names: &[String]) -> PyResult<Vec<&'static str>> {
    let rules = names.iter().map(|name| Rule::matching(name).map_err(usage)).collect::<PyResult<Vec<_>>>()?;
    Ok(rules.concat().iter().map(|rule| rule.name).collect())
}
