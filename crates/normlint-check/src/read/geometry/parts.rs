//! The parts of a stage that a texture lies on.

use normlint_mesh::Mesh;
use normlint_usd::{Path, Stage};
use rustc_hash::FxHashSet;

use super::reader::{MeshReader, Part, SceneError};
use crate::model::{Cause, Placement, Use};
use crate::read::Contents;

/// The meshes that some uses lay a texture on, each with the coordinates that its material reads.
pub(crate) fn bound_meshes<'a>(
    uses: impl Iterator<Item = &'a Use>,
    under: &Path,
) -> Result<Vec<Mesh>, SceneError> {
    let parts = uses.flat_map(|usage| {
        let meshes = usage
            .meshes
            .iter()
            .filter(|mesh| mesh.variants == usage.variants && mesh.binding.path.has_prefix(under));
        meshes.map(|mesh| (Part::bound(&mesh.binding), &usage.placement))
    });
    textured_meshes(parts)
}

pub(crate) fn textured_meshes<'a>(
    parts: impl Iterator<Item = (Part<'a>, &'a Placement)>,
) -> Result<Vec<Mesh>, SceneError> {
    let (mut reader, mut seen) = (MeshReader::default(), FxHashSet::default());
    let is_usable = |(part, placement): &(Part, &Placement)| {
        part.geometry.type_name() == "Mesh" && part.coordinates(placement).is_some()
    };
    let distinct = parts.filter(is_usable).filter(|(part, _)| seen.insert(part.identity()));
    distinct.map(|(part, placement)| reader.mesh(part, [Some(placement), None])).collect()
}

pub(crate) fn tile_placement(tile: Option<u32>) -> normlint_mesh::Placement {
    tile.map_or(normlint_mesh::Placement::Repeating, normlint_mesh::Placement::Tile)
}

/// The stage of an asset, and a caller's choice of prim on it; by default the root.
pub(crate) fn stage_and_prim<'a>(
    contents: &'a Contents,
    prim: Option<&str>,
) -> Result<(&'a Stage, Path), SceneError> {
    let stage = contents.stage.as_ref().ok_or_else(|| {
        let cause = contents.problems.iter().find_map(|problem| match &problem.cause {
            Cause::Unreadable { error, .. } => Some(error.to_string()),
            _ => None,
        });
        SceneError::Unreadable(cause.unwrap_or_default())
    })?;
    let path = Path::new(&format!("/{}", prim.unwrap_or_default().trim_matches('/')));
    match stage.prim(&path) {
        Some(_) if !path.as_str().contains('.') => Ok((stage, path)),
        _ => Err(SceneError::NoSuchPrim { kind: "prim", path: path.to_string() }),
    }
}
