use super::{Check, Diagnostic, Rule, RuleId, phrases};
use crate::model::{Cause, Severity};

pub(super) const RULE: Rule = Rule {
    id: RuleId::BrokenConnection,
    name: "broken-connection",
    group: "maps",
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
    checks: &[Check::Problem(check)],
};

fn check(cause: &Cause) -> Option<Diagnostic> {
    let diagnostic = match cause {
        Cause::Broken(broken) => Diagnostic::new(
            format!("the normal is connected to {broken}"),
            &broken.connection,
            "leads to no value",
        )
        .advice("Connect it to the outputs:rgb of the texture that reads the normal map.")
        .absence_if(true),
        Cause::NoSuchOutput { site, id, output } => Diagnostic::new(
            format!("the normal is connected to outputs:{output}, which {id} does not have"),
            site,
            "no such output",
        )
        .advice("Connect outputs:rgb."),
        Cause::UndeclaredOutput { site, shader, output } => Diagnostic::new(
            format!("the normal is connected to outputs:{output}, which {shader} does not declare"),
            site,
            "OpenUSD drops this",
        )
        .advice(format!("Add `float3 outputs:{output}` to {shader}."))
        .severity(Severity::Warning)
        .absence_if(true),
        _ => return None,
    };
    Some(diagnostic.effect(phrases::NORMAL_IGNORED))
}
