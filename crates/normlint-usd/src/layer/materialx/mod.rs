//! MaterialX documents, laid out as prims the way OpenUSD's usdMtlx plugin does it.
//!
//! A [`Document`] is one file's XML. A [`Catalog`] joins it with the documents that it includes, and
//! [`translate`] makes specs of the whole, noting the element that each one came from.

mod catalog;
mod connections;
mod document;
mod layout;
mod network;
mod ports;
mod specs;
mod standard;
#[cfg(test)]
mod tests;
pub(crate) mod types;
mod xml;

pub(crate) use catalog::{Address, Catalog};
pub(crate) use document::Document;
pub(super) use document::prim_name;
pub(super) use layout::translate;
pub(crate) use specs::Origins;
pub(crate) use standard::is_library_file;
pub(crate) use xml::{Element, ElementId};
