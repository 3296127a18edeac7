use super::{Check, Diagnostic, Rule, RuleId};
use crate::evidence::MeasuredUse;
use crate::model::{BoundMesh, Outside, Severity};

pub(super) const RULE: Rule = Rule {
    id: RuleId::UvOutsideTexture,
    name: "uv-outside-texture",
    group: "meshes",
    severity: Severity::Warning,
    summary: "Bound faces sample where the texture is black: outside 0..1 with no wrap mode, or on an absent UDIM tile",
    explanation: r#"
A UsdUVTexture with no wrap mode is black outside 0..1, and black decodes to a normal that points into the surface. Some
viewers repeat the image instead, so the asset may look right where it was made. Faces on a UDIM tile that has no file
read the texture's fallback, which is black by default; with a flat fallback this is a note. Less than 2% of a mesh's surface, or a texel past the edge, is let pass.

### Bad

Coordinates that tile the image three times:

```usda
texCoord2f[] primvars:st = [(0, 0), (3, 0), (3, 3), (0, 3)] (interpolation = "vertex")
```

### Good

```usda
texCoord2f[] primvars:st = [(0, 0), (3, 0), (3, 3), (0, 3)] (interpolation = "vertex")
token inputs:wrapS = "repeat"
token inputs:wrapT = "repeat"
```

### Fix

Give the texture the wrap modes that you mean, as you probably should the material's other textures, or add the tile.
"#,
    checks: &[Check::Mesh(check)],
};

fn check(measured: &MeasuredUse, mesh: &BoundMesh) -> Option<Diagnostic> {
    let (Outside { share, tiles }, usage) = (mesh.faults.outside.as_ref()?, &measured.usage);
    let part = format!("{:.0}% of {}", share * 100.0, mesh.binding.path);
    let diagnostic = match tiles {
        None => Diagnostic::new(
            "the normal map is read outside 0..1, where it is black",
            usage.shader().site(),
            "does not repeat",
        )
        .declared(format!("{part} lies outside"))
        .advice(match usage.color_space.input() {
            Some(_) => "Set inputs:wrapS and inputs:wrapT to \"repeat\", \"mirror\" or \"clamp\".",
            None => "Set inputs:u_wrap_mode and inputs:v_wrap_mode to \"repeat\" or \"clamp_to_edge\".",
        }),
        Some(tiles) => {
            let names: Vec<_> = tiles.iter().map(u32::to_string).collect();
            let place = if names.is_empty() {
                "outside every UDIM tile".to_owned()
            } else {
                format!("on {}", names.join(", "))
            };
            Diagnostic::new(
                "the normal map is read on a UDIM tile that has no file",
                usage.file.place(),
                "lacks a tile",
            )
            .declared(format!("{part} lies {place}"))
            .advice("Add the tile, or move those faces onto one that is there.")
        }
    };
    if tiles.is_some() && usage.has_flat_fallback() {
        return Some(
            diagnostic
                .effect("no relief on those faces, since the fallback is flat")
                .severity(Severity::Note),
        );
    }
    Some(
        diagnostic
            .effect("dark or wrongly lit faces, in viewers that keep to the specification")
            .absence_if(true),
    )
}
