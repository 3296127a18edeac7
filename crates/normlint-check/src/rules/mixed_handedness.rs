use normlint_texture::Handedness;

use super::{Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::Severity;

pub(super) const RULE: Rule = Rule {
    id: RuleId::MixedHandedness,
    name: "mixed-handedness",
    group: "maps",
    severity: Severity::Warning,
    summary: "Regions or scales of one map disagree, so no declaration is right",
    explanation: r"
A map that was pieced together from OpenGL and DirectX sources is lit from below in some regions whichever way it is
declared. The finding says where they lie, and `normlint analyze --heatmap` draws them. The same holds for a grain of one
convention that was laid over forms of the other.

### Bad

An atlas in which one baked island has green up and another has green down:

```usda
asset inputs:file = @./half_of_each.png@
```

### Good

One convention over the whole map:

```usda
asset inputs:file = @./normal.png@
```

### Fix

Invert green in the regions that differ, or bake the map again.
",
    checks: &[Check::Use(check)],
};

/// More regions than this are counted and not listed.
const LISTED_REGIONS: usize = 4;

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let verdict = evidence.handedness().filter(|verdict| verdict.handedness == Handedness::Mixed)?;
    if let Some(fine) = evidence.measured()?.fine_handedness {
        let [fine, coarse] = [fine, fine.flipped()].map(phrases::convention);
        let title =
            format!("{} is {fine} in its fine relief and {coarse} in its broad forms", evidence.name());
        let diagnostic = Diagnostic::new(title, evidence.usage.file.place(), "no one decode suits this map")
            .declared(phrases::decode(evidence))
            .measured("mixed handedness", verdict.confidence, &verdict.reason)
            .effect("the grain or the forms lit from below");
        return Some(diagnostic.advice("Invert green in one of the layers, and combine them again."));
    }
    let wrong = evidence.intended_decode().handedness().flipped();
    let regions: Vec<_> =
        evidence.measured()?.regions.iter().filter(|region| region.handedness == wrong).collect();
    let mut boxes: Vec<_> = regions
        .iter()
        .take(LISTED_REGIONS)
        .map(|r| format!("{} × {} at ({}, {})", r.width, r.height, r.x, r.y))
        .collect();
    if regions.len() > LISTED_REGIONS {
        boxes.push(format!("and {} more", regions.len() - LISTED_REGIONS));
    }
    let places = if boxes.is_empty() {
        String::new()
    } else {
        format!(", in texels from the top left: {}", boxes.join(", "))
    };
    let title = format!("{} is OpenGL in some regions and DirectX in others", evidence.name());
    let diagnostic = Diagnostic::new(title, evidence.usage.file.place(), "no one decode suits this map")
        .declared(phrases::decode(evidence))
        .measured("mixed handedness", verdict.confidence, &verdict.reason)
        .effect(format!("parts of the surface lit from below{places}"));
    Some(diagnostic.advice(
        "Invert green in those regions, or bake the map again. `normlint analyze --heatmap` draws them.",
    ))
}
