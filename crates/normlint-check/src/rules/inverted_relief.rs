use super::{Change, Check, Diagnostic, Rule, phrases};
use crate::evidence::Evidence;
use crate::model::Severity;

pub(super) const RULE: Rule = Rule {
    name: "inverted-relief",
    severity: Severity::Warning,
    summary: "Bumps are dents according to the material's height or occlusion map",
    explanation: r#"
With both red and green reversed, a normal map is still a perfectly consistent surface, only inside out. Its own
pixels cannot show that. The height or occlusion map of the same material can, since it says what is high.

### Bad

Mortar that stands out from the bricks, in a material whose height map has it sunk:

```usda
def "Wall" (references = @./dents.usda@) {}
```

### Good

```usda
def "Wall" (references = @./dents.usda@) {
    over "Material" {
        over "NormalMap" {
            float4 inputs:scale = (-2, -2, 2, 1)
            float4 inputs:bias = (1, 1, -1, 0)
        }
    }
}
```

### Fix

If it is the normal map that is wrong, `--fix --unsafe-fixes` reverses both axes. The height map may be the one at
fault, for instance if it holds depth, so this is never a safe fix.
"#,
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let (relief, handedness) = (evidence.texture?.companion.as_ref()?, evidence.handedness()?);
    let decode = evidence.intended_decode();
    let signs = evidence.true_signs();
    // With one axis wrong, the handedness is what is at fault.
    if handedness.value != decode.handedness() || (0..2).any(|axis| signs[axis] * decode.scale()[axis] >= 0.0)
    {
        return None;
    }
    let title = format!("the bumps of {} are dents in the material's {} map", evidence.name(), relief.role);
    let diagnostic = Diagnostic::new(title, evidence.usage.decode_place(), "turns the relief inside out")
        .declared(phrases::decode(evidence.usage))
        .measured(
            "red and green both reversed",
            relief.confidence()?.min(handedness.confidence),
            &relief.reason(),
        )
        .effect("grooves that stand out, and bumps that sink in")
        .advice(format!("If the {} map is right, reverse both axes.", relief.role));
    Some(diagnostic.mended_by(Change::InvertRelief(signs)))
}
