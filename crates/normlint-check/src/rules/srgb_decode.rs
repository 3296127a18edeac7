use normlint_texture::{Confidence, Measured, srgb_to_linear};

use super::{Change, Check, Diagnostic, Rule, RuleId, phrases};
use crate::evidence::Evidence;
use crate::model::{Conversion, Severity, Target, tilt_degrees};

pub(super) const RULE: Rule = Rule {
    id: RuleId::SrgbDecode,
    name: "srgb-decode",
    group: "maps",
    severity: Severity::Error,
    summary: "Linear data will pass through the sRGB curve, or another color transform",
    explanation: r#"
Normals are data, not color. Unless `sourceColorSpace` is exactly `raw`, renderers take an RGB PNG, JPEG, BMP or
TGA for sRGB, 16-bit PNG included, and bend its values before scale and bias: flat, 128, is read as 0.22
instead of 0.5. The token is case-sensitive, so `Raw` and `linear` mean `auto`, and `colorSpace` metadata on
the file does not reach Storm's UsdUVTexture.

EXR and HDR images, and a PNG whose gAMA chunk is 1, are read raw under `auto` and are not reported.

A MaterialX image of a color type is converted from any `colorSpace` other than linear Rec. 709, and it may inherit
that from its document or from a prim above it. One of a vector type never is.

Two cases depend on the renderer, and are notes: a document that is in another linear space as a whole, such as `acescg`, and
`auto` on the normal map of an MDL material.

### Bad

```usda
token inputs:sourceColorSpace = "Raw"
```

### Good

```usda
token inputs:sourceColorSpace = "raw"
```

### Fix

`--fix` writes `raw`, or `none` on a MaterialX node.
"#,
    checks: &[
        Check::Use(check),
        Check::Use(in_some_renderers),
        Check::Use(on_tagged_avif),
        Check::Use(on_tagged_ktx2),
    ],
};

fn check(evidence: &Evidence) -> Option<Diagnostic> {
    let (measured, usage) = (evidence.normals()?, evidence.usage);
    let (space, name) = (&usage.color_space, evidence.name());
    let is_srgb = space.is_srgb(&measured.image);
    if !evidence.transforms_color() || (is_srgb && measured.gamma_encoded) {
        return None;
    }
    let (title, label, effect) = if is_srgb {
        let bent = f64::from(srgb_to_linear(0.5));
        let tilt = tilt_degrees(usage.network.rendered_decode().apply([bent, bent, 1.0]));
        (
            format!("{name} will be read as sRGB color, but holds linear data"),
            if space.name().is_some() { "reads the texels as sRGB" } else { "no sourceColorSpace" },
            format!("distorted relief, with flat areas leaning by {tilt:.0}°"),
        )
    } else {
        (
            format!("{name} will be converted from the color space {}, but holds no color", space.name()?),
            "converts the texels as color",
            "distorted relief, with flat areas leaning".to_owned(),
        )
    };
    let diagnostic = Diagnostic::new(title, phrases::color_space_place(usage), label)
        .declared(phrases::color_space(usage))
        .measured(&format!("linear data in a {} file", measured.image.format), Confidence::High, "")
        .effect(effect)
        .advice("Read the texels raw.");
    Some(
        diagnostic
            .mended_by(if measured.gamma_encoded { Change::UndoGamma } else { Change::ReadRaw })
            .absence_if(space.name().is_none()),
    )
}

fn in_some_renderers(evidence: &Evidence) -> Option<Diagnostic> {
    let (measured, usage) = (evidence.normals()?, evidence.usage);
    let (name, space) = (evidence.name(), usage.color_space.name()?);
    let title = match usage.color_space.conversion()? {
        Conversion::FromDocumentGamut => {
            format!(
                "{name} inherits the color space {space}, and is converted by renderers that work in another"
            )
        }
        Conversion::Guessed if measured.image.usd_auto_is_srgb() && !measured.gamma_encoded => {
            format!("{name} has the color space auto, under which an MDL material may read it as sRGB")
        }
        _ => return None,
    };
    let diagnostic =
        Diagnostic::new(title, phrases::color_space_place(usage), "may convert the texels as color")
            .declared(phrases::color_space(usage))
            .effect("in those renderers, distorted relief")
            .advice("Read the texels raw.")
            .severity(Severity::Note)
            .mended_by(Change::ReadRaw);
    Some(Diagnostic { confidence: Confidence::Medium, ..diagnostic })
}

/// OpenUSD's source shows that its AVIF reader follows the file's color tags even when asked for raw texels.
/// This is unconfirmed in a renderer, so the confidence is low.
fn on_tagged_avif(evidence: &Evidence) -> Option<Diagnostic> {
    let is_tagged = |measured: &&Measured| measured.image.avif_srgb == Some(true) && !measured.gamma_encoded;
    evidence
        .normals()
        .filter(is_tagged)
        .filter(|_| evidence.target != Target::RealityKit && !evidence.usage.is_gltf())?;
    let title = format!(
        "{} is tagged as sRGB, which OpenUSD's AVIF reader may follow though it is read raw",
        evidence.name()
    );
    let diagnostic = Diagnostic::new(title, evidence.usage.file.place(), "tagged as color")
        .effect("in Storm, perhaps distorted relief")
        .advice("Encode the image with its transfer characteristics set to linear, which is code 8.");
    Some(Diagnostic { confidence: Confidence::Low, ..diagnostic })
}

/// glTF ignores the color tags of other formats, but a KTX2 file tells the GPU how to sample it.
fn on_tagged_ktx2(evidence: &Evidence) -> Option<Diagnostic> {
    let is_tagged = |measured: &&Measured| measured.image.ktx2_srgb == Some(true) && !measured.gamma_encoded;
    evidence.normals().filter(is_tagged).filter(|_| evidence.usage.is_gltf())?;
    let title = format!("{} is tagged as sRGB, and a KTX2 normal map must be linear", evidence.name());
    let diagnostic = Diagnostic::new(title, evidence.usage.file.place(), "tagged as color")
        .effect("in viewers that follow the tag, distorted relief, with flat areas leaning")
        .advice("Encode the image again, with a linear transfer function.");
    Some(Diagnostic { confidence: Confidence::Medium, ..diagnostic })
}
