//! Checks edits against the layer, and gathers those of each attribute.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{AttributeEdit, ColorSpaceEdit, refused};
use crate::layer::text::is_identifier;
use crate::layer::value_type::{Components, Element, Scalar, ValueType};
use crate::layer::{PropertySpec, SpecId};
use crate::{Layer, LayerError, Token, Value};

/// The types that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Writable {
    Reals(Scalar, Components),
    Bool,
    Token,
    String,
    Asset,
}

/// Everything that happens to one attribute. Values are as they will read back.
pub(super) struct Change<'a> {
    pub(super) spec: SpecId,
    pub(super) name: &'a Token,
    pub(super) type_name: &'a Token,
    pub(super) writable: Writable,
    pub(super) existing: Option<&'a PropertySpec>,
    values: FxHashMap<Moment, Value>,
    /// The new `colorSpace` metadata.
    pub(super) color_space: Option<&'a Token>,
}

/// The bits of a sample's time, or `None` for the default.
type Moment = Option<u64>;

fn moment(time: Option<f64>) -> Moment {
    // Adding zero turns -0 into 0.
    time.map(|time| (time + 0.0).to_bits())
}

impl Writable {
    pub(super) fn named(type_name: &str) -> Option<Self> {
        use {Components::*, Scalar::*};
        match (type_name, ValueType::named(type_name)) {
            ("bool", _) => Some(Self::Bool),
            ("token", _) => Some(Self::Token),
            ("string", _) => Some(Self::String),
            ("asset", _) => Some(Self::Asset),
            ("timecode" | "duration", _) | (_, ValueType { is_array: true, .. }) => None,
            (
                _,
                ValueType {
                    element: Element::Numeric(scalar @ (Half | Float | Double), shape @ (Single | Vector(_))),
                    ..
                },
            ) => Some(Self::Reals(scalar, shape)),
            _ => None,
        }
    }

    /// The nearest value of this type, if the value has the right shape.
    pub(super) fn convert(self, value: &Value) -> Option<Value> {
        match (self, value) {
            (Self::Bool, _) => value.as_bool().map(Value::Bool),
            (Self::Reals(scalar, Components::Single), _) => {
                value.as_f64().map(|number| Value::Float(scalar.round(number) + 0.0))
            }
            (Self::Reals(scalar, shape), Value::Tuple(numbers)) if numbers.len() == shape.width() => {
                Some(Value::Tuple(numbers.iter().map(|&number| scalar.round(number) + 0.0).collect()))
            }
            (_, Value::String(text) | Value::Asset(text)) if text.contains('\0') => None,
            (Self::Token | Self::String, Value::String(text) | Value::Asset(text)) => {
                Some(Value::String(text.clone()))
            }
            (Self::Asset, Value::String(text) | Value::Asset(text)) => Some(Value::Asset(text.clone())),
            _ => None,
        }
    }
}

impl<'a> Change<'a> {
    fn new(
        layer: &'a Layer,
        spec: SpecId,
        name: &'a Token,
        type_name: &'a Token,
    ) -> Result<Self, LayerError> {
        let prim = layer.specs().get(spec.0 as usize).filter(|_| spec != SpecId::ROOT);
        let existing =
            prim.ok_or_else(|| refused(format_args!("`{name}` has no prim to belong to")))?.property(name);
        if existing.is_some_and(PropertySpec::is_relationship) || !name.split(':').all(is_identifier) {
            return Err(refused(format_args!("`{name}` is not an attribute")));
        }
        let writable = Writable::named(type_name)
            .ok_or_else(|| refused(format_args!("a `{type_name}` cannot be written")))?;
        Ok(Self {
            spec,
            name,
            type_name,
            writable,
            existing,
            values: FxHashMap::default(),
            color_space: None,
        })
    }

    /// A change to the color space of an attribute that is there, and to nothing else.
    pub(super) fn of_color_space(layer: &'a Layer, edit: &'a ColorSpaceEdit) -> Result<Self, LayerError> {
        let existing = layer.spec(edit.spec).property(&edit.name);
        let existing =
            existing.ok_or_else(|| refused(format_args!("there is no attribute `{}`", edit.name)))?;
        Ok(Self {
            color_space: Some(&edit.space),
            ..Self::new(layer, edit.spec, &edit.name, &existing.type_name)?
        })
    }

    /// The new default, or the new sample at a time.
    pub(super) fn value(&self, time: Option<f64>) -> Option<&Value> {
        self.values.get(&moment(time))
    }

    pub(super) fn sets_samples(&self) -> bool {
        self.values.keys().any(Option::is_some)
    }

    pub(super) fn changes_type(&self) -> bool {
        self.existing.is_none_or(|existing| existing.type_name != *self.type_name)
    }

    fn set(&mut self, time: Option<f64>, value: &Value) -> Result<(), LayerError> {
        let (name, type_name) = (self.name, self.type_name);
        let value = self
            .writable
            .convert(value)
            .ok_or_else(|| refused(format_args!("`{type_name} {name}` cannot hold {value}")))?;
        match self.values.insert(moment(time), value.clone()) {
            Some(earlier) if earlier != value => Err(refused(format_args!("`{name}` is given two values"))),
            _ => Ok(()),
        }
    }

    /// Checks the times against the attribute's samples, and converts the values that a new type leaves behind.
    fn complete(&mut self, layer: &Layer) -> Result<(), LayerError> {
        let mut old = Vec::new();
        if let Some(existing) = self.existing {
            old.extend(layer.time_samples(existing)?.into_iter().map(|(time, value)| (Some(time), value)));
            if existing.has_spline && self.changes_type() {
                return Err(refused(format_args!("`{}` has a spline, so its type cannot change", self.name)));
            }
        }
        let found = old.iter().filter(|(time, _)| self.value(*time).is_some()).count();
        if found < self.values.keys().flatten().count() {
            return Err(refused(format_args!("`{}` has no sample at that time", self.name)));
        }
        let Some(existing) =
            self.existing.filter(|existing| Writable::named(&existing.type_name) != Some(self.writable))
        else {
            return Ok(());
        };
        for (time, value) in old.into_iter().chain(existing.default.clone().map(|value| (None, value))) {
            if value != Value::Blocked && self.value(time).is_none() {
                self.set(time, &value)?;
            }
        }
        Ok(())
    }
}

/// One change for each attribute, in the order of their first edits.
pub(super) fn gather<'a>(
    layer: &'a Layer,
    edits: &'a [AttributeEdit],
) -> Result<Vec<Change<'a>>, LayerError> {
    let mut changes = Vec::new();
    let mut places = BTreeMap::new();
    for edit in edits {
        let place = *places.entry((edit.spec, &edit.name)).or_insert(changes.len());
        if place == changes.len() {
            changes.push(Change::new(layer, edit.spec, &edit.name, &edit.type_name)?);
        }
        if *changes[place].type_name != edit.type_name {
            return Err(refused(format_args!("`{}` is given two types", edit.name)));
        }
        changes[place].set(edit.time, &edit.value)?;
    }
    changes.iter_mut().try_for_each(|change| change.complete(layer))?;
    Ok(changes)
}
