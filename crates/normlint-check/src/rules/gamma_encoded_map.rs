use normlint_texture::linear_to_srgb;

use super::{Change, Check, Diagnostic, Rule, phrases};
use crate::evidence::Evidence;
use crate::model::{Severity, tilt_degrees};

pub(super) const RULE: Rule = Rule {
    name: "gamma-encoded-map",
    group: "maps",
    severity: Severity::Error,
    summary: "The pixels were saved through the sRGB curve and are read raw",
    explanation: r#"
A map that was baked or exported as if it were color has flat at about (188, 188, 255) instead of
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

`--fix --unsafe-fixes` writes a linear copy of the map, and points the asset at it. Declaring the map as `sRGB` also
undoes the curve and is not reported, but OpenUSD's validator rejects that and RealityKit ignores it.
"#,
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let (measured, usage) = (evidence.normals()?, evidence.usage);
    if !measured.gamma_encoded || evidence.transforms_color() {
        return None;
    }
    let pale = f64::from(linear_to_srgb(0.5));
    let tilt = tilt_degrees(evidence.intended_decode().apply([pale, pale, 1.0]));
    let title = format!("{} was saved through the sRGB curve, but is read raw", evidence.name());
    let diagnostic = Diagnostic::new(title, phrases::color_space_place(usage), "leaves the curve in")
        .declared(phrases::color_space(usage))
        .measured("gamma-encoded", measured.kind_confidence, &measured.reasons.kind)
        .effect(format!("distorted relief, with flat areas leaning by {tilt:.0}°"))
        .advice("Export the map again as linear data.");
    Some(diagnostic.mended_by(Change::UndoGamma))
}
