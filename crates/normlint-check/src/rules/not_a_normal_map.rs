use normlint_texture::Kind;

use super::{Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::Severity;

pub(super) const RULE: Rule = Rule {
    id: RuleId::NotANormalMap,
    name: "not-a-normal-map",
    group: "maps",
    severity: Severity::Error,
    summary: "A color or packed texture feeds the normal input",
    explanation: r"
The image is neither a normal map nor a height map. Usually the base color or a packed
occlusion-roughness-metalness texture has been put in the wrong slot.

### Bad

```usda
asset inputs:file = @./base_color.png@
```

### Good

```usda
asset inputs:file = @./normal.png@
```

### Fix

Point the texture at the right file, or disconnect the normal input.
",
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let measured = evidence.of_kind(Kind::Other)?;
    let diagnostic = phrases::wrong_kind(
        evidence,
        measured,
        format!("{} is not a normal map", evidence.name()),
        "not a normal map",
    )
    .effect("lighting that follows the picture's colors instead of the surface");
    Some(diagnostic.advice("Point inputs:file at the material's normal map, or disconnect the normal input."))
}
