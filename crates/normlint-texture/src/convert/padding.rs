//! Tells the black or white filler between UV islands from texels that were clipped.

use rayon::prelude::*;

use super::Encoding;
use crate::Image;

/// How far JPEG noise moves a channel of filler: eight 8-bit levels.
const NOISE: f32 = 8.0 / 255.0;

/// How many texels are too few to say anything about an image: one in a thousand.
pub(super) fn strays(image: &Image) -> u64 {
    u64::from(image.width()) * u64::from(image.height()) / 1000
}

/// Which of black and white are filler in one image.
#[derive(Clone, Copy, Default)]
pub(super) struct Padding([bool; 2]);

impl Padding {
    /// An overdriven map clips to white too, but then about as often to the three other corners of
    /// the color cube that share its blue. Filler outnumbers those.
    pub(super) fn of(image: &Image, encoding: Encoding) -> Self {
        // With signed values and no Z, black is the flat normal.
        if encoding.signed_values && encoding.xy_layout.is_some() {
            return Self::default();
        }
        let count_row = |y| {
            let mut counts = [0u64; 8];
            (0..image.width()).filter_map(|x| corner(image.texel(x, y))).for_each(|index| counts[index] += 1);
            counts
        };
        let counts = (0..image.height())
            .into_par_iter()
            .map(count_row)
            .reduce(|| [0; 8], |a, b| std::array::from_fn(|index| a[index] + b[index]));
        let outnumbers = |filler: u64, others: &[u64]| filler > others.iter().sum::<u64>() + strays(image);
        Self([outnumbers(counts[0], &counts[1..4]), outnumbers(counts[7], &counts[4..7])])
    }

    pub(super) fn holds(self, texel: [f32; 4]) -> bool {
        self.0 != [false; 2] && matches!((corner(texel), self.0), (Some(0), [true, _]) | (Some(7), [_, true]))
    }
}

/// Which corner of the color cube a texel is at: red is bit 0, green bit 1 and blue bit 2.
fn corner(texel: [f32; 4]) -> Option<usize> {
    let bit = |channel: usize| {
        let near = |end: f32| (texel[channel] - end).abs() <= NOISE;
        near(0.0).then_some(0).or(near(1.0).then_some(1 << channel))
    };
    (0..3).map(bit).sum()
}
