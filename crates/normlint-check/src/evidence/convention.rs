//! Weighs all that is known of one file of one use.

use normlint_texture::{Confidence, Handedness, Kind, Measured, ZRange};

use super::{MeasuredUse, Texture};
use crate::model::{Decode, Target, Use};

#[derive(Clone, Copy)]
pub(crate) struct Evidence<'a> {
    pub(crate) usage: &'a Use,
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

impl<'a> Evidence<'a> {
    /// The file's name, for messages.
    pub(crate) fn name(&self) -> String {
        self.texture.map_or_else(|| self.usage.asset_path.to_string(), |texture| texture.id.file_name())
    }

    /// The measurement, if there is one and a known decode to hold it against.
    pub(crate) fn measured(&self) -> Option<&'a Measured> {
        self.texture.filter(|_| self.usage.is_decoded()).map(|texture| &*texture.measured)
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

    /// As the asset declares it.
    pub(crate) fn decode(&self) -> Decode {
        self.usage.network.decode()
    }

    /// Whether what feeds a world-space input cannot be a world-space normal: it is not centered, or is in tangent space.
    pub(crate) fn is_misplaced_in_world_space(&self) -> bool {
        let Some(Texture { measured, .. }) = self.texture else { return false };
        let is_tangent = matches!(measured.kind, Kind::Tangent | Kind::XyOnly)
            && measured.kind_confidence == Confidence::High
            && !measured.space_in_doubt;
        is_tangent || (!measured.signed_values && !self.decode().is_centered(0.5))
    }

    /// Whether the evidence shows the signs that the map needs, or that it needs none.
    pub(crate) fn is_conclusive(&self) -> bool {
        self.measured().is_some_and(|measured| measured.flat) || self.known_handedness().is_some()
    }

    /// OpenGL or DirectX, at medium confidence or more.
    pub(crate) fn known_handedness(&self) -> Option<Handedness> {
        let verdict = self.handedness().filter(|verdict| verdict.confidence > Confidence::Low)?;
        matches!(verdict.value, Handedness::OpenGl | Handedness::DirectX).then_some(verdict.value)
    }

    /// The stored value that stands for zero.
    pub(crate) fn center(&self) -> f64 {
        if self.measured().is_some_and(|measured| measured.signed_values) { 0.0 } else { 0.5 }
    }

    /// The declared decode, centered if it is not, so that one slip is not reported under several rules.
    pub(crate) fn intended_decode(&self) -> Decode {
        let decode = self.decode();
        match self.measured() {
            _ if decode.is_centered(self.center()) => decode,
            Some(measured) if measured.signed_values => decode.for_signed_values(),
            Some(measured) if measured.z_range_confidence > Confidence::Low => {
                decode.recentered(measured.z_range)
            }
            _ => decode.recentered(ZRange::Undetermined),
        }
    }

    pub(crate) fn handedness(&self) -> Option<HandednessVerdict> {
        let measured = self.normals()?;
        let (own, sure) = (measured.handedness, measured.handedness_confidence);
        let alone =
            HandednessVerdict { value: own, confidence: sure, reason: measured.reasons.handedness.clone() };
        let Some(relief) = &self.texture?.companion else { return Some(alone) };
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
        let declared = [0, 1].map(|axis| decode.scale()[axis].signum());
        let product = match self.handedness().map(|verdict| verdict.value) {
            Some(Handedness::OpenGl) => 1.0,
            Some(Handedness::DirectX) => -1.0,
            _ => return declared,
        };
        let axes = self
            .texture
            .and_then(|texture| texture.companion.as_ref())
            .map_or([None; 2], |relief| relief.axes);
        match axes.map(|axis| axis.map(|sense| sense.sign)) {
            [Some(x), y] if y.is_none_or(|y| x * y == product) => [x, x * product],
            [None, Some(y)] => [y * product, y],
            _ if declared[0] * declared[1] == product => declared,
            // A reversed green is far more common than a reversed red.
            _ => [1.0, product],
        }
    }
}

impl MeasuredUse {
    /// Whether some UDIM tiles are OpenGL and others DirectX.
    pub(crate) fn tiles_disagree(&self) -> bool {
        let has = |wanted| self.evidence(Target::Usd).any(|tile| tile.known_handedness() == Some(wanted));
        self.textures.len() > 1 && has(Handedness::OpenGl) && has(Handedness::DirectX)
    }
}
