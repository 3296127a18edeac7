use normlint_texture::Confidence;

use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::{Severity, tuple};

pub(super) const RULE: Rule = Rule {
    id: RuleId::InvertedZ,
    name: "inverted-z",
    group: "maps",
    severity: Severity::Error,
    summary: "The decode points normals into the surface",
    explanation: r"
A flat texel must decode to a vector that points out of the surface. With Z reversed, the surface faces away
from every light in front of it.

### Bad

```usda
float4 inputs:scale = (2, 2, -2, 1)
float4 inputs:bias = (-1, -1, 1, 0)
```

### Good

```usda
float4 inputs:scale = (2, 2, 2, 1)
float4 inputs:bias = (-1, -1, -1, 0)
```

### Fix

`--fix` turns Z back out.
",
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    evidence.normals()?;
    let flat = evidence.intended_decode().flat(evidence.center());
    if flat[2] > 0.0 {
        return None;
    }
    let title = format!("the decode of {} does not point its normals out of the surface", evidence.name());
    let diagnostic = Diagnostic::new(
        title,
        evidence.usage.decode_place(),
        format!("a flat texel becomes {}", tuple(&flat)),
    )
    .declared(phrases::decode(evidence))
    .measured("a normal map with Z pointing out", Confidence::High, "")
    .effect("a surface that is black, or lit from behind")
    .advice("Make a flat texel come out as (0, 0, 1).");
    Some(diagnostic.mended_by(Change::TurnZOut))
}
