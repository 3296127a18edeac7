use normlint_texture::{Confidence, Grade, Kind};

use super::{Change, Check, Diagnostic, Rule, RuleId};
use crate::evidence::Evidence;
use crate::model::Severity;

pub(super) const RULE: Rule = Rule {
    id: RuleId::UnnormalizedTexels,
    name: "unnormalized-texels",
    group: "maps",
    severity: Severity::Warning,
    summary: "Many texels are far from unit length or below the surface",
    explanation: r"
Resizing, blurring, painting and lossy compression leave vectors that are not of unit length. Most renderers
normalize them, so the harm is usually small, and a mild case, such as JPEG leaves, is only a note. Vectors that point below the
surface show as black specks.

### Bad

A map that was shrunk in an image editor, or whose blue was filled with 255:

```usda
asset inputs:file = @./shortened.png@
```

### Good

A map baked at its final size, or cleaned after editing:

```usda
asset inputs:file = @./normal.png@
```

### Fix

Where it is a warning, `--fix --unsafe-fixes` writes a cleaned copy and points the asset at it. `normlint convert`
cleans any map.
",
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let measured = evidence.normals().filter(|measured| measured.kind == Kind::Tangent)?;
    let is_severe = match measured.quality.unnormalized {
        Grade::None => return None,
        grade => grade == Grade::Severe,
    };
    let title = format!("many texels of {} are not unit normals", evidence.name());
    let diagnostic = Diagnostic::new(title, evidence.usage.file.place(), "unnormalized").measured(
        if is_severe { "far from unit length" } else { "somewhat off unit length" },
        Confidence::High,
        &measured.reasons.quality,
    );
    Some(if is_severe {
        diagnostic
            .effect("uneven highlights where a renderer does not normalize, and black specks where texels point below the surface")
            .advice("Clean the map, or bake it again at this size.")
            .mended_by(Change::Renormalize)
    } else {
        diagnostic
            .effect("little or no difference")
            .advice("`normlint convert` can clean the map.")
            .severity(Severity::Note)
            .once_per_layer()
    })
}
