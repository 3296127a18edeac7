//! The two ways in which a preview reads each file of a normal map.

use std::collections::BTreeSet;

use normlint_mesh::TexelDecode;
use normlint_mesh::render::NormalDecode;
use normlint_texture::convert::Encoding;
use normlint_texture::{Confidence, Kind};

use crate::decode::Decode;
use crate::evidence::{Sample, Texture};
use crate::fix::{Change, repaired};
use crate::{Rule, Severity, Target};

pub(super) fn texel_decode(decode: Decode, srgb: bool) -> TexelDecode {
    let narrow = |[x, y, z, _]: [f64; 4]| [x as f32, y as f32, z as f32];
    TexelDecode::new(narrow(decode.scale), narrow(decode.bias)).with_srgb(srgb)
}

/// One file's readings, and the rules that it breaks.
pub(super) struct Readings {
    /// As the target shows it, then as measured. `None` is drawn without the map.
    pub(super) views: [Option<NormalDecode>; 2],
    pub(super) corrected: BTreeSet<&'static str>,
    pub(super) uncorrected: BTreeSet<&'static str>,
}

impl Readings {
    pub(super) fn of(sample: &Sample, texture: &Texture) -> Self {
        let found = Rule::all().iter().filter_map(|rule| Some((rule, (rule.on_sample)(sample)?)));
        let faults: Vec<_> = found
            .filter(|(rule, fault)| {
                fault.confidence > Confidence::Low && fault.severity.unwrap_or(rule.severity) > Severity::Note
            })
            .collect();
        let changes: Vec<Change> = faults.iter().filter_map(|(_, fault)| fault.change).collect();
        let measured = as_measured(sample, texture, &changes);
        let shown = match sample.target {
            // An MDL module's decode is not known, so it gets the benefit of the doubt.
            _ if sample.measured().is_none() => measured,
            Target::Arkit => Some(NormalDecode::Tangent(TexelDecode::SIGNED)),
            Target::Usd => {
                let srgb = sample.declared.reads_as_srgb(&texture.measured.image);
                Some(NormalDecode::Tangent(texel_decode(sample.declared.rendered_decode(), srgb)))
            }
        };
        let (mut corrected, mut uncorrected) = (BTreeSet::new(), BTreeSet::new());
        for (rule, fault) in faults {
            let is_corrected =
                measured.is_none() || fault.change.is_some_and(|change| change != Change::Renormalise);
            let is_colour_space = fault.change == Some(Change::ReadRaw);
            // Apple's viewers never apply the declaration, so its faults are in neither view.
            let is_declaration = is_colour_space
                || matches!(fault.change, Some(Change::Recentre | Change::Retype | Change::TurnZOut));
            if sample.target == Target::Usd || !is_declaration {
                if is_corrected { &mut corrected } else { &mut uncorrected }.insert(rule.name);
            }
        }
        Self { views: [shown, measured], corrected, uncorrected }
    }
}

/// What the map would show after every repair that the evidence supports.
fn as_measured(sample: &Sample, texture: &Texture, changes: &[Change]) -> Option<NormalDecode> {
    let measured = &texture.measured;
    let is_sure = measured.kind_confidence > Confidence::Low;
    match measured.kind {
        Kind::Height if is_sure => Some(NormalDecode::Height),
        Kind::Other if is_sure => None,
        Kind::ObjectSpace if is_sure => {
            Some(NormalDecode::ObjectSpace(texture.object_space_encoding().into(), texture.axes()?.0))
        }
        _ if sample.measured().is_none() => Some(NormalDecode::Tangent(Encoding::of(measured).into())),
        _ => {
            let decode = repaired(sample, changes, false);
            let srgb = measured.gamma_encoded;
            if !changes.contains(&Change::DeriveZ) {
                return Some(NormalDecode::Tangent(texel_decode(decode, srgb)));
            }
            let mut encoding = Encoding::of(measured);
            (encoding.reversed_x, encoding.reversed_y) = (decode.scale[0] < 0.0, decode.scale[1] < 0.0);
            Some(NormalDecode::Tangent(encoding.into()))
        }
    }
}
