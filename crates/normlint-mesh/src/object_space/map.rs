//! A normal map together with the meshes that it lies on.

use glam::Vec3;
use normlint_texture::Image;

use crate::{Mesh, Placement, TexelDecode};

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
    /// How texels become vectors, before any [`Axes`](super::Axes) are applied.
    pub decode: TexelDecode,
}

impl<'a> MapOnMesh<'a> {
    /// A repeating map whose channels span -1..1.
    pub fn new(image: &'a Image, meshes: &'a [&'a Mesh]) -> Self {
        Self { image, meshes, placement: Placement::Repeating, decode: TexelDecode::SIGNED }
    }

    pub(super) fn vector(&self, x: u32, y: u32) -> Vec3 {
        self.decode.apply(self.image.texel(x, y))
    }
}
