use normlint_texture::Kind;

use super::{Fault, Rule, phrases};
use crate::Severity;
use crate::evidence::Sample;

pub(super) const RULE: Rule = Rule {
    name: "object-space-map",
    severity: Severity::Error,
    summary: "An object-space map feeds a tangent-space input",
    explanation: r"
An object-space map holds the normal's direction relative to the whole model, and so is coloured like a rainbow.
The normal input takes a direction relative to the surface at each point. No scale and bias turns one into the
other.

### Bad

```usda
asset inputs:file = @./bake_object_space.png@
```

### Good

A map baked in tangent space, which is mostly pale blue.

### Fix

Bake the map again in tangent space.
",
    on_sample: check,
    on_problem: |_| None,
};

fn check(sample: &Sample) -> Option<Fault> {
    let measured = sample.of_kind(Kind::ObjectSpace)?;
    let title = format!("{} is an object-space normal map, but the input takes tangent space", sample.name());
    let fault = phrases::wrong_kind(sample, measured, title, "object space");
    Some(
        fault
            .effect("large areas that are black or lit from the wrong side")
            .advice("Bake the map in tangent space."),
    )
}
