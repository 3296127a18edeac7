use normlint_texture::{Confidence, Kind};

use super::{Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::{Decoding, Severity};

pub(super) const RULE: Rule = Rule {
    id: RuleId::UnconnectedNormalMap,
    name: "unconnected-normal-map",
    group: "maps",
    severity: Severity::Warning,
    summary: "A material holds a normal map that feeds nothing, while its normal input is fed by nothing",
    explanation: r"
Exporters drop the connection when they do not know a node on the way, and keep the texture. The asset then ships
with a normal map that no renderer reads.

The texture must measure as a tangent-space map with relief. One that any variant connects is not reported.

### Bad

```usda
normal3f inputs:normal
```

### Good

```usda
normal3f inputs:normal.connect = </Asset/Material/NormalMap.outputs:rgb>
```

### Fix

Connect the texture to the surface's normal input, or remove it.
",
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let (usage, measured) = (evidence.usage, &evidence.texture?.measured);
    let is_normal_map = measured.kind == Kind::Tangent && measured.kind_confidence == Confidence::High;
    if !matches!(usage.decoding, Decoding::Unconnected) || !is_normal_map || measured.flat {
        return None;
    }
    let title = format!("{} is a normal map, but is connected to no surface", evidence.name());
    let diagnostic = Diagnostic::new(title, usage.shader().site(), "feeds nothing")
        .measured("a tangent-space normal map", measured.kind_confidence, &measured.reasons.kind)
        .effect(phrases::NORMAL_IGNORED)
        .advice("Connect it to the surface's normal input, or remove it.");
    Some(diagnostic.absence_if(true))
}
