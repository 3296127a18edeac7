//! Which variants must be tried together, since each affects the normal maps of the same material.

use std::collections::{BTreeMap, BTreeSet};

use normlint_usd::{Path, Prim, Selection, Site, Stage, Token};
use rustc_hash::FxHashSet;

use super::network::{Found, material_of};
use crate::model::Input;

/// A prim on the stage, and the name of one of its inputs.
type Port = (Path, Token);

pub(super) struct Interplay<'a> {
    base: &'a Stage,
    choices: Vec<Choice>,
    /// The inputs that bear on a normal under some choice.
    bearing: FxHashSet<Port>,
}

struct Choice {
    selections: Vec<Selection>,
    /// The materials in which this choice gives a use that was not seen before.
    changed: Vec<Path>,
    /// The inputs whose opinions this choice adds or removes, each with its material. Hidden opinions and
    /// unread inputs count too.
    touched: Vec<(Port, Path)>,
}

impl<'a> Interplay<'a> {
    pub(super) fn new(base: &'a Stage) -> Self {
        Self { base, choices: Vec::new(), bearing: FxHashSet::default() }
    }

    pub(super) fn note_inputs(&mut self, found: &mut Found) {
        let of_interface = |input: &Input| {
            let name = input.authored.as_ref()?.site.property()?;
            Some((input.interface.as_ref()?.path().clone(), name.into()))
        };
        let inputs = found.uses.iter().flat_map(|(_, usage)| usage.inputs());
        self.bearing.extend(inputs.filter_map(of_interface).chain(found.inputs.drain()));
    }

    pub(super) fn note_choice(&mut self, stage: &Stage, changed: Vec<Path>) {
        let mut touched = Vec::new();
        for prim in stage.top().walk().filter(|prim| prim.is_shading()) {
            let authored = self.base.prim(prim.path());
            if authored.is_some_and(|authored| authored.sites().eq(prim.sites())) {
                continue;
            }
            let Some(material) = material_of(stage, prim) else { continue };
            let opinions = |prim: &Prim, name: &str| -> Vec<Site> {
                prim.property(name).map(|input| input.sites().collect()).unwrap_or_default()
            };
            let inputs = [prim].into_iter().chain(authored).flat_map(|prim| prim.properties("inputs:"));
            let differs = |name: &&str| {
                authored.is_none_or(|authored| opinions(authored, name) != opinions(prim, name))
            };
            let names = inputs.map(|input| input.name()).filter(differs);
            touched.extend(names.map(|name| ((prim.path().clone(), name.into()), material.path().clone())));
        }
        self.choices.push(Choice { selections: stage.selections().to_vec(), changed, touched });
    }

    /// For each material, the choices that affect its normal maps.
    pub(super) fn groups(&self) -> Vec<Vec<Vec<Selection>>> {
        let mut groups = BTreeMap::<&Path, Vec<_>>::new();
        for choice in &self.choices {
            let bearing = choice
                .touched
                .iter()
                .filter(|(port, _)| self.bearing.contains(port))
                .map(|(_, material)| material);
            for material in bearing.chain(&choice.changed).collect::<BTreeSet<_>>() {
                groups.entry(material).or_default().push(choice.selections.clone());
            }
        }
        groups.into_values().collect()
    }
}
