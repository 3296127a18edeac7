use normlint_texture::Handedness;

use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::Severity;

pub(super) const RULE: Rule = Rule {
    id: RuleId::HandednessMismatch,
    name: "handedness-mismatch",
    group: "maps",
    severity: Severity::Error,
    summary: "The sign of scale.x × scale.y disagrees with the pixels: lit from below",
    explanation: r"
In an OpenGL map green points up the image; in a DirectX map it points down. Decoding one as the other
mirrors every normal top to bottom, so light from above seems to come from below, and bumps can look like dents.

The pixels show only whether red and green have the same sense, so the rule compares them with the sign of
`scale.x × scale.y`. The mesh that a map was baked for tells which of the two is reversed, as does a height or
occlusion map in the same material. Such a mesh also shows the handedness of a bake whose image does not.
A map whose relief holds no evidence, such as a flat one, is right with either sign.

MaterialX keeps the mesh's tangents when a placement mirrors the image, so there a mirror counts as one more reversed axis.

### Bad

A DirectX map, decoded as OpenGL:

```usda
asset inputs:file = @./directx.png@
float4 inputs:scale = (2, 2, 2, 1)
float4 inputs:bias = (-1, -1, -1, 0)
```

### Good

```usda
asset inputs:file = @./directx.png@
float4 inputs:scale = (2, -2, 2, 1)
float4 inputs:bias = (-1, 1, -1, 0)
```

### Fix

`--fix` reverses the axis in both scale and bias, and keeps the strength. Where only the handedness is known, it
assumes that green is the reversed channel, and says so.

Apple's viewers ignore a negative scale, and OpenUSD's validator warns of one. `--target arkit --fix` reverses the channel in
a copy of the image instead, which suits every viewer. For a lossy image such as a JPEG, that takes `--unsafe-fixes`.
",
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let measured = evidence.handedness()?;
    let declared = evidence.intended_decode().handedness();
    if !matches!(declared, Handedness::OpenGl | Handedness::DirectX)
        || measured.handedness != declared.flipped()
    {
        return None;
    }
    let signs = evidence.true_signs();
    let scale = evidence.intended_decode().scale();
    let (title, effect) = if signs[1] * scale[1] < 0.0 {
        ("lit from below", "relief lit from below when the light is above, so bumps can look like dents")
    } else {
        ("lit from the wrong side", "relief lit from the right when the light is on the left")
    };
    let (is, read_as) =
        if declared == Handedness::OpenGl { ("a DirectX", "OpenGL") } else { ("an OpenGL", "DirectX") };
    let is = match signs {
        [..0.0, ..0.0] => "has red and green reversed".to_owned(),
        [..0.0, _] => "has red reversed".to_owned(),
        _ => format!("is {is} normal map"),
    };
    let title = format!("{title}: {} {is}, but is decoded as {read_as}", evidence.name());
    let mut advice = if signs[1] * scale[1] < 0.0 {
        format!("Flip green, or export the map again as {read_as}.")
    } else {
        "Flip red.".to_owned()
    };
    if !evidence.wrong_islands().is_empty() {
        advice += " That also flips the islands that mixed-handedness names, and spoils any that are right now. With \
                   --unsafe-fixes, the fix rewrites those that are fully decided.";
    }
    let diagnostic = Diagnostic::new(title, evidence.usage.decode_place(), format!("decodes as {read_as}"))
        .declared(format!("{}: {}", phrases::convention(declared), phrases::decode(evidence)))
        .measured(phrases::convention(measured.handedness), measured.confidence, &measured.reason)
        .effect(effect)
        .advice(advice)
        .mended_by(Change::Signs(signs))
        .assuming(measured.signs.is_none().then(|| phrases::assumed_signs(signs)));
    Some(diagnostic.absence_if(
        evidence.usage.network.scale_and_bias().is_some_and(|[scale, _]| scale.input.value().is_none()),
    ))
}
