//! The meshes that belong to an image, given only its name.

use normlint_mesh::Mesh;
use normlint_usd::{AssetId, Library, udim};

use super::parts::{bound_meshes, stage_and_prim, textured_meshes, tile_placement};
use super::reader::{Part, SceneError};
use crate::model::{Placement, Use};
use crate::read::{Contents, Scope};

pub(crate) fn meshes_for(
    library: &Library,
    asset: &AssetId,
    prim: Option<&str>,
    file_name: &str,
) -> Result<(Vec<Mesh>, normlint_mesh::Placement), SceneError> {
    let contents = Contents::of(library, asset, Scope::NormalMaps);
    let (stage, under) = stage_and_prim(&contents, prim)?;
    let named =
        |usage: &&Use| usage.variants.is_empty() && tile_named(&usage.asset_path, file_name).is_some();
    let mut meshes = bound_meshes(contents.uses.iter().filter(named), &under)?;
    let mut tile = contents.uses.iter().find_map(|usage| tile_named(&usage.asset_path, file_name)).flatten();
    if meshes.is_empty() {
        let scenery = stage.scenery(&under).map_err(|error| SceneError::Unreadable(error.to_string()))?;
        let parts = scenery.geometry.iter().flat_map(|placed| Part::all(&placed.prim));
        meshes = textured_meshes(parts.map(|part| (part, &Placement::UNKNOWN)))?;
        tile = file_name.rsplit('.').nth(1).and_then(tile_number);
    }
    if meshes.is_empty() {
        return Err(SceneError::Lacks("mesh with texture coordinates"));
    }
    Ok((meshes, tile_placement(tile)))
}

/// `None` unless `asset_path` ends in `file_name`. The inner value is the UDIM tile, if the name is one.
fn tile_named(asset_path: &str, file_name: &str) -> Option<Option<u32>> {
    let pattern = asset_path.trim_end_matches(']').rsplit(['/', '[']).next()?;
    match pattern.split_once(udim::TOKEN) {
        Some((before, after)) => tile_number(file_name.strip_prefix(before)?.strip_suffix(after)?).map(Some),
        None => (pattern == file_name).then_some(None),
    }
}

fn tile_number(text: &str) -> Option<u32> {
    text.parse().ok().filter(|number| udim::TILES.contains(number))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_recognized_by_the_last_part_of_an_asset_path() {
        assert_eq!(tile_named("./maps/oak_<UDIM>.png", "oak_1012.png"), Some(Some(1012)));
        assert_eq!(tile_named("kit.usdz[oak_1024.png]", "oak_1024.png"), Some(None));
        assert_eq!(tile_named("./maps/red_oak.png", "oak.png"), None);
    }
}
