//! The ways to mend a use in a glTF file, best first.

use normlint_texture::Format;
use normlint_texture::convert::FileFormat;
use normlint_usd::{Value, gltf};
use rustc_hash::FxHashSet;

use super::tangents_of;
use crate::evidence::{Evidence, MeasuredUse};
use crate::model::{Decode, Input, Target, Turn};
use crate::repair::pixels::Pixels;
use crate::repair::remedy::{Assignment, Remedy};
use crate::repair::{Refusal, Request};
use crate::rules::{Change, right_decode};

/// A fault of signs is mended by an OpenGL map under tangents that agree with it, since only that survives a
/// conversion to USDZ. Where the tangents cannot change and no conversion is planned, the image is made to suit them.
pub(crate) fn remedies(
    measured: &MeasuredUse,
    changes: &[Change],
    target: Target,
    request: &Request,
) -> Vec<Remedy> {
    let all: Vec<Evidence> = measured.evidence(target).collect();
    let (first, declared) = (&all[0], measured.usage.network.decode());
    let remedy = |kept: Decode, flip: Option<Turn>, assignments: Vec<Assignment>| {
        let pixels = Some(Pixels::new(measured, changes, right_decode(first, changes), kept).for_gltf(first));
        let pixels = pixels.filter(|pixels| !pixels.change_nothing());
        let refusal = pixels.as_ref().and_then(|_| image_refusal(first, request));
        let is_allowed = pixels.as_ref().is_none_or(|pixels| pixels.safety <= request.allowed);
        (is_allowed || refusal.is_some()).then(|| Remedy {
            assignments,
            pixels,
            flip,
            refusal,
            ..Remedy::default()
        })
    };
    let refused = |why| Some(Remedy { refusal: Some(why), ..Remedy::default() });
    if !request.may_write_images {
        return Vec::new();
    } else if !changes.iter().any(|change| sets_signs(*change)) {
        return Vec::from_iter(remedy(first.decode(), None, Vec::new()));
    } else if all.iter().any(|evidence| evidence.turn.is_none() || evidence.is_askew()) {
        return Vec::from_iter(refused(Refusal::UnevenTangents));
    }
    let agreeing = match tangent_assignments(&all) {
        Ok(assignments) => remedy(declared, Some(Turn::NONE), assignments),
        Err(why) => refused(why),
    };
    let has_one_frame = all.iter().all(|evidence| evidence.flip() == first.flip());
    // Under tangents that reverse X, the new map would have red pointing left, which no check could tell from a fault.
    let reverses_only_y = first.flip().mirrors() && first.flip().0.x_axis.x == 1.0;
    let suiting = (target == Target::Usd && has_one_frame && reverses_only_y)
        .then(|| remedy(first.decode(), Some(first.flip()), Vec::new()));
    agreeing.into_iter().chain(suiting.flatten()).collect()
}

fn sets_signs(change: Change) -> bool {
    change.bakes()
        || matches!(
            change,
            Change::Signs(_)
                | Change::InvertRelief(_)
                | Change::Exchange(_)
                | Change::NormalsFromHeight
                | Change::ToTangentSpace
        )
}

/// Why the use's image cannot be replaced, if it cannot.
fn image_refusal(evidence: &Evidence, request: &Request) -> Option<Refusal> {
    let image = &evidence.texture?.measured.image;
    if image.format == Format::Ktx2 || FileFormat::lossless_for(image) == FileFormat::Exr {
        Some(Refusal::ImageFormat(image.format))
    } else if request.is_to_one_file && gltf::embedded(&evidence.usage.asset_path).is_none() {
        Some(Refusal::LooseImage(evidence.name()))
    } else {
        None
    }
}

/// Reverses each axis of the supplied tangents that lies reversed against the image.
fn tangent_assignments(all: &[Evidence]) -> Result<Vec<Assignment>, Refusal> {
    let (mut assignments, mut seen) = (Vec::new(), FxHashSet::default());
    for evidence in all.iter().filter(|evidence| evidence.has_reversed_tangents()) {
        let flip = evidence.flip().0;
        for &index in evidence.group.into_iter().flat_map(|group| &group.meshes) {
            let mesh = &evidence.usage.meshes[index];
            let is_in_gltf = |tangents: &normlint_usd::Authored| tangents.site.file().layer.is_gltf();
            let tangents = tangents_of(mesh).filter(is_in_gltf).filter(|_| flip.x_axis.y == 0.0);
            let tangents = tangents.ok_or(Refusal::UnevenTangents)?;
            let (prim, name) =
                (&mesh.binding.geometry, tangents.site.property().unwrap_or_default().to_owned());
            if prim.property(&name).is_some_and(|property| property.field(gltf::HAS_ANISOTROPY).is_some()) {
                return Err(Refusal::Anisotropy(mesh.name()));
            }
            if seen.insert(tangents.site.clone()) {
                let value = Value::Tuple([flip.x_axis.x, flip.y_axis.y].into());
                let input = Input::new(prim, &name, Some(tangents));
                assignments.push(Assignment::Value { input, type_name: "float2".into(), value });
            }
        }
    }
    Ok(assignments)
}
