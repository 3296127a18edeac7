use normlint_usd::Unresolved;

use super::{Check, Diagnostic, Rule, RuleId};
use crate::model::{Cause, Severity};

pub(super) const RULE: Rule = Rule {
    id: RuleId::MissingTexture,
    name: "missing-texture",
    group: "files",
    severity: Severity::Error,
    summary: "The normal map's file does not resolve",
    explanation: r"
An asset path is relative to the layer that holds it. A path that works on its author's machine can fail
elsewhere: Linux and usdz packages keep letter case, and only Windows follows backslashes. The finding names a
file that differs only in such a way. A `<UDIM>` set needs at least one tile.

An image node with no file at all is no fault, since templates leave it empty. A UsdUVTexture whose fallback does not
decode to a flat normal draws a note.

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
    checks: &[Check::Problem(check)],
};

fn check(cause: &Cause) -> Option<Diagnostic> {
    let diagnostic = match cause {
        Cause::NoFile { place } => {
            Diagnostic::new("the texture that feeds the normal names no file", place, "no inputs:file")
                .advice("Set inputs:file, or disconnect the normal input.")
                .severity(Severity::Note)
        }
        Cause::Unresolved { place, asset_path, why, .. } => {
            let advice = match why {
                Unresolved::Remote | Unresolved::ForeignPackage(_) => return None,
                Unresolved::TileToken(_) => {
                    "Number the tiles from 1001, and write <UDIM> in their path.".into()
                }
                Unresolved::LeavesPackage => return None,
                Unresolved::Absent(Some(near)) => format!("Write @{}@.", near.path),
                _ if place.file().entry().is_some() => {
                    "Add the file to the package, under the name that the layer uses.".into()
                }
                _ => "Add the file, or correct the path. It is relative to the layer that holds it.".into(),
            };
            // A layer that uses this one may override the path, or give it a variable or a folder to be found
            // by.
            Diagnostic::new(format!("@{asset_path}@ does not resolve: {why}"), place, "not found")
                .advice(advice)
                .of_file(why.into(), Some(asset_path))
                .absence_if(true)
        }
        _ => return None,
    };
    Some(diagnostic.effect(match cause {
        Cause::Unresolved { has_flat_fallback: true, .. } => {
            "no relief, since the texture's fallback is flat"
        }
        _ => "the texture's fallback, black by default, in place of the normal map",
    }))
}
