//! What a surface looks like.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::texture::Footprint;
use super::{Texture, Wrap};
use crate::{Axes, TexelDecode};

/// A height map has no unit. Black to white is drawn as this share of the map's width.
const HEIGHT_DEPTH: f32 = 0.03;
/// The default color of UsdPreviewSurface is too dark to show relief; this is a light clay.
const CLAY: [f32; 3] = [0.6; 3];

#[derive(Clone, Debug)]
enum Tiles<T> {
    Single(T),
    Udim(BTreeMap<u32, T>),
}

/// One image or a UDIM set, with a way to decode each image.
#[derive(Clone, Debug)]
pub struct TextureMap<D> {
    tiles: Tiles<(Arc<Texture>, D)>,
    wrap: [Wrap; 2],
}

impl<D> TextureMap<D> {
    /// One repeating image.
    pub fn single(texture: Arc<Texture>, decode: D) -> Self {
        Self { tiles: Tiles::Single((texture, decode)), wrap: [Wrap::Repeat; 2] }
    }

    /// Images by UDIM number. Where there is no tile, the surface is drawn without this map.
    pub fn udim(tiles: impl IntoIterator<Item = (u32, Arc<Texture>, D)>) -> Self {
        let tiles = tiles.into_iter().map(|(number, texture, decode)| (number, (texture, decode))).collect();
        Self { tiles: Tiles::Udim(tiles), wrap: [Wrap::Clamp; 2] }
    }

    /// Sets the wrap modes along U and V. UDIM tiles never wrap.
    #[must_use]
    pub fn wrapped(self, wrap: [Wrap; 2]) -> Self {
        if matches!(self.tiles, Tiles::Single(_)) { Self { wrap, ..self } } else { self }
    }

    /// The image under a point, its decode, and the point in that image's coordinates.
    fn locate(&self, at: Footprint) -> Option<(&Texture, &D, Footprint)> {
        match &self.tiles {
            Tiles::Single((texture, decode)) => Some((texture, decode, at)),
            Tiles::Udim(tiles) => {
                let square = at.uv.floor();
                let in_range = (0.0..10.0).contains(&square.x) && square.y >= 0.0;
                let (texture, decode) =
                    tiles.get(&((1001.0 + square.x + 10.0 * square.y) as u32)).filter(|_| in_range)?;
                Some((texture, decode, Footprint { uv: at.uv - square, ..at }))
            }
        }
    }
}

impl TextureMap<TexelDecode> {
    pub(super) fn value(&self, at: Footprint) -> Option<Vec3> {
        let (texture, decode, at) = self.locate(at)?;
        Some(decode.apply(texture.sample(at, self.wrap)))
    }
}

/// How samples of an image become shading normals. The result is always normalized.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum NormalDecode {
    /// The decoded sample is in tangent space, as UsdPreviewSurface takes it.
    Tangent(TexelDecode),
    /// The decoded sample is in object space, with these axes.
    ObjectSpace(TexelDecode, Axes),
    /// Red is a height.
    Height,
}

/// A normal from a map, not yet of unit length.
pub(super) enum MappedNormal {
    Tangent(Vec3),
    Object(Vec3),
}

impl TextureMap<NormalDecode> {
    pub(super) fn normal(&self, at: Footprint) -> Option<MappedNormal> {
        let (texture, decode, at) = self.locate(at)?;
        let sample = |offset: Vec2| texture.sample(Footprint { uv: at.uv + offset, ..at }, self.wrap);
        Some(match decode {
            NormalDecode::Tangent(decode) => MappedNormal::Tangent(decode.apply(sample(Vec2::ZERO))),
            NormalDecode::ObjectSpace(decode, axes) => {
                MappedNormal::Object(axes.to_object(decode.apply(sample(Vec2::ZERO)).into()).into())
            }
            NormalDecode::Height => {
                let reach = texture.texels_per_pixel(at) / texture.size();
                let rise = |axis: Vec2| sample(axis * reach)[0] - sample(-axis * reach)[0];
                let slopes = Vec2::AXES.map(rise);
                MappedNormal::Tangent((-Vec2::from(slopes) * HEIGHT_DEPTH / (2.0 * reach)).extend(1.0))
            }
        })
    }
}

/// Holes in a surface, as in a leaf drawn on a quad.
#[derive(Clone, Debug)]
pub struct Cutout {
    /// Its first decoded component is the opacity.
    pub opacity: TextureMap<TexelDecode>,
    /// The surface is absent where the opacity is lower.
    pub threshold: f32,
}

/// A matte surface.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Material {
    /// The linear color where no map gives one. Colors are drawn washed out, so that relief shows on any.
    pub color: [f32; 3],
    /// The base color texture.
    pub color_map: Option<TextureMap<TexelDecode>>,
    /// Where the surface is absent.
    pub cutout: Option<Cutout>,
    /// Where the surface is marked as faulty: the first decoded component is 1 there, and 0 elsewhere. It is
    /// placed as the normal map is.
    #[doc(hidden)]
    pub marks: Option<TextureMap<TexelDecode>>,
    /// The normal map as each view reads it. A view without one shows the mesh's own normals.
    pub readings: Vec<Option<TextureMap<NormalDecode>>>,
}

impl Default for Material {
    fn default() -> Self {
        Self::with_readings(Vec::new())
    }
}

impl Material {
    /// Light gray, with a normal map for each view.
    pub fn with_readings(readings: Vec<Option<TextureMap<NormalDecode>>>) -> Self {
        Self { color: CLAY, color_map: None, cutout: None, marks: None, readings }
    }

    pub(super) fn has_normal_map(&self) -> bool {
        self.readings.iter().any(Option::is_some)
    }
}
