//! The normals of a height field.

use super::Edges;
use crate::Image;

/// The default depth of the relief, as a share of the image's longer side, so that the same map gives
/// the same slopes at any resolution.
const DEFAULT_DEPTH: f32 = 0.02;

/// How a slope is taken from the heights round a texel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SlopeFilter {
    /// The difference between the two neighbors on each axis. Sharpest.
    #[default]
    CentralDifference,
    /// The least-squares plane through the 3 x 3 block. Hides noise and 8-bit terraces.
    BestFitPlane,
}

/// How to turn heights into normals. Start from `HeightOptions::default()` and set fields.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct HeightOptions {
    /// How far white stands above black, in texels; negative turns bumps into dents.
    /// The default is 2% of the longer side.
    pub strength: Option<f32>,
    /// What lies beyond the edges. The default is [`Edges::of`] the image.
    pub edges: Option<Edges>,
    /// How slopes are taken.
    pub filter: SlopeFilter,
}

impl HeightOptions {
    /// The strength that is used for an image.
    pub fn strength_for(&self, image: &Image) -> f32 {
        self.strength.unwrap_or(image.width().max(image.height()) as f32 * DEFAULT_DEPTH)
    }

    /// The normal at a texel, with a Z of 1.
    pub(super) fn normal(&self, image: &Image, edges: Edges, x: u32, y: u32) -> [f64; 3] {
        let at = |x, y| luminance(image.texel(x, y));
        let (columns, rows) = (Window::new(x, image.width(), edges), Window::new(y, image.height(), edges));
        let right = self.slope(&columns, &rows, at);
        let down = self.slope(&rows, &columns, |y, x| at(x, y));
        let strength = f64::from(self.strength_for(image));
        [-strength * right, strength * down, 1.0]
    }

    /// On a regular grid, the least-squares plane's slope is the mean of the slopes of its lines.
    fn slope(&self, along: &Window, across: &Window, at: impl Fn(u32, u32) -> f64) -> f64 {
        let (first, last) = (along.before.unwrap_or(along.center), along.after.unwrap_or(along.center));
        let line = |index| (at(last, index) - at(first, index)) / along.neighbors().count().max(1) as f64;
        match self.filter {
            SlopeFilter::CentralDifference => line(across.center),
            SlopeFilter::BestFitPlane => {
                let sum = line(across.center) + across.neighbors().map(line).sum::<f64>();
                sum / (1 + across.neighbors().count()) as f64
            }
        }
    }
}

/// A position on one axis, and those of its neighbors that exist.
struct Window {
    before: Option<u32>,
    center: u32,
    after: Option<u32>,
}

impl Window {
    fn new(center: u32, size: u32, edges: Edges) -> Self {
        let (before, after) = ((center > 0).then(|| center - 1), (center + 1 < size).then_some(center + 1));
        match edges {
            Edges::Wrap => Self { before: before.or(Some(size - 1)), center, after: after.or(Some(0)) },
            Edges::Border => Self { before, center, after },
        }
    }

    fn neighbors(&self) -> impl Iterator<Item = u32> {
        self.before.into_iter().chain(self.after)
    }
}

/// By the weights of ITU-R BT.709, which leave a gray as it is.
fn luminance([red, green, blue, _]: [f32; 4]) -> f64 {
    0.2126 * f64::from(red) + 0.7152 * f64::from(green) + 0.0722 * f64::from(blue)
}
