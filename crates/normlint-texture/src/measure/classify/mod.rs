//! What a sample of texels says: how to read the channels, the kind, and the range of Z.

mod classifier;
mod cloud;
mod grade;
mod kind;
mod sample;
mod shape;
mod z_range;
mod zones;

pub(super) use classifier::Classifier;
pub(super) use kind::{Gradient, percent};

use self::cloud::{Cloud, share};
use self::sample::Sampled;
use self::shape::CloudShape;
use self::z_range::ZVerdict;
use super::layout::{LEVEL, TRANSPARENT};
use super::{ChannelLayout, Options};
use crate::{Confidence, ImageFacts, Kind, ZRange};

/// With fewer sampled texels than this showing, alpha is not a mask: many tools write it as all zero.
const MIN_VISIBLE: usize = 16;

/// Lossy float compression undershoots zero by less than this.
const NEGATIVE: f32 = -0.05;

/// The share of negative values that shows floats to be signed rather than to have a few strays.
const SIGNED_SHARE: f32 = 0.02;

/// A texel that tilts less than this (one degree) is flat.
const FLAT_TILT: f32 = 2.25 * LEVEL;

/// So many texels give a mean angle to within a few percent.
const KEPT_TEXELS: usize = 256;

pub(super) struct Classification {
    shape: CloudShape,
    layout: ChannelLayout,
    cloud: Cloud,
    sampled: usize,
    mean_texel: [f32; 3],
    kept: Vec<[f32; 4]>,
    float: bool,
    assumed_kind: Option<Kind>,
    z: ZVerdict,
    /// The whole image, if the sample is of too small a part of it to show a fault by itself.
    whole: Option<Box<Classification>>,
    /// The part has another shape than the whole.
    is_atypical: bool,
}

impl Classification {
    fn new(sample: &[Sampled], whole: Option<Self>, facts: &ImageFacts, options: &Options) -> Self {
        let (all, mut visible) = (sample, Vec::new());
        if facts.has_alpha() {
            visible.extend(sample.iter().filter(|texel| texel.rgba[3] >= TRANSPARENT));
        }
        let alpha_masks = visible.len() >= MIN_VISIBLE;
        let sample = if alpha_masks { &visible } else { sample };
        let signed_values = facts.float && holds_signed_values(sample);

        let direct = ChannelLayout { signed_values, alpha_masks, ..ChannelLayout::default() };
        let (mut shape, mut layout, mut cloud) = shape::recognize(sample, direct);
        let differs = |whole: &&Self| whole.shape != shape || !whole.layout.has_curve_and_range_of(layout);
        let unlike_part = whole.as_ref().filter(differs);
        let is_atypical = unlike_part.is_some();
        // The flank of one bump can look like anything.
        if let Some(whole) = unlike_part.filter(|whole| whole.shape.has_xy()) {
            (shape, layout) = (whole.shape, whole.layout);
            cloud = Cloud::new(if layout.alpha_masks { &visible } else { all }, layout);
        }
        let has_z = options.assume_kind.map_or(shape.has_z(), |kind| kind == Kind::Tangent);
        let mut z = match options.assume_z_range {
            Some(range) => ZVerdict::assumed(range),
            None if !has_z => ZVerdict::undetermined(NO_Z),
            None => z_range::verdict(&cloud.vectors),
        };
        if whole.as_ref().is_some_and(|whole| whole.z.range != z.range) {
            z.confidence = Confidence::Low;
        }
        layout.unsigned_z = z.range == ZRange::Unsigned;
        let has_padding = shape.has_xy() || shape == CloudShape::Spherical;
        let mean_texel = if has_padding { cloud.mean_texel } else { mean_of_all(sample) };
        let assumed_kind = options.assume_kind;
        Self {
            shape,
            layout,
            cloud,
            sampled: sample.len(),
            mean_texel,
            kept: thinned(sample, layout),
            float: facts.float,
            assumed_kind,
            z,
            whole: whole.map(Box::new),
            is_atypical,
        }
    }

    pub(super) fn layout(&self) -> ChannelLayout {
        self.layout
    }

    /// The layout, if the image may hold X and Y of a tangent-space map.
    pub(super) fn layout_to_scan(&self) -> Option<ChannelLayout> {
        let has_xy = match self.assumed_kind {
            Some(kind) => matches!(kind, Kind::Tangent | Kind::XyOnly),
            None => self.shape.has_xy(),
        };
        has_xy.then_some(self.layout)
    }

    pub(super) fn z_range(&self, kind: Kind) -> ZVerdict {
        if kind == Kind::Tangent { self.z.clone() } else { ZVerdict::undetermined(NO_Z) }
    }

    pub(super) fn mean_texel(&self) -> [f32; 3] {
        self.mean_texel
    }

    pub(super) fn kept_texels(&self) -> Vec<[f32; 4]> {
        self.kept.clone()
    }

    pub(super) fn is_flat(&self) -> bool {
        !self.cloud.vectors.is_empty()
            && self.cloud.vectors.iter().all(|[x, y, _]| x * x + y * y <= FLAT_TILT * FLAT_TILT)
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

/// At most [`KEPT_TEXELS`] of the sample, without padding. They are spread evenly over the values of green, so that
/// relief which covers little of the image has its true share among them.
fn thinned(sample: &[Sampled], layout: ChannelLayout) -> Vec<[f32; 4]> {
    let spaced = sample.iter().step_by(sample.len().div_ceil(8 * KEPT_TEXELS).max(1));
    let mut texels: Vec<_> =
        spaced.map(|texel| texel.rgba).filter(|&rgba| !layout.leaves_out(rgba)).collect();
    texels.sort_by(|a, b| a[1].total_cmp(&b[1]));
    let count = texels.len().min(KEPT_TEXELS);
    (0..count).map(|index| texels[(2 * index + 1) * texels.len() / (2 * count)]).collect()
}
