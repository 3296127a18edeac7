use normlint_usd::Unresolved;

use super::{Fault, Rule};
use crate::Severity;
use crate::declared::Problem;

pub(super) const RULE: Rule = Rule {
    name: "missing-texture",
    severity: Severity::Error,
    summary: "The normal map's file does not resolve",
    explanation: r"
An asset path is relative to the layer that holds it. A path that works on its author's machine can fail
elsewhere: Linux and usdz packages keep letter case, and only Windows follows backslashes. The finding names a
file that differs only in such a way. A `<UDIM>` set needs at least one tile.

A texture with no file at all is reported unless its fallback decodes to a flat normal.

### Bad

```usda
asset inputs:file = @.\Normal.PNG@
```

### Good

```usda
asset inputs:file = @./normal.png@
```

### Fix

Correct the path, or add the file. If a bare path such as `textures/normal.png` is found through a search path in
your pipeline, give the same folder to `--search-path`.
",
    on_sample: |_| None,
    on_problem: check,
};

fn check(problem: &Problem) -> Option<Fault> {
    let fault = match problem {
        Problem::NoFile { site } => {
            Fault::new("the texture that feeds the normal names no file", site, "no inputs:file")
                .advice("Set inputs:file, or disconnect the normal input.")
                .absence_if(true)
        }
        Problem::Unresolved { site, asset_path, why } => {
            let advice = match why {
                Unresolved::Remote => return None,
                Unresolved::Absent(Some(near)) => format!("Write @{}@.", near.path),
                _ if site.file().id.entry().is_some() => {
                    "Add the file to the package, under the name that the layer uses.".into()
                }
                _ => "Add the file, or correct the path. It is relative to the layer that holds it.".into(),
            };
            // A layer that uses this one may override the path, or give it a variable or a folder to be found by.
            Fault::new(format!("@{asset_path}@ does not resolve: {why}"), site, "not found")
                .advice(advice)
                .absence_if(true)
        }
        _ => return None,
    };
    Some(fault.effect("the texture's fallback, black by default, in place of the normal map"))
}
