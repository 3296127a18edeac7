use normlint_texture::linear_to_srgb;

use super::{Fault, Rule, phrases};
use crate::Severity;
use crate::decode::tilt_degrees;
use crate::evidence::Sample;
use crate::fix::Change;

pub(super) const RULE: Rule = Rule {
    name: "gamma-encoded-map",
    severity: Severity::Error,
    summary: "The pixels were saved through the sRGB curve and are read raw",
    explanation: r#"
A map that was baked or exported as if it were colour has flat at about (188, 188, 255) instead of
(128, 128, 255), and looks pale. Read raw, the whole surface leans up and to the right.

### Bad

A map whose flat is 188:

```usda
asset inputs:file = @./exported_as_srgb.png@
```

### Good

The same, exported again as linear data:

```usda
asset inputs:file = @./normal.png@
```

### Fix

`--fix` writes `sRGB`. With `--unsafe-fixes` it writes a linear copy of the map instead.
"#,
    on_sample: check,
    on_problem: |_| None,
};

fn check(sample: &Sample) -> Option<Fault> {
    let (measured, declared) = (sample.normals()?, sample.declared);
    if !measured.gamma_encoded || declared.reads_as_srgb(&measured.image) {
        return None;
    }
    let pale = f64::from(linear_to_srgb(0.5));
    let tilt = tilt_degrees(sample.intended_decode().apply([pale, pale, 1.0]));
    let title = format!("{} was saved through the sRGB curve, but is read raw", sample.name());
    let fault = Fault::new(
        title,
        declared.color_space_slot().unwrap_or(&declared.file).site(),
        "leaves the curve in",
    )
    .declared(phrases::color_space(declared))
    .measured("gamma-encoded", measured.kind_confidence, &measured.reasons.kind)
    .effect(format!("distorted relief, with flat areas leaning by {tilt:.0}°"))
    .advice("Export the map again as linear data, or have the curve undone.");
    Some(fault.mended_by(Change::UndoGamma))
}
