//! Resolution: finding and opening the files that asset paths name.

mod asset_id;
mod gltf;
mod includes;
mod layer_file;
mod lookup;
mod near_miss;
mod overlay;
mod referenced;
mod site;
mod tiles;
mod unresolved;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek};
use std::path::PathBuf;
use std::sync::Arc;

use bytes::Bytes;

pub use asset_id::AssetId;
pub use gltf::GltfBuffer;
pub use layer_file::LayerFile;
pub use lookup::Anchor;
pub use near_miss::NearMiss;
pub use overlay::Overlay;
pub use referenced::ReferencedFiles;
pub(crate) use site::Owner;
pub use site::Site;
pub use tiles::Tile;
pub use unresolved::Unresolved;

use crate::contents::{Contents, Reader};
use crate::{BoundedCache, LayerError, Package, PackageError, extensions, limits};

const STREAM_BUFFER_BYTES: usize = 64 << 10;

/// An application that supplies files in place of the disk. Asset paths reach it exactly as authored.
pub trait Host: Send + Sync {
    /// Whether the path names a file.
    fn exists(&self, path: &str) -> bool;
    /// The file's contents.
    fn read(&self, path: &str) -> io::Result<Vec<u8>>;
}

/// An open file or package entry.
pub trait Stream: BufRead + Seek + Send {}
impl<T: BufRead + Seek + Send> Stream for T {}

/// Opens files for any number of stages and threads, and parses a layer that they share once.
#[derive(Default)]
pub struct Library {
    search_paths: Vec<PathBuf>,
    host: Option<Arc<dyn Host>>,
    overlay: Overlay,
    /// The library that this one revises.
    base: Option<Arc<Library>>,
    layers: BoundedCache<AssetId, Result<Arc<LayerFile>, LayerError>>,
    packages: BoundedCache<AssetId, Result<Arc<Package>, PackageError>>,
    listings: BoundedCache<AssetId, Arc<near_miss::Listing>>,
}

impl Library {
    /// Reads from disk. Relative paths that do not start with `./` or `../` are also sought in `search_paths`.
    pub fn new(search_paths: Vec<PathBuf>) -> Self {
        Self { search_paths, ..Self::default() }
    }

    /// Reads everything through `host`.
    pub fn hosted(host: Arc<dyn Host>) -> Self {
        Self { host: Some(host), ..Self::default() }
    }

    /// The identity of a file named from outside any layer.
    pub fn identify(&self, path: &std::path::Path) -> AssetId {
        if self.host.is_some() { AssetId::hosted(&path.to_string_lossy()) } else { AssetId::new(path) }
    }

    /// Whether anything at all has this name, so that a new file cannot.
    #[doc(hidden)]
    pub fn is_taken(&self, id: &AssetId) -> bool {
        match (id.package(), id.entry()) {
            (Some(file), Some(entry)) if gltf::is_gltf(&file) => self.find_embedded(&file, entry).is_ok(),
            (Some(package), Some(entry)) => {
                self.open_package(&package).is_ok_and(|package| package.contains(entry))
            }
            _ => id.file().symlink_metadata().is_ok(),
        }
    }

    /// Opens a file to be read once from start to end, holding little of it in memory.
    pub fn stream(&self, id: &AssetId) -> io::Result<Box<dyn Stream>> {
        if self.host.is_some() || id.entry().is_some() {
            return Ok(Box::new(Reader::streaming(self.contents(id)?)));
        }
        Ok(Box::new(BufReader::with_capacity(STREAM_BUFFER_BYTES, File::open(id.file())?)))
    }

    fn contents(&self, id: &AssetId) -> io::Result<Contents> {
        if let Some(bytes) = self.overlay.get(id) {
            return Ok(bytes.clone().into());
        }
        if let (Some(package), Some(entry)) = (id.package(), id.entry()) {
            if gltf::is_gltf(&package) {
                return self.embedded_image(&package, entry);
            }
            let package = self.open_package(&package).map_err(io::Error::other)?;
            return package.contents_of(entry).map_err(io::Error::other);
        }
        match &self.host {
            Some(host) => Ok(Bytes::from(host.read(&id.file().to_string_lossy())?).into()),
            None => Contents::open(id.file()),
        }
    }

    /// As [`open_package`](Self::open_package), with the error as text.
    #[deprecated(note = "use `open_package`, whose error is typed")]
    pub fn package(&self, id: &AssetId) -> Result<Arc<Package>, String> {
        self.open_package(id).map_err(|error| error.to_string())
    }

    /// Opens a package, or says why it cannot be opened.
    pub fn open_package(&self, id: &AssetId) -> Result<Arc<Package>, PackageError> {
        if let Some(base) = &self.base {
            return base.open_package(id);
        }
        if id.package_depth() >= limits::PACKAGE_DEPTH {
            let limit = limits::PACKAGE_DEPTH;
            return Err(PackageError::new(format_args!(
                "packages are nested deeper than the limit of {limit}"
            )));
        }
        self.packages.get(id, || match self.contents(id) {
            Ok(contents) => (Package::of(contents.clone()).map(Arc::new), contents.len()),
            Err(error) => (Err(PackageError::new(error)), 0),
        })
    }

    /// Opens a layer, a MaterialX document, a glTF file, or the root layer of a package. Whatever is not named
    /// `.mtlx`, `.gltf` or `.glb` is told by its contents.
    pub fn layer(&self, id: &AssetId) -> Result<Arc<LayerFile>, LayerError> {
        if let Some(layer) = self.unrevised(id) {
            return layer;
        }
        self.layers.get(id, || match self.contents(id) {
            Ok(contents) => {
                let layer = self.open_layer(id, contents.clone());
                let parsed_bytes = layer.as_ref().map_or(0, |file| file.layer.parsed_bytes());
                (layer, contents.len() + parsed_bytes)
            }
            Err(error) => (Err(LayerError::io(error)), 0),
        })
    }

    fn open_layer(&self, id: &AssetId, contents: Contents) -> Result<Arc<LayerFile>, LayerError> {
        if gltf::is_gltf(id) {
            return self.open_gltf(id, contents).map(Arc::new);
        }
        if Package::is_in(&contents).map_err(LayerError::io)? {
            return self.root_layer(id);
        }
        let is_document = extensions::matches(&id.file_name(), &[extensions::MATERIALX]);
        self.linked(LayerFile::open(id.clone(), contents, is_document)?).map(Arc::new)
    }

    fn root_layer(&self, id: &AssetId) -> Result<Arc<LayerFile>, LayerError> {
        self.layer(&self.package_root(id).map_err(|error| LayerError::Unreadable(error.to_string()))?)
    }

    /// As [`package_root`](Self::package_root), with the error as text.
    #[deprecated(note = "use `package_root`, whose error is typed")]
    pub fn root_of(&self, package: &AssetId) -> Result<AssetId, String> {
        self.package_root(package).map_err(|error| error.to_string())
    }

    /// The entry that a package opens as.
    pub fn package_root(&self, package: &AssetId) -> Result<AssetId, PackageError> {
        let opened = self.open_package(package)?;
        let root = opened.root_layer().ok_or_else(|| PackageError::new("the package holds no USD layer"))?;
        Ok(package.inside(root))
    }
}
