use super::{Fault, Rule};
use crate::Severity;
use crate::declared::Problem;
use crate::fix::Change;

pub(super) const RULE: Rule = Rule {
    name: "usdz-layout",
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
    on_sample: |_| None,
    on_problem: check,
};

fn check(problem: &Problem) -> Option<Fault> {
    Some(match problem {
        Problem::Layout { package, fault } => {
            let found = Fault::new(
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
        Problem::OutsidePackage { site, file } => {
            Fault::new(format!("the normal map {file} lies outside the package"), site, "leaves the package")
                .effect("the normal map on this machine only")
                .advice("Add the file to the package, and name it by a relative path.")
        }
        _ => return None,
    })
}
