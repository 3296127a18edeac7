//! The arithmetic from a texel to a normal.

use normlint_texture::{Handedness, ZRange};

/// How far, as a share of the scale, a bias may miss its mark. It admits decodes that centre on level 127 or 128.
const BIAS_TOLERANCE: f64 = 0.02;

/// `texel × scale + bias`. The fourth component is carried along and never judged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Decode {
    pub(crate) scale: [f64; 4],
    pub(crate) bias: [f64; 4],
}

impl Decode {
    /// What UsdUVTexture does when nothing is authored.
    pub(crate) const IDENTITY: Self = Self { scale: [1.0; 4], bias: [0.0; 4] };
    /// For an OpenGL map with Z in -1..1.
    pub(crate) const STANDARD: Self = Self { scale: [2.0, 2.0, 2.0, 1.0], bias: [-1.0, -1.0, -1.0, 0.0] };

    /// This decode followed by `next`.
    pub(crate) fn then(self, next: Self) -> Self {
        Self {
            scale: std::array::from_fn(|i| self.scale[i] * next.scale[i]),
            bias: std::array::from_fn(|i| self.bias[i] * next.scale[i] + next.bias[i]),
        }
    }

    /// This decode with X and Y multiplied by `factors`.
    pub(crate) fn times(self, [x, y]: [f64; 2]) -> Self {
        self.then(Self { scale: [x, y, 1.0, 1.0], bias: [0.0; 4] })
    }

    /// What an untilted texel becomes. `centre` is the stored value of zero: 0.5, or 0 in signed floats.
    pub(crate) fn flat(&self, centre: f64) -> [f64; 3] {
        self.apply([centre, centre, 1.0])
    }

    pub(crate) fn apply(&self, texel: [f64; 3]) -> [f64; 3] {
        std::array::from_fn(|i| texel[i] * self.scale[i] + self.bias[i])
    }

    pub(crate) fn is_centred(&self, centre: f64) -> bool {
        let flat = self.flat(centre);
        (0..2).all(|i| flat[i].abs() <= BIAS_TOLERANCE * self.scale[i].abs().max(flat[2].abs() / 2.0))
    }

    pub(crate) fn has_no_bias(&self) -> bool {
        self.bias[..3] == [0.0; 3]
    }

    /// Which maps the signs of X and Y suit. A zero strength suits all.
    pub(crate) fn handedness(&self) -> Handedness {
        match self.scale[0] * self.scale[1] {
            product if product > 0.0 => Handedness::OpenGl,
            product if product < 0.0 => Handedness::DirectX,
            _ => Handedness::Undetermined,
        }
    }

    /// The range that blue is taken to span. Anything else, such as a blend towards flat, is undetermined.
    pub(crate) fn z_range(&self) -> ZRange {
        match self.bias[2] / self.scale[2] {
            ratio if (ratio + 0.5).abs() <= BIAS_TOLERANCE => ZRange::Signed,
            ratio if ratio.abs() <= BIAS_TOLERANCE => ZRange::Unsigned,
            _ => ZRange::Undetermined,
        }
    }

    /// The factors on X and Y relative to Z: (1, 1) for the standard decode, (1, -1) for DirectX.
    pub(crate) fn strength(&self, centre: f64) -> [f64; 2] {
        let up = self.flat(centre)[2].abs();
        [0, 1].map(|i| if up > 0.0 { self.scale[i] * (1.0 - centre) / up } else { self.scale[i].signum() })
    }

    /// The same with blue read as `range`, and the strength kept.
    pub(crate) fn with_z_range(mut self, range: ZRange) -> Self {
        // A Z scale of 2 with no bias is the standard one with its bias forgotten, not a half strength.
        let up = if self.scale[2] == 2.0 && self.bias[2] == 0.0 { 1.0 } else { self.scale[2] + self.bias[2] };
        (self.scale[2], self.bias[2]) = if range == ZRange::Unsigned { (up, 0.0) } else { (2.0 * up, -up) };
        self
    }

    /// The decode that the author of an incomplete or off-centre one meant, for texels in 0..1 with this Z range.
    pub(crate) fn recentred(mut self, measured: ZRange) -> Self {
        let scale_is_default = self.scale[..3] == [1.0; 3];
        if self.has_no_bias() {
            if scale_is_default {
                self.scale[..3].fill(2.0);
            }
            // (2, 2, 1) is written for Z in 0..1; (4, 4, 2) is a strength.
            let for_unsigned = self.scale[2] == 1.0 && self.scale[0].abs() == 2.0;
            self.bias[2] = if for_unsigned { 0.0 } else { -self.scale[2] / 2.0 };
            if measured != ZRange::Undetermined {
                self = self.with_z_range(measured);
            }
        } else if scale_is_default {
            self.scale[..3].copy_from_slice(
                &[0, 1, 2].map(|i| if self.bias[i] == 0.0 { 1.0 } else { -2.0 * self.bias[i] }),
            );
        }
        self.bias[..2].copy_from_slice(&[0, 1].map(|i| -self.scale[i] / 2.0));
        self
    }

    /// The same for floats that hold -1..1 already.
    pub(crate) fn for_signed_values(mut self) -> Self {
        if self.is_centred(0.5) {
            let up = self.flat(0.5)[2];
            self.scale = [self.scale[0] / 2.0, self.scale[1] / 2.0, up, self.scale[3]];
        }
        self.bias[..3].fill(0.0);
        self
    }
}

/// Degrees between a vector and straight out of the surface.
pub(crate) fn tilt_degrees([x, y, z]: [f64; 3]) -> f64 {
    x.hypot(y).atan2(z).to_degrees()
}

/// Numbers as usda writes a tuple of floats.
pub(crate) fn tuple(numbers: &[f64]) -> String {
    let each: Vec<_> = numbers.iter().map(|&number| (number as f32 + 0.0).to_string()).collect();
    format!("({})", each.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode([sx, sy, sz]: [f64; 3], [bx, by, bz]: [f64; 3]) -> Decode {
        Decode { scale: [sx, sy, sz, 1.0], bias: [bx, by, bz, 0.0] }
    }

    #[test]
    fn an_undecoded_flat_texel_tilts_35_degrees() {
        assert_eq!(tilt_degrees(Decode::IDENTITY.flat(0.5)).round(), 35.0);
    }

    #[test]
    fn centring_on_level_128_is_centred() {
        assert!(decode([255.0 / 127.0; 3], [-128.0 / 127.0; 3]).is_centred(0.5));
        assert!(!decode([2.0; 3], [-0.9, -1.0, -1.0]).is_centred(0.5));
    }

    #[test]
    fn recentring_keeps_what_the_author_did_write() {
        for (scale, bias, z, expected) in [
            ([1.0; 3], [0.0; 3], ZRange::Undetermined, Decode::STANDARD),
            ([1.0; 3], [0.0; 3], ZRange::Unsigned, decode([2.0, 2.0, 1.0], [-1.0, -1.0, 0.0])),
            ([2.0; 3], [0.0; 3], ZRange::Signed, Decode::STANDARD),
            ([4.0, 4.0, 2.0], [0.0; 3], ZRange::Undetermined, Decode::STANDARD.times([2.0; 2])),
            ([1.0; 3], [-1.0, 1.0, -1.0], ZRange::Signed, Decode::STANDARD.times([1.0, -1.0])),
            ([1.0, 1.0, 2.0], [-1.0; 3], ZRange::Signed, Decode::STANDARD.times([0.5; 2])),
        ] {
            assert_eq!(decode(scale, bias).recentred(z), expected, "{scale:?} {bias:?}");
        }
    }

    #[test]
    fn strength_survives_a_change_of_z_range_and_of_value_range() {
        let half = Decode::STANDARD.times([0.5, -0.5]);
        assert_eq!(half.with_z_range(ZRange::Unsigned).strength(0.5), [0.5, -0.5]);
        assert_eq!(half.for_signed_values().strength(0.0), [0.5, -0.5]);
    }
}
