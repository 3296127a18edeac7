use normlint_texture::{Kind, XyLayout};

use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::Severity;

pub(super) const RULE: Rule = Rule {
    id: RuleId::XyOnlyMap,
    name: "xy-only-map",
    group: "maps",
    severity: Severity::Error,
    summary: "Blue is not Z: zero-filled BC5, LabPBR occlusion, or X stored in alpha",
    explanation: r"
Game engines often keep only X and Y, and compute Z in the shader. UsdUVTexture never does: whatever is in blue
becomes Z. Where that is dark, normals point into the surface.

A decode that replaces blue with a constant, with a Z scale of 0, is not reported.

### Bad

A map whose blue is zero:

```usda
asset inputs:file = @./unpacked_from_bc5.png@
```

### Good

A map with all three components:

```usda
asset inputs:file = @./normal.png@
```

### Fix

`--fix --unsafe-fixes` writes a copy with Z derived from X and Y, and points the asset at it.
",
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let measured = evidence.normals().filter(|measured| measured.kind == Kind::XyOnly)?;
    let (where_it_is, effect) = match measured.xy_layout {
        Some(XyLayout::XInAlpha) => {
            ("keeps X in alpha and has no Z", "relief that has lost its left and right, with dark patches")
        }
        _ if evidence.decode().scale()[2] == 0.0 => return None,
        Some(XyLayout::BlueZero) => {
            ("has no Z: its blue is zero", "a surface that is black, or lit from behind")
        }
        _ => ("has no Z: its blue holds something else", "dark patches wherever blue is low"),
    };
    let diagnostic =
        phrases::wrong_kind(evidence, measured, format!("{} {where_it_is}", evidence.name()), "X and Y only");
    Some(diagnostic.effect(effect).advice("Rebuild Z from X and Y.").mended_by(Change::DeriveZ))
}
