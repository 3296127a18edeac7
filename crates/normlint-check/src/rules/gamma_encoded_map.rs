use normlint_texture::{linear_to_srgb, srgb_to_linear};

use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::{Severity, tilt_degrees};

pub(super) const RULE: Rule = Rule {
    id: RuleId::GammaEncodedMap,
    name: "gamma-encoded-map",
    group: "maps",
    severity: Severity::Error,
    summary: "The pixels were saved through the sRGB curve or its inverse, and are read raw",
    explanation: r#"
A map that was baked or exported as if it were color has flat at about (188, 188, 255) instead of
(128, 128, 255), and looks pale. Read raw, the whole surface leans up and to the right.

A converter that takes a sound map for sRGB and stores it as linear does the opposite: flat is about (55, 55, 255), the
map looks deep blue, and the surface leans down and to the left.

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

`--fix --unsafe-fixes` writes a copy with the curve undone, and points the asset at it. Declaring a pale map as `sRGB` also
undoes its curve and is not reported, but OpenUSD's validator rejects that and RealityKit ignores it.
"#,
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let (measured, usage) = (evidence.normals()?, evidence.usage);
    let (flat, what, verdict) = if measured.linearized {
        (srgb_to_linear(0.5), "was converted from sRGB to linear, as if it were color", "linearized")
    } else if measured.gamma_encoded && !evidence.transforms_color() {
        (linear_to_srgb(0.5), "was saved through the sRGB curve, but is read raw", "gamma-encoded")
    } else {
        return None;
    };
    let tilt = tilt_degrees(evidence.intended_decode().apply([flat.into(), flat.into(), 1.0]));
    let title = format!("{} {what}", evidence.name());
    let diagnostic = Diagnostic::new(title, phrases::color_space_place(usage), "leaves the curve in")
        .declared(phrases::color_space(usage))
        .measured(verdict, measured.kind_confidence, &measured.reasons.kind)
        .effect(format!("distorted relief, with flat areas leaning by {tilt:.0}°"))
        .advice("Export the map again as raw data, with no color conversion.");
    Some(diagnostic.mended_by(Change::UndoGamma))
}
