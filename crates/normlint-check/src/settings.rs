//! What a caller can choose about a check.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::Rule;

/// The viewers that an asset must look right in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// Renderers that follow the UsdPreviewSurface specification.
    #[default]
    Usd,
    /// Also Apple's Quick Look and RealityKit, which ignore scale and bias.
    Arkit,
}

/// How to check an asset. Start from `Settings::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The viewers that the asset must look right in.
    pub target: Target,
    /// Where to look for asset paths that do not start with `./` or `../`, after the usual places.
    pub search_paths: Vec<PathBuf>,
    /// The names of rules that are neither reported nor fixed.
    pub ignored_rules: BTreeSet<&'static str>,
}

impl Settings {
    pub(crate) fn rules(&self) -> impl Iterator<Item = &'static Rule> {
        Rule::all().iter().filter(|rule| self.runs(rule.name))
    }

    pub(crate) fn runs(&self, rule: &str) -> bool {
        !self.ignored_rules.contains(rule)
    }
}
