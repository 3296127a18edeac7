//! What a rule looks at: one declaration beside one image.

use normlint_texture::{Confidence, Handedness, Kind, Measured, ZRange};

use super::Texture;
use crate::Target;
use crate::declared::{Declared, Reader};
use crate::decode::Decode;

#[derive(Clone, Copy)]
pub(crate) struct Sample<'a> {
    pub(crate) declared: &'a Declared,
    /// `None` when no file could be read.
    pub(crate) texture: Option<&'a Texture>,
    pub(crate) target: Target,
}

/// The handedness of the pixels, with the companion map's word on it.
pub(crate) struct HandednessVerdict {
    pub(crate) value: Handedness,
    pub(crate) confidence: Confidence,
    pub(crate) reason: String,
}

impl<'a> Sample<'a> {
    /// The file's name, for messages.
    pub(crate) fn name(&self) -> String {
        self.texture.map_or_else(|| self.declared.asset_path.to_string(), |texture| texture.id.file_name())
    }

    /// The measurement, if there is one and a known decode to hold it against.
    pub(crate) fn measured(&self) -> Option<&'a Measured> {
        self.texture
            .filter(|_| !matches!(self.declared.reader, Reader::Mdl))
            .map(|texture| &*texture.measured)
    }

    pub(crate) fn of_kind(&self, kind: Kind) -> Option<&'a Measured> {
        self.measured().filter(|measured| measured.kind == kind)
    }

    /// The measurement, unless the image is evidently no tangent-space map: then that is its one fault.
    pub(crate) fn normals(&self) -> Option<&'a Measured> {
        self.measured().filter(|m| {
            matches!(m.kind, Kind::Tangent | Kind::XyOnly) || m.kind_confidence == Confidence::Low
        })
    }

    /// The stored value that stands for zero.
    pub(crate) fn centre(&self) -> f64 {
        if self.measured().is_some_and(|measured| measured.signed_values) { 0.0 } else { 0.5 }
    }

    /// The declared decode, centred if it is not, so that one slip is not reported under several rules.
    pub(crate) fn intended_decode(&self) -> Decode {
        let decode = self.declared.decode();
        match self.measured() {
            _ if decode.is_centred(self.centre()) => decode,
            Some(measured) if measured.signed_values => decode.for_signed_values(),
            Some(measured) if measured.z_range_confidence > Confidence::Low => {
                decode.recentred(measured.z_range)
            }
            _ => decode.recentred(ZRange::Undetermined),
        }
    }

    pub(crate) fn handedness(&self) -> Option<HandednessVerdict> {
        let measured = self.normals()?;
        let (own, sure) = (measured.handedness, measured.handedness_confidence);
        let alone =
            HandednessVerdict { value: own, confidence: sure, reason: measured.reasons.handedness.clone() };
        let Some(relief) = &self.texture?.relief else { return Some(alone) };
        let [Some(x), Some(y)] = relief.axes else { return Some(alone) };
        let seen = if x.sign == y.sign { Handedness::OpenGl } else { Handedness::DirectX };
        let seen_sure = x.confidence.min(y.confidence);
        let (value, confidence) = match (own, sure) {
            (Handedness::Mixed, _) | (_, Confidence::High) if own != seen => return Some(alone),
            // Two independent witnesses that are each fairly sure make a certain verdict.
            _ if own == seen => (own, if sure > Confidence::Low { Confidence::High } else { seen_sure }),
            (Handedness::Undetermined, _) => (seen, seen_sure),
            (_, Confidence::Low) => (seen, seen_sure.min(Confidence::Medium)),
            _ => (Handedness::Undetermined, Confidence::Low),
        };
        Some(HandednessVerdict { value, confidence, reason: format!("{} {}", alone.reason, relief.reason()) })
    }

    /// The signs that the scale of X and Y needs, as far as the evidence goes; beyond that, as declared.
    pub(crate) fn true_signs(&self) -> [f64; 2] {
        let decode = self.intended_decode();
        let declared = [decode.scale[0].signum(), decode.scale[1].signum()];
        let product = match self.handedness().map(|verdict| verdict.value) {
            Some(Handedness::OpenGl) => 1.0,
            Some(Handedness::DirectX) => -1.0,
            _ => return declared,
        };
        let axes =
            self.texture.and_then(|texture| texture.relief.as_ref()).map_or([None; 2], |relief| relief.axes);
        match axes.map(|axis| axis.map(|sense| sense.sign)) {
            [Some(x), y] if y.is_none_or(|y| x * y == product) => [x, x * product],
            [None, Some(y)] => [y * product, y],
            _ if declared[0] * declared[1] == product => declared,
            // A reversed green is far more common than a reversed red.
            _ => [1.0, product],
        }
    }
}
