//! What an image is: as `--from` says, or else as it measures.

use normlint_mesh::Space;
use normlint_texture::convert::Encoding;
use normlint_texture::{Confidence, Handedness, Image, Kind, Measured, Options, XyLayout, ZRange};

use super::error::ImageError;
use super::request::{Given, Request};
use crate::commands::images::Input;

pub(super) struct MeasuredInput<'a> {
    input: &'a Input,
    request: &'a Request,
    pub(super) measured: Measured,
    /// The image's encoding, with standard values for whatever is neither given nor measured.
    pub(super) encoding: Encoding,
}

impl<'a> MeasuredInput<'a> {
    pub(super) fn measure(input: &'a Input, request: &'a Request) -> Result<Self, ImageError> {
        let mut options = Options::default();
        options.assume_kind = request.given(Given::KIND).map(|kind| match kind {
            Given::XyOnly | Given::XInAlpha => Kind::XyOnly,
            Given::ObjectSpace => Kind::ObjectSpace,
            Given::Height => Kind::Height,
            _ => Kind::Tangent,
        });
        // Assume object space and let the mesh confirm it, since the mesh judges the space better than the
        // pixels.
        if input.named && request.new_space() == Some(Space::Tangent) {
            options.assume_kind.get_or_insert(Kind::ObjectSpace);
        }
        options.assume_z_range = request
            .given(Given::Z_RANGE)
            .map(|range| if range == Given::UnsignedZ { ZRange::Unsigned } else { ZRange::Signed });
        let measured = input.open().and_then(|file| normlint_texture::measure(file, &options))?;

        let mut encoding = Encoding::of(&measured);
        if let Some(given) = request.given(Given::HANDEDNESS) {
            (encoding.reversed_x, encoding.reversed_y) = (given == Given::ReversedX, given == Given::Directx);
        }
        if let Some(given) = request.given(Given::CURVE) {
            (encoding.gamma, encoding.linearized) = (given == Given::Gamma, false);
        }
        match request.given(Given::KIND) {
            Some(Given::XInAlpha) if !measured.image.has_alpha() => {
                return Err(ImageError::NoAlpha);
            }
            Some(Given::XInAlpha) => encoding.xy_layout = Some(XyLayout::XInAlpha),
            _ => {}
        }
        Ok(Self { input, request, measured, encoding })
    }

    /// Whether the kind is in too much doubt to act on.
    pub(super) fn kind_in_doubt(&self) -> bool {
        let doubt = self.measured.kind_confidence == Confidence::Low || self.measured.space_in_doubt;
        doubt && self.request.given(Given::KIND).is_none()
    }

    /// Fails, naming the option to pass, if the handedness is not known and makes a difference.
    /// Otherwise returns a caveat, if there is one.
    pub(super) fn require_handedness(&self) -> Result<Option<&'static str>, ImageError> {
        let mut other = self.encoding;
        other.reversed_y = !other.reversed_y;
        match (self.measured.handedness, self.measured.handedness_confidence) {
            _ if self.request.given(Given::HANDEDNESS).is_some() || self.measured.flat => Ok(None),
            (Handedness::Mixed, _) => Err(ImageError::MixedHandedness),
            (_, Confidence::High) => Ok(None),
            (_, Confidence::Medium) => Ok(Some("handedness measured with medium confidence")),
            _ if self.reads_alike(other)? => Ok(None),
            _ => Err(ImageError::UnknownHandedness),
        }
    }

    /// Fails, naming the option to pass, if the Z range is not known and makes a difference.
    pub(super) fn require_z_range(&self) -> Result<(), ImageError> {
        let mut other = self.encoding;
        other.unsigned_z = !other.unsigned_z;
        let known = self.request.given(Given::Z_RANGE).is_some()
            || self.measured.z_range_confidence > Confidence::Low;
        if known || self.measured.kind != Kind::Tangent || self.reads_alike(other)? {
            return Ok(());
        }
        Err(ImageError::UnknownZRange)
    }

    fn reads_alike(&self, other: Encoding) -> Result<bool, ImageError> {
        let image = self.input.open().and_then(Image::decode)?;
        Ok(self.encoding.reads_alike(other, &image))
    }
}
