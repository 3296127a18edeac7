use normlint_texture::{Confidence, Handedness, ZRange};

use super::{Change, Check, Diagnostic, Rule, RuleId, degrees, phrases};
use crate::evidence::Evidence;
use crate::model::{Decode, Severity, Target};

pub(super) const RULE: Rule = Rule {
    id: RuleId::ViewerDependentDecode,
    name: "viewer-dependent-decode",
    group: "maps",
    severity: Severity::Note,
    summary: "Right as authored, wrong in viewers that ignore scale and bias, or once tangents are dropped; an error with --target arkit",
    explanation: r"
Apple's Quick Look and RealityKit are reported to ignore scale and bias on normal maps, and to take every map for
OpenGL with Z in -1..1. A map that relies on its declaration to be anything else is right in USD and wrong there,
and only new pixels mend it.

This is an error with `--target arkit`, and otherwise a note. A strength that is lost is always a note. With
`--target realitykit` the declaration is not looked at, and such a map is a `handedness-mismatch` or the like.

In glTF, a DirectX map is right under tangents that are reversed against the UVs, as in most files from Sketchfab.
Converters to USDZ drop the tangents, and the map is then lit from below. That is an error under either Apple target.

### Bad

A DirectX map, correctly declared:

```usda
asset inputs:file = @./directx.png@
float4 inputs:scale = (2, -2, 2, 1)
float4 inputs:bias = (-1, 1, -1, 0)
```

### Good

An OpenGL map:

```usda
asset inputs:file = @./normal.png@
float4 inputs:scale = (2, 2, 2, 1)
float4 inputs:bias = (-1, -1, -1, 0)
```

### Fix

`--target arkit --fix` reverses the channel in a copy of a lossless image, and declares that as OpenGL. With `--unsafe-fixes` it
also takes a lossy image, and bakes the Z range and the strength into the copy.
",
    checks: &[Check::Use(check), Check::Use(through_tangents)],
};

/// A strength this near to 1 changes no 8-bit texel by more than a level or two.
const SAME_STRENGTH: f64 = 0.02;

/// What a map needs its scale and bias for, beyond the standard decode. The gravest comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reliance {
    SignedFloats,
    ReversedAxis,
    UnsignedZ,
    Strength,
}

impl Reliance {
    /// The gravest reliance under `decode`, which must be centered; `None` if there is none, or if the decode
    /// is wrong in USD too.
    pub(crate) fn under(decode: Decode, evidence: &Evidence) -> Option<(Self, Confidence)> {
        let (measured, convention) = (evidence.normals()?, evidence.handedness()?);
        let is_right_in_usd = convention.handedness != decode.handedness().flipped();
        if !evidence.usage.is_preview_texture()
            || !is_right_in_usd
            || (measured.flat && !measured.signed_values)
        {
            return None;
        }
        let [x, y] = evidence.without_flip(decode).strength(evidence.center());
        if measured.signed_values {
            Some((Self::SignedFloats, Confidence::High))
        } else if x < 0.0 || y < 0.0 {
            let is_known = matches!(convention.handedness, Handedness::OpenGl | Handedness::DirectX);
            Some((Self::ReversedAxis, if is_known { convention.confidence } else { Confidence::Low }))
        } else if decode.z_range() == ZRange::Unsigned && measured.z_range == ZRange::Unsigned {
            Some((Self::UnsignedZ, measured.z_range_confidence))
        } else {
            [x, y]
                .iter()
                .any(|factor| (factor - 1.0).abs() > SAME_STRENGTH)
                .then_some((Self::Strength, Confidence::High))
        }
    }
}

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let decode = evidence.decode();
    if decode != evidence.intended_decode() {
        return None;
    }
    let (reliance, confidence) = Reliance::under(decode, evidence)?;
    let (purpose, effect) = match reliance {
        Reliance::SignedFloats => ("to read floats in -1..1", "a surface that leans"),
        Reliance::ReversedAxis if decode.scale()[1] < 0.0 => ("to reverse an axis", "relief lit from below"),
        Reliance::ReversedAxis => ("to reverse an axis", "relief lit from the wrong side"),
        Reliance::UnsignedZ => ("to read Z as 0..1", "slopes steeper than they are"),
        Reliance::Strength => ("for its strength", "the relief at full strength"),
    };
    let title = format!(
        "{} relies on its scale and bias {purpose}, and Apple's viewers ignore them",
        evidence.name()
    );
    let mut diagnostic =
        Diagnostic::new(title, evidence.usage.decode_place(), "ignored by Quick Look and RealityKit")
            .declared(phrases::decode(evidence))
            .effect(format!("in Quick Look and RealityKit, {effect}; elsewhere, what you meant"));
    diagnostic.confidence = confidence;
    let ignored = evidence.flip().after(Decode::STANDARD);
    diagnostic.degrees =
        degrees::mean(evidence, |texel| [ignored, decode].map(|decode| decode.apply(texel.sound)));
    if evidence.target == Target::Usd {
        return Some(diagnostic.advice("If the asset is for those viewers, check it with --target arkit."));
    }
    let is_exact = reliance == Reliance::ReversedAxis && evidence.is_exactly_reversible();
    Some(
        diagnostic
            .severity(if reliance == Reliance::Strength { Severity::Note } else { Severity::Error })
            .advice("Bake the decode into an OpenGL map.")
            .mended_by(if is_exact { Change::BakeSigns } else { Change::Bake }),
    )
}

/// A glTF map that is right only because its tangents reverse an axis.
fn through_tangents(evidence: &Evidence) -> Option<Diagnostic> {
    let (convention, decode) = (evidence.handedness()?, evidence.decode());
    let is_wrong_now =
        convention.handedness == decode.handedness().flipped() || evidence.frame_inverts_relief();
    if !evidence.has_reversed_tangents() || is_wrong_now || evidence.measured()?.flat {
        return None;
    }
    let name = evidence.name();
    let (title, confidence) = match convention.known_handedness() {
        Some(_) => (format!("{name} is right only through reversed tangents"), convention.confidence),
        None => (format!("{name} is read through reversed tangents"), Confidence::Low),
    };
    let title = format!("{title}, which converters to USDZ drop");
    let effect = match confidence {
        Confidence::Low => {
            "relief that is lit from below in either glTF or USDZ; the image does not show which"
        }
        _ => "once converted to USDZ, relief lit from below; in glTF viewers, what you meant",
    };
    let mut diagnostic =
        Diagnostic::new(title, evidence.usage.decode_place(), "relies on the mesh's tangents")
            .declared(phrases::decode(evidence))
            .measured(phrases::convention(convention.handedness), confidence, &convention.reason)
            .effect(effect);
    let dropped = evidence.without_flip(decode);
    diagnostic.degrees =
        degrees::mean(evidence, |texel| [dropped, decode].map(|decode| decode.apply(texel.sound)));
    if evidence.target == Target::Usd {
        return Some(
            diagnostic.advice("If the file will be converted to USDZ, check it with --target arkit."),
        );
    }
    Some(
        diagnostic
            .severity(Severity::Error)
            .advice("Use an OpenGL map, with tangents that agree with the UVs or with none.")
            .mended_by(if evidence.is_exactly_reversible() { Change::BakeSigns } else { Change::Bake }),
    )
}
