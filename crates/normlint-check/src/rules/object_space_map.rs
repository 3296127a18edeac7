use normlint_texture::Kind;

use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::Severity;

pub(super) const RULE: Rule = Rule {
    id: RuleId::ObjectSpaceMap,
    name: "object-space-map",
    group: "maps",
    severity: Severity::Error,
    summary: "An object-space map feeds a tangent-space input",
    explanation: r"
An object-space map holds the normal's direction relative to the whole model, and so is colored like a rainbow.
The normal input takes a direction relative to the surface at each point. No scale and bias turns one into the
other.

### Bad

```usda
asset inputs:file = @./object_space.png@
```

### Good

A map baked in tangent space, which is mostly pale blue:

```usda
asset inputs:file = @./normal.png@
```

### Fix

The map's channels can be ordered and signed in 48 ways. The finding names the one that follows the normals of the
bound meshes, such as `-r+b-g`. `--fix --unsafe-fixes` then writes a tangent-space copy, and points the asset at it.
Where the meshes cannot decide, or their UVs overlap, bake the map again in tangent space.
",
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let measured = evidence.of_kind(Kind::ObjectSpace)?;
    let title =
        format!("{} is an object-space normal map, but the input takes tangent space", evidence.name());
    let mut diagnostic = phrases::wrong_kind(evidence, measured, title, "object space")
        .effect("large areas that are black or lit from the wrong side");
    let axes = evidence.texture?.mesh.as_ref()?.axes();
    diagnostic.measured.get_or_insert_default().push_str(&match &axes {
        Ok((axes, solution)) => format!(
            " By the mesh, X, Y and Z are {axes}: a fit of {:.2}, with a margin of {:.2} over {}.",
            solution.fit, solution.margin, solution.runner_up
        ),
        Err(why) => format!(" Its axes are not known: {why}."),
    });
    Some(match axes {
        Ok(_) => diagnostic.advice("Convert the map to tangent space.").mended_by(Change::ToTangentSpace),
        Err(_) => {
            diagnostic.advice("Bake the map in tangent space, or give its axes to `normlint convert --mesh`.")
        }
    })
}
