//! How far a fault turns the normals: the mean angle between those shown and those meant, over the texels in
//! use.
//!
//! Each fault is measured as if it were the only one.

use normlint_texture::convert::Encoding;
use normlint_texture::{Measured, srgb_to_linear};

use super::{Change, right_decode};
use crate::evidence::Evidence;
use crate::model::{Decode, degrees_between};

/// The error in degrees of the fault that `change` mends; `None` if an angle has no meaning or is unknown.
pub(super) fn mended_by(change: Change, evidence: &Evidence) -> Option<f64> {
    let (intended, measured) = (evidence.intended_decode(), evidence.normals()?);
    let under = |shown: Decode, meant: Decode| {
        mean(evidence, |texel| [shown, meant].map(|decode| decode.apply(texel.sound)))
    };
    let read_as = |shown: fn(&Texel) -> [f64; 3]| {
        mean(evidence, |texel| [shown(texel), texel.sound].map(|rgb| intended.apply(rgb)))
    };
    match change {
        Change::Recenter => under(evidence.decode(), intended),
        Change::Retype => {
            under(evidence.flip().after(evidence.usage.network.rendered_decode()), evidence.decode())
        }
        // A flat map has a handedness only by configuration, and an angle near zero must not soften that
        // finding.
        Change::Signs(_) if measured.flat => None,
        Change::TurnZOut
        | Change::ZRange(_)
        | Change::Signs(_)
        | Change::InvertRelief(_)
        | Change::Exchange(_) => under(intended, right_decode(evidence, &[change])),
        Change::ReadRaw if evidence.usage.color_space.is_srgb(&measured.image) => {
            read_as(|texel| texel.sound.map(|value| srgb_to_linear(value as f32).into()))
        }
        Change::UndoGamma | Change::DeriveZ if !evidence.transforms_color() => read_as(|texel| texel.stored),
        _ => None,
    }
}

/// The red, green and blue of one texel.
pub(super) struct Texel {
    stored: [f64; 3],
    /// The texel with any gamma curve undone, and with Z derived for an XY-only map.
    pub(super) sound: [f64; 3],
}

/// The mean angle between the two vectors that `pair` makes of each texel.
pub(super) fn mean(evidence: &Evidence, pair: impl Fn(&Texel) -> [[f64; 3]; 2]) -> Option<f64> {
    let (texture, measured) = (evidence.texture?, evidence.normals()?);
    let angle = |stored| {
        let [shown, meant] = pair(&Texel::new(stored, measured));
        degrees_between(shown, meant)
    };
    let angles = texture.sample.texels().map(angle);
    let count = angles.len() as f64;
    Some(angles.sum::<f64>() / count).filter(|mean| mean.is_finite())
}

impl Texel {
    fn new(texel @ [red, green, blue, _]: [f32; 4], measured: &Measured) -> Self {
        let mut encoding = Encoding::of(measured);
        encoding.reversed_y = false;
        let sound = match measured.xy_layout {
            None => [red, green, blue].map(|value| encoding.without_curve(value).into()),
            Some(_) if measured.signed_values => encoding.decode(texel),
            Some(_) => encoding.decode(texel).map(|component| (component + 1.0) / 2.0),
        };
        Self { stored: [red, green, blue].map(f64::from), sound }
    }
}
