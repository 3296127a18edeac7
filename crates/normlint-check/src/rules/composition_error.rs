use normlint_usd::{ArcFault, Unresolved};

use super::file_fault::asset_path_of;
use super::{Check, Diagnostic, Rule, RuleId};
use crate::model::{Cause, Severity};

pub(super) const RULE: Rule = Rule {
    id: RuleId::CompositionError,
    name: "composition-error",
    group: "files",
    severity: Severity::Error,
    summary: "A sublayer, reference, payload or class does not resolve, or is a cycle",
    explanation: r#"
OpenUSD leaves out an arc that it cannot follow, and shows the rest. Whatever the arc would have brought, materials
included, is missing from the picture and from the check.

### Bad

The file is called `chair.usda`:

```usda
def "Chair" (references = @./chair_v2.usda@) {}
```

### Good

```usda
def "Chair" (references = @./chair.usda@</Chair>) {}
```

### Fix

Correct the path, name the prim, or break the cycle. If a bare path is found through a search path in your
pipeline, give the same folder to `--search-path`.
"#,
    checks: &[Check::Problem(check)],
};

fn check(cause: &Cause) -> Option<Diagnostic> {
    let Cause::Composition(error) = cause else { return None };
    let (advice, is_absence) = match &error.fault {
        ArcFault::Unreadable(..)
        | ArcFault::ForeignFormat(_)
        | ArcFault::Unresolved(
            Unresolved::Remote | Unresolved::ForeignPackage(_) | Unresolved::LeavesPackage,
        ) => {
            return None;
        }
        ArcFault::Unresolved(Unresolved::Absent(Some(near))) => (format!("Write @{}@.", near.path), false),
        ArcFault::Unresolved(_) => {
            let is_bare = !error.target.starts_with("@.") && !error.target.starts_with("@/");
            (
                "Add the file, or correct the path. It is relative to the layer that holds it.".into(),
                is_bare || error.target.contains('`'),
            )
        }
        ArcFault::NoDefaultPrim => {
            ("Name the prim in the arc, or set defaultPrim in the layer that it leads to.".into(), false)
        }
        ArcFault::NoSuchPrim(_) => ("Correct the prim path.".into(), !error.target.starts_with('@')),
        ArcFault::Expression(_) => {
            ("Correct the expression, or define its variables in expressionVariables.".into(), true)
        }
        _ => ("Remove one of the arcs in the chain.".into(), false),
    };
    let diagnostic = Diagnostic::new(error.to_string(), &error.site, "not followed")
        .effect("the model without what this arc brings, which was not checked either");
    let diagnostic = diagnostic.advice(advice).absence_if(is_absence);
    Some(match &error.fault {
        ArcFault::Unresolved(why) => diagnostic.once_per_layer().of_file(why.into(), asset_path_of(error)),
        _ => diagnostic,
    })
}
