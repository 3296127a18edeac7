//! Transform operations.

use glam::{DMat4, DQuat, DVec3};

use super::GeometryError;
use super::arrays::value;
use crate::{Prim, Value};

/// A prim's own space to the world, given its parent's.
pub(super) fn to_world(prim: &Prim, parent: DMat4) -> Result<DMat4, GeometryError> {
    let Some(Value::List(order)) = value(prim, "xformOpOrder") else { return Ok(parent) };
    order.iter().filter_map(Value::as_str).try_fold(parent, |so_far, entry| {
        if entry == "!resetXformStack!" {
            return Ok(DMat4::IDENTITY);
        }
        let name = entry.strip_prefix("!invert!").unwrap_or(entry);
        let Some(value) = value(prim, name) else { return Ok(so_far) };
        let matrix = name.split(':').nth(1).and_then(|kind| operation(kind, &value));
        let matrix = matrix.map(|matrix| if name == entry { matrix } else { matrix.inverse() });
        matrix
            .filter(DMat4::is_finite)
            .map(|matrix| so_far * matrix)
            .ok_or_else(|| GeometryError::XformOp(entry.into()))
    })
}

/// A quaternion with its real part first. One of zero length turns nothing.
pub(super) fn rotation([w, x, y, z]: [f64; 4]) -> DQuat {
    glam::DVec4::new(x, y, z, w).try_normalize().map_or(DQuat::IDENTITY, DQuat::from_vec4)
}

fn operation(kind: &str, value: &Value) -> Option<DMat4> {
    let axis = |letter: char| "XYZ".find(letter);
    let letters = kind.trim_start_matches(char::is_lowercase);
    // `scaleY = 2` is `scale = (1, 2, 1)`, and likewise for the other single-axis operations.
    let vector = |neutral: f64| match letters.chars().collect::<Vec<_>>()[..] {
        [letter] => {
            let mut vector = DVec3::splat(neutral);
            vector[axis(letter)?] = value.as_f64()?;
            Some(vector)
        }
        _ => value.as_tuple().map(DVec3::from),
    };
    match &kind[..kind.len() - letters.len()] {
        "translate" => vector(0.0).map(DMat4::from_translation),
        "scale" => vector(1.0).map(DMat4::from_scale),
        "rotate" => letters.chars().try_fold(DMat4::IDENTITY, |earlier, letter| {
            let axis = axis(letter)?;
            Some(DMat4::from_axis_angle(DVec3::AXES[axis], vector(0.0)?[axis].to_radians()) * earlier)
        }),
        "orient" => value.as_tuple().map(rotation).map(DMat4::from_quat),
        "transform" => value.as_tuple().map(|numbers| DMat4::from_cols_array(&numbers)),
        _ => None,
    }
}
