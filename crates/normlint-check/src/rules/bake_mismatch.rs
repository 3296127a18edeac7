use normlint_mesh::{BakedFor, Mismatch, Shading};
use normlint_texture::Confidence;

use super::{Check, Diagnostic, Rule, RuleId};
use crate::evidence::MeasuredUse;
use crate::model::{BoundMesh, Severity, Target};

pub(super) const RULE: Rule = Rule {
    id: RuleId::BakeMismatch,
    name: "bake-mismatch",
    group: "meshes",
    severity: Severity::Warning,
    summary: "The map was baked for other normals or other triangles than the mesh has",
    explanation: r#"
A baked map holds the difference between the detailed surface and the shading of one particular mesh. If an export makes
that mesh's normals flat, smooth or hard-edged, drops them, or splits its quads the other way, the map undoes shading that
is no longer there. Plane faces then show gradients, and round ones show facets.

The finding names the normals that the map fits. A USD mesh without normals is a smooth subdivision surface, unless its
`subdivisionScheme` is `none`. A tiling or painted map was baked for no mesh, and is never reported.

### Bad

A cube that was baked with smooth normals, and has lost them:

```usda
def "Cube" (references = @./baked_cube.usda@) {
    over "Shape" {
        normal3f[] normals = None
    }
}
```

### Good

```usda
def "Cube" (references = @./baked_cube.usda@) {}
```

### Fix

There is no automatic fix. Export the mesh as it was baked, or bake again on the exported mesh. The finding names the
settings in Blender, Maya and Substance 3D Painter.
"#,
    checks: &[Check::Mesh(check)],
};

const KEEP_NORMALS: &str = "Export the mesh with the normals that it had at the bake. In Blender's USD export, turn \
    Normals on, and keep the shading and modifiers of the bake. In Maya's, set Subdivision Method to None (Polygonal Mesh). \
    In Substance 3D Painter, export the mesh Without displacement/tessellation. Or bake again \
    on the exported mesh.";
const KEEP_TRIANGLES: &str = "Triangulate the mesh before baking, and export those triangles. In Blender, bake with a \
    Triangulate modifier, or turn Triangulate Meshes off in the USD export. In Maya, bake and export one triangulated copy. In \
    Substance 3D Painter, export the mesh with Apply triangulation.";

fn check(measured: &MeasuredUse, mesh: &BoundMesh) -> Option<Diagnostic> {
    let (name, Mismatch { baked_for, degrees, votes: [wins, losses], .. }) =
        measured.evidence(Target::Usd).find_map(|evidence| {
            let atlas = &evidence.normals().and(evidence.texture)?.atlas;
            Some((evidence.name(), *atlas.mismatches.iter().find(|it| Some(it.part) == mesh.witness_number)?))
        })?;
    let scheme = mesh.binding.geometry.value("subdivisionScheme").and_then(|scheme| scheme.as_str());
    let is_subdivided = !matches!(scheme, Some("none" | "bilinear"));
    let (fits, effect, advice) = match baked_for {
        // Subdivision makes the normals smooth, and triangles of its own.
        BakedFor::OtherDiagonals | BakedFor::Normals(Shading::Smooth | Shading::Weighted)
            if is_subdivided =>
        {
            return None;
        }
        BakedFor::OtherDiagonals => (
            "quads split on the other diagonal",
            "an X-shaped dent or ridge across each quad",
            KEEP_TRIANGLES,
        ),
        BakedFor::Normals(shading) => {
            let (fits, effect) = match shading {
                Shading::Flat => ("flat normals", "faces that bulge, and creases along the edges"),
                Shading::HardAbove30 | Shading::HardAbove60 => {
                    ("hard-edged normals", "gradients and creases along the edges")
                }
                Shading::Smooth => {
                    ("smooth normals", "gradients across plane faces, and facets on round ones")
                }
                Shading::Weighted => {
                    ("weighted normals", "gradients across plane faces, and facets on round ones")
                }
            };
            (fits, effect, KEEP_NORMALS)
        }
    };
    let has = match (mesh.authored(&BoundMesh::NORMALS), baked_for) {
        (_, BakedFor::OtherDiagonals) => "has other triangles",
        (Some(_), _) => "has other normals",
        (None, _) if is_subdivided => "has no normals, so USD subdivides it and makes it smooth",
        (None, _) => "has no normals, so it is shaded flat",
    };
    let site = mesh.site_of(if baked_for == BakedFor::OtherDiagonals {
        &["faceVertexIndices"]
    } else {
        &BoundMesh::NORMALS
    });
    let reason =
        format!("The map fits them better than it fits this mesh in {wins} places, and worse in {losses}.");
    let diagnostic = Diagnostic::new(
        format!("{name} was baked for {fits}, but its mesh {has}"),
        site,
        "not as at the bake",
    )
    .measured(&format!("a bake for {fits}"), Confidence::High, &reason)
    .effect(effect)
    .advice(advice);
    Some(Diagnostic { degrees: Some(degrees.into()), ..diagnostic.once_per_layer() })
}
