use normlint_texture::ZRange;

use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::Severity;

pub(super) const RULE: Rule = Rule {
    id: RuleId::ZRangeMismatch,
    name: "z-range-mismatch",
    group: "maps",
    severity: Severity::Error,
    summary: "Blue holds Z in 0..1 but is decoded as -1..1, or the reverse",
    explanation: r"
Most maps store Z from -1 to 1, like X and Y, so blue never falls below 128. Some spend the whole of blue
on 0 to 1. Read the wrong way, gentle slopes hardly change, but steep ones come out too steep or too shallow.

Only steep texels tell the two apart. A map that has none is right with either range.

### Bad

```usda
asset inputs:file = @./z_from_0_to_1.png@
float4 inputs:scale = (2, 2, 2, 1)
float4 inputs:bias = (-1, -1, -1, 0)
```

### Good

```usda
asset inputs:file = @./z_from_0_to_1.png@
float4 inputs:scale = (2, 2, 1, 1)
float4 inputs:bias = (-1, -1, 0, 0)
```

### Fix

`--fix` rewrites the third component of scale and bias, and keeps the strength.
",
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let measured = evidence.normals()?;
    let (is, read_as) = (measured.z_range, evidence.declared_z_range());
    if measured.signed_values || is == read_as || [is, read_as].contains(&ZRange::Undetermined) {
        return None;
    }
    let effect = match is {
        ZRange::Unsigned => "slopes steeper than they are, and the steepest turned into the surface and dark",
        _ => "steep slopes shallower than they are",
    };
    let (span, read_span) = (phrases::z_span(is), phrases::z_span(read_as));
    let title = format!("{} holds Z in {span}, but it is decoded as {read_span}", evidence.name());
    let diagnostic =
        Diagnostic::new(title, evidence.usage.decode_place(), format!("reads blue as {read_span}"))
            .declared(format!("Z in {read_span}: {}", phrases::decode(evidence)))
            .measured(&format!("Z in {span}"), measured.z_range_confidence, &measured.reasons.z_range)
            .effect(effect)
            .advice("Decode blue over the range that it holds.");
    Some(diagnostic.mended_by(Change::ZRange(is)))
}
