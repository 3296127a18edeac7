use normlint_texture::Kind;
use normlint_usd::{ArcFault, Unresolved};

use super::{Fault, Rule, phrases};
use crate::Severity;
use crate::declared::Problem;
use crate::declared::Reader;
use crate::evidence::Sample;

pub(super) const RULE: Rule = Rule {
    name: "unchecked-material",
    severity: Severity::Note,
    summary: "A network, file format or composition feature that is not followed",
    explanation: r#"
What could not be checked is said, so that silence means that all is well. This note is given for shader nodes other
than UsdPreviewSurface's and the usual MaterialX and RealityKit ones, for `.mtlx`, `.abc` and other foreign layers,
for URLs, relocates and value clips, and for variants past the limit.

For an MDL material the note says what the map measures as. Sources disagree on which convention OmniPBR's defaults
read, so it passes no judgement.

### Bad

Nothing need be wrong here; it is only unknown:

```usda
uniform token info:id = "StudioTexture"
```

### Good

```usda
uniform token info:id = "UsdUVTexture"
```

### Fix

Run `normlint analyze` on the image, and compare the result with what your shader expects.
"#,
    on_sample,
    on_problem,
};

fn on_problem(problem: &Problem) -> Option<Fault> {
    let (title, site) = match problem {
        Problem::Unfollowed { site, what } => (format!("not checked: {what}"), site),
        Problem::Unresolved { site, asset_path, why: why @ Unresolved::Remote } => {
            (format!("not checked: @{asset_path}@, since {why}"), site)
        }
        Problem::Composition(error)
            if matches!(
                error.fault,
                ArcFault::ForeignFormat(_) | ArcFault::Unresolved(Unresolved::Remote)
            ) =>
        {
            (format!("not checked: {error}"), &error.site)
        }
        _ => return None,
    };
    let advice = "Run `normlint analyze` on any normal map that it holds, and compare the result with what the shader expects.";
    Some(Fault::new(title, site, "not followed").advice(advice))
}

fn on_sample(sample: &Sample) -> Option<Fault> {
    let measured = &sample.texture.filter(|_| matches!(sample.declared.reader, Reader::Mdl))?.measured;
    let (verdict, reason) = match measured.kind {
        Kind::Tangent => (phrases::convention(measured.handedness).to_owned(), &measured.reasons.handedness),
        kind => (format!("the kind {kind}, not a tangent-space map"), &measured.reasons.kind),
    };
    let title =
        format!("not checked: how an MDL material decodes {}, which measures as {verdict}", sample.name());
    let fault = Fault::new(title, sample.declared.file.site(), "an MDL input").measured(
        &verdict,
        measured.confidence,
        reason,
    );
    Some(fault.advice("Look at the material in its renderer. In OmniPBR, flip_tangent_v reverses green."))
}
