use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::Severity;

pub(super) const RULE: Rule = Rule {
    id: RuleId::WrongInputType,
    name: "wrong-input-type",
    group: "maps",
    severity: Severity::Error,
    summary: "Scale or bias has a type that renderers ignore",
    explanation: r"
Scale and bias are vectors of four floats. Storm ignores a `float3`, a `half4` or a `double4` without a word,
and uses the default instead.

### Bad

```usda
float3 inputs:scale = (2, 2, 2)
float3 inputs:bias = (-1, -1, -1)
```

### Good

```usda
float4 inputs:scale = (2, 2, 2, 1)
float4 inputs:bias = (-1, -1, -1, 0)
```

### Fix

`--fix` changes the type and keeps the values.
",
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let [scale, bias] =
        evidence.usage.network.scale_and_bias().filter(|_| !evidence.ignores_declaration())?;
    let ignored: Vec<_> = [scale, bias].into_iter().filter(|knob| knob.is_ignored_for_its_type()).collect();
    let site = ignored.first()?.input.site();
    let each: Vec<_> = ignored
        .iter()
        .map(|knob| format!("{} is a {}", knob.input.name, knob.input.type_name().unwrap_or_default()))
        .collect();
    let diagnostic =
        Diagnostic::new(format!("{}, which renderers ignore", each.join(" and ")), site, "must be a float4")
            .declared(phrases::decode(evidence))
            .effect(format!("{} without its decode, so the whole surface leans", evidence.name()))
            .advice("Use four floats.");
    Some(diagnostic.mended_by(Change::Retype))
}
