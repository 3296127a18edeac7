//! The two ways in which a preview reads each file of a normal map.

use std::collections::BTreeSet;

use normlint_mesh::TexelDecode;
use normlint_mesh::render::NormalDecode;
use normlint_texture::convert::Encoding;
use normlint_texture::{Confidence, Kind};

use crate::evidence::{Evidence, Texture};
use crate::model::{Decode, Severity, Target, Turn};
use crate::rules::{Change, Rule, RuleId, right_decode};

pub(super) fn texel_decode(decode: Decode, srgb: bool) -> TexelDecode {
    let narrow = |numbers: [f64; 3]| numbers.map(|number| number as f32);
    let mut texel = TexelDecode::new(narrow(decode.scale()), narrow(decode.bias())).with_srgb(srgb);
    texel.channels = decode.channels();
    texel
}

/// One file's two views, and the rules that it breaks.
pub(super) struct Views {
    /// As the target shows it, then as measured. `None` is drawn without the map.
    pub(super) decodes: [Option<NormalDecode>; 2],
    pub(super) corrected: BTreeSet<&'static str>,
    pub(super) uncorrected: BTreeSet<&'static str>,
}

impl Views {
    pub(super) fn of(evidence: &Evidence, texture: &Texture) -> Self {
        let found = Rule::all().iter().filter_map(|rule| Some((rule, rule.on_evidence(evidence)?)));
        let faults: Vec<_> = found
            .filter(|(rule, fault)| {
                fault.confidence > Confidence::Low && fault.severity.unwrap_or(rule.severity) > Severity::Note
            })
            .collect();
        let changes: Vec<Change> = faults.iter().filter_map(|(_, fault)| fault.change).collect();
        let measured = as_measured(evidence, texture, &changes);
        let shown = match evidence.target {
            // If the declared decode is unknown, show the map as measured.
            _ if evidence.measured().is_none() => measured,
            // A converter to USDZ drops the tangents, but a map that they make wrong is wrong in glTF first.
            Target::Arkit | Target::RealityKit
                if changes.iter().any(|it| it.bakes()) && evidence.has_reversed_tangents() =>
            {
                Some(NormalDecode::Tangent(texel_decode(evidence.usage.network.rendered_decode(), false)))
            }
            Target::Arkit | Target::RealityKit if evidence.usage.is_preview_texture() => {
                Some(NormalDecode::Tangent(TexelDecode::SIGNED))
            }
            _ => {
                let srgb = evidence.usage.color_space.is_srgb(&texture.measured.image);
                let mut decode = texel_decode(evidence.usage.network.rendered_decode(), srgb);
                // The preview's tangents follow the image, so apply the turn of the real tangents in the
                // decode.
                decode.turn = evidence.turn.unwrap_or(Turn::NONE).0.as_mat2().transpose().to_cols_array_2d();
                Some(NormalDecode::Tangent(decode))
            }
        };
        let (mut corrected, mut uncorrected) = (BTreeSet::new(), BTreeSet::new());
        for (rule, fault) in faults {
            // The second view is drawn with tangents that follow the image.
            let is_turn = rule.id == RuleId::RotatedNormalMap && !evidence.usage.placement.turns_at_random;
            let is_corrected = is_turn
                || measured.is_none()
                || fault.change.is_some_and(|change| change != Change::Renormalize);
            let is_color_space = fault.change == Some(Change::ReadRaw);
            // Apple's viewers never apply the declaration, so its faults are in neither view.
            let is_declaration = is_color_space
                || matches!(fault.change, Some(Change::Recenter | Change::Retype | Change::TurnZOut));
            if evidence.target != Target::Arkit || !is_declaration {
                if fault.islands.iter().any(|island| island.candidates.only().is_none()) {
                    uncorrected.insert(rule.name);
                }
                if is_corrected { &mut corrected } else { &mut uncorrected }.insert(rule.name);
            }
        }
        Self { decodes: [shown, measured], corrected, uncorrected }
    }
}

/// What the map would show after every repair that the evidence supports.
fn as_measured(evidence: &Evidence, texture: &Texture, changes: &[Change]) -> Option<NormalDecode> {
    let measured = &texture.measured;
    let is_sure = measured.kind_confidence > Confidence::Low;
    match measured.kind {
        Kind::Height if is_sure => Some(NormalDecode::Height),
        Kind::Other if is_sure => None,
        Kind::ObjectSpace if is_sure => {
            Some(NormalDecode::ObjectSpace(texture.object_space_encoding().into(), texture.axes()?.0))
        }
        _ if evidence.measured().is_none() => Some(NormalDecode::Tangent(Encoding::of(measured).into())),
        _ => {
            let mut decode = right_decode(evidence, changes);
            if evidence.is_askew() && evidence.frame_inverts_relief() {
                decode = decode.times([-1.0; 2]);
            }
            if !changes.contains(&Change::DeriveZ) {
                let mut decode = texel_decode(decode, measured.gamma_encoded);
                decode.inverse_srgb = measured.linearized;
                return Some(NormalDecode::Tangent(decode));
            }
            let mut encoding = Encoding::of(measured);
            (encoding.reversed_x, encoding.reversed_y) = (decode.scale()[0] < 0.0, decode.scale()[1] < 0.0);
            Some(NormalDecode::Tangent(encoding.into()))
        }
    }
}
