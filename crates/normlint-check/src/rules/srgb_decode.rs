use normlint_texture::{Confidence, srgb_to_linear};

use super::{Fault, Rule, phrases};
use crate::Severity;
use crate::decode::tilt_degrees;
use crate::evidence::Sample;
use crate::fix::Change;

pub(super) const RULE: Rule = Rule {
    name: "srgb-decode",
    severity: Severity::Error,
    summary: "Linear data will pass through the sRGB curve",
    explanation: r#"
Normals are data, not colour. Unless `sourceColorSpace` is exactly `raw`, renderers take an RGB PNG, JPEG, BMP or
TGA for sRGB, 16-bit PNG included, and bend its values before scale and bias: flat, 128, is read as 0.22
instead of 0.5. The token is case-sensitive, so `Raw` and `linear` mean `auto`, and `colorSpace` metadata on
the file does not reach Storm's UsdUVTexture.

EXR and HDR images, and a PNG whose gAMA chunk is 1, are read raw under `auto` and are not reported.

### Bad

```usda
token inputs:sourceColorSpace = "Raw"
```

### Good

```usda
token inputs:sourceColorSpace = "raw"
```

### Fix

`--fix` writes `raw`.
"#,
    on_sample: check,
    on_problem: |_| None,
};

fn check(sample: &Sample) -> Option<Fault> {
    let (measured, declared) = (sample.normals()?, sample.declared);
    if measured.gamma_encoded || !declared.reads_as_srgb(&measured.image) {
        return None;
    }
    let bent = f64::from(srgb_to_linear(0.5));
    let tilt = tilt_degrees(declared.rendered_decode().apply([bent, bent, 1.0]));
    let slot = declared.color_space_slot();
    let label =
        if declared.color_space().is_some() { "reads the texels as sRGB" } else { "no sourceColorSpace" };
    let title = format!("{} will be read as sRGB colour, but holds linear data", sample.name());
    let fault = Fault::new(title, slot.unwrap_or(&declared.file).site(), label)
        .declared(phrases::color_space(declared))
        .measured(&format!("linear data in a {} file", measured.image.format), Confidence::High, "")
        .effect(format!("distorted relief, with flat areas leaning by {tilt:.0}°"))
        .absence_if(declared.color_space().is_none());
    Some(match slot {
        Some(_) => fault.advice("Read the texels raw.").mended_by(Change::ReadRaw),
        None => fault.advice(
            "Remove the colorSpace metadata from inputs:file, or read the map with ND_image_vector3.",
        ),
    })
}
