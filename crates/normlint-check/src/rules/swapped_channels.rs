use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::Severity;

pub(super) const RULE: Rule = Rule {
    id: RuleId::SwappedChannels,
    name: "swapped-channels",
    group: "maps",
    severity: Severity::Error,
    summary: "Red and green are exchanged, or the image was turned a quarter without its vectors",
    explanation: r"
Red holds the slope across the image, and green the slope up it. An image editor that turns a map by a quarter moves
the texels and leaves their vectors, so the two change places, as they do in a wrong channel shuffle. Light from above
then seems to come from the side, and no scale or bias mends that.

A network that exchanges the two channels is right for such a map, and wrong for any other.

### Bad

```usda
asset inputs:file = @./turned_a_quarter.png@
```

### Good

```usda
asset inputs:file = @./normal.png@
```

### Fix

`--fix --unsafe-fixes` writes a copy with the channels put back. The image alone does not show which way it was turned,
so unless a smooth mesh does, the fix assumes clockwise: look whether bumps have become dents.
",
    checks: &[Check::Use(check)],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let (convention, decode) = (evidence.convention()?, evidence.intended_decode());
    let (title, verdict, label) = match (convention.is_swapped, decode.exchanges_xy()) {
        (true, false) => {
            ("has red and green exchanged", "red and green exchanged", "red holds Y, and green X")
        }
        (false, true) if convention.known_handedness().is_some() => (
            "is decoded with red and green exchanged",
            phrases::convention(convention.handedness),
            "red holds X, and green Y",
        ),
        _ => return None,
    };
    let diagnostic = Diagnostic::new(
        format!("lit from the side: {} {title}", evidence.name()),
        evidence.usage.file.place(),
        label,
    )
    .declared(phrases::decode(evidence))
    .measured(verdict, convention.confidence, &convention.reason)
    .effect("relief lit from the side when the light is above")
    .advice(if convention.is_swapped {
        "Turn the vectors with the image, or exchange the channels."
    } else {
        "Feed X from red, and Y from green."
    });
    let Some(product) = convention.product() else { return Some(diagnostic) };
    let assumption = convention.signs.is_none().then_some(match convention.is_swapped {
        true if product < 0.0 => "the image was turned clockwise, or was a DirectX map",
        true => "neither channel is also reversed",
        false => phrases::assumed_signs([1.0, product]),
    });
    Some(
        diagnostic
            .mended_by(Change::Exchange(convention.signs_in_place_of([1.0, product])))
            .assuming(assumption),
    )
}
