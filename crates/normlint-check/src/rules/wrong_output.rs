use super::{Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::{Cause, Decoding, Severity};

pub(super) const RULE: Rule = Rule {
    id: RuleId::WrongOutput,
    name: "wrong-output",
    group: "maps",
    severity: Severity::Error,
    summary: "A normal input is fed one channel, or a vector in the wrong space",
    explanation: r"
A preview surface's normal input takes three channels, in tangent space. One channel cannot be a direction.
MaterialX's `ND_normalmap` gives a world-space normal, which suits MaterialX's own surfaces and not this one.

The reverse is as wrong: standard surface, OpenPBR, glTF PBR and the `normal` input of `ND_normalmap` take a
world-space normal, and not the texels of a tangent-space map or the result of `heighttonormal`.

### Bad

```usda
normal3f inputs:normal.connect = </Asset/Material/NormalMap.outputs:r>
float outputs:r
```

### Good

```usda
normal3f inputs:normal.connect = </Asset/Material/NormalMap.outputs:rgb>
```

### Fix

Connect `outputs:rgb`. In place of `ND_normalmap`, use `ND_UsdUVTexture` with a scale and bias, or RealityKit's
`ND_normal_map_decode`. Before a world-space input, put an `ND_normalmap`.
",
    checks: &[Check::Problem(on_problem), Check::Use(on_use)],
};

fn on_problem(cause: &Cause) -> Option<Diagnostic> {
    let diagnostic = match cause {
        Cause::NarrowOutput { site, output } => Diagnostic::new(
            format!("the normal is taken from {output}, which is not three channels"),
            site,
            "too few channels",
        )
        .effect(phrases::NORMAL_IGNORED)
        .advice("Connect the texture's outputs:rgb, or use an image node of type vector3."),
        Cause::WorldSpaceOutput { site, id } => Diagnostic::new(
            format!("a world-space normal from {id} feeds a tangent-space input"),
            site,
            "gives world space",
        )
        .effect(
            "lighting that is wrong wherever the surface does not face +Z, and changes as the model turns",
        )
        .advice(format!(
            "Use ND_UsdUVTexture with a scale and bias, or ND_normal_map_decode, in place of {id}."
        )),
        Cause::UndecodedHeights { site } => Diagnostic::new(
            "the result of heighttonormal is in 0..1, and feeds a normal input without being decoded",
            site,
            "takes a vector",
        )
        .effect("a surface that is lit as if it faced another way")
        .advice("Put a normalmap node after heighttonormal. Before a tangent-space input, map 0..1 to -1..1 instead."),
        _ => return None,
    };
    Some(diagnostic)
}

fn on_use(evidence: &Evidence) -> Option<Diagnostic> {
    let Decoding::World(connection) = &evidence.usage.decoding else { return None };
    let title =
        format!("{} feeds a world-space input without being taken out of tangent space", evidence.name());
    evidence.is_misplaced_in_world_space().then(|| {
        Diagnostic::new(title, connection, "takes world space")
            .effect("a surface that is lit as if all of it faced one way")
            .advice(
                "Connect the texels, in 0..1, to the `in` of a normalmap node, and that node to this input.",
            )
    })
}
