//! What the assets of one run share: their layers, their measurements and their names.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use normlint_usd::{AssetId, Host, Library, Overlay};
use rustc_hash::FxHashMap;

use crate::config::{Opened, Settings};
use crate::evidence::{Cache, MeasuredAsset, Measurements, Sources, Textures};
use crate::files::Names;
use crate::repair::Project;

type SettingsFor = dyn Fn(&Path) -> Arc<Settings> + Send + Sync;

/// What a checker was set up with.
pub(super) struct Environment {
    settings: Box<SettingsFor>,
    pub(super) repository: Vec<PathBuf>,
    pub(super) host: Option<Arc<dyn Host>>,
    pub(super) unsaved: Overlay,
    pub(super) progress: Box<dyn Fn() + Send + Sync>,
    pub(super) cache: Option<Cache>,
}

impl Environment {
    pub(super) fn new(settings: Box<SettingsFor>) -> Self {
        Self {
            settings,
            repository: Vec::new(),
            host: None,
            unsaved: Overlay::default(),
            progress: Box::new(|| {}),
            cache: None,
        }
    }
}

/// The state of one run. Files are assumed not to change while the session lasts.
pub(super) struct Session<'a> {
    pub(super) environment: &'a Environment,
    /// One library for each list of search paths.
    libraries: Mutex<FxHashMap<Vec<PathBuf>, Arc<Library>>>,
    measurements: Arc<Measurements>,
    textures: Textures,
    /// A few faulty assets, so that their fixes are planned without reading them again.
    checked: Mutex<FxHashMap<AssetId, MeasuredAsset>>,
    /// Every asset of the repository, with its place in the report and the user's own spelling.
    pub(super) repository: FxHashMap<AssetId, (usize, PathBuf)>,
}

impl<'a> Session<'a> {
    pub(super) fn new(environment: &'a Environment, assets: &[PathBuf]) -> Self {
        Self::knowing(environment, assets, Arc::new(Measurements::new(environment.cache.clone())))
    }

    /// A fresh session for after files have changed. Measurements are keyed by content, so they are kept.
    pub(super) fn renewed(&self, assets: &[PathBuf]) -> Self {
        Self::knowing(self.environment, assets, self.measurements.clone())
    }

    fn knowing(environment: &'a Environment, assets: &[PathBuf], measurements: Arc<Measurements>) -> Self {
        let identifier = environment.host.clone().map(Library::hosted).unwrap_or_default();
        let mut repository = FxHashMap::default();
        for (place, path) in environment.repository.iter().chain(assets).enumerate() {
            repository.entry(identifier.identify(path)).or_insert_with(|| (place, path.clone()));
        }
        let textures = Textures::new(measurements.clone());
        let (libraries, checked) = Default::default();
        Self { environment, libraries, measurements, textures, checked, repository }
    }

    pub(super) fn library_for(&self, asset: &Path) -> Arc<Library> {
        self.library(&(self.environment.settings)(asset))
    }

    /// Reads an asset and measures its normal maps.
    pub(super) fn open(&self, path: &Path) -> Opened {
        let settings = (self.environment.settings)(path);
        let library = self.library(&settings);
        let id = library.identify(path);
        let sources =
            Sources { library: &library, textures: &self.textures, statements: &settings.statements };
        Opened { asset: MeasuredAsset::of(&id, sources), names: Names::new(path, &id), settings, library }
    }

    /// Keeps a checked asset for the planner. At most one per thread is kept, since each holds its layers.
    pub(super) fn keep_for_planning(&self, asset: MeasuredAsset) {
        let mut checked = self.checked.lock().unwrap_or_else(PoisonError::into_inner);
        if checked.len() < rayon::current_num_threads() {
            checked.insert(asset.id.clone(), asset);
        }
    }

    /// The path to open a file by: as the user spelled it, if the user named the file.
    pub(super) fn path_of<'s>(&'s self, id: &'s AssetId) -> &'s Path {
        self.repository.get(id).map_or(id.file(), |(_, path)| path)
    }
}

impl Project for Session<'_> {
    fn settings(&self, asset: &AssetId) -> Arc<Settings> {
        (self.environment.settings)(self.path_of(asset))
    }

    fn library(&self, settings: &Settings) -> Arc<Library> {
        let open = || match &self.environment.host {
            Some(host) => Library::hosted(host.clone()),
            None => {
                Library::new(settings.search_paths.clone()).with_overlay(self.environment.unsaved.clone())
            }
        };
        let mut libraries = self.libraries.lock().unwrap_or_else(PoisonError::into_inner);
        libraries.entry(settings.search_paths.clone()).or_insert_with(|| Arc::new(open())).clone()
    }

    fn textures(&self) -> &Textures {
        &self.textures
    }

    fn take_checked(&self, asset: &AssetId) -> Option<MeasuredAsset> {
        self.checked.lock().unwrap_or_else(PoisonError::into_inner).remove(asset)
    }

    fn names(&self, asset: &AssetId) -> Names {
        // A file that the user did not name is spelled in the style of the first path that they gave.
        let first = self
            .repository
            .iter()
            .filter(|_| !self.repository.contains_key(asset))
            .min_by_key(|(_, (place, _))| *place);
        let path = first.map_or_else(
            || self.path_of(asset).to_owned(),
            |(id, (_, path))| Names::new(path, id).on_disk(asset),
        );
        Names::new(&path, asset)
    }
}
