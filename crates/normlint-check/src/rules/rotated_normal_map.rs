use normlint_texture::Confidence;

use super::{Change, Check, Diagnostic, Rule, RuleId, degrees, phrases};
use crate::evidence::{Evidence, MAX_TURN_DEGREES};
use crate::model::{Severity, Turn};

pub(super) const RULE: Rule = Rule {
    id: RuleId::RotatedNormalMap,
    name: "rotated-normal-map",
    group: "maps",
    severity: Severity::Warning,
    summary: "The placement turns the image by over 10 degrees, and the tangents do not turn with it",
    explanation: r#"
A UsdPreviewSurface takes its tangents from the texture's own coordinates, so they turn with the image. MaterialX keeps
the tangents of the mesh, whatever `place2d`, `rotate2d` or a negative tiling does to the coordinates. The bumps then lie
where you put them, but are lit as if the light had turned by the same angle. After a half turn they look like dents.

A `hextiledimage` turns each of its tiles at random, and draws this finding unless its `rotation` is 0.

In glTF, supplied tangents never turn with `KHR_texture_transform`. On a mesh that has none, viewers differ, and that is a note.

### Bad

A MaterialX image behind a `place2d` with a `rotate` of 90:

```usda
def "Wall" (references = @./turned_in_materialx.usda@) {}
```

### Good

```usda
def "Wall" (references = @./turned_in_materialx.usda@) {
    over "Material" {
        over "Place" {
            float inputs:rotate = 0
        }
    }
}
```

### Fix

Turn the mesh's UVs in place of the image, or turn the `tangent` and `bitangent` inputs of `normalmap` about the normal
with `rotate3d`. For hexagonal tiles use `hextilednormalmap`. After a half turn, `--fix --unsafe-fixes` reverses X and Y.
"#,
    checks: &[Check::Use(check), Check::Use(without_tangents)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let (turn, usage, name) = (evidence.turn?, evidence.usage, evidence.name());
    let is_inverted = evidence.frame_inverts_relief();
    if evidence.normals()?.flat || !(evidence.is_askew() || is_inverted) {
        return None;
    }
    let found = |title: String| {
        Diagnostic::new(title, usage.shader().site(), "turned against the tangents")
            .declared(phrases::decode(evidence))
    };
    if usage.placement.turns_at_random {
        let diagnostic =
            found(format!("the tiles of {name} are turned at random, and their normals are not"));
        return Some(
            diagnostic
                .effect("each tile lit from another side")
                .advice("Use a hextilednormalmap node, or set rotation to 0."),
        );
    }
    let (flip, decode) = (evidence.flip(), evidence.intended_decode());
    let meant = if is_inverted { decode.times([-1.0; 2]) } else { decode };
    let askew = Turn(turn.0 * flip.inverse().0);
    let angle = if is_inverted { 180.0 - turn.degrees_from(flip) } else { turn.degrees_from(flip) };
    let mut diagnostic = found(format!(
        "the relief of {name} is lit as if turned by {angle:.0}°, since the tangents do not follow its placement"
    ));
    diagnostic.degrees =
        degrees::mean(evidence, |texel| [askew.apply(decode.apply(texel.sound)), meant.apply(texel.sound)]);
    if evidence.is_askew() {
        return Some(diagnostic.effect("relief lit from the side when the light is above").advice(
            "Turn the mesh's UVs in place of the image, or turn the tangent and bitangent of the normalmap node with rotate3d.",
        ));
    }
    let [x, y, _] = meant.scale().map(f64::signum);
    let are_signs_known =
        evidence.handedness()?.signs.as_ref().is_some_and(|signs| signs.confidence > Confidence::Low);
    Some(
        diagnostic
            .effect("grooves that stand out, and bumps that sink in")
            .advice("Reverse both X and Y.")
            .mended_by(Change::InvertRelief([x, y]))
            .assuming((!are_signs_known).then_some("red points right in the image")),
    )
}

/// glTF does not say whether computed tangents follow a texture transform. The map is judged as if they do.
fn without_tangents(evidence: &Evidence) -> Option<Diagnostic> {
    let (group, turn) = (evidence.group?, evidence.usage.placement.turn?);
    let how = match turn.degrees_from(Turn::NONE) {
        _ if group.is_supplied || evidence.normals()?.flat => return None,
        _ if turn.mirrors() => "mirrored".to_owned(),
        degrees if degrees > MAX_TURN_DEGREES => format!("turned by {degrees:.0}°"),
        _ => return None,
    };
    let title = format!(
        "{} is {how} by its texture transform, and viewers differ on whether its relief follows",
        evidence.name()
    );
    let diagnostic = Diagnostic::new(title, evidence.usage.file.place(), how)
        .declared(phrases::decode(evidence))
        .effect("in Filament and Blender, relief lit from another side than in three.js and Babylon.js")
        .advice("Apply the transform to the mesh's UVs instead.");
    Some(diagnostic.severity(Severity::Note))
}
