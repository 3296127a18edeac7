//! How much a fault matters, for which viewers, and how far its fix can be trusted.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How much a finding matters, in rising order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing; never fails a run.
    Note,
    /// Probably wrong, or wrong in a small way.
    Warning,
    /// Wrong.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// Whether a fix can be made without looking at the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Safety {
    /// Changes declarations only, at high confidence.
    Safe,
    /// Writes new pixels, or acts at medium confidence.
    Unsafe,
}

/// The viewers that an asset must look right in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Target {
    /// Renderers that follow the UsdPreviewSurface specification.
    #[default]
    Usd,
    /// Also Apple's Quick Look and RealityKit, which ignore scale and bias.
    Arkit,
    /// Those viewers alone: a preview surface's normal map is read as raw OpenGL, whatever is declared.
    RealityKit,
}
