//! A check or a fix, from its options to its report. The command and the Python module both go through this.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use normlint_check::{
    Baseline, Cache, Checker, Configs, FixOptions, Report, Rule, RuleId, Settings, Target, write_atomically,
};
use normlint_usd::{AssetId, extensions};

use crate::discover::{self, has_extension};
use crate::exit::{Refusal, Result};
use crate::shard::Shard;

/// The options of `normlint check` that bear on what is found and written.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// Assets, and folders to search.
    pub paths: Vec<PathBuf>,
    /// Check only the assets that are, or use, one of these files.
    pub changed: Option<Vec<PathBuf>>,
    /// Whether a folder search takes glTF files, whatever the configuration says.
    pub gltf: bool,
    /// Check only this part of the assets.
    pub shard: Option<Shard>,
    /// The file to follow in place of the nearest `normlint.toml`.
    pub config: Option<PathBuf>,
    /// Overrides the configuration's target.
    pub target: Option<Target>,
    /// The only rules to run.
    pub select: Option<Vec<&'static Rule>>,
    /// Rules not to run.
    pub ignore: Vec<&'static Rule>,
    /// Search paths to try before those of the configuration.
    pub search_paths: Vec<PathBuf>,
    /// Whether to use the user's cache of measurements.
    pub uses_cache: bool,
    /// How to repair; `None` to only check.
    pub fix: Option<FixOptions>,
    /// A baseline whose findings are hidden.
    pub baseline: Option<PathBuf>,
    /// A baseline that is made or updated to accept what is found.
    pub write_baseline: Option<PathBuf>,
}

/// The assets that a request stands for.
struct Selected {
    checker: Checker,
    assets: Vec<PathBuf>,
    /// The distinct configurations of the assets that were found.
    settings: Vec<Arc<Settings>>,
    excluded: usize,
    gltf_passed_by: usize,
    why_empty: Option<String>,
}

impl Request {
    /// `watch` is given the checker and the number of assets before the work starts, to show progress.
    pub fn run(&self, watch: impl FnOnce(Checker, usize) -> Checker) -> Result<(Checker, Report)> {
        let configs = self.configs()?;
        // Open the baseline first, so that a bad one is refused before a long run.
        let baseline = self.open_baseline()?;
        let Selected { mut checker, assets, settings, excluded, gltf_passed_by, why_empty } =
            self.select_assets(configs)?;
        self.check_fix_output(&assets)?;
        if let Some(cache) = Cache::of_user().filter(|_| self.uses_cache) {
            checker = checker.with_cache(cache);
        }
        let checker = watch(checker, assets.len());
        let mut report = match &self.fix {
            Some(options) => checker.fix(&assets, options),
            None => checker.check(&assets),
        };
        (report.summary.excluded, report.why_empty) = (excluded, why_empty);
        report.summary.gltf_passed_by = gltf_passed_by;
        if self.select.as_ref().is_some_and(Vec::is_empty) {
            report.run_warnings.push("select is empty, so no rule runs and every asset passes".into());
        }
        if self.changed.is_none() && self.shard.is_none() {
            report
                .run_warnings
                .extend(settings.iter().flat_map(|settings| settings.idle_patterns(&self.paths)));
        }
        self.copy_if_unchanged(&mut report)?;
        if let Some(baseline) = baseline {
            self.use_baseline(baseline, &mut report)?;
        }
        Ok((checker, report))
    }

    fn configs(&self) -> Result<Configs> {
        if let Some(folder) = self.search_paths.iter().find(|folder| !folder.is_dir()) {
            return Err(Refusal::new(format!("the search path {} is not a folder", folder.display())));
        }
        let configs = match &self.config {
            Some(file) => Configs::from_file(file).map_err(Refusal::new)?,
            None => Configs::nearest(),
        };
        let request = self.clone();
        Ok(configs.overridden_by(move |settings| request.apply_to(settings)))
    }

    fn apply_to(&self, settings: &mut Settings) {
        settings.target = self.target.unwrap_or(settings.target);
        settings.search_paths.splice(..0, self.search_paths.iter().cloned());
        if let Some(rules) = &self.select {
            settings.select(rules.iter().map(|rule| rule.name));
        }
        settings.ignored_rules.extend(self.ignore.iter().map(|rule| rule.name));
    }

    fn select_assets(&self, configs: Configs) -> Result<Selected> {
        let mut assets =
            discover::files(&self.paths, &[&extensions::ASSETS[..], &extensions::GLTF].concat())?;
        let gltf_passed_by = self.pass_by_gltf(&mut assets, &configs);
        let mut why_empty = assets
            .is_empty()
            .then(|| format!("no USD{} file was found", if self.gltf { " or glTF" } else { "" }));
        // `why_empty` keeps the reason of the first step that leaves no asset.
        let mut unless_any = |left: &[PathBuf], why: String| {
            why_empty = why_empty.take().or(left.is_empty().then_some(why));
        };
        let mut settings: Vec<_> =
            assets.iter().filter_map(|asset| configs.settings_for(asset).ok()).collect();
        let mut seen = BTreeSet::new();
        settings.retain(|settings| seen.insert(Arc::as_ptr(settings)));
        let excluded = configs.drop_excluded(&mut assets).map_err(Refusal::new)?;
        unless_any(&assets, "the configuration excludes every asset".into());
        let mut checker = configs.into_checker();
        if let Some(changed) = &self.changed {
            // Skip the search if nothing changed: a hook runs on every commit, and most commits change no
            // asset.
            assets = if changed.is_empty() { Vec::new() } else { checker.affected_by(&assets, changed) };
            unless_any(&assets, "no asset is, or uses, a changed file".into());
        }
        if let Some(shard) = self.shard {
            let share = shard.share_of(&mut assets);
            unless_any(&share, format!("shard {shard} is empty, since there are fewer assets than shards"));
            checker = checker.as_part_of(std::mem::replace(&mut assets, share));
        }
        Ok(Selected { checker, assets, settings, excluded, gltf_passed_by, why_empty })
    }

    /// Drops the glTF files that were found and not asked for, and counts those that `--gltf` would add.
    fn pass_by_gltf(&self, assets: &mut Vec<PathBuf>, configs: &Configs) -> usize {
        let absolute =
            |paths: &[PathBuf]| paths.iter().map(|path| discover::absolute(path)).collect::<BTreeSet<_>>();
        // The paths of `--changed` come from a hook or from Git, and not from someone who wants each one checked.
        let changed = self.changed.as_deref().map(absolute);
        let named = if changed.is_some() { BTreeSet::new() } else { absolute(&self.paths) };
        let mut passed_by = 0;
        assets.retain(|asset| {
            if self.gltf
                || !has_extension(asset, &extensions::GLTF)
                || named.contains(&discover::absolute(asset))
            {
                return true;
            }
            let settings = configs.settings_for(asset).unwrap_or_default();
            let is_changed =
                changed.as_ref().is_none_or(|changed| changed.contains(&discover::absolute(asset)));
            passed_by += usize::from(!settings.gltf && is_changed && !settings.excludes(asset));
            settings.gltf
        });
        passed_by
    }

    fn check_fix_output(&self, assets: &[PathBuf]) -> Result<()> {
        let Some(FixOptions { output: Some(output), overwrite_output, .. }) = &self.fix else {
            return Ok(());
        };
        let are_both =
            |one, extension| has_extension(one, &[extension]) && has_extension(output, &[extension]);
        let problem = match assets {
            [one] if are_both(one, extensions::PACKAGE) || are_both(one, extensions::GLB) => {
                if AssetId::new(one).real() == AssetId::new(output).real() {
                    format!(
                        "{} is an input, and is not replaced; --fix repairs it in place",
                        output.display()
                    )
                } else if !overwrite_output && output.symlink_metadata().is_ok() {
                    format!("{} exists already; --force replaces it", output.display())
                } else {
                    return Ok(());
                }
            }
            _ => "--fix-output takes one .usdz package or one .glb, and writes another".to_owned(),
        };
        Err(Refusal::new(problem))
    }

    /// Copies the package to `--fix-output` if nothing was repaired, since a pipeline expects the file there.
    fn copy_if_unchanged(&self, report: &mut Report) -> Result<()> {
        let Some(FixOptions { output: Some(output), overwrite_output, diff_only: false, .. }) = &self.fix
        else {
            return Ok(());
        };
        let is_damaged = report.findings.iter().any(|finding| finding.rule_id() == RuleId::UnreadableAsset);
        if report.written.is_empty() && !is_damaged {
            std::fs::read(&report.assets[0].path)
                .and_then(|bytes| write_atomically(output, &bytes, *overwrite_output))
                .map_err(|error| Refusal::new(format!("cannot write {}: {error}", output.display())))?;
            report.written.push(output.display().to_string());
        }
        Ok(())
    }

    fn open_baseline(&self) -> Result<Option<Baseline>> {
        match (&self.baseline, &self.write_baseline) {
            (Some(path), _) if !path.exists() => Err(Refusal::new(format!(
                "there is no baseline {}; --write-baseline makes one",
                path.display()
            ))),
            (Some(path), _) => Baseline::open(path).map(Some).map_err(Refusal::new),
            (_, Some(path)) => Baseline::open_or_start(path).map(Some).map_err(|error| {
                Refusal::new(format!("{error}\nIt is left as it is. Delete it, or name another file."))
            }),
            (None, None) => Ok(None),
        }
    }

    fn use_baseline(&self, mut baseline: Baseline, report: &mut Report) -> Result<()> {
        let mut options_alone = Settings::default();
        self.apply_to(&mut options_alone);
        let skipped = &options_alone.ignored_rules;
        if let Some(path) = &self.write_baseline {
            baseline.record(report, skipped).map_err(Refusal::new)?;
            report.written.push(path.display().to_string());
        }
        baseline.apply(report, skipped);
        Ok(())
    }
}
