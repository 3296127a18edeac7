//! A UV island whose texels are stored otherwise than the rest of its map.

use normlint_mesh::{Island, Permutations};
use schemars::JsonSchema;
use serde::Serialize;

/// A UV island that is wrong. Islands that are stacked or mirrored onto the same texels count as one.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct WrongIsland {
    /// The least U and V and then the greatest, after any placement.
    pub uv_bounds: [f32; 4],
    /// Its share of the surface that reads the image, from 0 to 1.
    pub share: f32,
    /// The meshes that have faces in it.
    pub meshes: Vec<String>,
    /// What its red and green may hold, such as "+x-y" for DirectX, or "+y+x" where they are exchanged. A fix
    /// rewrites the island only if there is just one.
    pub signs: Vec<String>,
    #[serde(skip)]
    pub(crate) candidates: Permutations,
}

impl WrongIsland {
    /// `weight` is the share of the whole surface that the island's own share is of.
    pub(crate) fn new(island: &Island, weight: f32, meshes: Vec<String>) -> Self {
        let rounded = |value: f32| (value * 1e4).round() / 1e4;
        Self {
            uv_bounds: island.bounds.map(rounded),
            share: rounded(island.share * weight),
            meshes,
            signs: island.candidates.iter().map(|permutation| permutation.to_string()).collect(),
            candidates: island.candidates,
        }
    }
}
