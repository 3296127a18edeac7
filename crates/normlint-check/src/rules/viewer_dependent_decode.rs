use normlint_texture::{Confidence, Handedness, ZRange};

use super::{Change, Check, Diagnostic, Rule, phrases};
use crate::evidence::Evidence;
use crate::model::{Decode, Severity, Target};

pub(super) const RULE: Rule = Rule {
    name: "viewer-dependent-decode",
    group: "maps",
    severity: Severity::Note,
    summary: "Right in USD, wrong in viewers that ignore scale and bias; an error with --target arkit",
    explanation: r"
Apple's Quick Look and RealityKit are reported to ignore scale and bias on normal maps, and to take every map for
OpenGL with Z in -1..1. A map that relies on its declaration to be anything else is right in USD and wrong there,
and only new pixels mend it.

This is an error with `--target arkit`, and otherwise a note. A strength that is lost is always a note. With
`--target realitykit` the declaration is not looked at, and such a map is a `handedness-mismatch` or the like.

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

`--target arkit --fix --unsafe-fixes` bakes handedness, Z range and strength into a new OpenGL map, and writes the
standard declaration.
",
    checks: &[Check::Use(check)],
};

/// A strength this near to 1 changes no 8-bit texel by more than a level or two.
const SAME_STRENGTH: f64 = 0.02;

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let decode = evidence.decode();
    viewer_dependence(evidence, decode).filter(|_| decode == evidence.intended_decode())
}

/// What the rule would say if the use had this decode, which is centered.
pub(crate) fn viewer_dependence(evidence: &Evidence, decode: Decode) -> Option<Diagnostic> {
    let (measured, usage) = (evidence.normals()?, evidence.usage);
    let handedness = evidence.handedness()?;
    let is_right_in_usd = handedness.handedness != decode.handedness().flipped();
    if !usage.is_preview_texture() || !is_right_in_usd || (measured.flat && !measured.signed_values) {
        return None;
    }
    let [x, y] = decode.strength(evidence.center());
    // Each with whether it is only a matter of strength.
    let (relies_on, effect, confidence, is_strength) = if measured.signed_values {
        ("to read floats in -1..1", "a surface that leans", Confidence::High, false)
    } else if x < 0.0 || y < 0.0 {
        let effect = if y < 0.0 { "relief lit from below" } else { "relief lit from the wrong side" };
        let is_known = matches!(handedness.handedness, Handedness::OpenGl | Handedness::DirectX);
        ("to reverse an axis", effect, if is_known { handedness.confidence } else { Confidence::Low }, false)
    } else if decode.z_range() == ZRange::Unsigned && measured.z_range == ZRange::Unsigned {
        ("to read Z as 0..1", "slopes steeper than they are", measured.z_range_confidence, false)
    } else if [x, y].iter().any(|factor| (factor - 1.0).abs() > SAME_STRENGTH) {
        ("for its strength", "the relief at full strength", Confidence::High, true)
    } else {
        return None;
    };
    let title = format!(
        "{} relies on its scale and bias {relies_on}, and Apple's viewers ignore them",
        evidence.name()
    );
    let mut diagnostic = Diagnostic::new(title, usage.decode_place(), "ignored by Quick Look and RealityKit")
        .declared(phrases::decode(usage))
        .effect(format!("in Quick Look and RealityKit, {effect}; elsewhere, what you meant"));
    diagnostic.confidence = confidence;
    Some(match evidence.target {
        Target::Arkit | Target::RealityKit => {
            let severity = if is_strength { Severity::Note } else { Severity::Error };
            diagnostic
                .severity(severity)
                .advice("Bake the decode into an OpenGL map.")
                .mended_by(Change::Bake)
        }
        Target::Usd => diagnostic.advice("If the asset is for those viewers, check it with --target arkit."),
    })
}
