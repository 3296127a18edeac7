//! The rules. Each is a pure function of what was declared and what was measured, in a file of its own.

mod fault;
mod phrases;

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
mod srgb_decode;
mod unchecked_material;
mod unnormalized_texels;
mod unreadable_asset;
mod unreadable_texture;
mod usdz_layout;
mod viewer_dependent_decode;
mod wrong_input_type;
mod wrong_output;
mod xy_only_map;
mod z_range_mismatch;

pub(crate) use fault::{Fault, Place};

use crate::Severity;
use crate::declared::Problem;
use crate::evidence::Sample;

/// The findings on one prim are reported in this order.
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
    inverted_relief::RULE,
    unnormalized_texels::RULE,
    missing_uv::RULE,
    viewer_dependent_decode::RULE,
    unchecked_material::RULE,
];

/// One thing that normlint looks for.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rule {
    /// The name used in reports, options and configuration.
    pub name: &'static str,
    /// The severity of its findings at high confidence.
    pub severity: Severity,
    /// When it applies, in one line.
    pub summary: &'static str,
    /// Why it matters, with a bad and a good example and the fix, in Markdown.
    pub explanation: &'static str,
    pub(crate) on_sample: fn(&Sample) -> Option<Fault>,
    pub(crate) on_problem: fn(&Problem) -> Option<Fault>,
}

impl Rule {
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
        Self::named(name.trim()).ok_or_else(|| {
            match crate::spelling::nearest(name, RULES.iter().map(|rule| rule.name)) {
                Some(meant) => format!("there is no rule \"{name}\"; did you mean {meant}?"),
                None => format!("there is no rule \"{name}\"; `normlint rule` lists them"),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_is_documented_with_examples_and_a_fix() {
        for rule in Rule::all() {
            for heading in ["### Bad", "### Good", "### Fix"] {
                assert!(rule.explanation.contains(heading), "{} lacks {heading}", rule.name);
            }
            assert!(std::ptr::eq(Rule::named(rule.name).unwrap(), rule), "{} is named twice", rule.name);
        }
    }
}
