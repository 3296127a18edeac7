//! The instances of a PointInstancer.

use glam::DMat4;
use rustc_hash::FxHashSet;

use super::GeometryError;
use super::arrays::{elements, integers};
use super::xform::rotation;
use crate::Prim;

/// For each visible instance, which of the `prototypes` it shows and its transform within the instancer.
pub(super) fn instances(instancer: &Prim, prototypes: usize) -> Result<Vec<(usize, DMat4)>, GeometryError> {
    let chosen = integers(instancer, "protoIndices")?;
    let count = chosen.len();
    let positions = per_instance(instancer, "positions", count)?;
    let scales = per_instance(instancer, "scales", count)?;
    let precise = per_instance(instancer, "orientationsf", count)?;
    let orientations =
        if precise.is_empty() { per_instance(instancer, "orientations", count)? } else { precise };
    let ids = per_instance::<1>(instancer, "ids", count)?;
    let hidden: FxHashSet<i64> =
        elements::<f64, 1>(instancer, "invisibleIds")?.into_iter().map(|[id]| id as i64).collect();

    let is_visible =
        |&index: &usize| !hidden.contains(&ids.get(index).map_or(index as i64, |&[id]| id as i64));
    let instance = |index: usize| {
        let prototype = usize::try_from(chosen[index]).ok().filter(|&prototype| prototype < prototypes);
        let transform = DMat4::from_scale_rotation_translation(
            scales.get(index).copied().unwrap_or([1.0; 3]).into(),
            rotation(orientations.get(index).copied().unwrap_or_default()),
            positions.get(index).copied().unwrap_or_default().into(),
        );
        Ok((prototype.ok_or(GeometryError::InstanceCount("protoIndices"))?, transform))
    };
    (0..count).filter(is_visible).map(instance).collect()
}

fn per_instance<const N: usize>(
    instancer: &Prim,
    name: &'static str,
    count: usize,
) -> Result<Vec<[f64; N]>, GeometryError> {
    let values = elements(instancer, name)?;
    if values.is_empty() || values.len() == count {
        Ok(values)
    } else {
        Err(GeometryError::InstanceCount(name))
    }
}
