//! Opens a glTF file with its buffers, and the images that are embedded in it.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use normlint_gltf::{BufferError, Document, Source, Uri};

use super::{Anchor, AssetId, LayerFile, Library, Site, Unresolved};
use crate::contents::Contents;
use crate::layer::gltf::{BUFFER, layer_error, names};
use crate::layer::{SpecId, foreign};
use crate::{Layer, LayerError, Token, Value, extensions};

/// A buffer of a glTF file that holds some of its data, and cannot be read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GltfBuffer {
    /// Where the file declares the buffer.
    pub site: Site,
    /// The asset path of the buffer's file; empty if the buffer is embedded.
    pub path: Token,
    /// Why the buffer cannot be read.
    pub fault: BufferError,
}

/// Why the file of a buffer cannot be opened.
#[derive(Debug, thiserror::Error)]
enum Unopened {
    #[error("{0}")]
    Unresolved(Unresolved),
    #[error(transparent)]
    Unreadable(LayerError),
}

impl Source for Contents {
    fn size(&self) -> usize {
        self.len()
    }

    fn read(&self, range: Range<usize>) -> io::Result<Bytes> {
        Self::read(self, range)
    }
}

pub(super) fn is_gltf(id: &AssetId) -> bool {
    extensions::matches(&id.file_name(), &extensions::GLTF)
}

impl Library {
    pub(super) fn open_gltf(&self, id: &AssetId, contents: Contents) -> Result<LayerFile, LayerError> {
        let anchor = Anchor { layer: id.clone(), root: id.clone(), document: Some(id.clone()) };
        let open = |path: &str| match self.open_buffer(&anchor, path) {
            Ok(buffer) => Ok(Arc::new(buffer) as Arc<dyn Source>),
            Err(why) => Err(BufferError::Unopened(Arc::new(why))),
        };
        let document = Document::parse(Arc::new(contents.clone()), open)
            .map_err(|error| layer_error(error, &contents.head().unwrap_or_default()))?;
        Ok(LayerFile::new(id.clone(), Layer::of_gltf(document)?, contents))
    }

    fn open_buffer(&self, anchor: &Anchor, path: &str) -> Result<Contents, Unopened> {
        let path = names::asset_path(&Uri::Path(path.to_owned())).unwrap_or_default();
        let id = self.resolve(anchor, &path).map_err(Unopened::Unresolved)?;
        let unreadable = |error| Unopened::Unreadable(LayerError::io(error));
        let contents = self.contents(&id).map_err(unreadable)?;
        match contents.in_memory() {
            Some(bytes) if foreign::is_lfs_pointer(bytes) => {
                Err(Unopened::Unreadable(LayerError::LfsPointer { expected: "the buffer itself" }))
            }
            _ => Ok(contents),
        }
    }

    /// The files that hold the buffers of a glTF file.
    #[doc(hidden)]
    pub fn gltf_buffer_files(&self, file: &LayerFile) -> Vec<AssetId> {
        file.gltf_buffer_paths().filter_map(|path| self.find(&Anchor::of(file), path).ok()).collect()
    }

    /// The image of this name that the glTF file `file` embeds.
    pub(super) fn find_embedded(&self, file: &AssetId, name: &str) -> Result<AssetId, Unresolved> {
        let opened = self.layer(file).map_err(|error| Unresolved::Inaccessible(error.to_string()))?;
        let document = opened.layer.gltf().map(|gltf| &gltf.document);
        match document.and_then(|it| Some(it.is_in_remote_buffer(names::image_named(it, name)?))) {
            Some(false) => Ok(file.inside(name)),
            Some(true) => Err(Unresolved::Remote),
            None => Err(Unresolved::Absent(None)),
        }
    }

    pub(super) fn embedded_image(&self, file: &AssetId, name: &str) -> io::Result<Contents> {
        let file = self.layer(file).map_err(io::Error::other)?;
        let document = &file.layer.gltf().ok_or(io::ErrorKind::NotFound)?.document;
        let index = names::image_named(document, name).ok_or(io::ErrorKind::NotFound)?;
        Ok(document.embedded_image(index).map_err(io::Error::other)?.into())
    }
}

#[doc(hidden)]
impl LayerFile {
    /// The asset paths of the buffers of a glTF file that are files of their own. Other layers have none.
    pub fn gltf_buffer_paths(&self) -> impl Iterator<Item = &Token> {
        let properties = self.gltf_root().into_iter().flat_map(|root| &self.layer.spec(root).properties);
        properties
            .filter_map(|property| property.default.as_ref()?.as_asset())
            .filter(|path| !path.is_empty())
    }

    /// The buffers of a glTF file that cannot be read.
    pub fn faulty_gltf_buffers(self: &Arc<Self>) -> Vec<GltfBuffer> {
        let Some((gltf, root)) = self.layer.gltf().zip(self.gltf_root()) else { return Vec::new() };
        let describe = |(index, fault): (usize, &BufferError)| {
            let path = self.layer.spec(root).properties[index].default.as_ref().and_then(Value::as_asset);
            GltfBuffer {
                site: Site::of_property(self.clone(), root, &format!("{BUFFER}{index}").into(), None),
                path: path.cloned().unwrap_or_default(),
                fault: fault.clone(),
            }
        };
        gltf.document.buffer_errors().map(describe).collect()
    }

    /// The prim whose properties are the buffers, in order.
    fn gltf_root(&self) -> Option<SpecId> {
        self.layer.gltf().and(self.layer.spec(SpecId::ROOT).children.first().copied())
    }
}

impl GltfBuffer {
    /// Whether the buffer is only out of reach, at a URL, and may well be sound.
    pub fn is_remote(&self) -> bool {
        matches!(self.fault, BufferError::Remote)
    }
}
