//! What a caller can choose about a check.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use normlint_texture::Confidence;
use normlint_usd::AssetId;

use super::suppression::Suppression;
use crate::evidence::Statements;
use crate::files::{Folder, Patterns, PrimPatterns, settled};
use crate::model::{Severity, Target};
use crate::rules::{Diagnostic, Rule, RuleId};

/// A fault that turns the normals by less than this many degrees can hardly be seen.
const FAINT_DEGREES: f64 = 1.0;

/// How to check an asset. Start from `Settings::default()` and set fields, or read them with
/// [`Configs`](crate::Configs).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The viewers that the asset must look right in.
    pub target: Target,
    /// Whether a folder search takes glTF files. A [`Checker`](crate::Checker) checks whatever it is given.
    pub gltf: bool,
    /// Where to look for asset paths that do not start with `./` or `../`, after the usual places.
    pub search_paths: Vec<PathBuf>,
    /// The names of rules that are neither reported nor fixed.
    pub ignored_rules: BTreeSet<&'static str>,
    /// By rule name, the severity that takes the place of the rule's own.
    pub severities: BTreeMap<&'static str, Severity>,
    /// The folder of the configuration, which its patterns are relative to.
    pub(super) folder: Folder,
    pub(super) excluded: Patterns,
    pub(super) suppressions: Vec<Suppression>,
    pub(crate) statements: Statements,
}

impl Settings {
    /// Runs these rules or groups and no others, whichever were ignored before.
    pub fn select<'a>(&mut self, rules: impl IntoIterator<Item = &'a str>) {
        let selected: Vec<_> = rules.into_iter().collect();
        self.ignored_rules = Rule::all()
            .iter()
            .filter(|rule| !selected.iter().any(|name| rule.answers_to(name)))
            .map(|rule| rule.name)
            .collect();
    }

    /// Whether the configuration excludes this asset or folder. A [`Checker`](crate::Checker) checks whatever
    /// it is given.
    pub fn excludes(&self, path: &Path) -> bool {
        self.excluded.covers(&self.folder, &AssetId::new(path))
    }

    /// A warning for each pattern of the configuration that has matched nothing so far. Empty unless a
    /// `searched` folder contains the configuration, since a partial run cannot show that a pattern is
    /// unused.
    #[doc(hidden)]
    pub fn idle_patterns(&self, searched: &[PathBuf]) -> Vec<String> {
        let file = self.folder.join(&self.statements.source);
        if !searched.iter().any(|folder| folder.is_dir() && file.starts_with(settled(folder))) {
            return Vec::new();
        }
        let suppressed = || self.suppressions.iter();
        let all: [(&str, &str, Vec<&str>); 4] = [
            ("exclude", "asset", self.excluded.unmatched().collect()),
            (
                "[[suppress]] paths",
                "file with a finding",
                suppressed().flat_map(|it| &it.paths).flat_map(Patterns::unmatched).collect(),
            ),
            (
                "[[suppress]] prims",
                "prim with a finding",
                suppressed().flat_map(|it| &it.prims).flat_map(PrimPatterns::unmatched).collect(),
            ),
            (
                "[[texture]] paths",
                "normal map",
                self.statements.tables.iter().flat_map(|(paths, _)| paths.unmatched()).collect(),
            ),
        ];
        let file = file.display();
        let warnings = all.iter().flat_map(|(key, what, patterns)| {
            patterns.iter().map(|pattern| format!("{file}: \"{pattern}\" in {} matches no {}", *key, *what))
        });
        warnings.collect()
    }

    /// Whether a diagnostic on this asset is neither ignored nor suppressed.
    pub(crate) fn reports(&self, asset: &AssetId, diagnostic: &Diagnostic) -> bool {
        // Count instead of stopping at the first match, so that every pattern records whether it matched.
        let hiding = self.suppressions.iter().filter(|it| it.covers(&self.folder, asset, diagnostic)).count();
        hiding == 0 && self.runs(diagnostic.rule)
    }

    /// The configured or default severity, capped for a mild case and by confidence, and one step lower for a
    /// fault that can hardly be seen.
    pub(crate) fn severity(&self, diagnostic: &Diagnostic) -> Severity {
        let Rule { name, severity: usual, .. } = *diagnostic.rule.rule();
        let severity = match (self.severities.get(name), diagnostic.severity) {
            (Some(&chosen), Some(mild)) if mild < usual => chosen.min(mild),
            (Some(&chosen), _) => chosen,
            (None, of_case) => of_case.unwrap_or(usual),
        };
        let severity = severity.min(match diagnostic.confidence {
            _ if diagnostic.context.idle.is_some() => Severity::Note,
            Confidence::High => Severity::Error,
            Confidence::Medium => Severity::Warning,
            _ => Severity::Note,
        });
        match (severity, diagnostic.degrees.is_some_and(|degrees| degrees < FAINT_DEGREES)) {
            (Severity::Error, true) => Severity::Warning,
            (_, true) => Severity::Note,
            (_, false) => severity,
        }
    }

    pub(crate) fn runs(&self, rule: RuleId) -> bool {
        !self.ignored_rules.contains(rule.rule().name)
    }
}
