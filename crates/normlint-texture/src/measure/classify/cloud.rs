//! The shape of a sample of texels, taken as vectors.

use super::sample::Sampled;
use super::zones::Zones;
use crate::measure::ChannelLayout;
use crate::measure::layout::{LEVEL, implied_z, is_gray, is_usable};

/// A length within this of 1 is unit, allowing for JPEG noise.
const UNIT_TOLERANCE: f32 = 0.06;

/// A length within this of 1 is unit but for rounding, which a color does not keep up by chance.
const EXACT_TOLERANCE: f32 = 2.0 * LEVEL;

/// Hard or repeated JPEG compression leaves most lengths within this of 1.
const ROUGH_TOLERANCE: f32 = 0.15;

/// X and Y longer than this (squared) tilt a vector by 45 degrees or more.
const STEEP_XY_SQUARED: f32 = 0.5;

/// Z under this is below the surface by more than noise.
const BELOW: f32 = -0.05;

/// X and Y shorter than this (squared) tilt a vector by under two degrees.
const UNTILTED_XY_SQUARED: f32 = 0.001;

/// Blue under this is zero but for JPEG noise.
const NO_BLUE: f32 = -0.8;

/// A run of one color is background if it tilts this far (squared) and is far from unit length.
const FILL_XY_SQUARED: f32 = 0.25;

/// Red and green both near an extreme, as in magenta or pure green, are background wherever they are.
const CUBE_EDGE_XY_SQUARED: f32 = 1.7;

/// Two channels that correlate this well are one signal.
pub(super) const SAME_SIGNAL: f32 = 0.9;

/// In a color image even blue follows brightness this closely.
const FOLLOWS_BRIGHTNESS: f32 = 0.7;

/// Statistics of the vectors that are not padding. Every share is of those vectors unless it says not.
#[derive(Debug, Default)]
pub(super) struct Cloud {
    /// X, Y and blue, each spanning -1..1.
    pub(super) vectors: Vec<[f32; 3]>,
    pub(super) mean: [f32; 3],
    /// The mean red, green and blue as stored.
    pub(super) mean_texel: [f32; 3],
    /// Of X, Y, blue and the Z that X and Y imply.
    covariance: [[f32; 4]; 4],
    /// The share of the whole sample that is gray, padding included.
    pub(super) gray: f32,
    /// The share of unit length with Z in -1..1.
    pub(super) unit: f32,
    /// The same, to within rounding.
    pub(super) exactly_unit: f32,
    /// The same, to within what hard compression does.
    pub(super) roughly_unit: f32,
    /// The share of unit length and above the surface, under whichever range of Z gives more.
    pub(super) upright_unit: f32,
    /// The share below the surface with Z in -1..1.
    pub(super) below: f32,
    /// The share that is below the surface and steep, as an overhang is and dark occlusion is not.
    pub(super) overhanging: f32,
    /// The share with next to no tilt.
    pub(super) untilted: f32,
    /// The share with no blue.
    pub(super) no_blue: f32,
    pub(super) zones: Zones,
}

impl Cloud {
    pub(super) fn new(sample: &[Sampled], layout: ChannelLayout) -> Self {
        let mut vectors = Vec::with_capacity(sample.len());
        let mut zones = Zones::default();
        let (mut gray, mut previous) = (0, [f32::NAN; 3]);
        let mut stored = [0.0; 3];
        for texel in sample {
            let vector = layout.vector(texel.rgba);
            gray += usize::from(is_gray(vector));
            let previous = std::mem::replace(&mut previous, vector);
            if is_usable(vector) && !is_fill(vector, previous) {
                vectors.push(vector);
                stored = std::array::from_fn(|c| stored[c] + f64::from(texel.rgba[c]));
                zones.add(texel.zone, vector);
            }
        }

        let (mean, covariance) = moments(&vectors);
        Self {
            mean,
            mean_texel: stored.map(|sum| (sum / vectors.len().max(1) as f64) as f32),
            covariance,
            gray: gray as f32 / sample.len().max(1) as f32,
            unit: share(&vectors, |v| is_unit(v, UNIT_TOLERANCE)),
            exactly_unit: share(&vectors, |v| is_unit(v, EXACT_TOLERANCE)),
            roughly_unit: share(&vectors, |v| is_unit(v, ROUGH_TOLERANCE)),
            upright_unit: share(&vectors, |v| is_unit(v, UNIT_TOLERANCE) & (v[2] >= BELOW))
                .max(share(&vectors, |v| is_unit(as_unsigned(v), UNIT_TOLERANCE) & (v[2] > NO_BLUE))),
            below: share(&vectors, |[.., blue]| blue < BELOW),
            overhanging: share(&vectors, |[x, y, blue]| (blue < BELOW) & (x * x + y * y > STEEP_XY_SQUARED)),
            untilted: share(&vectors, |[x, y, _]| x * x + y * y < UNTILTED_XY_SQUARED),
            no_blue: share(&vectors, |[.., blue]| blue < NO_BLUE),
            zones,
            vectors,
        }
    }

    /// How far the mean of X and Y is from flat.
    pub(super) fn lean(&self) -> f32 {
        self.mean[0].hypot(self.mean[1])
    }

    /// About the variance across the cloud's long axis: near 0 for shades of one color, and 1/3 for
    /// a whole sphere. It is the sum of the pairwise products of the eigenvalues, over their sum.
    pub(super) fn breadth(&self) -> f32 {
        let c = &self.covariance;
        let minor = |i: usize, j: usize| c[i][i] * c[j][j] - c[i][j] * c[i][j];
        (minor(0, 1) + minor(0, 2) + minor(1, 2)) / (c[0][0] + c[1][1] + c[2][2] + f32::EPSILON)
    }

    /// Whether the channels brighten and darken together, as those of a color image do.
    pub(super) fn is_one_signal(&self) -> bool {
        self.correlation(0, 1) >= SAME_SIGNAL && self.correlation(1, 2) >= FOLLOWS_BRIGHTNESS
    }

    pub(super) fn deviation(&self, axis: usize) -> f32 {
        self.covariance[axis][axis].sqrt()
    }

    /// The correlation of two of X, Y, blue and the implied Z; 0 if either is constant.
    pub(super) fn correlation(&self, a: usize, b: usize) -> f32 {
        self.covariance[a][b] / (self.deviation(a) * self.deviation(b) + f32::EPSILON)
    }
}

/// The share of items that pass a test; 0 if there are none.
pub(super) fn share<T: Copy>(items: &[T], test: impl Fn(T) -> bool) -> f32 {
    items.iter().map(|&item| u32::from(test(item))).sum::<u32>() as f32 / items.len().max(1) as f32
}

fn is_unit([x, y, z]: [f32; 3], tolerance: f32) -> bool {
    (x * x + y * y + z * z - 1.0).abs() <= 2.0 * tolerance
}

fn as_unsigned([x, y, blue]: [f32; 3]) -> [f32; 3] {
    [x, y, 0.5 * blue + 0.5]
}

/// Whether a texel belongs to a background of some color other than gray.
fn is_fill(vector @ [x, y, _]: [f32; 3], previous: [f32; 3]) -> bool {
    let repeats = || vector.iter().zip(previous).all(|(c, before)| (c - before).abs() < LEVEL / 2.0);
    let is_direction =
        || is_unit(vector, 2.0 * UNIT_TOLERANCE) || is_unit(as_unsigned(vector), UNIT_TOLERANCE);
    x * x + y * y > CUBE_EDGE_XY_SQUARED || x * x + y * y > FILL_XY_SQUARED && repeats() && !is_direction()
}

fn moments(vectors: &[[f32; 3]]) -> ([f32; 3], [[f32; 4]; 4]) {
    let extended = || vectors.iter().map(|&[x, y, blue]| [x, y, blue, implied_z(x * x + y * y)]);
    let add = |a: [f32; 4], b: [f32; 4]| std::array::from_fn(|i| a[i] + b[i]);
    let count = vectors.len().max(1) as f32;
    let mean = extended().fold([0.0; 4], add).map(|sum| sum / count);
    let mut covariance = [[0.0; 4]; 4];
    for vector in extended() {
        let offset = add(vector, mean.map(|m| -m));
        covariance = std::array::from_fn(|i| add(covariance[i], offset.map(|o| o * offset[i])));
    }
    ([mean[0], mean[1], mean[2]], covariance.map(|row| row.map(|sum| sum / count)))
}
