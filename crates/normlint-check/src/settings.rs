//! What a caller can choose about a check.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use normlint_usd::AssetId;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::config::{Patterns, Suppression, TextureTable};
use crate::evidence::Stated;
use crate::folder::Folder;
use crate::{Rule, Severity};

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
}

/// How to check an asset. Start from `Settings::default()` and set fields, or read them with [`Configs`](crate::Configs).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The viewers that the asset must look right in.
    pub target: Target,
    /// Where to look for asset paths that do not start with `./` or `../`, after the usual places.
    pub search_paths: Vec<PathBuf>,
    /// The names of rules that are neither reported nor fixed.
    pub ignored_rules: BTreeSet<&'static str>,
    /// By rule name, the severity that takes the place of the rule's own.
    pub severities: BTreeMap<&'static str, Severity>,
    pub(crate) exceptions: Exceptions,
}

/// What a configuration says about particular files and prims.
#[derive(Clone, Debug, Default)]
pub(crate) struct Exceptions {
    pub(crate) file_name: String,
    pub(crate) folder: Folder,
    pub(crate) excluded: Patterns,
    pub(crate) suppressions: Vec<Suppression>,
    pub(crate) textures: Vec<TextureTable>,
}

impl Settings {
    /// Runs these rules and no others, whichever were ignored before.
    pub fn select<'a>(&mut self, rules: impl IntoIterator<Item = &'a str>) {
        let selected: Vec<_> = rules.into_iter().collect();
        self.ignored_rules =
            Rule::all().iter().map(|rule| rule.name).filter(|name| !selected.contains(name)).collect();
    }

    /// Whether the configuration excludes this asset or folder. A [`Checker`](crate::Checker) checks whatever it is given.
    pub fn excludes(&self, path: &Path) -> bool {
        self.exceptions.excluded.covers(&self.exceptions.folder, &AssetId::new(path))
    }

    /// `files` are the asset, the layer and the texture of a finding; `places` its prim on the stage and in the layer.
    pub(crate) fn suppresses(&self, rule: &str, files: &[&AssetId], places: &[String]) -> bool {
        let Exceptions { folder, suppressions, .. } = &self.exceptions;
        suppressions.iter().any(|Suppression { paths, prims, rules, .. }| {
            rules.as_ref().is_none_or(|rules| rules.iter().any(|name| name.0 == rule))
                && prims.as_ref().is_none_or(|prims| places.iter().any(|prim| prims.covers(prim)))
                && paths.as_ref().is_none_or(|paths| files.iter().any(|file| paths.covers(folder, file)))
        })
    }

    pub(crate) fn stated_for(&self, texture: &AssetId) -> Stated<'_> {
        let Exceptions { file_name, folder, textures, .. } = &self.exceptions;
        let matching = textures.iter().filter(|table| table.paths.covers(folder, texture));
        matching.fold(Stated::default(), |earlier, table| Stated {
            source: file_name,
            kind: table.kind.map(Into::into).or(earlier.kind),
            z_range: table.z_range.map(Into::into).or(earlier.z_range),
            handedness: table.handedness.map(Into::into).or(earlier.handedness),
        })
    }

    /// `of_case` is the severity that the rule gives this fault in place of its own. A mild case stays mild.
    pub(crate) fn severity(&self, rule: &Rule, of_case: Option<Severity>) -> Severity {
        match (self.severities.get(rule.name), of_case) {
            (Some(&chosen), Some(mild)) if mild < rule.severity => chosen.min(mild),
            (Some(&chosen), _) => chosen,
            (None, _) => of_case.unwrap_or(rule.severity),
        }
    }

    pub(crate) fn rules(&self) -> impl Iterator<Item = &'static Rule> {
        Rule::all().iter().filter(|rule| self.runs(rule.name))
    }

    pub(crate) fn runs(&self, rule: &str) -> bool {
        !self.ignored_rules.contains(rule)
    }
}
