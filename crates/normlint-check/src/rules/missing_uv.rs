use super::{Fault, Rule};
use crate::Severity;
use crate::declared::Problem;

pub(super) const RULE: Rule = Rule {
    name: "missing-uv",
    severity: Severity::Warning,
    summary: "The texture has no coordinates: st is unconnected, or a bound mesh lacks the primvar",
    explanation: r#"
Without texture coordinates, every point of the surface reads the same texel, and there is no tangent frame for the
normal to be relative to. Some viewers guess a primvar; Storm does not.

### Bad

On a mesh that has only `primvars:st`:

```usda
string inputs:varname = "UVMap"
```

### Good

```usda
string inputs:varname = "st"
```

### Fix

Connect `inputs:st` to a `UsdPrimvarReader_float2`, and name a primvar that every bound mesh has.
"#,
    on_sample: |_| None,
    on_problem: check,
};

fn check(problem: &Problem) -> Option<Fault> {
    let fault = match problem {
        Problem::NoCoordinates { site, why } => Fault::new(
            format!("the normal map has no texture coordinates: {why}"),
            site,
            "no coordinates",
        )
        .advice("Connect inputs:st to a UsdPrimvarReader_float2 that names the mesh's texture coordinates."),
        Problem::NoPrimvar { site, primvar, others } => {
            let advice = match &others[..] {
                [] => format!("Unwrap the mesh, and export its coordinates as primvars:{primvar}."),
                _ => format!("Name a primvar that the mesh has: {}.", others.join(", ")),
            };
            Fault::new(
                format!("the normal map reads primvars:{primvar}, which a bound mesh does not have"),
                site,
                "not on the mesh",
            )
            .advice(advice)
        }
        _ => return None,
    };
    Some(fault.effect("one texel over the whole surface, so no relief").absence_if(true))
}
