use normlint_texture::Kind;

use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::Severity;

pub(super) const RULE: Rule = Rule {
    id: RuleId::HeightAsNormal,
    name: "height-as-normal",
    group: "maps",
    severity: Severity::Error,
    summary: "A grayscale height field feeds the normal input",
    explanation: r"
Many tools take a bump map and a normal map in the same slot. UsdPreviewSurface does not. A gray level g becomes
the vector (g, g, g), so every texel points along one diagonal, out of the surface or into it.

### Bad

```usda
asset inputs:file = @./height.png@
```

### Good

A normal map made from the heights. The height map itself can feed `inputs:displacement`.

```usda
asset inputs:file = @./normal.png@
```

### Fix

`--fix --unsafe-fixes` writes a normal map made from the heights, and points the asset at it. A height map does not
say how deep it is, so look at the result; `normlint convert` takes a strength.
",
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let measured = evidence.of_kind(Kind::Height)?;
    let title = format!("{} is a grayscale height map, not a normal map", evidence.name());
    let diagnostic = phrases::wrong_kind(evidence, measured, title, "a height map")
        .effect("no relief: hard patches of light and black instead")
        .advice("Turn the heights into a normal map.");
    Some(diagnostic.mended_by(Change::NormalsFromHeight))
}
