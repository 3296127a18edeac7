//! The verdict on the kind, from the shape of the sample and whether X and Y act as a gradient.

use super::Classification;
use super::shape::{BLUE_MEAN_Z, BROAD, CENTERED, CloudShape, MAX_LEAN, MOST, MUCH_BELOW};
use crate::Confidence::{self, High, Low, Medium};
use crate::measure::layout::Curve;
use crate::{Kind, XyLayout};

/// A color is this close to flat in both red and green only by coincidence.
const DEAD_CENTER: f32 = 0.04;

/// With this share of the image in zones that lean, the vectors may be following a model's shape.
const MANY_LEANING_ZONES: f32 = 0.25;

/// With less than this, no part of the image leans but by chance.
const FEW_LEANING_ZONES: f32 = 0.1;

/// Zones that differ by this much (12 degrees), and account for most of the variance, are one broad
/// curve across the image, such as an eye or a face in object space.
const SWEEPING: f32 = 0.2;

/// A dome on a tangent-space map has at least this much flat ground around it.
const FLAT_GROUND: f32 = 0.1;

/// How far the curl shows X and Y to be the slopes of a surface.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::measure) enum Gradient {
    Unproven,
    /// Beyond chance, as the detail of an object-space map can be too.
    Partly,
    /// They are little else.
    Nearly,
}

pub(in crate::measure) struct KindVerdict {
    pub(in crate::measure) kind: Kind,
    pub(in crate::measure) xy_layout: Option<XyLayout>,
    pub(in crate::measure) confidence: Confidence,
    pub(in crate::measure) space_in_doubt: bool,
    pub(in crate::measure) reason: String,
}

fn verdict(kind: Kind, confidence: Confidence, reason: String) -> KindVerdict {
    KindVerdict { kind, xy_layout: None, confidence, space_in_doubt: false, reason }
}

impl Classification {
    pub(in crate::measure) fn kind(&self, gradient: Gradient) -> KindVerdict {
        if let Some(kind) = self.assumed_kind {
            let layout =
                if let CloudShape::Centered(layout) = self.shape { layout } else { XyLayout::BlueUnrelated };
            let assumed = verdict(kind, High, format!("The kind was assumed to be {kind}."));
            return KindVerdict { xy_layout: (kind == Kind::XyOnly).then_some(layout), ..assumed };
        }
        let Some(whole) = &self.whole else { return self.kind_by_shape(gradient) };
        let (of_part, of_whole) = (self.kind_by_shape(gradient), whole.kind_by_shape(gradient));
        if self.is_atypical || of_part.kind != of_whole.kind {
            let kept = if self.shape == whole.shape { of_whole } else { of_part };
            let reason =
                format!("{} Few of the texels are in use, and they are unlike the rest.", kept.reason);
            KindVerdict { confidence: Low, reason, ..kept }
        } else if of_part.kind == Kind::Other && self.shape.has_xy() {
            // Only the curl could have shown X and Y, and a small part has too little of it.
            KindVerdict { confidence: Low, ..of_part }
        } else {
            of_part
        }
    }

    fn kind_by_shape(&self, gradient: Gradient) -> KindVerdict {
        let is_gradient = gradient >= Gradient::Partly;
        match self.shape {
            CloudShape::Constant if self.sampled == 0 => {
                verdict(Kind::Other, High, "No texel holds a usable number.".to_owned())
            }
            CloudShape::Constant => {
                verdict(Kind::Other, High, format!("The image is one color, {}.", self.mean()))
            }
            CloudShape::Gray => {
                let gray = percent(self.cloud.gray);
                verdict(Kind::Height, High, format!("{gray} of texels are gray, and the gray varies."))
            }
            CloudShape::Upright | CloudShape::Leaning => self.upright(is_gradient),
            CloudShape::Overhanging => self.overhanging(gradient),
            CloudShape::Centered(layout) => self.centered(layout, is_gradient),
            CloudShape::Spherical => self.spherical(true),
            CloudShape::Unlike => self.other(High),
        }
    }

    fn upright(&self, is_gradient: bool) -> KindVerdict {
        let cloud = &self.cloud;
        let (unit, lean) = (cloud.upright_unit >= MOST, cloud.lean());
        let one_signal = cloud.is_one_signal();
        let blue_and_centered = self.layout.curve.is_none()
            && cloud.mean[2] >= BLUE_MEAN_Z
            && lean <= if one_signal { DEAD_CENTER } else { CENTERED };
        let is_direction =
            self.layout.curve.is_none() && cloud.roughly_unit >= MOST && cloud.unit >= MOST / 2.0;
        if unit && lean > MAX_LEAN && cloud.breadth() >= BROAD && self.is_one_curve() {
            return self.spherical(false);
        }
        let confidence = if is_gradient || unit && lean <= CENTERED {
            High
        } else if blue_and_centered || unit && !one_signal {
            Medium
        } else if unit && lean <= MAX_LEAN || is_direction && !one_signal {
            // JPEG moves vectors off the sphere, and leaves its finest detail alike in every channel.
            Low
        } else if self.shape == CloudShape::Leaning && !is_direction {
            return self.other(High);
        } else {
            let is_color =
                self.shape == CloudShape::Leaning || !unit && (one_signal || self.layout.curve.is_some());
            return self.other(if is_color { Medium } else { Low });
        };

        let space_in_doubt = cloud.roughly_unit >= MOST
            && (cloud.zones.leaning() >= MANY_LEANING_ZONES
                || self.is_one_curve()
                || cloud.unit - cloud.upright_unit >= MUCH_BELOW / 3.0 && !self.is_level_relief(is_gradient));
        let reason = format!(
            "{} vectors gather round +Z (mean texel {}) and {} are unit length{}.",
            self.opening(),
            self.mean(),
            percent(cloud.upright_unit),
            if space_in_doubt { ", though whole areas lean as they would in object space" } else { "" },
        );
        let confidence = if space_in_doubt { confidence.min(Medium) } else { confidence };
        KindVerdict { space_in_doubt, ..verdict(Kind::Tangent, confidence, reason) }
    }

    /// Whether the vectors make one broad curve across the whole image.
    fn is_one_curve(&self) -> bool {
        let cloud = &self.cloud;
        let spread = cloud.deviation(0).hypot(cloud.deviation(1));
        cloud.untilted < FLAT_GROUND && cloud.zones.sweep(cloud.mean) >= SWEEPING.max(MOST * spread)
    }

    /// Whether the vectors are slopes that average out to flat in every part of the image.
    fn is_level_relief(&self, is_gradient: bool) -> bool {
        is_gradient && self.cloud.zones.leaning() < FEW_LEANING_ZONES
    }

    /// Over-strong relief, unless whole areas lean as the sides of a model do.
    fn overhanging(&self, gradient: Gradient) -> KindVerdict {
        let (cloud, leaning) = (&self.cloud, self.cloud.zones.leaning());
        if leaning >= MANY_LEANING_ZONES && gradient < Gradient::Nearly && cloud.unit >= MOST {
            return self.spherical(leaning >= MOST);
        }
        let space_in_doubt = !self.is_level_relief(gradient >= Gradient::Partly);
        let reason = format!(
            "{} vectors are centered on +Z (mean texel {}), and {} have negative Z, as in relief that is too strong{}.",
            self.opening(),
            self.mean(),
            percent(cloud.below),
            if space_in_doubt { " or in object space" } else { "" },
        );
        KindVerdict {
            space_in_doubt,
            ..verdict(Kind::Tangent, if space_in_doubt { Medium } else { High }, reason)
        }
    }

    fn centered(&self, layout: XyLayout, is_gradient: bool) -> KindVerdict {
        let reason = match layout {
            XyLayout::BlueZero => {
                format!("Red and green are centered (mean texel {}), and blue is zero.", self.mean())
            }
            XyLayout::XInAlpha => {
                "Alpha and green are centered and vary independently, while red holds nothing more."
                    .to_owned()
            }
            XyLayout::BlueUnrelated if !is_gradient => return self.other(Medium),
            XyLayout::BlueUnrelated => format!(
                "Red and green are the slopes of a surface, but blue is not their Z: {} of texels would point below it.",
                percent(self.cloud.below)
            ),
        };
        KindVerdict {
            xy_layout: Some(layout),
            ..verdict(Kind::XyOnly, if is_gradient { High } else { Medium }, reason)
        }
    }

    fn spherical(&self, may_be_sure: bool) -> KindVerdict {
        let cloud = &self.cloud;
        let sure = may_be_sure && cloud.breadth() >= BROAD && cloud.below >= 1.5 * MUCH_BELOW;
        let reason = format!(
            "{} vectors do not gather round +Z, yet {} are unit length; {} have negative Z.",
            self.opening(),
            percent(cloud.unit),
            percent(cloud.below)
        );
        KindVerdict {
            space_in_doubt: !sure,
            ..verdict(Kind::ObjectSpace, if sure { High } else { Medium }, reason)
        }
    }

    fn other(&self, confidence: Confidence) -> KindVerdict {
        let flat = if self.layout.signed_values { [0.0, 0.0, 1.0] } else { [0.5, 0.5, 1.0] };
        let reason = format!(
            "The mean texel is {} where a normal map's is near {}, and the texels are neither slopes nor directions.",
            self.mean(),
            self.color(flat)
        );
        verdict(Kind::Other, confidence, reason)
    }

    fn opening(&self) -> &'static str {
        match self.layout.curve {
            Some(Curve::Srgb) => "Once the sRGB curve is undone, the",
            Some(Curve::InverseSrgb) => "Once a conversion from sRGB to linear is undone, the",
            None => "The",
        }
    }

    fn mean(&self) -> String {
        self.color(self.mean_texel)
    }

    /// As an image editor shows it: floats as they are, and anything else in 8-bit levels.
    fn color(&self, texel: [f32; 3]) -> String {
        let [r, g, b] =
            texel.map(|c| if self.float { format!("{c:.2}") } else { format!("{:.0}", c * 255.0) });
        format!("({r}, {g}, {b})")
    }
}

pub(in crate::measure) fn percent(share: f32) -> String {
    format!("{:.0}%", share * 100.0)
}
