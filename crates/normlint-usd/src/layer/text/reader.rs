//! What the parsers of prims, properties and metadata share.

use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding::Text;
use super::error::syntax_error;
use super::outline::Outline;
use crate::layer::budget::Budget;
use crate::layer::tree::Tree;
use crate::layer::{LayerError, Span, SpecId};

/// The state of one pass over a layer. Every `input` that its methods take is a tail of `text`.
pub(super) struct Reader<'a> {
    pub(super) text: &'a str,
    pub(super) tree: Tree,
    pub(super) budget: Budget,
    pub(super) property_index: FxHashMap<(SpecId, &'a str), usize>,
    /// Each `uniform` attribute, by its prim and its index there.
    pub(super) uniform: FxHashSet<(SpecId, usize)>,
    pub(super) outline: Option<Outline>,
}

impl<'a> Reader<'a> {
    pub(super) fn run(source: &'a Text, outline: Option<Outline>) -> Result<Self, LayerError> {
        let text = source.as_str();
        Text::check_length(text.len())?;
        let budget = Budget::for_file(text.len());
        let mut reader = Self {
            text,
            tree: Tree::new(),
            budget,
            property_index: FxHashMap::default(),
            uniform: FxHashSet::default(),
            outline,
        };
        reader.layer().map_err(|error| syntax_error(source, error))?;
        Ok(reader)
    }

    pub(super) fn offset(&self, input: &str) -> usize {
        self.text.len() - input.len()
    }

    pub(super) fn span(&self, start: &str, end: &str) -> Span {
        Some(self.offset(start) as u32..self.offset(end) as u32)
    }
}
