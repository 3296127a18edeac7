//! One new value for one shader input, aimed at the opinion that wins.

use normlint_usd::{Revision, Site, Token, Value};

use crate::declared::{Slot, usda_line};
use crate::report::Names;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SlotEdit {
    pub(super) aim: Aim,
    pub(super) type_name: Token,
    pub(super) value: Value,
    /// The attribute has a default equal to the sample that is replaced, and the two must stay equal.
    also_default: bool,
    /// The line that it replaces.
    pub(super) old_usda: Option<String>,
}

/// An attribute's default or time sample on a prim spec, whether or not it is there yet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Aim {
    pub(super) prim: Site,
    pub(super) name: Token,
    time_bits: Option<u64>,
}

impl Aim {
    fn of(slot: &Slot) -> Self {
        let Some(authored) = &slot.authored else {
            // Beside the file, so that a variant that swaps the file swaps its decode along with it.
            let file = slot
                .shader
                .property("inputs:file")
                .map(|file| file.authored().map_or(file.site(), |found| found.site));
            let prim = file.map_or(slot.shader.site(), |site| site.prim());
            return Self { prim, name: slot.name.clone(), time_bits: None };
        };
        let name = authored.site.property().unwrap_or(&slot.name).into();
        Self { prim: authored.site.prim(), name, time_bits: slot.time().map(f64::to_bits) }
    }

    /// The places where a new value would become this slot's: its winning opinion, and anything stronger.
    pub(super) fn reaching(slot: &Slot) -> Vec<Self> {
        let winner = slot.authored.as_ref().map(|_| Self::of(slot));
        let own: Vec<_> = slot.shader.sites().collect();
        let stronger = match &winner {
            Some(aim) => own.iter().position(|site| *site == aim.prim).unwrap_or(0),
            None => own.len(),
        };
        let added = own.into_iter().take(stronger).map(|prim| Self {
            prim,
            name: slot.name.clone(),
            time_bits: None,
        });
        added.chain(winner).collect()
    }

    pub(super) fn time(&self) -> Option<f64> {
        self.time_bits.map(f64::from_bits)
    }
}

impl SlotEdit {
    pub(super) fn new(slot: &Slot, type_name: &str, value: Value) -> Self {
        let default = slot.authored.as_ref().and_then(|authored| authored.hidden_default.as_ref());
        let also_default = default.is_some() && default == slot.value();
        Self { aim: Aim::of(slot), type_name: type_name.into(), value, also_default, old_usda: slot.line() }
    }

    pub(super) fn numbers(slot: &Slot, type_name: &str, numbers: &[f64]) -> Self {
        // Adding zero turns -0 into 0.
        Self::new(slot, type_name, Value::Tuple(numbers.iter().map(|&n| f64::from(n as f32) + 0.0).collect()))
    }

    /// `None` if the slot says so already. A value that is typed as a string stays one.
    pub(super) fn text(slot: &Slot, type_name: &str, text: &str) -> Option<Self> {
        let type_name = slot.type_name().filter(|name| *name == "string").unwrap_or(type_name);
        (slot.text() != Some(text)).then(|| Self::new(slot, type_name, Value::String(text.into())))
    }

    pub(super) fn is_for(&self, slot: &Slot) -> bool {
        self.aim == Aim::of(slot)
    }

    /// Makes `slot` read as it will once this is written.
    pub(super) fn preview(&self, slot: &mut Slot) {
        slot.assumed = Some(Box::new((self.type_name.clone(), self.value.clone())));
    }

    pub(super) fn add_to(&self, revision: &mut Revision) {
        for time in [self.aim.time()].into_iter().chain(self.also_default.then_some(None)) {
            revision.set(&self.aim.prim, &self.aim.name, &self.type_name, time, self.value.clone());
        }
    }

    pub(super) fn usda(&self) -> String {
        usda_line(&self.type_name, &self.aim.name, self.aim.time(), &self.value)
    }

    pub(crate) fn published(&self, names: &Names) -> crate::Edit {
        let value = match &self.value {
            Value::Tuple(numbers) => numbers.iter().map(|&n| serde_json::Value::from(n)).collect(),
            other => other.as_str().or(other.as_asset().map(Token::as_str)).into(),
        };
        crate::Edit {
            layer: names.of(&self.aim.prim.file().id),
            prim: self.aim.prim.path().to_string(),
            attribute: self.aim.name.to_string(),
            type_name: self.type_name.to_string(),
            time: self.aim.time(),
            value,
            usda: self.usda(),
        }
    }
}
