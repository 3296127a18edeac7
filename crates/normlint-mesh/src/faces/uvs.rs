//! Faults of a mesh's texture coordinates, and where they reach.

use std::collections::BTreeMap;

use glam::Vec2;

use super::BoundFaces;
use crate::geometry::{blend, uv_area};
use crate::{Interpolation, MeshError, Uvs};

/// A triangle that is thinner than this share of its length is a line, but for rounding.
const MIN_THICKNESS: f64 = 1e-6;
/// Hidden sides and caps are often left unmapped, and can be half of a model.
const MIN_NO_AREA_SHARE: f32 = 0.75;
/// UDIM numbers 1001 to 1100 cover this many units of U and of V.
const UDIM_SIDE: f32 = 10.0;

/// Texture coordinates that cannot place a map.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum UvFault {
    /// The values are too few, or an index is out of range.
    #[error(transparent)]
    Arrays(MeshError),
    /// There is one value for the whole mesh, or for each face.
    #[error("the texture coordinates have {0} interpolation, so each face reads a single texel")]
    Interpolation(Interpolation),
    /// Every corner has the same value.
    #[error("the texture coordinates are all equal, so the surface reads a single texel")]
    AllEqual,
    /// Most faces are points or lines in texture space.
    #[error("the texture coordinates have no area on {:.0}% of the surface", share * 100.0)]
    NoArea {
        /// Of the bound surface's area, from 0 to 1.
        share: f32,
    },
}

/// Bound faces with usable texture coordinates. Made by [`BoundFaces::mapped`].
#[derive(Clone, Copy, Debug)]
pub struct MappedFaces<'a> {
    pub(crate) bound: &'a BoundFaces<'a>,
    pub(crate) uvs: Uvs<'a>,
}

/// Where a surface samples its texture. Each figure is a share of the surface's area, from 0 to 1.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct UvReach {
    /// Over a texel outside 0..1 in U.
    pub outside_u: f32,
    /// Over a texel outside 0..1 in V.
    pub outside_v: f32,
    /// Over a texel outside 0..1 in either.
    pub outside: f32,
    /// Over a texel inside each UDIM tile, by its number.
    pub tiles: BTreeMap<u32, f32>,
    /// Over a texel outside the squares that UDIM numbers.
    pub beyond_tiles: f32,
}

impl<'a> BoundFaces<'a> {
    /// These faces under `uvs`, or why a map cannot be placed with them.
    pub fn mapped(&'a self, uvs: Uvs<'a>) -> Result<MappedFaces<'a>, UvFault> {
        uvs.primvar.check_enough("texture coordinate", self.shape.counts()).map_err(UvFault::Arrays)?;
        let share = self.share_of_triangles(|corners| {
            let [a, b, c] = corners.map(|corner| uvs.at(corner));
            let length_squared = a.distance_squared(b).max(a.distance_squared(c));
            uv_area([a, b, c]).abs() <= MIN_THICKNESS * f64::from(length_squared)
        });
        if share < MIN_NO_AREA_SHARE {
            return Ok(MappedFaces { bound: self, uvs });
        }
        let mut values =
            self.sample.iter().flat_map(|triangle| triangle.corners).map(|corner| uvs.at(corner));
        let first = values.next();
        Err(match uvs.primvar.interpolation {
            each @ (Interpolation::Constant | Interpolation::Uniform) => UvFault::Interpolation(each),
            _ if values.all(|value| Some(value) == first) => UvFault::AllEqual,
            _ => UvFault::NoArea { share },
        })
    }
}

impl MappedFaces<'_> {
    /// Whether [`reach`](Self::reach) would find nothing outside 0..1. This is much quicker to tell.
    pub fn stays_in_unit_square(&self) -> bool {
        let mut uvs =
            self.bound.sample.iter().flat_map(|triangle| triangle.corners).map(|corner| self.uvs.at(corner));
        uvs.all(|uv| uv.cmpge(Vec2::ZERO).all() && uv.cmple(Vec2::ONE).all())
    }

    /// Where the faces sample an image of this width and height, after the transform.
    pub fn reach(&self, image_size: [u32; 2]) -> UvReach {
        let texel = Vec2::from(image_size.map(|side| 1.0 / side.max(1) as f32));
        let outside = |uv: Vec2, side: f32| uv.cmplt(-texel) | uv.cmpgt(texel + side);
        let point = BoundFaces::share(1);
        let mut reach = UvReach::default();
        for triangle in &self.bound.sample {
            let corners = triangle.corners.map(|corner| self.uvs.at(corner));
            for uv in triangle.points().map(|weights| blend(corners, weights)) {
                let (axes, square) = (outside(uv, 1.0), uv.floor());
                reach.outside_u += if axes.test(0) { point } else { 0.0 };
                reach.outside_v += if axes.test(1) { point } else { 0.0 };
                reach.outside += if axes.any() { point } else { 0.0 };
                if outside(uv, UDIM_SIDE).any() {
                    reach.beyond_tiles += point;
                } else if (uv - uv.round()).abs().cmpgt(texel).all() {
                    *reach.tiles.entry(1001 + (square.x + UDIM_SIDE * square.y) as u32).or_default() += point;
                }
            }
        }
        reach
    }
}
