use normlint_usd::{ArcFault, Unresolved};

use super::{Change, Check, Diagnostic, Rule, RuleId};
use crate::model::{Cause, Place, Severity};

pub(super) const RULE: Rule = Rule {
    id: RuleId::UsdzLayout,
    name: "usdz-layout",
    group: "files",
    severity: Severity::Error,
    summary: "The package breaks the usdz specification",
    explanation: r#"
A usdz package is a zip archive with strict rules, so that viewers can use its files in place: nothing is compressed
or encrypted, each file starts at a multiple of 64 bytes, the first file is the root layer, only certain file types
appear, and no path leads out of the package. An ordinary zip tool breaks these rules, and viewers then refuse the file.

### Bad

A package made with `zip chair.usdz chair.usda`:

```usda
def "Chair" (references = @./made_with_zip.usdz@) {}
```

### Good

One written by `usdzip` or by an exporter:

```usda
def "Chair" (references = @./made_with_usdzip.usdz@) {}
```

### Fix

`--fix` rewrites the package uncompressed and aligned, with the root layer first. Files of other types, and paths that
leave the package, need your attention.
"#,
    checks: &[Check::Problem(check)],
};

fn check(cause: &Cause) -> Option<Diagnostic> {
    Some(match cause {
        Cause::Layout { package, fault } => {
            let found = Diagnostic::new(
                format!("{} is not a valid usdz package: {fault}", package.file_name()),
                package,
                "",
            )
            .effect("an error in place of the model, in viewers that keep to the specification");
            if fault.is_repairable() {
                found.advice("Pack it again with a usdz tool.").mended_by(Change::Repack)
            } else {
                found.advice("Convert, rename or remove those files, and pack it again with a usdz tool.")
            }
        }
        Cause::OutsidePackage { place, role, file } => {
            leaves(place.clone(), role, file, format!("the {role} on this machine only"))
        }
        Cause::Unresolved { place, asset_path, why: Unresolved::LeavesPackage, .. } => {
            leaves(place.clone(), "normal map", &format!("@{asset_path}@"), "no normal map".into())
        }
        Cause::Composition(error)
            if matches!(error.fault, ArcFault::Unresolved(Unresolved::LeavesPackage)) =>
        {
            let effect = "the model without what this arc brings, which was not checked either".into();
            leaves((&error.site).into(), &error.arc.to_string(), &error.target, effect).once_per_layer()
        }
        _ => return None,
    })
}

fn leaves(place: Place, role: &str, file: &str, effect: String) -> Diagnostic {
    Diagnostic::new(format!("the {role} {file} lies outside the package"), place, "leaves the package")
        .effect(effect)
        .advice("Add the file to the package, and name it by a relative path.")
}
