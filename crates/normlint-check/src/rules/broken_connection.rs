use super::{Fault, Rule, phrases};
use crate::Severity;
use crate::declared::Problem;

pub(super) const RULE: Rule = Rule {
    name: "broken-connection",
    severity: Severity::Error,
    summary: "The normal input leads nowhere, or in a circle",
    explanation: r"
A connection names its source by path, and nothing keeps that path true when prims are renamed or moved.
Renderers drop such a connection without a word.

A connection to an output that the node has but the prim does not declare is a warning: OpenUSD drops it, and
other viewers follow it.

### Bad

```usda
normal3f inputs:normal.connect = </Asset/Material/OldName.outputs:rgb>
```

### Good

```usda
normal3f inputs:normal.connect = </Asset/Material/NormalMap.outputs:rgb>
```

### Fix

Correct the path. `normlint inspect` lists the prims and where their connections lead.
",
    on_sample: |_| None,
    on_problem: check,
};

fn check(problem: &Problem) -> Option<Fault> {
    let fault = match problem {
        Problem::Broken(broken) => Fault::new(
            format!("the normal is connected to {broken}"),
            &broken.connection,
            "leads to no value",
        )
        .advice("Connect it to the outputs:rgb of the texture that reads the normal map.")
        .absence_if(true),
        Problem::NoSuchOutput { site, id, output } => Fault::new(
            format!("the normal is connected to outputs:{output}, which {id} does not have"),
            site,
            "no such output",
        )
        .advice("Connect outputs:rgb."),
        Problem::UndeclaredOutput { site, shader, output } => Fault::new(
            format!("the normal is connected to outputs:{output}, which {shader} does not declare"),
            site,
            "OpenUSD drops this",
        )
        .advice(format!("Add `float3 outputs:{output}` to {shader}."))
        .severity(Severity::Warning)
        .absence_if(true),
        _ => return None,
    };
    Some(fault.effect(phrases::NORMAL_IGNORED))
}
