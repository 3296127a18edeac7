//! Converts between object and tangent space by drawing the meshes in texture space.

use glam::{DVec2, Vec3};
use normlint_texture::Image;
use normlint_texture::convert::{Encoding, Normals};
use rayon::prelude::*;

use super::padding::{EMPTY, is_filled, pad_islands};
use super::{Axes, MapOnMesh, Placement};
use crate::decode::{ALPHA, TexelDecode};
use crate::geometry::{Frame, Vertex};
use crate::raster::{self, MAX_COORDINATE, Triangle};

const BAND_ROWS: usize = 16;
/// Surfaces that share a texel agree if they ask for normals within 5° of each other.
const MIN_AGREEING_COSINE: f32 = 0.996;
/// Unwrapped scans fold over themselves in a few slivers; a stacked or mirrored island is far larger.
const MAX_CONFLICT_SHARE: f64 = 0.002;
/// How many times the surface may cover the map. It bounds the work, and baked maps stay near 1.
const MAX_LAYERS: f64 = 64.0;
/// A triangle is drawn once for each unit square that it touches: four at most, unless it is large.
const MAX_EXTRA_COPIES: usize = 1 << 16;
/// A converted texel takes 16 bytes, so this is 4 GiB.
const MAX_TEXELS: u64 = 16_384 * 16_384;

const FLAT: [f32; 4] = [0.5, 0.5, 1.0, 1.0];
const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

/// Why a map cannot be converted.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ConvertError {
    /// Texels would need two values.
    #[error(
        "overlapping UVs make the conversion ambiguous: {:.1}% of the used texels lie on surfaces that face different ways",
        share * 100.0
    )]
    Overlap {
        /// The share of the covered texels that is in dispute, from 0 to 1.
        share: f64,
    },
    /// The map is a tiling one, or the coordinates are far out of range.
    #[error("the UVs repeat the map more than {MAX_LAYERS} times, so it cannot be in object space")]
    Repeats,
    /// No triangle lies on the map.
    #[error("the mesh's texture coordinates cover none of the map")]
    NoCoverage,
    /// The result would not fit in memory.
    #[error("the map has more than the {MAX_TEXELS} texels that can be converted")]
    TooLarge,
}

/// A map in its new space.
#[derive(Clone, Debug)]
pub struct Converted {
    image: Image,
    has_alpha: bool,
}

impl Converted {
    /// The texels, with channels in 0..1.
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// The same, ready to be encoded as a file. It has alpha only if the source had.
    pub fn normals(&self) -> Normals<'_> {
        if self.has_alpha {
            return Normals::decode(&self.image, Encoding::OPENGL);
        }
        let normal = |x, y| TexelDecode::SIGNED.apply(self.image.texel(x, y)).into();
        Normals::from_fn(self.image.width(), self.image.height(), normal)
    }
}

/// A triangle in texel coordinates.
struct Drawn<'a> {
    triangle: Triangle,
    corners: [&'a Vertex; 3],
}

impl<'a> MapOnMesh<'a> {
    /// An OpenGL tangent-space map. Islands are padded, and the rest is flat.
    pub fn to_tangent_space(&self, axes: Axes) -> Result<Converted, ConvertError> {
        self.convert(FLAT, |frame, channels| {
            let vector = frame.to_tangent(axes.to_object(channels.into()).into());
            // Tangent space has no way to show a normal that points into the surface.
            vector.with_z(vector.z.max(0.0)).normalize_or(Vec3::Z)
        })
    }

    /// An object-space map. Islands are padded, and the rest is black.
    pub fn to_object_space(&self, axes: Axes) -> Result<Converted, ConvertError> {
        self.convert(BLACK, |frame, vector| {
            axes.to_channels(frame.to_object(vector.normalize_or(Vec3::Z)).into()).into()
        })
    }

    fn convert(
        &self,
        background: [f32; 4],
        change: impl Fn(Frame, Vec3) -> Vec3 + Sync,
    ) -> Result<Converted, ConvertError> {
        if u64::from(self.image.width()) * u64::from(self.image.height()) > MAX_TEXELS {
            return Err(ConvertError::TooLarge);
        }
        let (width, height) = (self.image.width() as usize, self.image.height() as usize);
        let drawn = self.triangles_in_texels()?;
        let bands = raster::bands(drawn.iter().map(|drawn| drawn.triangle), height, BAND_ROWS);
        let mut texels = vec![EMPTY; width * height];
        let draw_band = |(band, (texels, members)): (usize, (&mut [[f32; 4]], &Vec<u32>))| {
            let top = band * BAND_ROWS;
            let mut disputed = vec![false; texels.len()];
            for Drawn { triangle, corners } in members.iter().map(|&index| &drawn[index as usize]) {
                let frames = corners.map(|corner| corner.frame);
                triangle.cover(width, top..height.min(top + BAND_ROWS), |x, y, weights| {
                    let vector = change(Frame::between(&frames, weights), self.vector(x as u32, y as u32));
                    let index = (y - top) * width + x;
                    if is_filled(texels[index]) {
                        let earlier = Vec3::from_slice(&texels[index]) * 2.0 - 1.0;
                        disputed[index] |= earlier.dot(vector) < MIN_AGREEING_COSINE;
                    } else {
                        texels[index] = (vector * 0.5 + 0.5).extend(1.0).into();
                    }
                });
            }
            disputed.into_iter().filter(|&disputed| disputed).count()
        };
        let disputed: usize =
            texels.par_chunks_mut(width.max(1) * BAND_ROWS).zip(&bands).enumerate().map(draw_band).sum();

        let covered = texels.iter().filter(|&&texel| is_filled(texel)).count();
        if covered == 0 {
            return Err(ConvertError::NoCoverage);
        }
        let share = disputed as f64 / covered as f64;
        if share > MAX_CONFLICT_SHARE {
            return Err(ConvertError::Overlap { share });
        }
        pad_islands(&mut texels, width, background);
        Ok(self.with_original_alpha(texels))
    }

    fn with_original_alpha(&self, mut texels: Vec<[f32; 4]>) -> Converted {
        let width = self.image.width();
        let has_alpha = self.image.facts().has_alpha() && !self.decode.channels.contains(&ALPHA);
        if has_alpha {
            (0..)
                .zip(&mut texels)
                .for_each(|(i, texel)| texel[3] = self.image.texel(i % width, i / width)[3]);
        }
        Converted { image: Image::from_texels(width, self.image.height(), texels), has_alpha }
    }

    /// Every triangle, moved onto the image from each unit square that it touches.
    fn triangles_in_texels(&self) -> Result<Vec<Drawn<'a>>, ConvertError> {
        let size = DVec2::new(self.image.width().into(), self.image.height().into());
        let triangle_count: usize = self.meshes.iter().map(|mesh| mesh.triangle_count()).sum();
        let (mut copies_left, mut layers) = ((4 * triangle_count + MAX_EXTRA_COPIES) as f64, 0.0);
        let mut drawn = Vec::new();
        for corners in self.meshes.iter().flat_map(|mesh| mesh.each_triangle()) {
            let [a, b, c] = corners.map(|corner| corner.uv.as_dvec2());
            let area = (b - a).perp_dot(c - a).abs() / 2.0;
            let (low, high) = (a.min(b).min(c), a.max(b).max(c));
            let Some((first, counts)) = squares_touched(self.placement, low, high).filter(|_| area > 0.0)
            else {
                continue;
            };
            layers += area.min(counts.element_product());
            copies_left -= counts.element_product();
            if layers > MAX_LAYERS
                || copies_left < 0.0
                || ((high - low + 1.0) * size).max_element() > MAX_COORDINATE
            {
                return Err(ConvertError::Repeats);
            }
            for copy in 0..counts.element_product() as u32 {
                let square =
                    first + DVec2::new(f64::from(copy) % counts.x, (f64::from(copy) / counts.x).floor());
                let in_texels = |uv: DVec2| DVec2::new(uv.x - square.x, 1.0 - (uv.y - square.y)) * size;
                drawn.extend(
                    Triangle::new([a, b, c].map(in_texels)).map(|triangle| Drawn { triangle, corners }),
                );
            }
        }
        Ok(drawn)
    }
}

/// The first of the image's unit squares that a box touches, and how many it touches along U and V.
fn squares_touched(placement: Placement, low: DVec2, high: DVec2) -> Option<(DVec2, DVec2)> {
    match placement.origin() {
        None => Some((low.floor(), high.ceil() - low.floor())),
        Some(origin) => {
            (low.cmplt(origin + 1.0).all() && high.cmpgt(origin).all()).then_some((origin, DVec2::ONE))
        }
    }
}
