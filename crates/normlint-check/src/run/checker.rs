//! The entry point.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use normlint_mesh::{Mesh, Placement};
use normlint_usd::Host;

use super::check::check;
use super::session::{Environment, Session};
use super::{changed, fix, offer};
use crate::config::{Configs, Settings};
use crate::evidence::Cache;
use crate::preview::{self, Illustrations, Preview, PreviewOptions};
use crate::read::geometry::{self, SceneError};
use crate::repair::FixOptions;
use crate::report::{Finding, Report};

/// Checks and repairs assets, on the current rayon pool. Results do not depend on the number of threads.
pub struct Checker {
    pub(super) environment: Environment,
}

impl Checker {
    /// Checks every asset with the same settings.
    pub fn new(settings: Settings) -> Self {
        let settings = Arc::new(settings);
        Self::with_settings_for(move |_| settings.clone())
    }

    /// Asks for each asset's settings.
    pub fn with_settings_for(settings: impl Fn(&Path) -> Arc<Settings> + Send + Sync + 'static) -> Self {
        Self { environment: Environment::new(Box::new(settings)) }
    }

    /// Declares that the checked assets are a part of `repository`. The findings of all the parts then add up
    /// to those of one run over the whole: a fault in a shared layer is reported by one part only.
    pub fn as_part_of(mut self, repository: Vec<PathBuf>) -> Self {
        self.environment.repository = repository;
        self
    }

    /// Reads every file through an application instead of from disk. Such assets cannot be fixed in place.
    pub fn with_host(mut self, host: Arc<dyn Host>) -> Self {
        self.environment.host = Some(host);
        self
    }

    /// Keeps measurements on disk, and uses those of earlier runs. The report is the same either way.
    pub fn with_cache(mut self, cache: Cache) -> Self {
        self.environment.cache = Some(cache);
        self
    }

    /// Calls `tick` each time that one of the assets is done.
    pub fn with_progress(mut self, tick: impl Fn() + Send + Sync + 'static) -> Self {
        self.environment.progress = Box::new(tick);
        self
    }

    /// Checks layers and packages. One that cannot be read gives a finding.
    pub fn check(&self, assets: &[PathBuf]) -> Report {
        let session = self.session(assets);
        offer::with_fixes(&session, check(&session, assets))
    }

    /// Those of `assets` that are, or use, a `changed` file: as a layer, a normal map, a UDIM tile or a
    /// companion map.
    ///
    /// A changed file may be gone. A changed `normlint.toml` affects every asset below it. No image is
    /// opened.
    pub fn affected_by(&self, assets: &[PathBuf], changed: &[PathBuf]) -> Vec<PathBuf> {
        changed::affected(&self.session(&[]), assets, changed)
    }

    /// Repairs what can be repaired, checks again, and reports what was fixed and what is left.
    ///
    /// A fix that would break something else, or that cannot be written, is left undone, and its finding says
    /// why.
    pub fn fix(&self, assets: &[PathBuf], options: &FixOptions) -> Report {
        fix::fix(&self.session(assets), assets, options)
    }

    /// Reads an asset's geometry and textures, under its authored variants.
    ///
    /// Where no visible mesh can show a normal map, the materials that have one are put on cubes.
    pub fn preview(&self, asset: &Path, options: &PreviewOptions) -> Result<Preview, SceneError> {
        preview::preview(&self.session(&[]).open(asset), options)
    }

    /// Makes the pictures for findings that this checker reported. The more images, the smaller each is.
    #[doc(hidden)]
    pub fn illustrate(&self, findings: &[Finding]) -> Illustrations {
        let session = self.session(&[]);
        preview::illustrate(findings, |asset| session.open(asset))
    }

    /// The meshes of an asset that the image named `file_name` belongs to, and where it lies on them.
    ///
    /// These are the meshes that read a normal map of that name or, if none does, all meshes with texture
    /// coordinates. `prim` limits the search to a subtree.
    #[doc(hidden)]
    pub fn meshes_for(
        &self,
        asset: &Path,
        prim: Option<&str>,
        file_name: &str,
    ) -> Result<(Vec<Mesh>, Placement), SceneError> {
        let library = self.session(&[]).library_for(asset);
        geometry::meshes_for(&library, &library.identify(asset), prim, file_name)
    }

    pub(super) fn session(&self, assets: &[PathBuf]) -> Session<'_> {
        Session::new(&self.environment, assets)
    }
}

impl Configs {
    /// A checker that follows these configurations.
    ///
    /// Call [`drop_excluded`](Self::drop_excluded) first, which reports a faulty file. The checker also
    /// consults layers that it was not asked about, so it cannot fail, and takes the defaults in place of
    /// such a file.
    pub fn into_checker(self) -> Checker {
        Checker::with_settings_for(move |asset| self.settings_or_default(asset))
    }
}
