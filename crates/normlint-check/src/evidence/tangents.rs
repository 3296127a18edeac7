//! How the tangents of a use lie against its image. Authored tangents are measured on the meshes.

use glam::{DMat2, DVec2, Vec2};
use normlint_mesh::{AuthoredAxis, BoundFaces};

use super::meshes::{LoadedPart, Meshes, Threads};
use crate::model::{Axis, Frame, MeshVector, Placement, Turn, Use};
use crate::read::geometry::vectors;

/// The least agreement among an axis's unit directions. Their mean is this long when 5% are reversed.
pub(super) const MIN_AGREEMENT: f64 = 0.9;

/// `None` if the tangents or the placement are not known, or if the tangents lie differently from face to
/// face.
pub(super) fn turn_of(usage: &Use, meshes: &Meshes) -> Option<Turn> {
    let axes = match &usage.frame {
        Frame::Placed => return Some(Turn::NONE),
        Frame::OfMesh(axes) => axes,
        // Supplied tangents have a turn for each group of meshes.
        Frame::Supplied | Frame::Unknown => return None,
    };
    let placement = usage.placement.turn?;
    let [tangent, bitangent] = axes.each_ref().map(|axis| axis.direction().or_else(|| measure(axis, meshes)));
    let on_mesh = Turn::nearest_to(DMat2::from_cols(tangent?, bitangent?))?;
    Some(Turn(placement.0 * on_mesh.0))
}

/// The components of an authored axis along U and V, if every mesh has the axis lying the same way.
fn measure(axis: &Axis, meshes: &Meshes) -> Option<DVec2> {
    let parts: Vec<_> = meshes.load(Threads::All).into_iter().collect::<Result<_, _>>().ok()?;
    let directions: Vec<DVec2> =
        parts.iter().flatten().map(|part| on_part(axis, part)).collect::<Option<_>>()?;
    let mean = directions.iter().sum::<DVec2>().try_normalize()?;
    directions.iter().all(|direction| direction.dot(mean) >= MIN_AGREEMENT).then_some(mean)
}

fn on_part(axis: &Axis, part: &LoadedPart) -> Option<DVec2> {
    let MeshVector::Primvar(name) = &axis.vector else { return None };
    let signs = match &axis.sign {
        Some(name) => Some(vectors(part.prim, name)?),
        None => None,
    };
    let authored = AuthoredAxis {
        vectors: &vectors(part.prim, name)?,
        weights: axis.weights.as_vec2().into(),
        signs: signs.as_ref(),
    };
    let faces = BoundFaces::new(&part.geometry.shape, part.faces.as_deref()).ok()?;
    let mapped = faces.mapped(part.coordinates?.1.placed(&Placement::UNKNOWN)).ok()?;
    Some(Vec2::from(mapped.mean_direction(authored).ok()?).as_dvec2())
}
