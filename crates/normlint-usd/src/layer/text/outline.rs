//! Where statements lie in the text. Only an edit needs this, so an ordinary read does not record it.

use std::ops::Range;

use crate::layer::SpecId;
use crate::{Lazy, Token};

#[derive(Debug, Default)]
pub(crate) struct Outline {
    /// Every statement about a property, in the order written.
    pub(crate) statements: Vec<Statement>,
    /// Each prim and variant with the offset of its `{`.
    pub(crate) bodies: Vec<(SpecId, usize)>,
    /// Each prim and variant with the offset of its `}`.
    pub(crate) closings: Vec<(SpecId, usize)>,
    /// The value of each `colorSpace` field.
    pub(crate) color_spaces: Vec<Range<usize>>,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub(crate) prim: SpecId,
    pub(crate) name: Token,
    /// The whole statement, with its metadata.
    pub(crate) span: Range<usize>,
    /// Where `custom` or `uniform` starts, or else the type.
    pub(crate) qualifiers_start: usize,
    pub(crate) type_span: Range<usize>,
    /// The offset of the `(` that opens its metadata.
    pub(crate) metadata: Option<usize>,
    pub(crate) part: Part,
}

/// What a statement says about its property.
#[derive(Debug)]
pub(crate) enum Part {
    /// An attribute with no value; holds the offset at which its name ends.
    Declaration(usize),
    /// Holds the span of the value.
    Default(Range<usize>),
    Samples(Lazy),
    /// A relationship, with or without targets.
    Targets,
    Other,
}
