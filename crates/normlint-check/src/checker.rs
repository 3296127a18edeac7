//! The entry point.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use normlint_usd::Host;

use crate::evidence::Measurements;
use crate::run::Run;
use crate::{Cache, FixOptions, Report, Settings, changed, fix};

type SettingsFor = dyn Fn(&Path) -> Arc<Settings> + Send + Sync;

/// Checks and repairs assets, on the current rayon pool. Results do not depend on the number of threads.
pub struct Checker {
    pub(crate) settings: Box<SettingsFor>,
    pub(crate) repository: Vec<PathBuf>,
    pub(crate) host: Option<Arc<dyn Host>>,
    pub(crate) progress: Box<dyn Fn() + Send + Sync>,
    cache: Option<Cache>,
}

impl Checker {
    /// Checks every asset with the same settings.
    pub fn new(settings: Settings) -> Self {
        let settings = Arc::new(settings);
        Self::with_settings_for(move |_| settings.clone())
    }

    /// Asks for each asset's settings.
    pub fn with_settings_for(settings: impl Fn(&Path) -> Arc<Settings> + Send + Sync + 'static) -> Self {
        Self {
            settings: Box::new(settings),
            repository: Vec::new(),
            host: None,
            progress: Box::new(|| {}),
            cache: None,
        }
    }

    /// Says that the assets to be checked are a part of these. The findings of all the parts then add up to those of
    /// one run over the whole: a fault in a shared layer is reported by one part only.
    pub fn as_part_of(self, repository: Vec<PathBuf>) -> Self {
        Self { repository, ..self }
    }

    /// Reads every file through an application instead of from disk. Such assets cannot be fixed in place.
    pub fn with_host(self, host: Arc<dyn Host>) -> Self {
        Self { host: Some(host), ..self }
    }

    /// Keeps measurements on disk, and uses those of earlier runs. The report is the same either way.
    pub fn with_cache(self, cache: Cache) -> Self {
        Self { cache: Some(cache), ..self }
    }

    /// Calls `tick` each time that one of the assets is done.
    pub fn with_progress(self, tick: impl Fn() + Send + Sync + 'static) -> Self {
        Self { progress: Box::new(tick), ..self }
    }

    /// Checks layers and packages. One that cannot be read gives a finding.
    pub fn check(&self, assets: &[PathBuf]) -> Report {
        Run::new(self, self.measurements()).check(assets).into_report()
    }

    /// Those of `assets` that are, or use, a `changed` file: as a layer, a normal map, a UDIM tile or a companion map.
    ///
    /// A changed file may be gone. A changed `normlint.toml` affects every asset below it. No image is opened.
    pub fn affected_by(&self, assets: &[PathBuf], changed: &[PathBuf]) -> Vec<PathBuf> {
        changed::affected(self, assets, changed)
    }

    /// Repairs what can be repaired, checks again, and reports what was fixed and what is left.
    ///
    /// A fix that would break something else, or that cannot be written, is left undone, and its finding says why.
    pub fn fix(&self, assets: &[PathBuf], options: &FixOptions) -> Report {
        fix::fix(self, assets, options)
    }

    pub(crate) fn measurements(&self) -> Arc<Measurements> {
        Arc::new(Measurements::new(self.cache.clone()))
    }
}
