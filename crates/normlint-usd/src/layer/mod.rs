//! Storage: one layer's specs, read from text, from a binary crate file, from a MaterialX document or from glTF.

pub(crate) mod binary;
mod budget;
mod component;
pub(crate) mod display;
pub(crate) mod foreign;
pub(crate) mod gltf;
mod list_op;
pub(crate) mod materialx;
mod spec;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod text;
mod tree;
mod value;
pub(crate) mod value_type;

use std::collections::BTreeSet;

use bytes::Bytes;
use rustc_hash::FxHashMap;

pub(crate) use component::Component;
pub(crate) use list_op::{ListEdit, ListOp, reorder};
pub(crate) use spec::{Arcs, PrimSpec, PropertySpec, Reference, Span, SpecId, Specifier, VariantSet};
pub(crate) use value::Stored;
pub use value::{Lazy, Numbers, Value};

use crate::Token;
use crate::contents::{ContentHasher, Contents};
use binary::CrateFile;
use gltf::Gltf;
use materialx::{Catalog, Document, Origins};
use text::Text;
use tree::Tree;

/// Why a layer could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LayerError {
    /// The text breaks the usda grammar, or a MaterialX document's XML or includes, or the JSON of a `.gltf`, are broken.
    #[error("{message}")]
    #[non_exhaustive]
    Syntax {
        /// What was expected, and what was found.
        message: String,
        /// The layer's decoded text.
        text: std::sync::Arc<str>,
        /// Where in `text` reading stopped.
        offset: usize,
    },
    /// Anything else: not a layer, damaged, or over a limit.
    #[error("{0}")]
    Unreadable(String),
    /// The file is what Git LFS leaves in place of one that it has not fetched.
    #[error("the file is a Git LFS pointer, not {expected}; run `git lfs pull` to fetch it")]
    #[non_exhaustive]
    LfsPointer {
        /// What the file should have been, such as "a USD layer".
        expected: &'static str,
    },
}

impl LayerError {
    pub(crate) fn io(cause: std::io::Error) -> Self {
        Self::Unreadable(cause.to_string())
    }

    fn foreign_value() -> Self {
        Self::Unreadable("the value belongs to another layer".into())
    }
}

/// A way of saving text that normlint reads and OpenUSD refuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EncodingFault {
    /// UTF-8 behind a byte-order mark.
    ByteOrderMark,
    /// UTF-16, in either byte order.
    Utf16,
    /// Bytes that are not UTF-8, read as Windows-1252.
    LegacyCodePage {
        /// Where in the decoded text the first such byte lies.
        offset: usize,
    },
}

/// One parsed layer. Bulk arrays and time samples stay in the file's bytes until they are asked for.
#[derive(Debug)]
pub struct Layer {
    specs: Vec<PrimSpec>,
    children: FxHashMap<(SpecId, Token), SpecId>,
    pub(crate) source: Backing,
}

/// The file that a layer was read from.
#[derive(Debug)]
pub(crate) enum Backing {
    Text(Text),
    Binary(Box<CrateFile>),
    MaterialX(Box<Document>, Box<Origins>),
    Gltf(Box<Gltf>),
}

impl Layer {
    /// Reads a text layer, a binary layer or a MaterialX document, told apart by their first bytes.
    pub fn parse(bytes: Bytes) -> Result<Self, LayerError> {
        if bytes.starts_with(binary::SIGNATURE) {
            Self::parse_binary(bytes.into())
        } else if let Some(text) = Text::decode(bytes.clone()) {
            Ok(Self::of(text.specs()?, Backing::Text(text)))
        } else if Document::is_likely(&bytes) {
            Self::parse_document(bytes)
        } else {
            let unknown =
                || "the file is not a USD layer: it starts with neither `#usda` nor `PXR-USDC`".into();
            Err(foreign::layer_error(&bytes, "a USD layer", unknown))
        }
    }

    /// Reads no more of a file than it must: of a binary layer the tables, and of what is no layer the first bytes.
    /// Text is left in `contents` once it is read.
    pub(crate) fn open(contents: &mut Contents, is_document: bool) -> Result<Self, LayerError> {
        let parse = if is_document { Self::parse_document } else { Self::parse };
        let head = contents.head().map_err(LayerError::io)?;
        if head.starts_with(binary::SIGNATURE) && !is_document {
            return Self::parse_binary(contents.clone());
        }
        if head.len() < contents.len() {
            let is_usda =
                || Text::decode(head.clone()).is_some_and(|text| text.as_str().starts_with("#usda"));
            if !Document::is_likely(&head) && (is_document || !is_usda()) {
                parse(head)?;
            }
            Text::check_length(contents.len())?;
        }
        *contents = contents.loaded().map_err(LayerError::io)?;
        parse(contents.all().map_err(LayerError::io)?)
    }

    fn of(tree: Tree, source: Backing) -> Self {
        Self { specs: tree.specs, children: tree.children, source }
    }

    fn parse_binary(contents: Contents) -> Result<Self, LayerError> {
        let (file, tree) = CrateFile::read(contents)?;
        Ok(Self::of(tree, Backing::Binary(Box::new(file))))
    }

    pub(crate) fn of_gltf(document: normlint_gltf::Document) -> Result<Self, LayerError> {
        let (gltf, tree) = Gltf::translate(document)?;
        Ok(Self::of(tree, Backing::Gltf(Box::new(gltf))))
    }

    /// A document has no prims until it is [`translated`](Self::translated).
    fn parse_document(bytes: Bytes) -> Result<Self, LayerError> {
        Ok(Self::of(Tree::new(), Backing::MaterialX(Box::new(Document::parse(bytes)?), Box::default())))
    }

    /// Gives a document its prims. Takes what it includes, each with its includer, which is 0 for this document.
    pub(crate) fn translated(mut self, included: &[(&Layer, usize)]) -> Result<Self, LayerError> {
        let Backing::MaterialX(document, origins) = &mut self.source else { return Ok(self) };
        let others =
            included.iter().filter_map(|(layer, includer)| Some((layer.document()?, Some(*includer))));
        let catalog = Catalog::new([(&**document, None)].into_iter().chain(others).collect());
        let tree;
        (tree, **origins) = materialx::translate(&catalog)?;
        Ok(Self::of(tree, self.source))
    }

    /// Roughly the memory that the specs take, which can be ten times the size of the file.
    pub(crate) fn parsed_bytes(&self) -> usize {
        /// What a prim spec holds on the heap besides its properties: its path, its metadata and its arcs.
        const HELD_BY_A_PRIM: usize = 400;
        let properties: usize = self.specs.iter().map(|spec| spec.properties.capacity()).sum();
        self.specs.len() * (size_of::<PrimSpec>() + HELD_BY_A_PRIM) + properties * size_of::<PropertySpec>()
    }

    pub(crate) fn document(&self) -> Option<&Document> {
        match &self.source {
            Backing::MaterialX(document, _) => Some(document),
            _ => None,
        }
    }

    pub(crate) fn gltf(&self) -> Option<&Gltf> {
        if let Backing::Gltf(gltf) = &self.source { Some(gltf) } else { None }
    }

    /// Whether the layer stands for a `.gltf` or a `.glb`.
    pub fn is_gltf(&self) -> bool {
        self.gltf().is_some()
    }

    /// The major and minor version of a MaterialX document; `None` for a USD layer.
    pub fn materialx_version(&self) -> Option<(u32, u32)> {
        self.document().map(Document::version)
    }

    /// The decoded text that spans index, or `None` for a binary layer.
    pub fn text(&self) -> Option<&str> {
        match &self.source {
            Backing::Text(text) => Some(text.as_str()),
            Backing::MaterialX(document, _) => Some(document.text.as_str()),
            Backing::Gltf(gltf) if !gltf.document.is_binary() => Some(gltf.document.json()),
            Backing::Binary(_) | Backing::Gltf(_) => None,
        }
    }

    /// How the text was saved, if OpenUSD would refuse it.
    pub fn encoding_fault(&self) -> Option<EncodingFault> {
        match &self.source {
            Backing::Text(text) => text.fault(),
            Backing::Binary(_) | Backing::MaterialX(..) | Backing::Gltf(_) => None,
        }
    }

    /// Reads a numeric array.
    pub fn numbers(&self, array: Lazy) -> Result<Numbers, LayerError> {
        match &self.source {
            Backing::Text(text) => text.numbers(array),
            Backing::Binary(file) => file.numbers(array),
            Backing::Gltf(gltf) => gltf.numbers(array),
            Backing::MaterialX(..) => Err(LayerError::foreign_value()),
        }
    }

    /// Reads a numeric array as another type; `None` if its elements do not have `N` numbers.
    pub(crate) fn elements<T: Component, const N: usize>(
        &self,
        array: Lazy,
    ) -> Result<Option<Vec<[T; N]>>, LayerError> {
        match &self.source {
            Backing::Binary(file) => return file.elements(array.try_into()?),
            Backing::Gltf(gltf) => return gltf.elements(array),
            Backing::Text(text) if let Some(elements) = text.bulk_elements(array) => {
                return Ok(Some(elements));
            }
            _ => {}
        }
        let Numbers { width, values } = self.numbers(array)?;
        let converted = || values.as_chunks().0.iter().map(|element: &[f64; N]| element.map(T::of)).collect();
        Ok((width == N || values.is_empty()).then(converted))
    }

    /// Adds a numeric array to a hash as the file stores it, with its type and its length.
    pub(crate) fn hash_stored(&self, array: Lazy, hasher: &mut ContentHasher) -> Result<(), LayerError> {
        match &self.source {
            Backing::Text(text) => text.hash_stored(array, hasher),
            Backing::Binary(file) => file.hash_stored(array.try_into()?, hasher),
            Backing::Gltf(gltf) => gltf.hash_stored(array, hasher),
            Backing::MaterialX(..) => Err(LayerError::foreign_value()),
        }
    }

    /// Reads a property's time samples, in order of time. Arrays among them stay lazy.
    pub(crate) fn time_samples(&self, property: &PropertySpec) -> Result<Vec<(f64, Value)>, LayerError> {
        let Some(stored) = property.time_samples else { return Ok(Vec::new()) };
        let mut samples = match &self.source {
            Backing::Binary(file) => file.samples(stored)?,
            Backing::MaterialX(..) | Backing::Gltf(_) => return Err(LayerError::foreign_value()),
            Backing::Text(text) => {
                text.samples(stored)?.into_iter().map(|sample| (sample.time, sample.value)).collect()
            }
        };
        // Of two samples at one time, the later one counts.
        samples.reverse();
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        samples.dedup_by_key(|sample| sample.0);
        Ok(samples)
    }

    /// The asset paths that sublayers, references and payloads name, in any variant.
    pub(crate) fn arc_assets(&self) -> BTreeSet<&Token> {
        let sublayers = match self.spec(SpecId::ROOT).field("subLayers") {
            Some(Value::List(items)) => &items[..],
            _ => &[],
        };
        let arcs = self.specs().iter().filter_map(|spec| spec.arcs.as_deref());
        let references = arcs.flat_map(|arcs| arcs.references.items().chain(arcs.payloads.items()));
        sublayers.iter().filter_map(Value::as_asset).chain(references.map(|arc| &arc.asset)).collect()
    }

    pub(crate) fn spec(&self, id: SpecId) -> &PrimSpec {
        &self.specs[id.0 as usize]
    }

    /// Every prim and variant spec, parents before their children.
    pub(crate) fn specs(&self) -> &[PrimSpec] {
        &self.specs
    }

    pub(crate) fn child(&self, parent: SpecId, name: &Token) -> Option<SpecId> {
        self.children.get(&(parent, name.clone())).copied()
    }
}
