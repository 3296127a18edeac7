//! How a command ends.

use std::fmt::Display;

pub(crate) const USAGE: u8 = 2;

/// How a command that ran to its end judged its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// Exit code 0.
    Passed,
    /// Exit code 1.
    Failed,
}

impl Verdict {
    pub(crate) fn failed_if(failed: bool) -> Self {
        if failed { Self::Failed } else { Self::Passed }
    }
}

/// Why a command could not run: wrong usage, a bad config, a path that is not there. Exit code 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

impl Refusal {
    pub(crate) fn new(message: impl Display) -> Self {
        Self(message.to_string())
    }
}

pub(crate) type Result<T = Verdict> = std::result::Result<T, Refusal>;
