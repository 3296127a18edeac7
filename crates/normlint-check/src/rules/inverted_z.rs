use normlint_texture::Confidence;

use super::{Fault, Rule, phrases};
use crate::Severity;
use crate::decode::tuple;
use crate::evidence::Sample;
use crate::fix::Change;

pub(super) const RULE: Rule = Rule {
    name: "inverted-z",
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
    on_sample: check,
    on_problem: |_| None,
};

fn check(sample: &Sample) -> Option<Fault> {
    sample.normals()?;
    let flat = sample.intended_decode().flat(sample.centre());
    if flat[2] > 0.0 {
        return None;
    }
    let title = format!("the decode of {} does not point its normals out of the surface", sample.name());
    let fault =
        Fault::new(title, sample.declared.decode_site(), format!("a flat texel becomes {}", tuple(&flat)))
            .declared(phrases::decode(sample.declared))
            .measured("a normal map with Z pointing out", Confidence::High, "")
            .effect("a surface that is black, or lit from behind")
            .advice("Make a flat texel come out as (0, 0, 1).");
    Some(fault.mended_by(Change::TurnZOut))
}
