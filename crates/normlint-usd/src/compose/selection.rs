//! A choice of variant that overrides the authored one.

use std::fmt;

use crate::{Path, Token};

/// One variant of one prim's variant set. Prints as `/Chair{look=oak}`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Selection {
    /// The prim on the stage.
    pub prim: Path,
    /// The variant set's name.
    pub set: Token,
    /// The variant's name.
    pub variant: Token,
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{{{}={}}}", self.prim, self.set, self.variant)
    }
}
