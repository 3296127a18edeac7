//! What a sample of texels says: how to read the channels, the kind, and the range of Z.

mod cloud;
mod kind;
mod sample;
mod shape;
mod z_range;

pub(super) use cloud::share;
pub(super) use kind::percent;
pub(super) use sample::Sampler;

use self::cloud::Cloud;
use self::sample::Sampled;
use self::shape::Shape;
use self::z_range::ZVerdict;
use super::reading::{LEVEL, TRANSPARENT};
use super::{Options, Reading};
use crate::{ImageFacts, Kind, ZRange};

/// With fewer sampled texels than this showing, alpha is not a mask: many tools write it as all zero.
const MIN_VISIBLE: usize = 16;

/// Lossy float compression undershoots zero by less than this.
const NEGATIVE: f32 = -0.05;

/// The share of negative values that shows floats to be signed rather than to have a few strays.
const SIGNED_SHARE: f32 = 0.02;

/// A texel that tilts less than this (one degree) is flat.
const FLAT_TILT: f32 = 2.25 * LEVEL;

pub(super) struct Survey {
    shape: Shape,
    reading: Reading,
    cloud: Cloud,
    sampled: usize,
    mean_texel: [f32; 3],
    float: bool,
    assumed_kind: Option<Kind>,
    z: ZVerdict,
}

impl Survey {
    pub(super) fn new(sample: &[Sampled], facts: &ImageFacts, options: &Options) -> Self {
        let mut visible = Vec::new();
        if facts.has_alpha() {
            visible.extend(sample.iter().filter(|texel| texel.rgba[3] >= TRANSPARENT));
        }
        let alpha_masks = visible.len() >= MIN_VISIBLE;
        let sample = if alpha_masks { &visible } else { sample };
        let signed_values = facts.float && holds_signed_values(sample);

        let plain = Reading { signed_values, alpha_masks, ..Reading::default() };
        let (shape, mut reading, cloud) = shape::recognise(sample, plain);
        let has_z = options.assume_kind.map_or(shape == Shape::Upright, |kind| kind == Kind::Tangent);
        let z = match options.assume_z_range {
            Some(range) => ZVerdict::assumed(range),
            None if !has_z => ZVerdict::undetermined(NO_Z),
            None => z_range::judge(&cloud.vectors),
        };
        reading.unsigned_z = z.range == ZRange::Unsigned;
        let has_padding = matches!(shape, Shape::Upright | Shape::Centred(_) | Shape::Spherical);
        let mean_texel = if has_padding { cloud.mean_texel } else { mean_of_all(sample) };
        let assumed_kind = options.assume_kind;
        Self { shape, reading, cloud, sampled: sample.len(), mean_texel, float: facts.float, assumed_kind, z }
    }

    pub(super) fn reading(&self) -> Reading {
        self.reading
    }

    /// The reading, if the image may hold X and Y of a tangent-space map.
    pub(super) fn reading_to_scan(&self) -> Option<Reading> {
        let has_xy = match self.assumed_kind {
            Some(kind) => matches!(kind, Kind::Tangent | Kind::XyOnly),
            None => matches!(self.shape, Shape::Upright | Shape::Centred(_)),
        };
        has_xy.then_some(self.reading)
    }

    pub(super) fn z_range(&self, kind: Kind) -> ZVerdict {
        if kind == Kind::Tangent { self.z.clone() } else { ZVerdict::undetermined(NO_Z) }
    }

    pub(super) fn mean_texel(&self) -> [f32; 3] {
        self.mean_texel
    }

    pub(super) fn is_flat(&self) -> bool {
        self.cloud.vectors.iter().all(|[x, y, _]| x * x + y * y <= FLAT_TILT * FLAT_TILT)
    }

    pub(super) fn share_below(&self) -> f32 {
        if self.reading.unsigned_z { 0.0 } else { self.cloud.below }
    }

    /// The length of each sampled vector.
    pub(super) fn lengths(&self) -> Vec<f32> {
        let length = |&[x, y, blue]: &[f32; 3]| (x * x + y * y + self.reading.z(blue).powi(2)).sqrt();
        self.cloud.vectors.iter().map(length).collect()
    }
}

const NO_Z: &str = "Only a tangent-space map with Z in blue has a range of Z.";

/// Floats are signed if enough are negative, or if they are flat at (0, 0, 1), with none to be negative.
fn holds_signed_values(sample: &[Sampled]) -> bool {
    let negative = share(sample, |texel| texel.rgba[..3].iter().any(|&c| c < NEGATIVE));
    let near_z =
        share(sample, |Sampled { rgba: [x, y, z, _], .. }| x.abs().max(y.abs()) < -NEGATIVE && z > 0.5);
    let black = share(sample, |texel| texel.rgba[..3] == [0.0; 3]);
    negative.max(near_z / 25.0) > SIGNED_SHARE * (1.0 - black)
}

fn mean_of_all(sample: &[Sampled]) -> [f32; 3] {
    let sum = |channel: usize| sample.iter().map(|texel| f64::from(texel.rgba[channel])).sum::<f64>();
    [0, 1, 2].map(|channel| (sum(channel) / sample.len().max(1) as f64) as f32)
}
