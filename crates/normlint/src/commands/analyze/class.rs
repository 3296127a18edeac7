//! Sums up a measurement as a class of file, and as the declaration that decodes the file.

use normlint_texture::convert::Encoding;
use normlint_texture::{Confidence, Grade, Handedness, Kind, Measured};
use schemars::JsonSchema;
use serde::Serialize;

/// The groups at the end of a report, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Class {
    Pristine,
    NearlyRight,
    NeedsCleaning,
    GammaEncoded,
    MixedHandedness,
    SwappedChannels,
    XyOnly,
    ObjectSpace,
    Height,
    Other,
    Unreadable,
}

impl Class {
    /// `max_faulty` is the percentage of texels that may have any one fault in a map that is nearly right.
    pub(crate) fn of(measured: &Measured, max_faulty: Option<f64>) -> Self {
        match measured.kind {
            Kind::Tangent if is_swapped(measured) => Self::SwappedChannels,
            Kind::Tangent if measured.gamma_encoded || measured.linearized => Self::GammaEncoded,
            Kind::Tangent if measured.handedness == Handedness::Mixed => Self::MixedHandedness,
            Kind::Tangent => Self::of_texels(measured, max_faulty),
            Kind::XyOnly => Self::XyOnly,
            Kind::ObjectSpace => Self::ObjectSpace,
            Kind::Height => Self::Height,
            Kind::Other => Self::Other,
        }
    }

    /// `Pristine`, `NearlyRight` or `NeedsCleaning`, by the quality of the texels alone.
    pub(crate) fn of_texels(measured: &Measured, max_faulty: Option<f64>) -> Self {
        let quality = &measured.quality;
        let faulty = quality.invalid.max(quality.overlong_xy).max(quality.negative_z);
        let too_many = |percent: f64| faulty as f64 * 100.0 > percent * quality.texels as f64;
        match faulty {
            0 => Self::Pristine,
            _ if max_faulty.map_or(quality.unnormalized == Grade::Severe, too_many) => Self::NeedsCleaning,
            _ => Self::NearlyRight,
        }
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Pristine => "Pristine",
            Self::NearlyRight => "Nearly right",
            Self::NeedsCleaning => "Needs cleaning",
            Self::GammaEncoded => "Gamma-encoded",
            Self::MixedHandedness => "Mixed handedness",
            Self::SwappedChannels => "Swapped channels",
            Self::XyOnly => "XY-only",
            Self::ObjectSpace => "Object space",
            Self::Height => "Height or other gray",
            Self::Other => "Not a normal map",
            Self::Unreadable => "Unreadable",
        }
    }
}

fn is_swapped(measured: &Measured) -> bool {
    measured.swap.as_ref().is_some_and(|swap| swap.confidence >= Confidence::Medium)
}

/// The verdict whose confidence stands for the whole measurement.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Headline {
    Handedness,
    Kind,
}

impl Headline {
    pub(super) fn of(measured: &Measured) -> Self {
        if measured.handedness == Handedness::Undetermined { Self::Kind } else { Self::Handedness }
    }
}

pub(crate) fn percentage(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches('%').parse().ok();
    number.filter(|percent| (0.0..=100.0).contains(percent)).ok_or("expected a percentage from 0 to 100")
}

/// The inputs of a UsdUVTexture that decode a map.
#[derive(Serialize, JsonSchema)]
pub(super) struct Decode {
    pub(super) scale: [i8; 4],
    pub(super) bias: [i8; 4],
    pub(super) source_color_space: &'static str,
}

impl Decode {
    /// `None` where no declaration is right. What is undetermined gets the standard value.
    pub(super) fn of(measured: &Measured) -> Option<Self> {
        let (scale, bias) = Encoding::of(measured).scale_and_bias();
        let with_alpha = |[x, y, z]: [f32; 3], alpha| [x as i8, y as i8, z as i8, alpha];
        let is_declarable =
            measured.handedness != Handedness::Mixed && !is_swapped(measured) && !measured.linearized;
        (measured.kind == Kind::Tangent && is_declarable).then(|| Self {
            scale: with_alpha(scale, 1),
            bias: with_alpha(bias, 0),
            source_color_space: if measured.gamma_encoded { "sRGB" } else { "raw" },
        })
    }
}
