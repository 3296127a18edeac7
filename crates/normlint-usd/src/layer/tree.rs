//! Builds a layer's tree of specs, for both readers.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::{LayerError, PrimSpec, SpecId, VariantSet};
use crate::limits::PRIM_DEPTH;
use crate::{Path, Token};

pub(super) struct Tree {
    pub(super) specs: Vec<PrimSpec>,
    /// Each prim by its parent and name, and each variant by its owner and `set=variant`.
    pub(super) children: FxHashMap<(SpecId, Token), SpecId>,
    depths: Vec<usize>,
    variant_sets: FxHashMap<(SpecId, Token), usize>,
}

pub(super) fn too_deep() -> LayerError {
    LayerError::Unreadable(format!("prims are nested past the limit of {PRIM_DEPTH} levels"))
}

impl Tree {
    /// A tree that holds the pseudo-root alone.
    pub(super) fn new() -> Self {
        Self {
            specs: vec![PrimSpec::default()],
            children: FxHashMap::default(),
            depths: vec![0],
            variant_sets: FxHashMap::default(),
        }
    }

    pub(super) fn spec(&mut self, id: SpecId) -> &mut PrimSpec {
        &mut self.specs[id.0 as usize]
    }

    /// Adds a prim, or gives `None` if the parent has one of that name.
    pub(super) fn add_prim(
        &mut self,
        parent: SpecId,
        name: Token,
        budget: &mut Budget,
    ) -> Result<Option<SpecId>, LayerError> {
        let id = SpecId(self.specs.len() as u32);
        let Entry::Vacant(entry) = self.children.entry((parent, name.clone())) else { return Ok(None) };
        entry.insert(id);
        self.spec(parent).children.push(id);
        let path = self.spec(parent).path.child(&name);
        self.push(parent, name, path, budget).map(Some)
    }

    /// Old writers gave a prim with no type the type `__AnyType__`.
    pub(super) fn set_type(&mut self, prim: SpecId, type_name: Token) {
        if type_name != "__AnyType__" {
            self.spec(prim).type_name = type_name;
        }
    }

    /// The index of a prim's variant set, which is added if it is new.
    pub(super) fn variant_set(&mut self, prim: SpecId, name: Token) -> usize {
        let sets = &mut self.specs[prim.0 as usize].variant_sets;
        *self.variant_sets.entry((prim, name.clone())).or_insert_with(|| {
            sets.push(VariantSet { name, variants: Vec::new() });
            sets.len() - 1
        })
    }

    /// A variant's spec, which is added if it is new: OpenUSD merges variants of one name.
    pub(super) fn variant(
        &mut self,
        prim: SpecId,
        set: usize,
        name: Token,
        budget: &mut Budget,
    ) -> Result<SpecId, LayerError> {
        let id = SpecId(self.specs.len() as u32);
        let selection = [&self.spec(prim).variant_sets[set].name, "=", &name].concat();
        let known = *self.children.entry((prim, selection.into())).or_insert(id);
        if known != id {
            return Ok(known);
        }
        let owner = self.spec(prim);
        owner.variant_sets[set].variants.push(id);
        let path = owner.path.variant(&owner.variant_sets[set].name, &name);
        self.push(prim, name, path, budget)
    }

    fn push(
        &mut self,
        parent: SpecId,
        name: Token,
        path: Path,
        budget: &mut Budget,
    ) -> Result<SpecId, LayerError> {
        let depth = self.depths[parent.0 as usize] + 1;
        if depth > PRIM_DEPTH {
            return Err(too_deep());
        }
        budget.spend::<u8>(size_of::<PrimSpec>() + path.as_str().len())?;
        self.depths.push(depth);
        self.specs.push(PrimSpec { name, path, ..PrimSpec::default() });
        Ok(SpecId(self.specs.len() as u32 - 1))
    }
}
