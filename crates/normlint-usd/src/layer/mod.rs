//! Storage: one layer's specs, read from text or from a binary crate file.

mod list_op;
mod spec;
mod value;

use bytes::Bytes;
use rustc_hash::FxHashMap;

pub(crate) use list_op::{ListEdit, ListOp, reorder};
pub(crate) use spec::{Arcs, PrimSpec, PropertySpec, Reference, Span, SpecId, Specifier, VariantSet};
pub use value::{Lazy, Numbers, Value};

use crate::Token;

/// Why a layer could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LayerError {
    /// The text breaks the usda grammar.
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
}

impl Layer {
    /// Reads a text or binary layer, told apart by their first bytes.
    pub fn parse(_bytes: Bytes) -> Result<Self, LayerError> {
        todo!()
    }

    /// The decoded text that spans index, or `None` for a binary layer.
    pub fn text(&self) -> Option<&str> {
        todo!()
    }

    /// How the text was saved, if OpenUSD would refuse it.
    pub fn encoding_fault(&self) -> Option<EncodingFault> {
        todo!()
    }

    /// Reads a numeric array.
    pub fn numbers(&self, _array: Lazy) -> Result<Numbers, LayerError> {
        todo!()
    }

    /// Reads a property's time samples, in order of time. Arrays among them stay lazy.
    pub(crate) fn time_samples(&self, _property: &PropertySpec) -> Result<Vec<(f64, Value)>, LayerError> {
        todo!()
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
