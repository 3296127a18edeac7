//! Height fields and their normals.

use std::f32::consts::TAU;

use crate::{Encoding, Pixels};

/// Enough waves that no direction dominates.
const WAVES: usize = 24;
/// The shortest and longest wave, in texels.
const WAVELENGTHS: (f32, f32) = (14.0, 48.0);
/// Root mean square slope along one axis: steep enough for the two Z ranges to differ.
const SLOPE: f32 = 0.55;

/// A tiling height field in texel units. Row 0 is the top.
#[derive(Clone, Debug)]
pub struct Relief {
    width: usize,
    height: usize,
    heights: Vec<f32>,
}

impl Relief {
    /// Takes the height of each texel from its column and row.
    pub fn from_fn(width: usize, height: usize, at: impl Fn(usize, usize) -> f32) -> Self {
        let heights = (0..width * height).map(|i| at(i % width, i / width)).collect();
        Self { width, height, heights }
    }

    /// Smooth random bumps, a few dozen texels across whatever the size.
    pub fn bumps(seed: u64, width: usize, height: usize) -> Self {
        let mut state = seed;
        let mut heights = vec![0.0; width * height];
        for wave in 0..WAVES {
            let direction = (wave as f32 + uniform(&mut state)) / WAVES as f32 * TAU / 2.0;
            let length = WAVELENGTHS.0 + (WAVELENGTHS.1 - WAVELENGTHS.0) * uniform(&mut state);
            let phase = uniform(&mut state) * TAU;
            let amplitude = 2.0 * SLOPE / (WAVES as f32).sqrt() * length / TAU;
            let columns = whole_cycles(width, direction.cos() / length, phase);
            let rows = whole_cycles(height, direction.sin() / length, 0.0);
            for (row, (sin_y, cos_y)) in heights.chunks_exact_mut(width).zip(rows) {
                for (height, (sin_x, cos_x)) in row.iter_mut().zip(&columns) {
                    *height += amplitude * (sin_x * cos_y + cos_x * sin_y);
                }
            }
        }
        Self { width, height, heights }
    }

    /// The same relief with every height multiplied by `factor`.
    pub fn scaled(mut self, factor: f32) -> Self {
        self.heights.iter_mut().for_each(|height| *height *= factor);
        self
    }

    /// Unit normals, row by row: +X right, +Y up the image, +Z out.
    pub fn normals(&self) -> Vec<[f32; 3]> {
        let (w, h) = (self.width, self.height);
        let at = |x: usize, y: usize| self.heights[y % h * w + x % w];
        let normal = |x, y| {
            let right = (at(x + 1, y) - at(x + w - 1, y)) / 2.0;
            let up = (at(x, y + h - 1) - at(x, y + 1)) / 2.0;
            let length = (right * right + up * up + 1.0).sqrt();
            [-right / length, -up / length, 1.0 / length]
        };
        (0..w * h).map(|i| normal(i % w, i / w)).collect()
    }

    /// The normal map of this relief.
    pub fn encode(&self, encoding: Encoding) -> Pixels {
        let colours = self.normals().into_iter().map(|normal| encoding.colour(normal)).collect();
        Pixels { width: self.width, height: self.height, colours }
    }

    /// The heights as a gray image that spans black to white.
    pub fn grey(&self) -> Pixels {
        let low = self.heights.iter().copied().fold(f32::MAX, f32::min);
        let high = self.heights.iter().copied().fold(f32::MIN, f32::max);
        let span = (high - low).max(f32::MIN_POSITIVE);
        let colours = self.heights.iter().map(|height| [(height - low) / span; 3]).collect();
        Pixels { width: self.width, height: self.height, colours }
    }
}

/// Sine and cosine at each texel, for the nearest frequency that tiles.
fn whole_cycles(texels: usize, frequency: f32, phase: f32) -> Vec<(f32, f32)> {
    let cycles = f64::from(frequency * texels as f32).round();
    let turns = |i: usize| (cycles * i as f64 / texels as f64).fract() as f32;
    (0..texels).map(|i| (turns(i) * TAU + phase).sin_cos()).collect()
}

/// The next number in 0..1 from Knuth's MMIX generator.
fn uniform(state: &mut u64) -> f32 {
    *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    (*state >> 40) as f32 / (1 << 24) as f32
}
