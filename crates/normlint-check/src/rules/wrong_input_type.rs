use super::{Fault, Rule, phrases};
use crate::Severity;
use crate::evidence::Sample;
use crate::fix::Change;

pub(super) const RULE: Rule = Rule {
    name: "wrong-input-type",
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
    on_sample: check,
    on_problem: |_| None,
};

fn check(sample: &Sample) -> Option<Fault> {
    let [scale, bias] = sample.declared.scale_and_bias()?;
    let ignored: Vec<_> = [scale, bias].into_iter().filter(|slot| slot.is_ignored_for_its_type()).collect();
    let site = ignored.first()?.site();
    let each: Vec<_> = ignored
        .iter()
        .map(|slot| format!("{} is a {}", slot.name, slot.type_name().unwrap_or_default()))
        .collect();
    let fault =
        Fault::new(format!("{}, which renderers ignore", each.join(" and ")), site, "must be a float4")
            .declared(phrases::decode(sample.declared))
            .effect(format!("{} without its decode, so the whole surface leans", sample.name()))
            .advice("Use four floats.");
    Some(fault.mended_by(Change::Retype))
}
