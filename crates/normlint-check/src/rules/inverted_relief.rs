use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::{Severity, Witness};

pub(super) const RULE: Rule = Rule {
    id: RuleId::InvertedRelief,
    name: "inverted-relief",
    group: "maps",
    severity: Severity::Warning,
    summary: "Bumps are dents according to the mesh, or the material's height or occlusion map",
    explanation: r#"
With both red and green reversed, a normal map is still a perfectly consistent surface, only inside out. Its own
pixels cannot show that. The height or occlusion map of the same material can, since it says what is high. So
can the mesh that it was baked for.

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
    let (signs, scale) = (evidence.handedness()?.signs.as_ref()?, evidence.intended_decode().scale());
    // If only one axis is wrong, the fault belongs to `handedness-mismatch`.
    if (0..2).any(|axis| signs.factors[axis] * scale[axis] >= 0.0) || evidence.frame_inverts_relief() {
        return None;
    }
    let (name, witness) = (evidence.name(), signs.witness);
    let (title, advice) = match witness {
        Witness::Mesh => {
            (format!("the bumps of {name} are dents on its mesh"), "Reverse both axes.".to_owned())
        }
        _ => (
            format!("the bumps of {name} are dents in the material's {witness}"),
            format!("If the {witness} is right, reverse both axes."),
        ),
    };
    let diagnostic = Diagnostic::new(title, evidence.usage.decode_place(), "turns the relief inside out")
        .declared(phrases::decode(evidence))
        .measured("red and green both the reverse of that", signs.confidence, &signs.reason)
        .effect("grooves that stand out, and bumps that sink in");
    Some(diagnostic.advice(advice).mended_by(Change::InvertRelief(signs.factors)))
}
