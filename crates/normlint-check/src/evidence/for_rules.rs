//! One file of one use, as a rule sees it: the decode beside the evidence.

use normlint_texture::{Confidence, Handedness, Kind, Measured, ZRange};

use super::{Convention, FrameGroup, MeasuredUse, Texture};
use crate::model::{Decode, Decoding, Target, Turn, Use};

/// Tangents within this angle of the image's axes light the relief with no visible error.
pub(crate) const MAX_TURN_DEGREES: f64 = 10.0;

#[derive(Clone, Copy)]
pub(crate) struct Evidence<'a> {
    pub(crate) usage: &'a Use,
    /// `None` when no file could be read.
    pub(crate) texture: Option<&'a Texture>,
    /// How the tangents lie against the image; `None` if that is not known.
    pub(crate) turn: Option<Turn>,
    /// The meshes that `turn` holds for, where each mesh may supply its own tangents.
    pub(crate) group: Option<&'a FrameGroup>,
    pub(crate) target: Target,
}

impl<'a> Evidence<'a> {
    /// The file's name, for messages.
    pub(crate) fn name(&self) -> String {
        self.texture.map_or_else(|| self.usage.asset_path.to_string(), |texture| texture.id.file_name())
    }

    /// The measurement, if there is one and the use has a known decode to compare it with.
    pub(crate) fn measured(&self) -> Option<&'a Measured> {
        self.texture.filter(|_| self.usage.is_decoded()).map(|texture| &*texture.measured)
    }

    pub(crate) fn of_kind(&self, kind: Kind) -> Option<&'a Measured> {
        self.measured().filter(|measured| measured.kind == kind)
    }

    /// The measurement, unless the image is clearly no tangent-space map, which is then its only fault.
    pub(crate) fn normals(&self) -> Option<&'a Measured> {
        self.measured().filter(|m| {
            matches!(m.kind, Kind::Tangent | Kind::XyOnly) || m.kind_confidence == Confidence::Low
        })
    }

    /// Whether the target reads the map its own way, so that scale, bias and color space count for nothing.
    pub(crate) fn ignores_declaration(&self) -> bool {
        self.target == Target::RealityKit && self.usage.is_preview_texture()
    }

    /// The part of the frame's turn that reverses or exchanges X and Y, and so acts as a part of the decode
    /// would.
    pub(crate) fn flip(&self) -> Turn {
        let is_swapped = self.texture.is_some_and(|texture| texture.convention.is_swapped);
        let may_exchange = self.usage.network.decode().exchanges_xy() != is_swapped;
        self.turn.map_or(Turn::NONE, |turn| turn.nearest_flip(may_exchange))
    }

    /// Whether supplied tangents reverse an axis, which they no longer do once a converter has dropped them.
    pub(crate) fn has_reversed_tangents(&self) -> bool {
        self.group.is_some_and(|group| group.is_supplied) && self.flip() != Turn::NONE && !self.is_askew()
    }

    /// Whether the tangents are turned against the image by an angle that no decode makes up for.
    pub(crate) fn is_askew(&self) -> bool {
        self.usage.placement.turns_at_random
            || self.turn.is_some_and(|turn| turn.degrees_from(self.flip()) > MAX_TURN_DEGREES)
    }

    /// Whether bumps show as dents because the tangent frame reverses X. Red is assumed to point right unless
    /// the evidence shows the map's signs.
    pub(crate) fn frame_inverts_relief(&self) -> bool {
        let (Some(convention), [x, y, _]) = (self.handedness(), self.intended_decode().scale()) else {
            return false;
        };
        let is_inverted = match &convention.signs {
            Some(known) => known.factors[0] * x < 0.0 && known.factors[1] * y < 0.0,
            None => x < 0.0 && convention.product().map_or(y < 0.0, |product| product * y < 0.0),
        };
        is_inverted && self.flip().0.x_axis.x != 1.0
    }

    /// The decode from a texel to the image's right and up: the declared decode (the standard one if the
    /// target ignores declarations), followed by the frame's [`flip`](Self::flip).
    pub(crate) fn decode(&self) -> Decode {
        self.flip().after(self.declared())
    }

    fn declared(&self) -> Decode {
        if self.ignores_declaration() { Decode::STANDARD } else { self.usage.network.decode() }
    }

    /// Undoes the frame's flip: what the network must give for [`decode`](Self::decode) to equal `decode`.
    pub(crate) fn without_flip(&self, decode: Decode) -> Decode {
        self.flip().inverse().after(decode)
    }

    /// Whether the target takes the texels for colors, and changes them.
    pub(crate) fn transforms_color(&self) -> bool {
        !self.ignores_declaration()
            && self.measured().is_some_and(|it| self.usage.color_space.transforms(&it.image))
    }

    /// Whether the map cannot be a world-space normal: it is in tangent space, or its decode is off center.
    pub(crate) fn is_misplaced_in_world_space(&self) -> bool {
        let Some(Texture { measured, .. }) = self.texture else { return false };
        let is_tangent = matches!(measured.kind, Kind::Tangent | Kind::XyOnly)
            && measured.kind_confidence == Confidence::High
            && !measured.space_in_doubt;
        is_tangent || (!measured.signed_values && !self.decode().is_centered(0.5))
    }

    /// Whether the evidence shows the signs that the map needs, or that it needs none.
    pub(crate) fn is_conclusive(&self) -> bool {
        if matches!(self.usage.decoding, Decoding::Heights) {
            return self
                .texture
                .is_some_and(|texture| matches!(texture.measured.kind, Kind::Height | Kind::Other));
        }
        let is_known =
            self.measured().is_some_and(|measured| measured.flat) || self.known_handedness().is_some();
        is_known && self.wrong_islands().is_empty()
    }

    /// OpenGL or DirectX, at medium confidence or more.
    pub(crate) fn known_handedness(&self) -> Option<Handedness> {
        self.handedness()?.known_handedness()
    }

    /// Whether reversing red or green gives an OpenGL map, and loses nothing of the image.
    pub(crate) fn is_exactly_reversible(&self) -> bool {
        self.of_kind(Kind::Tangent).is_some_and(|measured| {
            let is_plain = !measured.gamma_encoded && !measured.linearized && !measured.signed_values;
            is_plain && !measured.image.lossy && measured.z_range != ZRange::Unsigned
        })
    }

    /// The stored value that stands for zero.
    pub(crate) fn center(&self) -> f64 {
        if self.measured().is_some_and(|measured| measured.signed_values) { 0.0 } else { 0.5 }
    }

    /// The declared decode, centered if it is not, so that one slip is not reported under several rules.
    pub(crate) fn intended_decode(&self) -> Decode {
        let decode = self.declared();
        self.flip().after(match self.measured() {
            _ if decode.is_centered(self.center()) => decode,
            Some(measured) if measured.signed_values => decode.for_signed_values(),
            Some(measured) if measured.z_range_confidence > Confidence::Low => {
                decode.recentered(measured.z_range)
            }
            _ => decode.recentered(ZRange::Undetermined),
        })
    }

    /// The range that blue is read in.
    pub(crate) fn declared_z_range(&self) -> ZRange {
        let network = &self.usage.network;
        if !network.blends() {
            return self.intended_decode().z_range();
        }
        let decode = network.unblended_decode();
        if decode.is_centered(0.5) {
            decode.z_range()
        } else {
            decode.recentered(ZRange::Undetermined).z_range()
        }
    }

    /// Changes `decode`, which must have the declared Z range, to read blue as `range`.
    pub(crate) fn with_z_range(&self, decode: Decode, range: ZRange) -> Decode {
        if !self.usage.network.blends() {
            return decode.with_z_range(range);
        }
        // A blend has scaled the weight of blue, so rescale that weight and keep the Z of a flat texel.
        let [_, _, weight, bias] = decode.0[2];
        let factor = match (self.declared_z_range(), range) {
            (ZRange::Signed, ZRange::Unsigned) => 0.5,
            (ZRange::Unsigned, ZRange::Signed) => 2.0,
            _ => 1.0,
        };
        decode.with_z(weight * factor, weight + bias - weight * factor)
    }

    /// What red and green hold, unless the image is evidently no tangent-space map or the frame is not known.
    pub(crate) fn convention(&self) -> Option<&'a Convention> {
        self.normals().and(self.turn).and(self.texture).map(|texture| &texture.convention)
    }

    /// The convention, if the decode takes X and Y from the channels that hold them. Otherwise no sign is
    /// right or wrong.
    pub(crate) fn handedness(&self) -> Option<&'a Convention> {
        self.convention().filter(|convention| convention.is_swapped == self.decode().exchanges_xy())
    }

    /// The signs that the X and Y scales need. Where the evidence does not say, the declared signs are kept.
    pub(crate) fn true_signs(&self) -> [f64; 2] {
        let scale = self.intended_decode().scale();
        let declared = [scale[0].signum(), scale[1].signum()];
        // Even if the viewer ignores it, an authored negative X is the best hint that red is the reversed
        // channel.
        let [x, y, _] = self.usage.network.decode().scale();
        let is_red_reversed = self.ignores_declaration() && x < 0.0 && y > 0.0;
        self.handedness().map_or(declared, |convention| {
            convention.signs_in_place_of(if is_red_reversed { [-1.0, 1.0] } else { declared })
        })
    }
}

impl MeasuredUse {
    /// Whether some UDIM tiles are OpenGL and others DirectX.
    pub(crate) fn tiles_disagree(&self) -> bool {
        let has = |wanted| self.evidence(Target::Usd).any(|tile| tile.known_handedness() == Some(wanted));
        self.textures.len() > 1 && has(Handedness::OpenGl) && has(Handedness::DirectX)
    }
}
