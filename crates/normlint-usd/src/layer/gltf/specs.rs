//! The specs that a document is turned into, and the origin of each.

use normlint_gltf::Document;

use super::{Origin, names};
use crate::layer::budget::Budget;
use crate::layer::materialx::prim_name;
use crate::layer::tree::Tree;
use crate::layer::{ListEdit, PropertySpec, SpecId, Specifier};
use crate::{LayerError, Path, Value};

pub(super) struct Specs<'a> {
    pub(super) document: &'a Document,
    pub(super) tree: Tree,
    pub(super) origins: Vec<Origin>,
    pub(super) budget: Budget,
}

impl<'a> Specs<'a> {
    pub(super) fn new(document: &'a Document) -> Self {
        let budget = Budget::for_file(document.json().len());
        Self { document, tree: Tree::new(), origins: vec![Origin::Document], budget }
    }

    pub(super) fn path(&self, prim: SpecId) -> &Path {
        &self.tree.specs[prim.0 as usize].path
    }

    /// Defines a prim. glTF's names need not be unique, so one that is taken gets a number.
    pub(super) fn prim(
        &mut self,
        parent: SpecId,
        name: &str,
        type_name: &str,
        origin: Origin,
    ) -> Result<SpecId, LayerError> {
        let mut name = prim_name(names::shortened(name));
        let prim = loop {
            match self.tree.add_prim(parent, name.as_str().into(), &mut self.budget)? {
                Some(prim) => break prim,
                None => name = format!("{name}_{}", self.tree.spec(parent).children.len()),
            }
        };
        self.origins.push(origin);
        self.tree.spec(prim).specifier = Specifier::Def;
        self.tree.set_type(prim, type_name.into());
        Ok(prim)
    }

    pub(super) fn add(
        &mut self,
        prim: SpecId,
        name: &str,
        type_name: &str,
    ) -> Result<&mut PropertySpec, LayerError> {
        self.budget.spend::<PropertySpec>(1)?;
        let property = PropertySpec { name: name.into(), type_name: type_name.into(), ..Default::default() };
        Ok(self.tree.spec(prim).properties.push_mut(property))
    }

    pub(super) fn set(
        &mut self,
        prim: SpecId,
        name: &str,
        type_name: &str,
        value: Value,
    ) -> Result<&mut PropertySpec, LayerError> {
        let property = self.add(prim, name, type_name)?;
        property.default = Some(value);
        Ok(property)
    }

    pub(super) fn set_token(&mut self, prim: SpecId, name: &str, token: &str) -> Result<(), LayerError> {
        self.set(prim, name, "token", Value::String(token.into())).map(drop)
    }

    /// Adds a connection, or with no type a relationship.
    pub(super) fn link(
        &mut self,
        prim: SpecId,
        name: &str,
        type_name: &str,
        target: Path,
    ) -> Result<(), LayerError> {
        self.add(prim, name, type_name)?.targets.set(ListEdit::Explicit, vec![target]);
        Ok(())
    }
}

/// The name that the file gives to an object, or else one made of its kind and index.
pub(super) fn name_or(name: &Option<String>, kind: &str, index: usize) -> String {
    name.clone().filter(|name| !name.is_empty()).unwrap_or_else(|| format!("{kind}_{index}"))
}
