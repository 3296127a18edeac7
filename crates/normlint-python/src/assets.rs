//! Checks and repairs assets on disk.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use normlint::Request;
use normlint_check::{Cache, Checker, FixOptions, Rule, Target};
use pyo3::prelude::*;

use crate::{usage, work};

/// The keyword arguments of `normlint.check`.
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
    gltf: bool,
    baseline: Option<PathBuf>,
    write_baseline: Option<PathBuf>,
}

/// Those that `normlint.fix` has besides.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Repairing {
    unsafe_fixes: bool,
    diff: bool,
    output: Option<PathBuf>,
    force: bool,
}

/// Checks the assets and folders, after repairing them if that is asked for.
#[pyfunction]
pub(crate) fn check_assets(
    py: Python,
    paths: Vec<PathBuf>,
    options: Options,
    repairing: Option<Repairing>,
) -> PyResult<String> {
    let request = Request {
        paths,
        config: options.config,
        target: options.target.as_deref().map(target_named).transpose()?,
        select: options.select.as_deref().map(rules_named).transpose()?,
        ignore: rules_named(&options.ignore)?,
        search_paths: options.search_paths,
        uses_cache: options.cache,
        gltf: options.gltf,
        fix: repairing.map(FixOptions::from),
        baseline: options.baseline,
        write_baseline: options.write_baseline,
        ..Request::default()
    };
    work::to_json(py, options.jobs, || Ok(request.run(|checker, _| checker).map_err(usage)?.1))
}

pub(crate) fn with_user_cache(checker: Checker) -> Checker {
    Cache::of_user().into_iter().fold(checker, Checker::with_cache)
}

impl From<Repairing> for FixOptions {
    fn from(Repairing { unsafe_fixes, diff, output, force }: Repairing) -> Self {
        let mut options = Self::default();
        (options.unsafe_fixes, options.diff_only) = (unsafe_fixes, diff);
        (options.output, options.overwrite_output) = (output, force);
        options
    }
}

fn target_named(name: &str) -> PyResult<Target> {
    serde_json::from_value(name.into()).map_err(|error| usage(format!("no such target: {error}")))
}

fn rules_named(names: &[String]) -> PyResult<Vec<&'static Rule>> {
    Ok(names.iter().map(|name| Rule::matching(name).map_err(usage)).collect::<PyResult<Vec<_>>>()?.concat())
}
