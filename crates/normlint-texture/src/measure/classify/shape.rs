//! What a sample looks like before the curl is known, and the layout under which it does.

use super::cloud::{Cloud, SAME_SIGNAL, share};
use super::sample::Sampled;
use crate::XyLayout;
use crate::measure::ChannelLayout;
use crate::measure::layout::{Curve, LEVEL};

/// The slopes of a surface cancel out, so X and Y average to within this of flat.
pub(super) const CENTERED: f32 = 0.12;

/// Foliage cards and scans lean further, but not past this (27 degrees).
pub(super) const MAX_LEAN: f32 = 0.45;

/// "Nearly all" texels, leaving room for labels, seams and compression.
const NEARLY_ALL: f32 = 0.97;

/// "Most" texels.
pub(super) const MOST: f32 = 0.7;

/// A tangent-space bake has a few percent of texels below the surface at worst.
pub(super) const MUCH_BELOW: f32 = 0.12;

/// Filtering shortens the mean Z of a rough map, but not to this.
const MIN_MEAN_Z: f32 = 0.3;

/// Over-strong relief keeps this much mean Z, even with a third of its texels below the surface.
const OVERHANGING_MEAN_Z: f32 = 0.1;

/// Without other evidence, blue must average this much to be Z; rough vendor maps have 0.7.
pub(super) const BLUE_MEAN_Z: f32 = 0.55;

/// Unit vectors cover an area of the sphere from this breadth, where shades of a color form a line.
pub(super) const BROAD: f32 = 0.03;

/// The less of the sphere that vectors cover, the more of them must be exactly unit length to be told
/// from a color: pairs of breadth and share, for a whole model, a part of one, and terrain.
const ON_SPHERE: [(f32, f32); 3] = [(4.0 * BROAD, 0.0), (BROAD, 0.35), (0.001, NEARLY_ALL)];

/// Blue that correlates this well with the Z that X and Y imply is that Z, however mangled.
/// Occlusion darkens on slopes too, but reaches about 0.2.
const FOLLOWS_Z: f32 = 0.6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CloudShape {
    /// One value throughout.
    Constant,
    /// Gray, and varying.
    Gray,
    /// Gathered round +Z.
    Upright,
    /// Centered on +Z, with many vectors below the surface.
    Overhanging,
    /// Near unit length and facing out, but leaning further than a surface does.
    Leaning,
    /// X and Y are centered, but blue is not Z.
    Centered(XyLayout),
    /// Unit vectors that are not gathered round +Z.
    Spherical,
    /// None of these.
    Unlike,
}

impl CloudShape {
    /// Whether it may be that of a tangent-space map's X and Y.
    pub(super) fn has_xy(self) -> bool {
        self.has_z() || matches!(self, Self::Centered(_))
    }

    /// Whether it may be that of a tangent-space map with Z in blue.
    pub(super) fn has_z(self) -> bool {
        matches!(self, Self::Upright | Self::Overhanging | Self::Leaning)
    }
}

/// Finds the layout that makes most sense of a sample, starting from the direct one.
pub(super) fn recognize(sample: &[Sampled], direct: ChannelLayout) -> (CloudShape, ChannelLayout, Cloud) {
    let cloud = Cloud::new(sample, direct);
    let mut shape = of_cloud(&cloud);
    // A small island on a sheet of padding is still a normal map.
    let is_flat_on_average = cloud.lean() <= CENTERED && cloud.mean[2] >= BLUE_MEAN_Z;
    let is_island = shape == CloudShape::Upright && cloud.upright_unit >= MOST && is_flat_on_average;
    if cloud.gray >= NEARLY_ALL && !is_island {
        shape = CloudShape::Gray;
    }
    if !matches!(shape, CloudShape::Gray | CloudShape::Unlike) {
        return (shape, direct, cloud);
    }

    if direct.alpha_masks {
        let layout = ChannelLayout { x_in_alpha: true, alpha_masks: false, ..direct };
        let swizzled = Cloud::new(sample, layout);
        let red_is_spare = shape == CloudShape::Gray || cloud.deviation(0) < 2.0 * LEVEL;
        let two_signals =
            swizzled.deviation(0) > LEVEL / 2.0 && swizzled.correlation(0, 1).abs() < SAME_SIGNAL;
        if red_is_spare && two_signals && swizzled.lean() <= CENTERED {
            return (CloudShape::Centered(XyLayout::XInAlpha), layout, swizzled);
        }
    }
    if shape == CloudShape::Unlike && !direct.signed_values {
        let layout = ChannelLayout { curve: Some(Curve::Srgb), ..direct };
        let linear = Cloud::new(sample, layout);
        match of_cloud(&linear) {
            CloudShape::Upright if linear.lean() <= 2.0 * CENTERED => {
                return (CloudShape::Upright, layout, linear);
            }
            CloudShape::Overhanging if linear.unit >= MOST => {
                return (CloudShape::Overhanging, layout, linear);
            }
            CloudShape::Spherical if linear.breadth() >= BROAD => {
                return (CloudShape::Spherical, layout, linear);
            }
            _ => {}
        }
        // Any deep blue comes out near flat this way, so the vectors must have unit length as well.
        let layout = ChannelLayout { curve: Some(Curve::InverseSrgb), ..direct };
        let restored = Cloud::new(sample, layout);
        if of_cloud(&restored) == CloudShape::Upright
            && restored.lean() <= CENTERED
            && restored.upright_unit >= MOST
        {
            return (CloudShape::Upright, layout, restored);
        }
    }
    if shape == CloudShape::Unlike && faces_out(&cloud) && cloud.roughly_unit >= MOST {
        shape = CloudShape::Leaning;
    }
    (if is_constant(sample) { CloudShape::Constant } else { shape }, direct, cloud)
}

fn of_cloud(cloud: &Cloud) -> CloudShape {
    let (lean, mean_z) = (cloud.lean(), cloud.mean[2]);
    let on_sphere = cloud.unit >= MOST
        && ON_SPHERE
            .iter()
            .any(|&(breadth, exact)| cloud.breadth() >= breadth && cloud.exactly_unit >= exact);
    // Blue in 0..1 drops below the middle on steep texels, but it does so in step with X and Y.
    let blue_is_z = cloud.upright_unit >= MOST || (mean_z > 0.0 && cloud.correlation(2, 3) >= FOLLOWS_Z);
    let leans_exactly = faces_out(cloud) && cloud.unit >= MOST && !cloud.is_one_signal();
    let overhangs = lean <= 2.0 * CENTERED && mean_z >= OVERHANGING_MEAN_Z;
    let above = cloud.below < MUCH_BELOW && mean_z >= MIN_MEAN_Z;

    if cloud.vectors.is_empty() {
        CloudShape::Unlike
    } else if lean <= CENTERED && cloud.no_blue >= NEARLY_ALL {
        CloudShape::Centered(XyLayout::BlueZero)
    } else if on_sphere && cloud.upright_unit < cloud.unit - MUCH_BELOW {
        if overhangs { CloudShape::Overhanging } else { CloudShape::Spherical }
    } else if (above || blue_is_z) && (lean <= MAX_LEAN || leans_exactly) {
        CloudShape::Upright
    } else if overhangs && cloud.below >= MUCH_BELOW && cloud.overhanging >= cloud.below / 2.0 {
        CloudShape::Overhanging
    } else if on_sphere {
        CloudShape::Spherical
    } else if lean <= CENTERED {
        CloudShape::Centered(XyLayout::BlueUnrelated)
    } else {
        CloudShape::Unlike
    }
}

/// Whether the vectors vary about a direction within 45 degrees of +Z.
fn faces_out(cloud: &Cloud) -> bool {
    cloud.lean() < cloud.mean[2] && cloud.deviation(0) + cloud.deviation(1) > 2.0 * LEVEL
}

fn is_constant(sample: &[Sampled]) -> bool {
    let Some(first) = sample.first() else { return true };
    share(sample, |texel| (0..3).any(|c| (texel.rgba[c] - first.rgba[c]).abs() > LEVEL / 4.0)) == 0.0
}
