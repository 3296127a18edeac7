//! From a stored texel to the vector or color that it stands for.

use glam::Vec3;
use normlint_texture::convert::Encoding;
use normlint_texture::{XyLayout, linear_to_srgb, srgb_to_linear};

pub(crate) const ALPHA: usize = 3;

/// What a UsdUVTexture does to a sample: the sRGB curve, then scale and bias.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TexelDecode {
    /// The channel that feeds each component: 0 for red to 3 for alpha.
    pub channels: [usize; 3],
    /// Red, green and blue pass through the sRGB curve first.
    pub srgb: bool,
    /// They pass through its inverse instead, which restores a linearized map. USD never does this.
    pub inverse_srgb: bool,
    /// Multiplies each component.
    pub scale: [f32; 3],
    /// Is then added to each component.
    pub bias: [f32; 3],
    /// The third component is replaced by the one that gives unit length. USD never does this.
    pub derive_z: bool,
    /// Is applied to X and Y last, by rows. It stands for tangents that do not follow the image.
    pub turn: [[f32; 2]; 2],
}

impl TexelDecode {
    /// Leaves red, green and blue as they are.
    pub const IDENTITY: Self = Self::new([1.0; 3], [0.0; 3]);
    /// Maps 0..1 to -1..1, which is right for an OpenGL map.
    pub const SIGNED: Self = Self::new([2.0; 3], [-1.0; 3]);

    /// Scales and biases linear red, green and blue.
    pub const fn new(scale: [f32; 3], bias: [f32; 3]) -> Self {
        let turn = [[1.0, 0.0], [0.0, 1.0]];
        Self { channels: [0, 1, 2], srgb: false, inverse_srgb: false, scale, bias, derive_z: false, turn }
    }

    /// Sets whether the sRGB curve comes first.
    #[must_use]
    pub const fn with_srgb(self, srgb: bool) -> Self {
        Self { srgb, ..self }
    }

    pub(crate) fn apply(&self, texel: [f32; 4]) -> Vec3 {
        let linear = self.channels.map(|channel| match channel {
            ALPHA.. => texel[ALPHA],
            _ if self.srgb => srgb_to_linear(texel[channel]),
            _ if self.inverse_srgb => linear_to_srgb(texel[channel]),
            _ => texel[channel],
        });
        let vector = Vec3::from(linear) * Vec3::from(self.scale) + Vec3::from(self.bias);
        let z =
            if self.derive_z { (1.0 - vector.truncate().length_squared()).max(0.0).sqrt() } else { vector.z };
        let [x, y] = self.turn.map(|[of_x, of_y]| of_x * vector.x + of_y * vector.y);
        Vec3::new(x, y, z)
    }
}

impl From<Encoding> for TexelDecode {
    fn from(encoding: Encoding) -> Self {
        let (scale, bias) = encoding.scale_and_bias();
        let x = if encoding.xy_layout == Some(XyLayout::XInAlpha) { ALPHA } else { 0 };
        Self {
            channels: [x, 1, 2],
            srgb: encoding.gamma,
            inverse_srgb: encoding.linearized,
            derive_z: encoding.xy_layout.is_some(),
            ..Self::new(scale, bias)
        }
    }
}
