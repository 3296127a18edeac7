//! Luma and chroma planes, put together from decoded tiles and read back at the resolution of the image.

use super::boxes::read_ranges;
use super::color::ColorTags;
use super::grid::Grid;
use super::{av1, damaged};
use crate::decode::{DecodeError, ImageFile};

/// A subsampled value lies midway between two texels, so it is three times nearer one than the next value is.
const NEAR_WEIGHT: f32 = 0.75;

pub(super) struct Planes {
    /// Luma, and then any chroma.
    pub(super) planes: Vec<Plane>,
    /// As the AV1 sequence header gives them.
    pub(super) tags: ColorTags,
    pub(super) is_lossless: bool,
}

pub(super) struct Plane {
    /// Samples in native byte order.
    bytes: Vec<u8>,
    sample_bytes: usize,
    row_bytes: usize,
    shifts: [u32; 2],
    /// A row before it is widened.
    narrow: Vec<f32>,
}

impl Planes {
    pub(super) fn decode(grid: &Grid, source: &mut dyn ImageFile) -> Result<Self, DecodeError> {
        let sample_bytes = grid.sampling.sample_bytes();
        let mut planes: Vec<_> =
            grid.sampling.plane_shifts().map(|shifts| Plane::new(grid.size, shifts, sample_bytes)).collect();
        let (mut tags, mut is_lossless) = (None, true);
        let ([tile_width, tile_height], [columns, _]) = (grid.tile_size, grid.counts());
        for (tile, ranges) in (0..).zip(&grid.tiles) {
            let picture =
                av1::decode(&read_ranges(source, ranges.iter().cloned())?, tile_width * tile_height)?;
            if picture.size() != grid.tile_size || picture.sampling() != grid.sampling {
                return Err(damaged("its texels do not match its header"));
            }
            if *tags.get_or_insert(picture.tags()) != picture.tags() {
                return Err(damaged("its tiles differ in their color tags"));
            }
            is_lossless &= picture.is_lossless();
            let corner = [tile % columns * tile_width, tile / columns * tile_height];
            for (index, plane) in planes.iter_mut().enumerate() {
                plane.paste(corner, picture.rows(index))?;
            }
        }
        Ok(Self { planes, tags: tags.ok_or_else(|| damaged("it has no texels"))?, is_lossless })
    }
}

impl Plane {
    fn new(size: [u32; 2], shifts: [u32; 2], sample_bytes: usize) -> Self {
        let [width, height] = [0, 1].map(|axis| size[axis].div_ceil(1 << shifts[axis]) as usize);
        let row_bytes = width * sample_bytes;
        Self { bytes: vec![0; row_bytes * height], sample_bytes, row_bytes, shifts, narrow: vec![0.0; width] }
    }

    /// Copies in a tile whose top left is at this texel. The last tiles may reach past the edges.
    fn paste<'a>(
        &mut self,
        corner: [u32; 2],
        rows: impl Iterator<Item = &'a [u8]>,
    ) -> Result<(), DecodeError> {
        if (0..2).any(|axis| corner[axis] & self.shifts[axis] != 0) {
            return Err(damaged("its tiles have an odd size, which their chroma cannot have"));
        }
        let [left, top] = [0, 1].map(|axis| (corner[axis] >> self.shifts[axis]) as usize);
        for (whole, row) in self.bytes.chunks_exact_mut(self.row_bytes).skip(top).zip(rows) {
            let rest = &mut whole[left * self.sample_bytes..];
            let length = rest.len().min(row.len());
            rest[..length].copy_from_slice(&row[..length]);
        }
        Ok(())
    }

    /// The levels at each texel of row `y` of the image, interpolated bilinearly as libavif does.
    pub(super) fn read_row(&mut self, y: usize, levels: &mut [f32]) {
        let [is_narrow, is_short] = self.shifts.map(|shift| shift == 1);
        let rows = if is_short { neighbors(y, self.bytes.len() / self.row_bytes) } else { [y, y] };
        let [near, far] = rows.map(|row| &self.bytes[row * self.row_bytes..][..self.row_bytes]);
        let blended = if is_narrow { &mut self.narrow[..] } else { &mut *levels };
        match self.sample_bytes {
            1 => blend_rows(blended, near, far, u8::from_ne_bytes),
            _ => blend_rows(blended, near, far, u16::from_ne_bytes),
        }
        if is_narrow {
            for (x, level) in levels.iter_mut().enumerate() {
                let [near, far] = neighbors(x, self.narrow.len());
                *level = blend(self.narrow[near], self.narrow[far]);
            }
        }
    }
}

/// Of `count` values at half resolution, the nearest to a texel and the next nearest.
fn neighbors(texel: usize, count: usize) -> [usize; 2] {
    let near = texel / 2;
    [near, if texel.is_multiple_of(2) { near.saturating_sub(1) } else { (near + 1).min(count - 1) }]
}

fn blend(near: f32, far: f32) -> f32 {
    NEAR_WEIGHT * near + (1.0 - NEAR_WEIGHT) * far
}

fn blend_rows<T: Into<f32>, const N: usize>(
    levels: &mut [f32],
    near: &[u8],
    far: &[u8],
    sample: impl Fn([u8; N]) -> T,
) {
    for ((level, &near), &far) in levels.iter_mut().zip(near.as_chunks().0).zip(far.as_chunks().0) {
        *level = blend(sample(near).into(), sample(far).into());
    }
}
