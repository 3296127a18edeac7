use super::{Fault, Rule, phrases};
use crate::Severity;
use crate::declared::Problem;

pub(super) const RULE: Rule = Rule {
    name: "wrong-output",
    severity: Severity::Error,
    summary: "One channel, or a world-space normal, is connected where a tangent-space vector is needed",
    explanation: r"
A preview surface's normal input takes three channels, in tangent space. One channel cannot be a direction.
MaterialX's `ND_normalmap` gives a world-space normal, which suits MaterialX's own surfaces and not this one.

### Bad

```usda
normal3f inputs:normal.connect = </Asset/Material/NormalMap.outputs:r>
float outputs:r
```

### Good

```usda
normal3f inputs:normal.connect = </Asset/Material/NormalMap.outputs:rgb>
```

### Fix

Connect `outputs:rgb`. In place of `ND_normalmap`, use `ND_UsdUVTexture` with a scale and bias, or RealityKit's
`ND_normal_map_decode`.
",
    on_sample: |_| None,
    on_problem: check,
};

fn check(problem: &Problem) -> Option<Fault> {
    let fault = match problem {
        Problem::NarrowOutput { site, output } => Fault::new(
            format!("the normal is taken from {output}, which is not three channels"),
            site,
            "too few channels",
        )
        .effect(phrases::NORMAL_IGNORED)
        .advice("Connect the texture's outputs:rgb, or use an image node of type vector3."),
        Problem::WorldSpaceOutput { site } => Fault::new(
            "a world-space normal from ND_normalmap feeds a tangent-space input",
            site,
            "gives world space",
        )
        .effect(
            "lighting that is wrong wherever the surface does not face +Z, and changes as the model turns",
        )
        .advice(
            "Use ND_UsdUVTexture with a scale and bias, or ND_normal_map_decode, in place of ND_normalmap.",
        ),
        _ => return None,
    };
    Some(fault)
}
