//! Whether an image tiles.

use crate::Image;

/// The most that the step across a seam may exceed the steps beside it. Block compression and resizing
/// treat the two edges apart, and so leave a tiling image with a seam of up to about this.
const SEAM_RATIO: f64 = 3.0;

/// What lies beyond the edge of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edges {
    /// The opposite edge: the image tiles.
    Wrap,
    /// Nothing: the relief ends there.
    Border,
}

impl Edges {
    /// `Wrap` if opposite edges meet about as smoothly as neighboring lines of texels do.
    pub fn of(image: &Image) -> Self {
        let (width, height) = (image.width(), image.height());
        let across = is_seamless(width, height, |x, y| image.texel(x, y));
        if across && is_seamless(height, width, |y, x| image.texel(x, y)) { Self::Wrap } else { Self::Border }
    }
}

fn is_seamless(lines: u32, length: u32, texel: impl Fn(u32, u32) -> [f32; 4]) -> bool {
    let step = |a: u32, b: u32| -> f64 {
        let differences = (0..length).flat_map(|i| texel(a, i).into_iter().zip(texel(b, i)).take(3));
        differences.map(|(a, b)| f64::from((a - b).abs())).filter(|step| step.is_finite()).sum()
    };
    // One 8-bit level in one channel is no seam, however smooth the rest.
    let rounding = f64::from(length) / 255.0;
    lines < 2 || step(lines - 1, 0) <= SEAM_RATIO * (step(0, 1) + step(lines - 2, lines - 1)) / 2.0 + rounding
}
