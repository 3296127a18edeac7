//! Rewords diagnostics for glTF, whose users know materials, meshes and tangents, and have no decode to write.

use normlint_texture::DecodeError;
use normlint_usd::{Unresolved, gltf};

use super::{Diagnostic, RuleId};
use crate::evidence::Evidence;
use crate::model::{BoundMesh, Cause, Coordinates, Turn, Use};

/// More meshes than this are counted and not named.
const NAMED_MESHES: usize = 3;

/// How a viewer reads the map, in place of a declaration.
pub(super) fn decode(evidence: &Evidence) -> String {
    let strength = evidence.usage.network.decode().strength(0.5)[0];
    let scale = if strength == 1.0 { String::new() } else { format!(", and a scale of {}", strength as f32) };
    let is_moved = evidence.usage.placement.turn != Some(Turn::NONE);
    let against = if is_moved { "the transformed texture" } else { "the UVs" };
    let tangents = match (evidence.group.is_some_and(|group| group.is_supplied), evidence.turn) {
        (false, _) => "no tangents".to_owned(),
        (true, None) => "tangents that differ from face to face".to_owned(),
        (true, Some(turn)) if turn.mirrors() => format!("tangents that are reversed against {against}"),
        (true, Some(turn)) => match turn.degrees_from(Turn::NONE) {
            ..1.0 => format!("tangents that agree with {against}"),
            degrees => format!("tangents that are turned by {degrees:.0}° against {against}"),
        },
    };
    tangents + &scale
}

/// A fault of the image or its frame.
pub(super) fn of_map(mut found: Diagnostic, evidence: &Evidence) -> Diagnostic {
    let usage = evidence.usage;
    let meshes: Vec<&BoundMesh> = match evidence.group {
        Some(group) => group.meshes.iter().map(|&at| &usage.meshes[at]).collect(),
        None => usage.meshes.iter().collect(),
    };
    match found.rule {
        RuleId::HandednessMismatch if evidence.has_reversed_tangents() => {
            found.advice = "Export the mesh with tangents that agree with its UVs, or with none, and keep the map OpenGL.".into();
        }
        RuleId::HandednessMismatch if !evidence.is_askew() => {
            found.advice.insert_str(0, "No field of glTF reverses one channel, so the image must change. ")
        }
        RuleId::ZRangeMismatch => {
            found.advice = "Convert the image, so that blue spans -1..1 as glTF requires.".into()
        }
        RuleId::NotANormalMap => {
            found.advice = "Give the material its normal map here, or remove this texture.".into()
        }
        RuleId::RotatedNormalMap if evidence.is_askew() => {
            found.advice =
                "Turn the mesh's UVs in place of the texture, and export its tangents again.".into();
        }
        _ => {}
    }
    found.context.meshes = meshes.iter().map(|mesh| mesh.binding.path.clone()).collect();
    found.title += &format!(" ({})", owners(usage, &meshes));
    located(found, usage, &meshes)
}

/// A fault of the image's file.
pub(super) fn of_problem(mut found: Diagnostic, cause: &Cause, usage: &Use) -> Diagnostic {
    match cause {
        Cause::Unresolved { asset_path, why: Unresolved::Remote, .. } => {
            found.title = format!("not checked: {asset_path}, since {}", Unresolved::Remote);
        }
        Cause::Unresolved { asset_path, why, .. } => {
            (found.title, found.advice) = match why {
                _ if gltf::embedded(asset_path).is_some() => {
                    ("the normal texture has no image".into(), "Give the texture a source.".into())
                }
                Unresolved::Absent(Some(near)) => (
                    format!("the image {asset_path} is not there, though {} is", near.path),
                    "Correct the image's uri, or rename the file.".into(),
                ),
                _ => (
                    format!("the image {asset_path} cannot be opened: {why}"),
                    "Add the file, or correct the image's uri. It is relative to the glTF file.".into(),
                ),
            };
            found.effect = "no relief, or an error in place of the model".into();
        }
        Cause::UnreadableTexture { error, .. }
            if matches!(**error, DecodeError::TooLarge { .. } | DecodeError::OverMemoryLimit { .. }) =>
        {
            found.advice = "Use a smaller image.".into();
        }
        _ => {}
    }
    // No layer can supply what a glTF file lacks when a viewer opens the file itself.
    located(found.absence_if(false), usage, &Vec::from_iter(&usage.meshes))
}

/// A fault of one mesh.
pub(super) fn of_mesh(mut found: Diagnostic, usage: &Use, mesh: &BoundMesh) -> Diagnostic {
    let attribute = match &usage.placement.coordinates {
        Coordinates::Primvar { name, .. } => gltf::coordinates_attribute(name),
        _ => None,
    };
    match (found.rule, attribute) {
        (RuleId::MissingUv, Some(attribute)) if mesh.lacks_coordinates => {
            found.title = format!("the normal map reads {attribute}, which a mesh does not have");
            found.advice = "Export the mesh with that set of UVs, or set texCoord to one that it has.".into();
        }
        (RuleId::MissingUv, _) => found.advice = "Unwrap the mesh, and export it again.".into(),
        (RuleId::BadMeshNormals, _) => {
            found.advice = "Recalculate the mesh's normals, and export it again.".into();
        }
        (RuleId::BakeMismatch, _) => {
            found.advice = "Export the mesh with the normals and the triangles that it had at the bake, or bake again on \
                the exported mesh. glTF holds only triangles, so triangulate before baking."
                .into();
        }
        _ => {}
    }
    let path = format!("{}: ", mesh.binding.path);
    found.declared = found.declared.map(|text| text.trim_start_matches(&path).to_owned());
    located(found.absence_if(false), usage, &[mesh])
}

/// Starts what is declared with the texture's JSON pointer, its material and its meshes.
fn located(found: Diagnostic, usage: &Use, meshes: &[&BoundMesh]) -> Diagnostic {
    let place =
        format!("{} of {}", usage.file.site().json_pointer().unwrap_or_default(), owners(usage, meshes));
    let declared = found.declared.as_ref().map_or(place.clone(), |declared| format!("{place}; {declared}"));
    found.declared(declared)
}

/// Such as `material "Oak" on mesh "Seat"`.
pub(crate) fn owners(usage: &Use, meshes: &[&BoundMesh]) -> String {
    let material = usage.file.site().gltf_owner().unwrap_or_default();
    let mut names: Vec<String> = meshes.iter().map(|mesh| mesh.name()).collect();
    names.sort_unstable();
    names.dedup();
    let more = names.len().saturating_sub(NAMED_MESHES);
    names.truncate(NAMED_MESHES);
    match (names.join(", "), more) {
        (names, _) if names.is_empty() => material,
        (names, 0) => format!("{material} on {names}"),
        (names, more) => format!("{material} on {names} and {more} more"),
    }
}
