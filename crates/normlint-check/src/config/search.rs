//! Finds the `normlint.toml` that governs an asset.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::settings::Settings;
use super::{file, parse};
use crate::files::{FileError, settled};

type Loaded = Result<Arc<Settings>, FileError>;

/// Gives the settings for any asset. Each folder is looked at once.
///
/// ```
/// use normlint_check::{Configs, Target};
///
/// let mut assets = vec!["../../fixtures/cubes/cubes.usdz".into()];
/// let configs = Configs::nearest().overridden_by(|settings| settings.target = Target::Arkit);
/// configs.drop_excluded(&mut assets)?;
/// assert!(configs.into_checker().check(&assets).summary.errors > 0);
/// # Ok::<(), normlint_check::FileError>(())
/// ```
pub struct Configs {
    /// The settings where no file is found, or everywhere if none is sought.
    fallback: Arc<Settings>,
    searches: bool,
    overrides: Box<dyn Fn(&mut Settings) + Send + Sync>,
    by_folder: Mutex<FxHashMap<PathBuf, Loaded>>,
}

impl Configs {
    /// The name of the file that is sought.
    pub const FILE_NAME: &str = "normlint.toml";

    /// Each asset follows the nearest `normlint.toml` in or above its folder, and else the defaults.
    pub fn nearest() -> Self {
        Self {
            fallback: Arc::default(),
            searches: true,
            overrides: Box::new(|_| {}),
            by_folder: Mutex::default(),
        }
    }

    /// Every asset follows this file.
    pub fn from_file(path: &Path) -> Result<Self, FileError> {
        Ok(Self { fallback: Arc::new(parse::load(path)?), searches: false, ..Self::nearest() })
    }

    /// Changes the settings after they are read, as command-line options do.
    pub fn overridden_by(mut self, change: impl Fn(&mut Settings) + Send + Sync + 'static) -> Self {
        change(Arc::make_mut(&mut self.fallback));
        let earlier = self.overrides;
        let overrides = Box::new(move |settings: &mut Settings| {
            earlier(settings);
            change(settings);
        });
        Self { overrides, by_folder: Mutex::default(), ..self }
    }

    /// The settings for the asset at this path, which need not exist.
    pub fn settings_for(&self, asset: &Path) -> Result<Arc<Settings>, FileError> {
        self.of_folder(settled(asset).parent().filter(|_| self.searches))
    }

    /// Reads the configuration of each asset, removes the assets that it excludes, and returns their number.
    pub fn drop_excluded(&self, assets: &mut Vec<PathBuf>) -> Result<usize, FileError> {
        let mut kept = Vec::new();
        for asset in assets.iter() {
            if !self.settings_for(asset)?.excludes(asset) {
                kept.push(asset.clone());
            }
        }
        let excluded = assets.len() - kept.len();
        *assets = kept;
        Ok(excluded)
    }

    /// As [`settings_for`](Self::settings_for), with the defaults in place of a faulty file.
    pub(crate) fn settings_or_default(&self, asset: &Path) -> Arc<Settings> {
        self.settings_for(asset).unwrap_or_else(|_| self.fallback.clone())
    }

    /// The JSON Schema of `normlint.toml`.
    pub fn schema() -> schemars::Schema {
        schemars::schema_for!(file::ConfigFile)
    }

    fn of_folder(&self, folder: Option<&Path>) -> Loaded {
        let Some(folder) = folder else { return Ok(self.fallback.clone()) };
        let known = || self.by_folder.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(loaded) = known().get(folder) {
            return loaded.clone();
        }
        let (outer, file) = (self.of_folder(folder.parent()), folder.join(Self::FILE_NAME));
        // A vendored folder stays excluded even if it brings a configuration of its own.
        let loaded =
            if file.symlink_metadata().is_err() || outer.as_ref().is_ok_and(|outer| outer.excludes(folder)) {
                outer
            } else {
                parse::load(&file).map(|mut settings| {
                    (self.overrides)(&mut settings);
                    Arc::new(settings)
                })
            };
        known().insert(folder.to_owned(), loaded.clone());
        loaded
    }
}
