use normlint_texture::Kind;
use normlint_usd::{ArcFault, Unresolved};

use super::file_fault::asset_path_of;
use super::{Check, Diagnostic, FileFault, Rule, RuleId, phrases};
use crate::evidence::{Evidence, MeasuredUse};
use crate::model::{BoundMesh, Cause, Decoding, Idle, Severity};

pub(super) const RULE: Rule = Rule {
    id: RuleId::UncheckedMaterial,
    name: "unchecked-material",
    group: "maps",
    severity: Severity::Note,
    summary: "A network, file format or composition feature that is not followed",
    explanation: r#"
What could not be checked is said. This note is given for a normal map behind a node that is not understood, such as
those of Arnold, RenderMan, Redshift, V-Ray and Karma or a custom MDL material. The image is measured all the same, and
the note says what it holds. In MaterialX it is given for coordinates or tangents from such a node, where only the signs go
unchecked. It is also given for `.abc` and other foreign layers, for URLs, relocates and value clips,
for variants past the limit, for a prim that OpenUSD may compose otherwise, and for a mesh whose arrays disagree.

### Bad

Nothing need be wrong here; it is only unknown:

```usda
uniform token info:id = "StudioTexture"
```

### Good

```usda
uniform token info:id = "UsdUVTexture"
```

### Fix

Compare what the image measures as with what your shader expects.
"#,
    checks: &[Check::Use(on_use), Check::Problem(on_problem), Check::Mesh(on_mesh)],
};

fn on_problem(cause: &Cause) -> Option<Diagnostic> {
    let (what, place, fault, asset_path) = match cause {
        Cause::Unfollowed { place, what } => {
            (what.clone(), place.clone(), FileFault::Other(what.clone()), None)
        }
        Cause::Unresolved {
            place,
            asset_path,
            why: why @ (Unresolved::Remote | Unresolved::ForeignPackage(_)),
            ..
        } => (format!("@{asset_path}@, since {why}"), place.clone(), why.into(), Some(asset_path.as_str())),
        Cause::Buffer(buffer) if buffer.is_remote() => {
            let what = format!("the buffer {}, since {}", buffer.path, Unresolved::Remote);
            (what, buffer.site.clone().into(), (&Unresolved::Remote).into(), Some(buffer.path.as_str()))
        }
        Cause::Composition(error) => {
            let fault = match &error.fault {
                ArcFault::ForeignFormat(extension) => FileFault::Other(extension.to_string()),
                ArcFault::Unresolved(why @ (Unresolved::Remote | Unresolved::ForeignPackage(_))) => {
                    why.into()
                }
                _ => return None,
            };
            (error.to_string(), error.site.clone().into(), fault, asset_path_of(error))
        }
        _ => return None,
    };
    let advice = "Run `normlint analyze` on any normal map that it holds, and compare the result with what the shader expects.";
    Some(
        Diagnostic::new(format!("not checked: {what}"), place, "not followed")
            .advice(advice)
            .of_file(fault, asset_path),
    )
}

fn on_mesh(measured: &MeasuredUse, mesh: &BoundMesh) -> Option<Diagnostic> {
    // Where the mesh would supply the tangents, the whole use is not checked, and its own note says why.
    let cause = mesh.faults.unreadable.as_ref().filter(|_| measured.usage.is_decoded())?;
    let diagnostic = Diagnostic::new(
        "not checked: a mesh whose arrays cannot be used",
        mesh.binding.geometry.site(),
        "not read",
    )
    .declared(format!("{}: {cause}", mesh.binding.path));
    Some(diagnostic.advice("Export the mesh again. Its normal map was judged without it.").once_per_layer())
}

fn on_use(evidence: &Evidence) -> Option<Diagnostic> {
    let (place, what) = match &evidence.usage.decoding {
        Decoding::Unknown { place, what } => (place.clone(), what.as_str()),
        Decoding::World(site) if !evidence.is_misplaced_in_world_space() => {
            (site.into(), "a texture that gives a world-space normal")
        }
        Decoding::Tangent if evidence.usage.idle == Some(Idle::OnNoMesh) => {
            (evidence.usage.file.place(), "a material that no mesh has, so that its tangents are not known")
        }
        Decoding::Tangent if evidence.turn.is_none() && evidence.normals().is_some_and(|it| !it.flat) => {
            let what =
                "the signs of X and Y, since it is not known how the tangents lie against the placed image";
            (evidence.usage.shader().site().into(), what)
        }
        Decoding::Heights if !evidence.is_conclusive() => {
            (evidence.usage.file.place(), "a texture that is read as heights")
        }
        _ => return None,
    };
    let Some(texture) = evidence.texture else {
        if evidence.usage.problems.iter().any(|problem| problem.cause.is_of_a_missing_image()) {
            return None;
        }
        let title = format!("not checked: {what}; its image, {}, could not be read", evidence.name());
        return Some(
            Diagnostic::new(title, place, "not followed").advice("Look at the material in its renderer."),
        );
    };
    let measured = &texture.measured;
    let (verdict, reason) = match measured.kind {
        Kind::Tangent if measured.flat => ("a flat normal map".to_owned(), &measured.reasons.handedness),
        Kind::Tangent => (phrases::convention(measured.handedness).to_owned(), &measured.reasons.handedness),
        kind => (format!("the kind {kind}, not a tangent-space map"), &measured.reasons.kind),
    };
    let title = format!("not checked: {what}; its image, {}, measures as {verdict}", evidence.name());
    let diagnostic =
        Diagnostic::new(title, place, "not followed").measured(&verdict, measured.confidence, reason);
    Some(diagnostic.advice("Compare that with what the shader expects."))
}
