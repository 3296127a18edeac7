//! A layer and where it came from.

use std::sync::{Arc, OnceLock};

use super::AssetId;
use crate::contents::{ContentHash, Contents};
use crate::layer::SpecId;
use crate::layer::materialx::ElementId;
use crate::{Layer, LayerError, Token};

/// A layer and the file that it was read from.
#[derive(Debug)]
#[non_exhaustive]
pub struct LayerFile {
    /// The file; for a package's root layer, the entry.
    pub id: AssetId,
    /// Its contents.
    pub layer: Layer,
    contents: Contents,
    /// The MaterialX documents that this one includes, directly or not.
    pub(crate) included: Vec<Arc<LayerFile>>,
    /// The `fileprefix` that an included document inherits from its includers.
    pub(crate) outer_prefix: Token,
    /// The offset of each line feed, found when a position is first asked for.
    line_ends: OnceLock<Vec<usize>>,
}

impl LayerFile {
    pub(super) fn open(id: AssetId, mut contents: Contents, is_document: bool) -> Result<Self, LayerError> {
        let layer = Layer::open(&mut contents, is_document)?;
        Ok(Self::new(id, layer, contents))
    }

    pub(super) fn new(id: AssetId, layer: Layer, contents: Contents) -> Self {
        let (included, outer_prefix, line_ends) = Default::default();
        Self { id, layer, contents, included, outer_prefix, line_ends }
    }

    /// The hash of the file on disk as it was when this layer was read: the layer's own, or its outermost package.
    /// Compare it with [`ContentHash::of_file`]. An error means that the file has been written to
    /// since, or cannot be read.
    #[doc(hidden)]
    pub fn content_hash(&self) -> std::io::Result<ContentHash> {
        self.contents.file_hash()
    }

    /// Whether the asset paths in this file are relative to it whoever reads them, as in MaterialX and glTF.
    pub(crate) fn anchors_its_paths(&self) -> bool {
        self.layer.document().is_some() || self.layer.is_gltf()
    }

    /// The `fileprefix` that a document passes on to those that it includes.
    pub(super) fn file_prefix(&self) -> Token {
        let own =
            self.layer.document().and_then(|document| document.inherited(ElementId::ROOT, "fileprefix"));
        own.map_or_else(|| self.outer_prefix.clone(), Token::from)
    }

    /// Gives a document its prims. Takes what it includes, each with its includer, which is 0 for this document.
    pub(super) fn including(self, included: Vec<(Arc<Self>, usize)>) -> Result<Self, LayerError> {
        let layers: Vec<_> = included.iter().map(|(file, includer)| (&file.layer, *includer)).collect();
        let layer = self.layer.translated(&layers)?;
        Ok(Self { layer, included: included.into_iter().map(|(file, _)| file).collect(), ..self })
    }

    /// Whether the layer moves prims with `relocates`, which composition does not follow.
    #[doc(hidden)]
    pub fn has_relocates(&self) -> bool {
        self.layer.spec(SpecId::ROOT).field("relocates").is_some()
    }

    /// The position of a byte in [`Layer::text`], counting lines and characters from 1.
    pub fn line_and_column(&self, offset: usize) -> Option<(usize, usize)> {
        let text = self.layer.text()?;
        let ends = self.line_ends.get_or_init(|| memchr::memchr_iter(b'\n', text.as_bytes()).collect());
        let line = ends.partition_point(|&end| end < offset);
        let start = line.checked_sub(1).map_or(0, |above| ends[above] + 1);
        Some((line + 1, text.get(start..offset)?.chars().count() + 1))
    }
}
