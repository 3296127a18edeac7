//! Rules as a configuration names them, and the findings that it hides.

use std::borrow::Cow;

use normlint_usd::AssetId;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;

use crate::files::{Folder, Patterns, PrimPatterns};
use crate::rules::{Diagnostic, Rule};

/// Hides the findings that match all of the keys given. Needs `paths` or `prims`.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Suppression {
    /// Matched against the asset, the layer that holds the opinion, and the texture.
    pub(crate) paths: Option<Patterns>,
    /// Matched against the prim on the asset's stage and in the layer. A pattern also covers the prims below.
    pub(crate) prims: Option<PrimPatterns>,
    /// The rules or groups; all of them if absent.
    pub(crate) rules: Option<Vec<RuleName>>,
    /// Why, for the next reader.
    #[serde(rename = "reason")]
    _reason: Option<String>,
}

impl Suppression {
    pub(super) fn covers(&self, folder: &Folder, asset: &AssetId, diagnostic: &Diagnostic) -> bool {
        let files = [asset, diagnostic.place.file()].into_iter().chain(&diagnostic.texture);
        let on_stage = diagnostic.context.prim.as_ref().map(ToString::to_string);
        let prims = on_stage.into_iter().chain(diagnostic.key().prim_in_layer());
        // Do not short-circuit, so that every pattern records whether it matched.
        let has_prim =
            self.prims.as_ref().is_none_or(|patterns| prims.filter(|prim| patterns.covers(prim)).count() > 0);
        let has_file = self
            .paths
            .as_ref()
            .is_none_or(|patterns| files.filter(|file| patterns.covers(folder, file)).count() > 0);
        let is_named = |name: &RuleName| diagnostic.rule.rule().answers_to(name.0);
        has_prim && has_file && self.rules.as_ref().is_none_or(|rules| rules.iter().any(is_named))
    }
}

/// The name of a rule or of a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RuleName(pub(crate) &'static str);

impl RuleName {
    pub(super) fn rules(self) -> impl Iterator<Item = &'static str> {
        Rule::all().iter().filter(move |rule| rule.answers_to(self.0)).map(|rule| rule.name)
    }
}

impl<'de> Deserialize<'de> for RuleName {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(RuleNameVisitor)
    }
}

/// Checks the name while visiting, so that an error has the line of the name rather than of the list.
struct RuleNameVisitor;

impl serde::de::Visitor<'_> for RuleNameVisitor {
    type Value = RuleName;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a rule's name in quotes")
    }

    fn visit_str<E: serde::de::Error>(self, name: &str) -> Result<RuleName, E> {
        let first = Rule::matching(name).map_err(E::custom)?[0];
        Ok(RuleName(if first.name == name.trim() { first.name } else { first.group }))
    }
}

impl JsonSchema for RuleName {
    fn schema_name() -> Cow<'static, str> {
        "Rule".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let names: Vec<_> = Rule::all().iter().map(|rule| rule.name).chain(Rule::GROUPS).collect();
        json_schema!({ "type": "string", "enum": names })
    }
}
