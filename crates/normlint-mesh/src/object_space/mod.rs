//! What a mesh reveals about a map that holds, or may hold, object-space normals.

mod axes;
mod convert;
mod padding;
mod solve;

use glam::{DVec2, Vec2, Vec3};
use normlint_texture::Image;

pub use axes::{Axes, ParseAxesError};
pub use convert::{ConvertError, Converted};
pub use solve::{Evidence, Solution, Space, Undecided};

use crate::{Mesh, TexelDecode};

/// Where an image lies in texture space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placement {
    /// On every unit square.
    Repeating,
    /// On the one square with this UDIM number. 1001 starts at the origin, and 1011 is above it.
    Tile(u32),
}

impl Placement {
    /// The lower left corner of a tile.
    fn origin(self) -> Option<DVec2> {
        match self {
            Self::Repeating => None,
            Self::Tile(udim) => {
                let index = f64::from(udim) - 1001.0;
                Some(DVec2::new(index.rem_euclid(10.0), index.div_euclid(10.0)))
            }
        }
    }

    /// A point's position within the image, if it is on it.
    fn locate(self, uv: Vec2) -> Option<Vec2> {
        let square = uv.floor();
        self.origin().is_none_or(|origin| origin.as_vec2() == square).then_some(uv - square)
    }
}

/// A normal map, and every mesh that uses it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MapOnMesh<'a> {
    /// The map.
    pub image: &'a Image,
    /// The meshes, each in its own object space.
    pub meshes: &'a [&'a Mesh],
    /// Where the map lies in texture space.
    pub placement: Placement,
    /// How texels become vectors, before any [`Axes`] are applied.
    pub decode: TexelDecode,
}

impl<'a> MapOnMesh<'a> {
    /// A repeating map whose channels span -1..1.
    pub fn new(image: &'a Image, meshes: &'a [&'a Mesh]) -> Self {
        Self { image, meshes, placement: Placement::Repeating, decode: TexelDecode::SIGNED }
    }

    fn vector(&self, x: u32, y: u32) -> Vec3 {
        self.decode.apply(self.image.texel(x, y))
    }
}
