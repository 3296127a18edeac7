//! An authored or authorable value that sets part of a decode.

use std::sync::Arc;

use normlint_usd::Token;

use super::{Conversion, Input};

#[derive(Clone, Debug)]
pub(crate) struct Knob {
    pub(crate) input: Input,
    /// Each component's value while nothing is authored.
    pub(crate) default: f64,
    pub(crate) value_type: ValueType,
    pub(crate) role: Role,
    /// How a single number can become a vector, if it can.
    pub(crate) widening: Option<Arc<Widening>>,
}

/// The type that a knob takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ValueType {
    /// As usda spells it.
    pub(crate) type_name: &'static str,
    pub(crate) components: usize,
}

/// What a knob does to the decode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Reverses X or Y while it is set.
    Flip(usize),
    Factor,
    Divisor,
    Offset,
    /// A texture node's own scale, which renderers take only as four floats.
    Scale,
    /// The same node's bias.
    Bias,
    /// The share of a blend with a constant. This is the author's choice, so a fix never sets it.
    Blend,
    /// Any other value that a fix never sets, such as the constant in a blend.
    Fixed,
}

/// A node that has a second form, whose operands are vectors.
#[derive(Debug)]
pub(crate) struct Widening {
    pub(crate) id: Input,
    pub(crate) wide_id: Token,
    pub(crate) value_type: ValueType,
}

impl ValueType {
    pub(crate) const FLAG: Self = Self { type_name: "bool", components: 1 };
    pub(crate) const FLOAT: Self = Self { type_name: "float", components: 1 };
}

impl Knob {
    /// The value as the author meant it, even if its type is wrong.
    pub(crate) fn value(&self) -> [f64; 4] {
        self.input.vector(self.default).unwrap_or([self.default; 4])
    }

    /// The value as a renderer takes it: the default if the type is wrong.
    pub(crate) fn rendered_value(&self) -> [f64; 4] {
        if self.is_ignored_for_its_type() { [self.default; 4] } else { self.value() }
    }

    /// Whether the knob is a color that MaterialX converts from a color space before use.
    pub(crate) fn is_converted(&self) -> bool {
        let site = self.input.site();
        let space = site.materialx_color_space(site.property().unwrap_or(&self.input.name));
        self.value_type.type_name.starts_with("color")
            && space.is_some_and(|name| Conversion::from_name(name) != Conversion::None)
    }

    pub(crate) fn is_ignored_for_its_type(&self) -> bool {
        matches!(self.role, Role::Scale | Role::Bias)
            && self.input.type_name().is_some_and(|name| !matches!(name, "float4" | "color4f"))
    }
}
