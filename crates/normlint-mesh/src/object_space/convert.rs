//! Converts between object and tangent space by drawing the meshes in texture space.

use glam::{DVec2, Vec3};
use normlint_texture::Image;
use normlint_texture::convert::{Encoding, Normals};
use rayon::prelude::*;

use super::{Axes, Evidence, MapOnMesh};
use crate::Placement;
use crate::decode::{ALPHA, TexelDecode};
use crate::geometry::{Frame, Vertex, uv_area};
use crate::padding::{EMPTY, is_filled, pad_islands};
use crate::raster::{self, MAX_COORDINATE, Triangle};

const BAND_ROWS: usize = 16;
/// Surfaces that share a texel agree if they ask for normals within 5° of each other.
const MIN_AGREEING_COSINE: f32 = 0.996;
/// Unwrapped scans fold over themselves in a few slivers; a stacked or mirrored island is far larger.
const MAX_CONFLICT_SHARE: f64 = 0.002;
/// A texel that stands this much more upright on the mirror image than on the baked half was baked for the mirror image.
const MAX_MIRROR_LEAD: f32 = 0.8;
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
    is_mirrored: bool,
}

/// The way that a conversion goes.
#[derive(Clone, Copy)]
enum Change {
    /// Where faces of both UV windings share a texel, it belongs to those of the baked winding.
    ToTangent {
        axes: Axes,
        mirrored_is_baked: bool,
    },
    ToObject {
        axes: Axes,
    },
}

impl Change {
    fn apply(self, frame: Frame, texel: Vec3) -> Vec3 {
        match self {
            Self::ToTangent { axes, .. } => above_horizon(frame, axes.to_object(texel.into()).into()),
            Self::ToObject { axes } => {
                axes.to_channels(frame.to_object(texel.normalize_or(Vec3::Z)).into()).into()
            }
        }
    }

    fn is_unbaked(self, drawn: &Drawn) -> bool {
        matches!(self, Self::ToTangent { mirrored_is_baked, .. } if drawn.is_mirrored != mirrored_is_baked)
    }

    /// Whether `frame` is the reflection, along one axis, of the frame that turned `texel` into `earlier`.
    fn is_reflected(self, frame: Frame, texel: Vec3, earlier: Vec3) -> bool {
        let Self::ToTangent { axes, .. } = self else { return false };
        let vector = Vec3::from(axes.to_object(texel.into()));
        let agrees =
            |&axis: &Vec3| above_horizon(frame, vector.reflect(axis)).dot(earlier) >= MIN_AGREEING_COSINE;
        Vec3::AXES.iter().any(agrees) && above_horizon(frame, vector).z - earlier.z < MAX_MIRROR_LEAD
    }
}

/// Tangent space has no way to show a normal that points into the surface.
fn above_horizon(frame: Frame, object_space: Vec3) -> Vec3 {
    let vector = frame.to_tangent(object_space);
    vector.with_z(vector.z.max(0.0)).normalize_or(Vec3::Z)
}

impl<'a> MapOnMesh<'a> {
    /// An OpenGL tangent-space map. Islands are padded, and the rest is flat.
    pub fn to_tangent_space(&self, axes: Axes) -> Result<Converted, ConvertError> {
        let mirrored_is_baked = Evidence::rough(self).favors_mirrored(axes);
        self.convert(FLAT, Change::ToTangent { axes, mirrored_is_baked })
    }

    /// An object-space map. Islands are padded, and the rest is black.
    pub fn to_object_space(&self, axes: Axes) -> Result<Converted, ConvertError> {
        self.convert(BLACK, Change::ToObject { axes })
    }

    fn convert(&self, background: [f32; 4], change: Change) -> Result<Converted, ConvertError> {
        if u64::from(self.image.width()) * u64::from(self.image.height()) > MAX_TEXELS {
            return Err(ConvertError::TooLarge);
        }
        let (width, height) = (self.image.width() as usize, self.image.height() as usize);
        let mut drawn = self.triangles_in_texels()?;
        drawn.sort_by_key(|drawn| change.is_unbaked(drawn));
        let bands = raster::bands(drawn.iter().map(|drawn| drawn.triangle), height, BAND_ROWS);
        let mut texels = vec![EMPTY; width * height];
        let draw_band = |(band, (texels, members)): (usize, (&mut [[f32; 4]], &Vec<u32>))| {
            let top = band * BAND_ROWS;
            let mut disputed = vec![false; texels.len()];
            let mut is_baked = vec![false; texels.len()];
            for drawn in members.iter().map(|&index| &drawn[index as usize]) {
                let (frames, is_unbaked) =
                    (drawn.corners.map(|corner| corner.frame), change.is_unbaked(drawn));
                drawn.triangle.cover(width, top..height.min(top + BAND_ROWS), |x, y, weights| {
                    let (frame, texel) = (Frame::between(&frames, weights), self.vector(x as u32, y as u32));
                    let (vector, index) = (change.apply(frame, texel), (y - top) * width + x);
                    if is_filled(texels[index]) {
                        let earlier = Vec3::from_slice(&texels[index]) * 2.0 - 1.0;
                        let agrees = earlier.dot(vector) >= MIN_AGREEING_COSINE
                            || (is_unbaked && is_baked[index] && change.is_reflected(frame, texel, earlier));
                        disputed[index] |= !agrees;
                    } else {
                        texels[index] = (vector * 0.5 + 0.5).extend(1.0).into();
                        is_baked[index] = !is_unbaked;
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
            let signed_area = uv_area(corners.map(|corner| corner.uv));
            let (area, is_mirrored) = (signed_area.abs(), signed_area < 0.0);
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
                drawn.extend(Triangle::new([a, b, c].map(in_texels)).map(|triangle| Drawn {
                    triangle,
                    corners,
                    is_mirrored,
                }));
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
