//! The verdict on the kind, from the shape of the sample and whether X and Y act as a gradient.

use super::Classification;
use super::shape::{BROAD, CENTRED, MOST, MUCH_BELOW, Shape};
use crate::Confidence::{self, High, Low, Medium};
use crate::{Kind, XyLayout};

/// A colour is this close to flat in both red and green only by coincidence.
const DEAD_CENTRE: f32 = 0.04;

/// Without other evidence, blue must average this much to be Z; rough vendor maps have 0.7.
const BLUE_MEAN_Z: f32 = 0.55;

/// With this share of the image in zones that lean, the vectors may be following a model's shape.
const MANY_LEANING_ZONES: f32 = 0.25;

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
    pub(in crate::measure) fn kind(&self, is_gradient: bool) -> KindVerdict {
        if let Some(kind) = self.assumed_kind {
            let layout =
                if let Shape::Centred(layout) = self.shape { layout } else { XyLayout::BlueUnrelated };
            let assumed = verdict(kind, High, format!("The kind was assumed to be {kind}."));
            return KindVerdict { xy_layout: (kind == Kind::XyOnly).then_some(layout), ..assumed };
        }
        let Some(whole) = &self.whole else { return self.kind_by_shape(is_gradient) };
        let (of_part, of_whole) = (self.kind_by_shape(is_gradient), whole.kind_by_shape(is_gradient));
        if self.is_atypical || of_part.kind != of_whole.kind {
            let kept = if self.shape == whole.shape { of_whole } else { of_part };
            let reason =
                format!("{} Few of the texels are in use, and they are unlike the rest.", kept.reason);
            KindVerdict { confidence: Low, reason, ..kept }
        } else {
            of_part
        }
    }

    fn kind_by_shape(&self, is_gradient: bool) -> KindVerdict {
        match self.shape {
            Shape::Constant if self.sampled == 0 => {
                verdict(Kind::Other, High, "No texel holds a usable number.".to_owned())
            }
            Shape::Constant => {
                verdict(Kind::Other, High, format!("The image is one colour, {}.", self.mean()))
            }
            Shape::Grey => {
                let grey = percent(self.cloud.grey);
                verdict(Kind::Height, High, format!("{grey} of texels are grey, and the grey varies."))
            }
            Shape::Upright => self.upright(is_gradient),
            Shape::Centred(layout) => self.centred(layout, is_gradient),
            Shape::Spherical => self.spherical(),
            Shape::Unlike => self.other(High),
        }
    }

    fn upright(&self, is_gradient: bool) -> KindVerdict {
        let cloud = &self.cloud;
        let (unit, lean) = (cloud.upright_unit >= MOST, cloud.lean());
        let one_signal = cloud.is_one_signal();
        let blue_and_centred = !self.layout.gamma
            && cloud.mean[2] >= BLUE_MEAN_Z
            && lean <= if one_signal { DEAD_CENTRE } else { CENTRED };
        let confidence = if is_gradient || unit && lean <= CENTRED {
            High
        } else if blue_and_centred || unit && !one_signal {
            Medium
        } else {
            return self.other(if !unit && (one_signal || self.layout.gamma) { Medium } else { Low });
        };

        let unit_below = cloud.unit - cloud.upright_unit;
        let space_in_doubt = cloud.unit >= MOST
            && (cloud.leaning_zones >= MANY_LEANING_ZONES || unit_below >= MUCH_BELOW / 3.0);
        let reason = format!(
            "{} vectors gather round +Z (mean texel {}) and {} are unit length{}.",
            self.opening(),
            self.mean(),
            percent(cloud.upright_unit),
            if space_in_doubt { ", though whole areas lean as they would in object space" } else { "" },
        );
        let confidence = if space_in_doubt { Medium } else { confidence };
        KindVerdict { space_in_doubt, ..verdict(Kind::Tangent, confidence, reason) }
    }

    fn centred(&self, layout: XyLayout, is_gradient: bool) -> KindVerdict {
        let reason = match layout {
            XyLayout::BlueZero => {
                format!("Red and green are centred (mean texel {}), and blue is zero.", self.mean())
            }
            XyLayout::XInAlpha => {
                "Alpha and green are centred and vary independently, while red holds nothing more.".to_owned()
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

    fn spherical(&self) -> KindVerdict {
        let cloud = &self.cloud;
        let sure = cloud.breadth() >= BROAD && cloud.below >= 1.5 * MUCH_BELOW;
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
            self.colour(flat)
        );
        verdict(Kind::Other, confidence, reason)
    }

    fn opening(&self) -> &'static str {
        if self.layout.gamma { "Once the sRGB curve is undone, the" } else { "The" }
    }

    fn mean(&self) -> String {
        self.colour(self.mean_texel)
    }

    /// As an image editor shows it: floats as they are, and anything else in 8-bit levels.
    fn colour(&self, texel: [f32; 3]) -> String {
        let [r, g, b] =
            texel.map(|c| if self.float { format!("{c:.2}") } else { format!("{:.0}", c * 255.0) });
        format!("({r}, {g}, {b})")
    }
}

pub(in crate::measure) fn percent(share: f32) -> String {
    format!("{:.0}%", share * 100.0)
}
