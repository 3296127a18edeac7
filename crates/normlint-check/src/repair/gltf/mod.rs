//! What is particular to repairing glTF, which has no decode to set: a fix is new pixels, new tangents, or both.

mod harm;
mod paths;
mod remedy;

use normlint_usd::{Authored, gltf};

pub(super) use harm::askers;
pub(super) use paths::{is_in_project, new_image};
pub(super) use remedy::remedies;

use crate::model::BoundMesh;

/// The opinion that gives a mesh the tangents of its primitive, if it has any.
fn tangents_of(mesh: &BoundMesh) -> Option<Authored> {
    mesh.binding.geometry.property(&format!("primvars:{}", gltf::TANGENTS))?.authored()
}
