//! Finds a spec from its parent's path and its name.

use rustc_hash::FxHashMap;

use super::paths::PathNode;
use super::tables::Tables;

/// Specs are given by their place in `Tables::specs`.
pub(crate) struct SpecIndex<'a> {
    pub(crate) root: Option<usize>,
    tokens: FxHashMap<&'a str, u32>,
    /// For each token, the first one with the same text. Writers other than OpenUSD may repeat a token.
    first_tokens: Vec<u32>,
    steps: FxHashMap<(u32, u32, bool), u32>,
}

impl<'a> SpecIndex<'a> {
    pub(crate) fn new(tables: &'a Tables) -> Self {
        let mut tokens = FxHashMap::with_capacity_and_hasher(tables.tokens.len(), Default::default());
        let first_tokens: Vec<u32> = tables
            .tokens
            .iter()
            .zip(0..)
            .map(|(text, index)| *tokens.entry(text.as_str()).or_insert(index))
            .collect();
        let mut steps = FxHashMap::with_capacity_and_hasher(tables.specs.len(), Default::default());
        let mut root = None;
        for (row, spec) in tables.specs.iter().enumerate() {
            match tables.paths[spec.path as usize] {
                PathNode::Empty => {}
                PathNode::Root => root = Some(row),
                PathNode::Step { parent, token, is_property } => {
                    steps.insert((parent, first_tokens[token as usize], is_property), row as u32);
                }
            }
        }
        Self { root, tokens, first_tokens, steps }
    }

    pub(crate) fn token(&self, text: &str) -> Option<u32> {
        self.tokens.get(text).copied()
    }

    pub(crate) fn find(&self, parent_path: u32, token: u32, is_property: bool) -> Option<usize> {
        let token = *self.first_tokens.get(token as usize)?;
        self.steps.get(&(parent_path, token, is_property)).map(|&row| row as usize)
    }

    /// A variant, or the set itself when `variant` is empty.
    pub(crate) fn variant(&self, prim_path: u32, set: &str, variant: &str) -> Option<usize> {
        self.find(prim_path, self.token(&format!("{{{set}={variant}}}"))?, false)
    }
}
