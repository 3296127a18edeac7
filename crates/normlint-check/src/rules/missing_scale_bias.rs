use normlint_texture::Confidence;

use super::{Fault, Rule, phrases};
use crate::Severity;
use crate::decode::tilt_degrees;
use crate::evidence::Sample;
use crate::fix::Change;

pub(super) const RULE: Rule = Rule {
    name: "missing-scale-bias",
    severity: Severity::Error,
    summary: "Texels lie in 0..1, and scale or bias is not authored",
    explanation: r"
UsdUVTexture hands its texels on as they are: the defaults are scale (1, 1, 1, 1) and bias (0, 0, 0, 0).
A flat texel, (0.5, 0.5, 1), then leans 35° up and to the right, and so does the whole surface.
Apple's viewers ignore scale and bias and hide the fault; other renderers do not.

Float images that hold -1..1 need no decode, and are not reported.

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
    on_sample: check,
    on_problem: |_| None,
};

fn check(sample: &Sample) -> Option<Fault> {
    let declared = sample.declared;
    if sample.normals()?.signed_values || declared.decode().is_centred(0.5) {
        return None;
    }
    let missing = declared.missing_decode()?;
    let tilt = tilt_degrees(declared.decode().flat(0.5));
    let advice = match declared.scale_and_bias() {
        Some(_) => "Map the texels from 0..1 to -1..1.",
        None => {
            "Put an ND_normal_map_decode node between the image and the surface, or read it with ND_UsdUVTexture."
        }
    };
    let title = format!("{} is not decoded: the texture has no {missing}", sample.name());
    let fault = Fault::new(title, declared.shader().site(), format!("no {missing}"))
        .declared(phrases::decode(declared))
        .measured("texels in 0..1", Confidence::High, "")
        .effect(format!(
            "flat areas leaning by {tilt:.0}°, so the whole surface is lit as if it faced another way"
        ))
        .advice(advice);
    Some(fault.mended_by(Change::Recentre).absence_if(true))
}
