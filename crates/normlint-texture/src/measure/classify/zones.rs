//! The mean vector of each part of the image, which shows whether the vectors follow a model's shape.

use super::sample::ZONES;

/// A zone of a tangent-space map averages out near flat; one that tilts this far (30 degrees) leans.
const LEANING: f32 = 0.5;

/// For each zone, the sums of X, Y and blue, and the number of vectors.
#[derive(Debug)]
pub(super) struct Zones([[f32; 4]; ZONES * ZONES]);

impl Default for Zones {
    fn default() -> Self {
        Self([[0.0; 4]; ZONES * ZONES])
    }
}

impl Zones {
    pub(super) fn add(&mut self, zone: u8, [x, y, blue]: [f32; 3]) {
        let sums = &mut self.0[usize::from(zone)];
        *sums = [sums[0] + x, sums[1] + y, sums[2] + blue, sums[3] + 1.0];
    }

    /// The share of vectors that lie in zones which lean, or face into the surface, as a whole.
    pub(super) fn leaning(&self) -> f32 {
        self.average(|[x, y, z]| f32::from(x.hypot(y) > LEANING || z < -LEANING))
    }

    /// The root mean square by which the zones' X and Y differ from those of the whole image.
    pub(super) fn sweep(&self, mean: [f32; 3]) -> f32 {
        self.average(|[x, y, _]| (x - mean[0]).powi(2) + (y - mean[1]).powi(2)).sqrt()
    }

    /// Of a function of each zone's mean vector, weighted by the zone's number of vectors.
    fn average(&self, of_mean: impl Fn([f32; 3]) -> f32) -> f32 {
        let filled = || self.0.iter().filter(|[.., count]| *count > 0.0);
        let sum: f32 =
            filled().map(|&[x, y, z, count]| count * of_mean([x, y, z].map(|sum| sum / count))).sum();
        sum / filled().map(|[.., count]| count).sum::<f32>().max(1.0)
    }
}
