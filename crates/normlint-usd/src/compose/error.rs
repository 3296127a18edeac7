//! What can go wrong in composition, as values.

use std::fmt;

use crate::{AssetId, LayerError, Path, Site, Token, Unresolved};

/// A kind of composition arc, strongest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ArcKind {
    /// The stage's own layers.
    Sublayer,
    /// `inherits`.
    Inherit,
    /// A selected variant.
    Variant,
    /// `references`.
    Reference,
    /// `payload`.
    Payload,
    /// `specializes`.
    Specialize,
}

impl ArcKind {
    pub(crate) fn is_class(self) -> bool {
        matches!(self, Self::Inherit | Self::Specialize)
    }
}

impl fmt::Display for ArcKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sublayer => "sublayer",
            Self::Inherit => "inherit",
            Self::Variant => "variant",
            Self::Reference => "reference",
            Self::Payload => "payload",
            Self::Specialize => "specialize",
        })
    }
}

/// An arc that was not followed. The rest of the stage is composed without it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompositionError {
    /// The kind of arc.
    pub arc: ArcKind,
    /// The asset path and prim path that it names, as usda spells them.
    pub target: String,
    /// Why it was not followed.
    pub fault: ArcFault,
    /// Where it is authored.
    pub site: Site,
    /// The prim on the stage that was being composed; `None` for the stage's own sublayers.
    pub prim: Option<Path>,
}

/// Why an arc was not followed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ArcFault {
    /// The asset path leads to no file.
    Unresolved(Unresolved),
    /// The file is there but is not a readable layer.
    Unreadable(AssetId, LayerError),
    /// The file is in a format that OpenUSD reads through a plugin, with this extension.
    ForeignFormat(Token),
    /// The arc names no prim, and its layer has no `defaultPrim`.
    NoDefaultPrim,
    /// The layer has no such prim.
    NoSuchPrim(Path),
    /// The arc leads back to where it came from.
    Cycle,
    /// A variable expression does not evaluate.
    Expression(String),
    /// More arcs lead on from one another than the limit allows.
    TooDeep,
}

impl fmt::Display for CompositionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {} {} ", self.arc, self.target)?;
        match &self.fault {
            ArcFault::Unresolved(why) => write!(f, "does not resolve: {why}"),
            ArcFault::Unreadable(_, why) => write!(f, "cannot be read: {why}"),
            ArcFault::ForeignFormat(extension) => {
                write!(f, "is a .{extension} file, which normlint does not read")
            }
            ArcFault::NoDefaultPrim => f.write_str("names no prim, and its layer has no defaultPrim"),
            ArcFault::NoSuchPrim(path) => write!(f, "does not resolve: there is no prim at {path}"),
            ArcFault::Cycle => f.write_str("leads back to itself, in a cycle"),
            ArcFault::Expression(why) => write!(f, "does not evaluate: {why}"),
            ArcFault::TooDeep => write!(f, "is past the limit of {} nested arcs", crate::limits::ARC_DEPTH),
        }
    }
}

/// A stage is larger than one of the limits, which the message names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the stage is over the limit of {limit} {what}")]
pub struct OverLimit {
    pub(crate) limit: usize,
    pub(crate) what: &'static str,
}

impl OverLimit {
    pub(crate) fn check(count: usize, limit: usize, what: &'static str) -> Result<(), Self> {
        if count > limit { Err(Self { limit, what }) } else { Ok(()) }
    }
}
