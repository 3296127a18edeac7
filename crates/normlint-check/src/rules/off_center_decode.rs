use normlint_texture::Confidence;

use super::{Fault, Rule, phrases};
use crate::Severity;
use crate::declared::Remap;
use crate::decode::{tilt_degrees, tuple};
use crate::evidence::Sample;
use crate::fix::Change;

pub(super) const RULE: Rule = Rule {
    name: "off-center-decode",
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

`--fix` keeps the scale and derives the bias from it.
",
    on_sample: check,
    on_problem: |_| None,
};

/// An author may offset a map that leans. The offset is taken as meant if it leaves less than this.
const LEVELLED_DEGREES: f64 = 1.0;

fn check(sample: &Sample) -> Option<Fault> {
    let (measured, declared) = (sample.normals()?, sample.declared);
    let decode = declared.decode();
    let is_levelled = tilt_degrees(decode.apply(measured.mean_texel.map(f64::from))) < LEVELLED_DEGREES;
    let is_missing = declared.missing_decode().is_some() && !measured.signed_values;
    if decode.is_centred(sample.centre()) || is_levelled || is_missing {
        return None;
    }
    let flat = decode.flat(sample.centre());
    let (title, holds) = if measured.signed_values {
        (format!("{} holds -1..1 already, but is decoded again", sample.name()), "floats in -1..1")
    } else if !matches!(declared.remap, Remap::None) {
        (
            format!("{} is decoded twice: by its scale and bias, and by the node after it", sample.name()),
            "texels in 0..1",
        )
    } else {
        (
            format!("the bias does not match the scale, so {} is decoded off centre", sample.name()),
            "texels in 0..1",
        )
    };
    let site = declared.scale_and_bias().map_or(declared.decode_site(), |[_, bias]| bias.site());
    let fault = Fault::new(title, site, format!("a flat texel becomes {}", tuple(&flat)))
        .declared(phrases::decode(declared))
        .measured(holds, Confidence::High, "")
        .effect(format!(
            "flat areas leaning by {:.0}°, so the whole surface is lit as if it faced another way",
            tilt_degrees(flat)
        ))
        .advice("Make a flat texel come out as (0, 0, 1).");
    Some(fault.mended_by(Change::Recentre))
}
