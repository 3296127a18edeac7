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
                stored.iter_mut().zip(&texel.rgba).for_each(|(sum, &channel)| *sum += f64::from(channel));
                zones.add(texel.zone, vector);
            }
        }

        // Every share is a test of these two, which vectorizes when each lies in a row.
        let xy_squared: Vec<f32> = vectors.iter().map(|[x, y, _]| x * x + y * y).collect();
        let blue: Vec<f32> = vectors.iter().map(|&[.., blue]| blue).collect();
        let planes = [&xy_squared[..], &blue[..]];
        let (mean, covariance) = moments(&vectors, &xy_squared);
        Self {
            mean,
            mean_texel: stored.map(|sum| (sum / vectors.len().max(1) as f64) as f32),
            covariance,
            gray: gray as f32 / sample.len().max(1) as f32,
            unit: share_of_pairs(planes, |xy, z| is_unit(xy, z, UNIT_TOLERANCE)),
            exactly_unit: share_of_pairs(planes, |xy, z| is_unit(xy, z, EXACT_TOLERANCE)),
            roughly_unit: share_of_pairs(planes, |xy, z| is_unit(xy, z, ROUGH_TOLERANCE)),
            upright_unit: f32::max(
                share_of_pairs(planes, |xy, z| is_unit(xy, z, UNIT_TOLERANCE) & (z >= BELOW)),
                share_of_pairs(planes, |xy, blue| {
                    is_unit(xy, as_unsigned(blue), UNIT_TOLERANCE) & (blue > NO_BLUE)
                }),
            ),
            below: share(&blue, |z| z < BELOW),
            overhanging: share_of_pairs(planes, |xy, z| (z < BELOW) & (xy > STEEP_XY_SQUARED)),
            untilted: share(&xy_squared, |xy| xy < UNTILTED_XY_SQUARED),
            no_blue: share(&blue, |blue| blue < NO_BLUE),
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

fn share_of_pairs([first, second]: [&[f32]; 2], test: impl Fn(f32, f32) -> bool) -> f32 {
    first.iter().zip(second).map(|(&a, &b)| u32::from(test(a, b))).sum::<u32>() as f32
        / first.len().max(1) as f32
}

fn is_unit(xy_squared: f32, z: f32, tolerance: f32) -> bool {
    (xy_squared + z * z - 1.0).abs() <= 2.0 * tolerance
}

fn as_unsigned(blue: f32) -> f32 {
    0.5 * blue + 0.5
}

/// Whether a texel belongs to a background of some color other than gray.
fn is_fill(vector @ [x, y, blue]: [f32; 3], previous: [f32; 3]) -> bool {
    let xy = x * x + y * y;
    let repeats = (0..3).fold(true, |all, c| all & ((vector[c] - previous[c]).abs() < LEVEL / 2.0));
    let is_direction =
        || is_unit(xy, blue, 2.0 * UNIT_TOLERANCE) || is_unit(xy, as_unsigned(blue), UNIT_TOLERANCE);
    xy > CUBE_EDGE_XY_SQUARED || ((xy > FILL_XY_SQUARED) & repeats) && !is_direction()
}

fn moments(vectors: &[[f32; 3]], xy_squared: &[f32]) -> ([f32; 3], [[f32; 4]; 4]) {
    let implied: Vec<f32> = xy_squared.iter().map(|&xy| implied_z(xy)).collect();
    let extended = || vectors.iter().zip(&implied).map(|(&[x, y, blue], &z)| [x, y, blue, z]);
    let add = |a: [f32; 4], b: [f32; 4], times: f32| {
        [a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times, a[3] + b[3] * times]
    };
    let count = vectors.len().max(1) as f32;
    let mean = extended().fold([0.0; 4], |sum, vector| add(sum, vector, 1.0)).map(|sum| sum / count);
    let mut covariance = [[0.0; 4]; 4];
    for vector in extended() {
        let offset = add(vector, mean, -1.0);
        for i in 0..4 {
            covariance[i] = add(covariance[i], offset, offset[i]);
        }
    }
    ([mean[0], mean[1], mean[2]], covariance.map(|row| row.map(|sum| sum / count)))
}
