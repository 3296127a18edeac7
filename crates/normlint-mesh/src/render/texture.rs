//! Mip-mapped, filtered textures.

use std::fmt;

use glam::{Vec2, Vec4};
use normlint_texture::Image;
use rayon::prelude::*;

use crate::Wrap;

/// A slanted surface is filtered as if its footprint were at most this much longer than wide.
/// That keeps relief sharp at grazing angles, for a little aliasing.
const MAX_ANISOTROPY: f32 = 2.5;
/// Float texels are clamped to this, so that one stray value cannot use up the 16 bits of storage.
const MAX_FLOAT: f32 = 8.0;

/// A texture coordinate, and how far it moves from one pixel to the next along each screen axis.
#[derive(Clone, Copy)]
pub(super) struct Footprint {
    pub uv: Vec2,
    pub steps: [Vec2; 2],
}

struct Level {
    width: usize,
    height: usize,
    texels: Vec<[u16; 4]>,
}

impl Level {
    /// Averages the texels of a `source` image that fall in each of this level's.
    fn reduced(
        source: [usize; 2],
        [width, height]: [usize; 2],
        texel: impl Fn(usize, usize) -> Vec4 + Sync,
    ) -> Self {
        let mut texels = vec![[0; 4]; width * height];
        texels.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
            let rows = y * source[1] / height..(y + 1) * source[1] / height;
            for (x, mean) in row.iter_mut().enumerate() {
                let columns = x * source[0] / width..(x + 1) * source[0] / width;
                let sum: Vec4 =
                    rows.clone().map(|y| columns.clone().map(|x| texel(x, y)).sum::<Vec4>()).sum();
                *mean =
                    (sum / (rows.len() * columns.len()) as f32 + 0.5).to_array().map(|value| value as u16);
            }
        });
        Self { width, height, texels }
    }

    fn texel(&self, x: usize, y: usize) -> Vec4 {
        self.texels[y * self.width + x].map(f32::from).into()
    }
}

/// An image with its mip levels.
pub struct Texture {
    levels: Vec<Level>,
    /// A stored value `v` stands for `low + v * step`.
    low: f32,
    step: f32,
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Texture({})", self.size())
    }
}

impl Texture {
    /// Builds the mip levels of an image, leaving out those with a side above `max_side`.
    pub fn new(image: &Image, max_side: u32) -> Self {
        let source = [image.width() as usize, image.height() as usize];
        if source.contains(&0) {
            return Self::constant([0.0; 4]);
        }
        let (low, high) = if image.facts().float { (-MAX_FLOAT, MAX_FLOAT) } else { (0.0, 1.0) };
        let step = (high - low) / f32::from(u16::MAX);
        let halved = |size: [usize; 2]| size.map(|side| (side / 2).max(1));
        let mut size = source;
        while size[0].max(size[1]) > max_side.max(1) as usize {
            size = halved(size);
        }
        let stored = |x, y| {
            let texel = Vec4::from(image.texel(x as u32, y as u32));
            (Vec4::select(texel.is_nan_mask(), Vec4::ZERO, texel).clamp(Vec4::splat(low), Vec4::splat(high))
                - low)
                / step
        };
        let mut levels = vec![Level::reduced(source, size, stored)];
        while size != [1, 1] {
            let finer = &levels[levels.len() - 1];
            levels.push(Level::reduced(size, halved(size), |x, y| finer.texel(x, y)));
            size = halved(size);
        }
        Self { levels, low, step }
    }

    /// A texture of one RGBA value.
    pub fn constant(texel: [f32; 4]) -> Self {
        Self::new(&Image::from_texels(1, 1, vec![texel]), 1)
    }

    pub(super) fn size(&self) -> Vec2 {
        Vec2::new(self.levels[0].width as f32, self.levels[0].height as f32)
    }

    /// How many texels of the finest level a pixel spans; at least one.
    pub(super) fn texels_per_pixel(&self, at: Footprint) -> f32 {
        let [a, b] = at.steps.map(|step| (step * self.size()).length());
        a.min(b).max(a.max(b) / MAX_ANISOTROPY).max(1.0)
    }

    /// Trilinear filtering.
    pub(super) fn sample(&self, at: Footprint, wrap: [Wrap; 2]) -> [f32; 4] {
        let level = self.texels_per_pixel(at).log2().min((self.levels.len() - 1) as f32);
        let (index, toward_coarser) = (level as usize, level - (level as usize) as f32);
        let mut sample = self.bilinear(&self.levels[index], at.uv, wrap);
        if toward_coarser > 0.0 {
            sample = sample.lerp(self.bilinear(&self.levels[index + 1], at.uv, wrap), toward_coarser);
        }
        sample.into()
    }

    fn bilinear(&self, level: &Level, uv: Vec2, wrap: [Wrap; 2]) -> Vec4 {
        let axis = |position: f32, size: usize, wrap: Wrap| {
            let position = position * size as f32 - 0.5;
            let first = i64::from(position as i32) - i64::from(position < 0.0);
            (
                [first, first + 1].map(|index| wrap.index(index, size)),
                (position - first as f32).clamp(0.0, 1.0),
            )
        };
        let (columns, across) = axis(uv.x, level.width, wrap[0]);
        let (rows, down) = axis(1.0 - uv.y, level.height, wrap[1]);
        let [upper, lower] = rows.map(|y| {
            let [left, right] = columns
                .map(|x| x.zip(y).map_or(Vec4::ZERO, |(x, y)| level.texel(x, y) * self.step + self.low));
            left.lerp(right, across)
        });
        upper.lerp(lower, down)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn red(texture: &Texture, u: f32, step: f32, wrap: Wrap) -> f32 {
        let at = Footprint { uv: Vec2::new(u, 0.5), steps: [Vec2::X * step, Vec2::Y * step] };
        (texture.sample(at, [wrap, Wrap::Clamp])[0] * 100.0).round() / 100.0
    }

    #[test]
    fn each_wrap_mode_continues_the_image_in_its_own_way() {
        let ramp = Texture::new(&Image::from_fn(4, 1, |x, _| [(x + 1) as f32 / 10.0; 4]), 4);
        let outside = |wrap| [-0.375, 1.375].map(|u| red(&ramp, u, 0.0, wrap));
        assert_eq!(outside(Wrap::Repeat), [0.3, 0.2]);
        assert_eq!(outside(Wrap::Mirror), [0.2, 0.3]);
        assert_eq!(outside(Wrap::Clamp), [0.1, 0.4]);
        assert_eq!(outside(Wrap::Black), [0.0, 0.0]);
    }

    #[test]
    fn a_distant_checkerboard_is_gray_and_a_near_one_is_interpolated() {
        let board = Texture::new(&Image::from_fn(8, 7, |x, y| [((x + y) % 2) as f32; 4]), 8);
        assert_eq!(red(&board, 1.0 / 16.0, 0.5, Wrap::Repeat), 0.5);
        assert_eq!([2.0, 3.0, 6.0].map(|u| red(&board, u / 32.0, 0.0, Wrap::Repeat)), [1.0, 0.75, 0.0]);
    }
}
