//! Finds the meshes of a stage that a texture lies on.

mod reader;

use std::path::Path;

use normlint_mesh::{Mesh, Placement};
use rustc_hash::FxHashSet;

pub(crate) use reader::{MeshReader, Part};

use crate::Checker;
use crate::declared::{Declared, Depth, Problem, Survey, Uv};
use crate::run::Run;

/// Why an asset gives no meshes or no picture.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SceneError {
    /// The asset or image cannot be opened.
    #[error("it cannot be read: {0}")]
    Unreadable(String),
    /// A prim that the caller named is not there, or is of another type.
    #[error("it has no {kind} at {path}")]
    NoSuchPrim {
        /// What was looked for.
        kind: &'static str,
        /// Where.
        path: String,
    },
    /// A mesh cannot be used.
    #[error("the mesh {path} cannot be used: {cause}")]
    Mesh {
        /// The mesh.
        path: String,
        /// What is wrong with it.
        cause: String,
    },
    /// There is no geometry for the purpose.
    #[error("it has no {0}")]
    Lacks(&'static str),
}

/// The meshes that some declarations lay a texture on, each with the coordinates that its material reads.
pub(crate) fn bound_meshes<'a>(
    maps: impl Iterator<Item = &'a Declared>,
    under: &normlint_usd::Path,
) -> Result<Vec<Mesh>, SceneError> {
    let bindings = maps.flat_map(|map| map.bindings.iter().map(move |binding| (binding, &map.uv)));
    textured_meshes(
        bindings
            .filter(|(binding, _)| binding.path.has_prefix(under))
            .map(|(binding, uv)| (Part::bound(binding), uv)),
    )
}

fn textured_meshes<'a>(parts: impl Iterator<Item = (Part<'a>, &'a Uv)>) -> Result<Vec<Mesh>, SceneError> {
    let (mut reader, mut seen) = (MeshReader::default(), FxHashSet::default());
    let is_usable =
        |(part, uv): &(Part, &Uv)| part.geometry.type_name() == "Mesh" && part.has_coordinates(uv);
    let distinct = parts.filter(is_usable).filter(|(part, _)| seen.insert(part.identity()));
    distinct.map(|(part, uv)| reader.mesh(part, [Some(uv), None])).collect()
}

pub(crate) fn placement(tile: Option<u32>) -> Placement {
    tile.map_or(Placement::Repeating, Placement::Tile)
}

/// The stage of a survey, and a caller's choice of prim on it; by default the root.
pub(crate) fn stage_and_prim<'a>(
    survey: &'a Survey,
    prim: Option<&str>,
) -> Result<(&'a normlint_usd::Stage, normlint_usd::Path), SceneError> {
    let stage = survey.stage.as_ref().ok_or_else(|| {
        let cause = survey.obstacles.iter().find_map(|obstacle| match &obstacle.problem {
            Problem::Unreadable { error, .. } => Some(error.to_string()),
            _ => None,
        });
        SceneError::Unreadable(cause.unwrap_or_default())
    })?;
    let path = normlint_usd::Path::new(&format!("/{}", prim.unwrap_or_default().trim_matches('/')));
    match stage.prim(&path) {
        Some(_) if !path.as_str().contains('.') => Ok((stage, path)),
        _ => Err(SceneError::NoSuchPrim { kind: "prim", path: path.to_string() }),
    }
}

impl Checker {
    /// The meshes of an asset that the image named `file_name` belongs to, and where it lies on them.
    ///
    /// They are the ones that read a normal map of that name. If none does, they are all that have texture
    /// coordinates. `prim` limits the search to a subtree.
    pub fn meshes_for(
        &self,
        asset: &Path,
        prim: Option<&str>,
        file_name: &str,
    ) -> Result<(Vec<Mesh>, Placement), SceneError> {
        let library = Run::new(self, self.measurements()).library(&(self.settings)(asset));
        let survey = Survey::of(&library, &library.identify(asset), Depth::NormalInputs);
        let (stage, under) = stage_and_prim(&survey, prim)?;
        let named =
            |map: &&Declared| map.variants.is_empty() && tile_named(&map.asset_path, file_name).is_some();
        let mut meshes = bound_meshes(survey.maps.iter().filter(named), &under)?;
        let mut tile = survey.maps.iter().find_map(|map| tile_named(&map.asset_path, file_name)).flatten();
        if meshes.is_empty() {
            let scenery = stage.scenery(&under).map_err(|error| SceneError::Unreadable(error.to_string()))?;
            let parts = scenery.geometry.iter().flat_map(|placed| Part::all(&placed.prim));
            meshes = textured_meshes(parts.map(|part| (part, &Uv::Other)))?;
            tile = file_name.rsplit('.').nth(1).and_then(tile_number);
        }
        if meshes.is_empty() {
            return Err(SceneError::Lacks("mesh with texture coordinates"));
        }
        Ok((meshes, placement(tile)))
    }
}

/// Whether an asset path ends in this file name, and if so as which UDIM tile.
fn tile_named(asset_path: &str, file_name: &str) -> Option<Option<u32>> {
    let pattern = asset_path.trim_end_matches(']').rsplit(['/', '[']).next()?;
    match pattern.split_once("<UDIM>") {
        Some((before, after)) => tile_number(file_name.strip_prefix(before)?.strip_suffix(after)?).map(Some),
        None => (pattern == file_name).then_some(None),
    }
}

fn tile_number(text: &str) -> Option<u32> {
    text.parse().ok().filter(|number| (1001..=1100).contains(number))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_recognised_by_the_last_part_of_an_asset_path() {
        assert_eq!(tile_named("./maps/oak_<UDIM>.png", "oak_1012.png"), Some(Some(1012)));
        assert_eq!(tile_named("kit.usdz[oak_1024.png]", "oak_1024.png"), Some(None));
        assert_eq!(tile_named("./maps/red_oak.png", "oak.png"), None);
    }
}
