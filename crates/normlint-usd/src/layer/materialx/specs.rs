//! The specs that a document is turned into, and the element that each came from.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::document::prim_name;
use super::{Address, Catalog};
use crate::layer::budget::Budget;
use crate::layer::tree::Tree;
use crate::layer::{PropertySpec, Span, SpecId, Specifier};
use crate::limits::DOCUMENT_PORTS;
use crate::{LayerError, Path, Token};

/// Where a document's specs are written. Many specs may stem from one element.
#[derive(Debug, Default)]
pub(crate) struct Origins {
    prims: Vec<Address>,
    /// The element that holds each property's port, which need not be that of its prim.
    properties: FxHashMap<(SpecId, Token), Address>,
}

impl Origins {
    /// The element of a prim, or the one that holds one of its properties.
    pub(crate) fn of(&self, prim: SpecId, property: Option<&Token>) -> Address {
        let holder = property.and_then(|name| self.properties.get(&(prim, name.clone())));
        holder.or(self.prims.get(prim.0 as usize)).copied().unwrap_or(Address::ROOT)
    }
}

pub(super) struct Specs<'a> {
    pub(super) catalog: &'a Catalog<'a>,
    pub(super) tree: Tree,
    pub(super) origins: Origins,
    pub(super) budget: Budget,
    work: usize,
}

impl<'a> Specs<'a> {
    pub(super) fn new(catalog: &'a Catalog<'a>) -> Self {
        let origins = Origins { prims: vec![Address::ROOT], ..Origins::default() };
        let budget = Budget::for_file(catalog.document(Address::ROOT).text.as_str().len());
        Self { catalog, tree: Tree::new(), origins, budget, work: 0 }
    }

    /// Counts one node or port against the limit.
    pub(super) fn count(&mut self) -> Result<(), LayerError> {
        self.work += 1;
        if self.work > DOCUMENT_PORTS {
            let limit = format!("the document expands past the limit of {DOCUMENT_PORTS} nodes and ports");
            return Err(LayerError::Unreadable(limit));
        }
        Ok(())
    }

    fn span(&self, at: Address) -> Span {
        Some(self.catalog[at].span())
    }

    pub(super) fn path(&self, prim: SpecId) -> &Path {
        &self.tree.specs[prim.0 as usize].path
    }

    /// Defines a prim. A name that is taken gets a number.
    pub(super) fn prim(&mut self, parent: SpecId, name: &str, from: Address) -> Result<SpecId, LayerError> {
        let mut name = prim_name(name);
        let prim = loop {
            self.count()?;
            match self.tree.add_prim(parent, name.as_str().into(), &mut self.budget)? {
                Some(prim) => break prim,
                None => name = format!("{name}_{}", self.work),
            }
        };
        self.origins.prims.push(from);
        (self.tree.spec(prim).specifier, self.tree.spec(prim).span) = (Specifier::Def, self.span(from));
        Ok(prim)
    }

    /// The typeless prim of this name that only holds others, which is added if it is new.
    pub(super) fn scope(&mut self, parent: SpecId, name: &str) -> Result<SpecId, LayerError> {
        let known = self.tree.children.get(&(parent, name.into())).copied();
        known.map_or_else(|| self.prim(parent, name, self.origins.of(parent, None)), Ok)
    }

    pub(super) fn has(&self, prim: SpecId, property: &str) -> bool {
        self.origins.properties.contains_key(&(prim, property.into()))
    }

    /// Adds a property that is written in `holder`, unless the prim has one of that name.
    pub(super) fn add(
        &mut self,
        prim: SpecId,
        holder: Address,
        property: PropertySpec,
    ) -> Result<(), LayerError> {
        self.count()?;
        let target = property.targets.items().next().map_or(0, |path| path.as_str().len());
        self.budget.spend::<u8>(property.name.len() + target)?;
        if let Entry::Vacant(entry) = self.origins.properties.entry((prim, property.name.clone())) {
            entry.insert(holder);
            self.tree.spec(prim).properties.push(property);
        }
        Ok(())
    }

    /// An attribute with no value, whose span is that of `at`.
    pub(super) fn attribute(&self, at: Address, name: &str, type_name: &str) -> PropertySpec {
        PropertySpec {
            name: name.into(),
            type_name: type_name.into(),
            span: self.span(at),
            ..Default::default()
        }
    }
}
