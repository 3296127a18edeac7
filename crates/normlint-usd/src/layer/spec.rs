//! What one layer says about one prim or property.

use std::ops::Range;

use super::{Lazy, ListOp, Value};
use crate::{Path, Token};

/// Byte offsets in a text layer's decoded text. Binary layers have none.
pub(crate) type Span = Option<Range<u32>>;

/// A prim spec's index in its layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct SpecId(pub(crate) u32);

impl SpecId {
    /// The pseudo-root, whose metadata is the layer's.
    pub(crate) const ROOT: Self = Self(0);
}

/// The keyword that introduces a prim.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Specifier {
    Def,
    #[default]
    Over,
    Class,
}

/// A prim, a variant or the pseudo-root.
#[derive(Clone, Debug, Default)]
pub(crate) struct PrimSpec {
    /// The prim's name, or the variant's.
    pub(crate) name: Token,
    /// Where the spec lies in the layer, with variant selections: `/Chair{look=oak}Seat`.
    pub(crate) path: Path,
    pub(crate) specifier: Specifier,
    /// Empty when not authored.
    pub(crate) type_name: Token,
    /// Fields with no place of their own, by their usda names: `active`, `instanceable`, `defaultPrim`,
    /// `expressionVariables`, `clips` and so on. `subLayers` is a list of assets; `relocates` is present, with any
    /// value, when it is not empty.
    pub(crate) metadata: Vec<(Token, Value)>,
    /// `None` for the many prims that author no arc and no variant selection.
    pub(crate) arcs: Option<Box<Arcs>>,
    pub(crate) children: Vec<SpecId>,
    /// `reorder nameChildren`, or `reorder rootPrims`.
    pub(crate) child_order: Vec<Token>,
    pub(crate) variant_sets: Vec<VariantSet>,
    /// One entry for each name: a default, time samples and connections on separate lines are merged.
    pub(crate) properties: Vec<PropertySpec>,
    /// From the specifier to the end of the name.
    pub(crate) span: Span,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Arcs {
    pub(crate) inherits: ListOp<Path>,
    pub(crate) specializes: ListOp<Path>,
    pub(crate) references: ListOp<Reference>,
    pub(crate) payloads: ListOp<Reference>,
    pub(crate) variant_set_names: ListOp<Token>,
    /// Set name and selected variant.
    pub(crate) variant_selections: Vec<(Token, Token)>,
}

/// A reference or a payload.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Reference {
    /// Empty for an internal arc.
    pub(crate) asset: Token,
    /// `None` means the target layer's `defaultPrim`.
    pub(crate) prim: Option<Path>,
    /// Time offset and scale, when they are not (0, 1). They tell otherwise equal arcs apart.
    pub(crate) timing: Option<[f64; 2]>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct VariantSet {
    pub(crate) name: Token,
    pub(crate) variants: Vec<SpecId>,
}

/// An attribute or a relationship.
#[derive(Clone, Debug, Default)]
pub(crate) struct PropertySpec {
    pub(crate) name: Token,
    /// As usda spells it, such as `float4` or `point3f[]`. Empty for a relationship.
    pub(crate) type_name: Token,
    pub(crate) default: Option<Value>,
    /// `None` also when the set of samples is empty.
    pub(crate) time_samples: Option<Lazy>,
    pub(crate) has_spline: bool,
    /// Connections or relationship targets: absolute, and without variant selections.
    pub(crate) targets: ListOp<Path>,
    /// `interpolation`, `colorSpace`, `bindMaterialAs` and so on.
    pub(crate) metadata: Vec<(Token, Value)>,
    /// The statement that gives the default, else the time samples, else the first one; without its metadata.
    pub(crate) span: Span,
    /// The last statement that edits `targets`.
    pub(crate) targets_span: Span,
}

fn field<'a>(metadata: &'a [(Token, Value)], name: &str) -> Option<&'a Value> {
    metadata.iter().rev().find(|(key, _)| key == name).map(|(_, value)| value)
}

impl PrimSpec {
    pub(crate) fn field(&self, name: &str) -> Option<&Value> {
        field(&self.metadata, name)
    }

    pub(crate) fn property(&self, name: &str) -> Option<&PropertySpec> {
        self.properties.iter().find(|property| property.name == name)
    }
}

impl PropertySpec {
    pub(crate) fn field(&self, name: &str) -> Option<&Value> {
        field(&self.metadata, name)
    }

    pub(crate) fn is_relationship(&self) -> bool {
        self.type_name.is_empty()
    }
}
