use super::{Check, Diagnostic, Rule, RuleId};
use crate::evidence::MeasuredUse;
use crate::model::{BoundMesh, Cause, Coordinates, PrimvarFaultKind, Severity};
use crate::read::coordinate_sets;

pub(super) const RULE: Rule = Rule {
    id: RuleId::MissingUv,
    name: "missing-uv",
    group: "meshes",
    severity: Severity::Warning,
    summary: "The texture has no coordinates: st is unconnected, or a bound mesh lacks the primvar or usable values for it",
    explanation: r#"
Without texture coordinates, every point of the surface reads the same texel, and there is no tangent frame for the
normal to be relative to. Some viewers guess a primvar; Storm does not.

The same follows from coordinates that are too few for the mesh, that are all equal, or that have no area on three
quarters of the surface.

### Bad

On a mesh that has only `primvars:st`:

```usda
string inputs:varname = "UVMap"
```

### Good

```usda
string inputs:varname = "st"
```

### Fix

Connect `inputs:st` to a `UsdPrimvarReader_float2`, and name a primvar that every bound mesh has.
"#,
    checks: &[Check::Problem(on_problem), Check::Mesh(on_mesh)],
};

const EFFECT: &str = "one texel over the whole surface, so no relief";

fn on_problem(cause: &Cause) -> Option<Diagnostic> {
    let Cause::NoCoordinates { site, why } = cause else { return None };
    let diagnostic =
        Diagnostic::new(format!("the normal map has no texture coordinates: {why}"), site, "no coordinates")
            .advice(
                "Connect inputs:st to a UsdPrimvarReader_float2 that names the mesh's texture coordinates.",
            );
    Some(diagnostic.effect(EFFECT).absence_if(true))
}

fn on_mesh(measured: &MeasuredUse, mesh: &BoundMesh) -> Option<Diagnostic> {
    if let Some((name, fault)) = &mesh.faults.coordinates {
        let what = match fault.kind {
            PrimvarFaultKind::Misfit => "do not fit it",
            PrimvarFaultKind::NoArea => "have no area",
            _ => "are constant",
        };
        let title = format!("the texture coordinates of a mesh with a normal map {what}");
        let diagnostic = Diagnostic::new(title, mesh.site_of(&[&format!("primvars:{name}")]), format!("these {what}"))
            .declared(format!("{}: {}", mesh.binding.path, fault.description))
            .advice("Unwrap the mesh and export it again, or give the primvar the interpolation that suits its count.");
        return Some(diagnostic.effect(EFFECT).once_per_layer().absence_if(true));
    }
    let diagnostic = match &measured.usage.placement.coordinates {
        _ if !mesh.lacks_coordinates => return None,
        Coordinates::Primvar { name, site } => {
            let advice = match &coordinate_sets(&mesh.binding.geometry)[..] {
                [] => format!("Unwrap the mesh, and export its coordinates as primvars:{name}."),
                others => format!("Name a primvar that the mesh has: {}.", others.join(", ")),
            };
            let title = format!("the normal map reads primvars:{name}, which a bound mesh does not have");
            Diagnostic::new(title, site, "not on the mesh").advice(advice)
        }
        _ => {
            let title = "the normal map lies on a mesh that has no texture coordinates";
            Diagnostic::new(title, measured.usage.shader().site(), "has no coordinates to read")
                .advice("Unwrap the mesh, and export its coordinates as primvars:st.")
        }
    };
    Some(diagnostic.effect(EFFECT).absence_if(true))
}
