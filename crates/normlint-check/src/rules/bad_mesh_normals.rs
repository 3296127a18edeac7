use super::{Check, Diagnostic, Rule, RuleId};
use crate::evidence::MeasuredUse;
use crate::model::{BoundMesh, PrimvarFaultKind, Severity};

pub(super) const RULE: Rule = Rule {
    id: RuleId::BadMeshNormals,
    name: "bad-mesh-normals",
    group: "meshes",
    severity: Severity::Warning,
    summary: "A bound mesh's normals are of the wrong count, zero, or against its winding",
    explanation: r#"
A tangent-space map bends the mesh's own normals, so it can be no better than they are. A renderer drops normals whose
count does not fit their interpolation, has no frame where they are zero, and turns the relief inside out where they
point against the winding.

A subdivision surface, which a mesh is unless `subdivisionScheme` is `none`, has its normals replaced by smooth ones. That
draws a note where those differ from the authored ones, which a baked map was made to suit.

### Bad

Three normals for four points:

```usda
normal3f[] normals = [(0, 0, 1), (0, 0, 1), (0, 0, 1)] (interpolation = "vertex")
```

### Good

```usda
normal3f[] normals = [(0, 0, 1), (0, 0, 1), (0, 0, 1), (0, 0, 1)] (interpolation = "vertex")
```

### Fix

Export the mesh again with its normals, or correct their `interpolation` or the mesh's `orientation`.
"#,
    checks: &[Check::Mesh(check)],
};

fn check(measured: &MeasuredUse, mesh: &BoundMesh) -> Option<Diagnostic> {
    let (path, site) = (&mesh.binding.path, || mesh.site_of(&BoundMesh::NORMALS));
    let Some(fault) = &mesh.faults.normals else {
        let share = mesh
            .faults
            .discarded_normals
            .filter(|_| measured.textures.iter().any(|texture| !texture.measured.flat))?;
        let diagnostic = Diagnostic::new(
            "subdivision discards the normals of a mesh that has a normal map",
            site(),
            "not used",
        )
        .declared(format!("{path}: smooth normals differ from these on {:.0}% of the surface", share * 100.0))
        .effect("gradients and seams, if the map was baked for these normals")
        .advice("Set subdivisionScheme to \"none\".");
        return Some(diagnostic.severity(Severity::Note).once_per_layer());
    };
    let (what, effect, advice) = match fault.kind {
        PrimvarFaultKind::Zero => {
            ("are zero", "black or flat faces", "Export the mesh again with its normals, or remove them.")
        }
        PrimvarFaultKind::AgainstWinding => (
            "point against its winding",
            "dark faces, or relief that is inside out",
            "Reverse the normals, or change the mesh's orientation.",
        ),
        _ => (
            "do not fit it",
            "other normals than the map was made for",
            "Give the normals the interpolation that suits their count.",
        ),
    };
    let diagnostic = Diagnostic::new(
        format!("the normals of a mesh with a normal map {what}"),
        site(),
        format!("these {what}"),
    );
    Some(
        diagnostic
            .declared(format!("{path}: {}", fault.description))
            .effect(effect)
            .advice(advice)
            .once_per_layer(),
    )
}
