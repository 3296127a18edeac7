//! The height field under a normal map.

use super::encoding::length;
use super::file::{Channels, Raster};
use super::normals::Texel;
use super::{Edges, EncodeError, FileFormat, Normals, poisson};

/// Z is taken to be at least this, a slope of 84°: at the horizon one texel would raise a cliff of any height.
const LEAST_Z: f64 = 0.1;

/// Relief shallower than this, in texels, is arithmetic noise and is not stretched from black to white.
const LEAST_DEPTH: f32 = 1e-4;

/// The heights that best explain some normals.
pub struct Heights<'a> {
    normals: &'a Normals<'a>,
    values: Vec<f32>,
    lowest: f32,
    highest: f32,
}

impl<'a> Heights<'a> {
    /// Integrates normals by a least-squares Poisson solve. Padding counts as level ground.
    ///
    /// With [`Edges::Wrap`] the result tiles, and any lean of the whole map is dropped.
    pub fn solve(normals: &'a Normals<'a>, edges: Edges) -> Self {
        let slopes = |column, row| {
            let (Texel::Normal(normal), _) = (normals.source)(column as u32, row as u32) else {
                return [0.0; 2];
            };
            // Zero falls between two levels, and half a level would tilt a whole flat map.
            let level = |component: f64| if component.abs() < normals.source_zero { 0.0 } else { component };
            let normal @ [x, y, z] = normals.adjust([level(normal[0]), level(normal[1]), normal[2]], 0.0);
            let z = z.max(LEAST_Z * length(normal)).max(f64::MIN_POSITIVE);
            [(-x / z) as f32, (y / z) as f32]
        };
        let values = poisson::solve(normals.width as usize, normals.height as usize, edges, slopes);
        let (lowest, highest) =
            values.iter().fold((0.0f32, 0.0f32), |(low, high), &v| (low.min(v), high.max(v)));
        Self { normals, values, lowest, highest }
    }

    /// How far the highest point stands above the lowest, in texels. As the
    /// [strength](super::HeightOptions::strength), it turns the encoded heights back into these normals.
    pub fn depth(&self) -> f32 {
        self.highest - self.lowest
    }

    /// The bytes of a gray image that spans black to white, with the map's alpha. Level ground is mid-gray.
    ///
    /// # Errors
    /// If the image has no texels.
    pub fn encode(&self, format: FileFormat) -> Result<Vec<u8>, EncodeError> {
        let &Normals { width, height, has_alpha, .. } = self.normals;
        let texel = |x, y| {
            let above = self.values[y as usize * width as usize + x as usize] - self.lowest;
            let gray = if self.depth() < LEAST_DEPTH { 0.5 } else { f64::from(above / self.depth()) };
            [gray, gray, gray, if has_alpha { (self.normals.source)(x, y).1.into() } else { 1.0 }]
        };
        let channels = if has_alpha { Channels::GrayAlpha } else { Channels::Gray };
        Raster { width, height, channels, texel }.encode(format)
    }
}
