//! The binary "crate" format of .usdc files.
//!
//! A file is a header, the bytes of its values, six structural tables and a table of contents. The tables are
//! read whole. A value is read from its offset when it is needed.

mod compression;
mod cursor;
pub(crate) mod draft;
pub(crate) mod index;
mod numbers;
mod pages;
pub(crate) mod paths;
pub(crate) mod rep;
mod samples;
mod specs;
pub(crate) mod tables;
#[cfg(test)]
mod tests;
mod values;

use std::ops::RangeInclusive;

use cursor::Cursor;
use pages::Pages;
use rep::Rep;
use tables::Tables;

use super::budget::Budget;
use super::tree::Tree;
use super::value::Stored;
use super::{LayerError, Lazy, Numbers};
use crate::Token;
use crate::contents::Contents;

pub(super) const SIGNATURE: &[u8] = b"PXR-USDC";
/// From 0.4, of 2017, which first compressed the tables, to what OpenUSD 26.11 writes.
const MINOR_VERSIONS: RangeInclusive<u8> = 4..=16;

#[derive(Debug)]
pub(crate) struct CrateFile {
    bytes: Pages,
    minor_version: u8,
    pub(crate) tables: Tables,
    /// For each prim spec of the layer, its place in `tables.specs`.
    pub(crate) rows: Vec<usize>,
}

#[cold]
fn damaged(cause: impl std::fmt::Display) -> LayerError {
    LayerError::Unreadable(format!("the binary layer is damaged: {cause}"))
}

impl TryFrom<Lazy> for Rep {
    type Error = LayerError;

    fn try_from(value: Lazy) -> Result<Self, LayerError> {
        match value.0 {
            Stored::Binary(bits) => Ok(Self(bits)),
            Stored::Text { .. } | Stored::Gltf { .. } => Err(LayerError::foreign_value()),
        }
    }
}

impl CrateFile {
    pub(super) fn read(contents: Contents) -> Result<(Self, Tree), LayerError> {
        let bytes = Pages::new(contents);
        let [major, minor_version] = Cursor::at(&bytes, SIGNATURE.len() as u64)?.array()?;
        if major != 0 || !MINOR_VERSIONS.contains(&minor_version) {
            let (oldest, newest) = MINOR_VERSIONS.into_inner();
            return Err(LayerError::Unreadable(format!(
                "binary layer version {major}.{minor_version} is not supported, only 0.{oldest} to 0.{newest}"
            )));
        }
        let mut budget = Budget::for_file(bytes.len());
        let tables = Tables::read(&bytes, &mut budget)?;
        let mut file = Self { bytes, minor_version, tables, rows: Vec::new() };
        let tree;
        (tree, file.rows) = specs::build(&file, budget)?;
        Ok((file, tree))
    }

    pub(super) fn numbers(&self, array: Lazy) -> Result<Numbers, LayerError> {
        self.numeric_array(array.try_into()?, &mut self.budget())
    }

    /// The items of a list of tokens.
    fn token_indices(&self, list: Rep) -> Result<Vec<u32>, LayerError> {
        values::Decoder::new(self, self.budget()).vector(list, |_, input| input.u32())
    }

    fn budget(&self) -> Budget {
        Budget::for_file(self.bytes.len())
    }

    fn cursor(&self, rep: Rep) -> Result<Cursor<'_>, LayerError> {
        Cursor::at(&self.bytes, rep.payload())
    }

    fn token(&self, index: u32) -> Result<&Token, LayerError> {
        self.tables
            .tokens
            .get(index as usize)
            .ok_or_else(|| damaged("a value names a token that is not there"))
    }

    fn string(&self, index: u32) -> Result<&Token, LayerError> {
        let token = self.tables.strings.get(index as usize);
        self.token(*token.ok_or_else(|| damaged("a value names a string that is not there"))?)
    }
}
