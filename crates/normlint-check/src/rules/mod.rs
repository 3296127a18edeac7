//! The rules. Each is a pure function of a use with its evidence, a mesh or a problem, in a file of its own.

mod change;
mod degrees;
mod diagnostic;
mod file_fault;
pub(crate) mod gltf;
mod goal;
mod id;
mod phrases;
mod rule;

mod bad_mesh_normals;
mod bake_mismatch;
mod broken_connection;
mod composition_error;
mod gamma_encoded_map;
mod handedness_mismatch;
mod height_as_normal;
mod inverted_relief;
mod inverted_z;
mod layer_encoding;
mod missing_scale_bias;
mod missing_texture;
mod missing_uv;
mod mixed_handedness;
mod not_a_normal_map;
mod object_space_map;
mod off_center_decode;
mod rotated_normal_map;
mod srgb_decode;
mod swapped_channels;
mod unchecked_material;
mod unconnected_normal_map;
mod unnormalized_texels;
mod unreadable_asset;
mod unreadable_texture;
mod usdz_layout;
mod uv_outside_texture;
mod viewer_dependent_decode;
mod wrong_input_type;
mod wrong_output;
mod xy_only_map;
mod z_range_mismatch;

pub(crate) use change::Change;
pub(crate) use diagnostic::{Diagnostic, Key};
pub use file_fault::{FaultyFile, FileFault};
pub(crate) use goal::right_decode;
pub use id::RuleId;
use rule::Check;
pub use rule::Rule;
pub(crate) use viewer_dependent_decode::Reliance;

use crate::evidence::MeasuredUse;
use crate::model::{Problem, Target};
use crate::text::spelling;

/// In the order of [`RuleId`].
static RULES: &[Rule] = &[
    handedness_mismatch::RULE,
    z_range_mismatch::RULE,
    missing_scale_bias::RULE,
    off_center_decode::RULE,
    inverted_z::RULE,
    srgb_decode::RULE,
    gamma_encoded_map::RULE,
    xy_only_map::RULE,
    object_space_map::RULE,
    height_as_normal::RULE,
    not_a_normal_map::RULE,
    swapped_channels::RULE,
    wrong_input_type::RULE,
    wrong_output::RULE,
    broken_connection::RULE,
    missing_texture::RULE,
    unreadable_texture::RULE,
    unreadable_asset::RULE,
    layer_encoding::RULE,
    composition_error::RULE,
    usdz_layout::RULE,
    mixed_handedness::RULE,
    bake_mismatch::RULE,
    rotated_normal_map::RULE,
    inverted_relief::RULE,
    unnormalized_texels::RULE,
    missing_uv::RULE,
    uv_outside_texture::RULE,
    bad_mesh_normals::RULE,
    unconnected_normal_map::RULE,
    viewer_dependent_decode::RULE,
    unchecked_material::RULE,
];

/// What every rule says of these problems.
pub(crate) fn diagnose_problems(problems: &[Problem]) -> impl Iterator<Item = Diagnostic> {
    problems.iter().flat_map(|problem| RULES.iter().filter_map(|rule| rule.on_problem(problem)))
}

/// What every rule says of a use, of its problems and of its meshes.
pub(crate) fn diagnose(measured: &MeasuredUse, target: Target) -> Vec<Diagnostic> {
    diagnose_surroundings(measured).chain(diagnose_map(measured, target)).collect()
}

/// The part of [`diagnose`] that is about the connections, files and meshes of a use.
pub(crate) fn diagnose_surroundings(measured: &MeasuredUse) -> impl Iterator<Item = Diagnostic> {
    let meshes = measured.usage.meshes.iter();
    let on_meshes =
        meshes.flat_map(move |mesh| RULES.iter().filter_map(move |rule| rule.on_mesh(measured, mesh)));
    let usage = &measured.usage;
    let of_problems = usage.problems.iter().flat_map(move |problem| {
        let found = diagnose_problems(std::slice::from_ref(problem));
        found.map(move |it| if usage.is_gltf() { gltf::of_problem(it, &problem.cause, usage) } else { it })
    });
    of_problems.chain(on_meshes)
}

/// The diagnostics on the image and its decode. Uses with the same [fingerprint](MeasuredUse::fingerprint)
/// get the same diagnostics, except for their context.
pub(crate) fn diagnose_map(measured: &MeasuredUse, target: Target) -> Vec<Diagnostic> {
    RULES.iter().filter_map(|rule| rule.on_use(measured, target)).collect()
}

impl RuleId {
    /// The rule's name, severity and explanation.
    pub fn rule(self) -> &'static Rule {
        &RULES[self as usize]
    }
}

impl Rule {
    /// The names that stand for several rules: those about the maps and their decodes, about the meshes that
    /// they lie on, and about files that cannot be found or read.
    pub const GROUPS: [&str; 3] = ["maps", "meshes", "files"];

    /// Every rule, errors first.
    pub fn all() -> &'static [Self] {
        RULES
    }

    /// The rule with exactly this name.
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        RULES.iter().find(|rule| rule.name == name)
    }

    /// The rule that a user named, or a message with the one that they probably meant.
    pub fn find(name: &str) -> Result<&'static Self, String> {
        Self::named(name.trim()).ok_or_else(|| UnknownRule::new(name, &[]).to_string())
    }

    /// The rule with this name, or the rules of this group.
    pub fn matching(name: &str) -> Result<Vec<&'static Self>, UnknownRule> {
        let rules: Vec<_> = RULES.iter().filter(|rule| rule.answers_to(name.trim())).collect();
        if rules.is_empty() { Err(UnknownRule::new(name, &Self::GROUPS)) } else { Ok(rules) }
    }

    pub(crate) fn answers_to(&self, name: &str) -> bool {
        name == self.name || name == self.group
    }
}

/// A name that no rule or group has.
#[derive(Clone, Debug, thiserror::Error)]
#[error("there is no rule \"{name}\"; {hint}")]
pub struct UnknownRule {
    name: String,
    hint: String,
}

impl UnknownRule {
    fn new(name: &str, groups: &[&'static str]) -> Self {
        let meant = spelling::nearest(name, RULES.iter().map(|rule| rule.name).chain(groups.iter().copied()));
        let hint =
            meant.map_or("`normlint rule` lists them".into(), |meant| format!("did you mean {meant}?"));
        Self { name: name.into(), hint }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_has_a_name_of_its_own_and_a_fix() {
        for rule in Rule::all() {
            assert!(rule.explanation.contains("### Fix"), "{} does not say how to fix it", rule.name);
            assert!(Rule::GROUPS.contains(&rule.group) && !Rule::GROUPS.contains(&rule.name));
            assert_eq!(rule.id.rule().name, rule.name);
            assert!(std::ptr::eq(Rule::named(rule.name).unwrap(), rule), "{} is named twice", rule.name);
        }
    }
}
