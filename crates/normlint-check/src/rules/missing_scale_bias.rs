use normlint_texture::Confidence;
use normlint_usd::extensions;

use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::{Severity, tilt_degrees};

pub(super) const RULE: Rule = Rule {
    id: RuleId::MissingScaleBias,
    name: "missing-scale-bias",
    group: "maps",
    severity: Severity::Error,
    summary: "Texels lie in 0..1, and scale or bias is not authored",
    explanation: r"
UsdUVTexture hands its texels on as they are: the defaults are scale (1, 1, 1, 1) and bias (0, 0, 0, 0).
A flat texel, (0.5, 0.5, 1), then leans 35° up and to the right, and so does the whole surface.
Apple's viewers ignore scale and bias and hide the fault; other renderers do not.

Float images that hold -1..1 need no decode, and are not reported. The fault is reported even if the image cannot be
read, unless its name is that of a format with floats.

### Bad

```usda
asset inputs:file = @./normal.png@
```

### Good

```usda
asset inputs:file = @./normal.png@
float4 inputs:scale = (2, 2, 2, 1)
float4 inputs:bias = (-1, -1, -1, 0)
```

### Fix

`--fix` adds the values that the pixels call for, which for a DirectX map are not those above.
",
    checks: &[Check::Use(check)],
};

/// Formats that can hold -1..1. An extension proves nothing, so it is used only to abstain on an unread
/// image.
const MAY_BE_FLOAT: [&str; 5] = ["exr", "hdr", "tif", "tiff", "tx"];

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let usage = evidence.usage;
    let may_be_signed = match evidence.texture {
        Some(_) => evidence.normals()?.signed_values,
        None => extensions::matches(&usage.asset_path, &MAY_BE_FLOAT),
    };
    if !usage.is_decoded() || may_be_signed || evidence.decode().is_centered(0.5) {
        return None;
    }
    let missing = usage.missing_decode()?;
    let tilt = tilt_degrees(evidence.decode().flat(0.5));
    let advice = match usage.network.scale_and_bias() {
        Some(_) => "Map the texels from 0..1 to -1..1.",
        None => {
            "Put an ND_normal_map_decode node between the image and the surface, or read it with ND_UsdUVTexture."
        }
    };
    let title = format!("{} is not decoded: the texture has no {missing}", evidence.name());
    let diagnostic = Diagnostic::new(title, usage.shader().site(), format!("no {missing}"))
        .declared(phrases::decode(evidence))
        .effect(format!(
            "flat areas leaning by {tilt:.0}°, so the whole surface is lit as if it faced another way"
        ))
        .advice(advice)
        .absence_if(true);
    // Offer a fix only if the image was read, since its pixels decide the values to write.
    Some(match evidence.texture {
        Some(_) => diagnostic.measured("texels in 0..1", Confidence::High, "").mended_by(Change::Recenter),
        None => diagnostic,
    })
}
