use normlint_texture::Confidence;

use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::{Severity, tilt_degrees, tuple};

pub(super) const RULE: Rule = Rule {
    id: RuleId::OffCenterDecode,
    name: "off-center-decode",
    group: "maps",
    severity: Severity::Error,
    summary: "The declared decode tilts the flat texel",
    explanation: r"
Each bias must be minus half its scale, or a flat texel does not come out flat and the whole surface leans.
That happens when a strength or a flip is written into the scale alone, and when a float image that already
holds -1..1 is decoded again.

A strength, (2s, 2s, 2) with (-s, -s, -1), is right, and so is scaling all three axes alike.

### Bad

```usda
float4 inputs:scale = (1, 1, 2, 1)
float4 inputs:bias = (-1, -1, -1, 0)
```

### Good

```usda
float4 inputs:scale = (1, 1, 2, 1)
float4 inputs:bias = (-0.5, -0.5, -1, 0)
```

### Fix

`--fix` keeps the scale and derives the bias from it. Of a map that is decoded twice, it takes one decode away.
",
    checks: &[Check::Use(check)],
};

/// An author may offset a map that leans. The offset counts as intended if the mean texel then tilts less.
const LEVELED_DEGREES: f64 = 1.0;

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let (measured, usage) = (evidence.normals()?, evidence.usage);
    let decode = evidence.decode();
    let is_leveled = tilt_degrees(decode.apply(measured.mean_texel.map(f64::from))) < LEVELED_DEGREES;
    let is_missing = usage.missing_decode().is_some() && !measured.signed_values;
    if decode.is_centered(evidence.center()) || is_leveled || is_missing {
        return None;
    }
    let flat = decode.flat(evidence.center());
    let (title, holds) = if measured.signed_values {
        (format!("{} holds -1..1 already, but is decoded again", evidence.name()), "floats in -1..1")
    } else if !decode.is_finite() {
        (format!("the decode of {} holds a number that is not finite", evidence.name()), "texels in 0..1")
    } else if usage.network.computes()
        && usage.network.scale_and_bias().is_some_and(|[_, bias]| bias.value()[0] != 0.0)
    {
        (
            format!("{} is decoded twice: by its scale and bias, and by the node after it", evidence.name()),
            "texels in 0..1",
        )
    } else {
        (
            format!("the bias does not match the scale, so {} is decoded off center", evidence.name()),
            "texels in 0..1",
        )
    };
    let place = usage.network.scale_and_bias().map_or(usage.decode_place(), |[_, bias]| bias.input.place());
    let effect = match tilt_degrees(flat) {
        _ if !decode.is_finite() => "a surface that is black, or speckled".to_owned(),
        tilt => format!(
            "flat areas leaning by {tilt:.0}°, so the whole surface is lit as if it faced another way"
        ),
    };
    let diagnostic = Diagnostic::new(title, place, format!("a flat texel becomes {}", tuple(&flat)))
        .declared(phrases::decode(evidence))
        .measured(holds, Confidence::High, "")
        .effect(effect)
        .advice("Make a flat texel come out as (0, 0, 1).");
    Some(diagnostic.mended_by(Change::Recenter))
}
