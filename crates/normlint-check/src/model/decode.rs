//! The arithmetic from a texel to a normal.

use std::hash::{Hash, Hasher};

use normlint_texture::{Handedness, ZRange};

/// How far, as a share of the scale, a bias may miss its mark. It admits decodes that center on level 127 or
/// 128.
const BIAS_TOLERANCE: f64 = 0.02;
/// Authored values are single floats, so two ways to one decode differ by their rounding.
const ROUNDING: f64 = 1e-5;

/// An affine map from a texel to a tangent-space vector: for each of X, Y and Z, the weights of red, green,
/// blue and 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Decode(pub(crate) [[f64; 4]; 3]);

impl Hash for Decode {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.map(|row| row.map(f64::to_bits)).hash(state);
    }
}

impl Decode {
    /// The decode for an OpenGL map with Z in -1..1.
    pub(crate) const STANDARD: Self = Self::diagonal([2.0; 3], [-1.0; 3]);

    /// `texel × scale + bias`.
    pub(crate) const fn diagonal([x, y, z]: [f64; 3], bias: [f64; 3]) -> Self {
        Self([[x, 0.0, 0.0, bias[0]], [0.0, y, 0.0, bias[1]], [0.0, 0.0, z, bias[2]]])
    }

    /// Whether X comes from green and Y from red.
    pub(crate) fn exchanges_xy(&self) -> bool {
        self.0[0][1] != 0.0 || self.0[1][0] != 0.0
    }

    /// The channel that each axis reads.
    pub(crate) fn channels(&self) -> [usize; 3] {
        if self.exchanges_xy() { [1, 0, 2] } else { [0, 1, 2] }
    }

    /// Whether each axis reads only its own channel. No encoding calls for a mixture.
    pub(crate) fn keeps_channels_apart(&self) -> bool {
        let own = self.channels();
        (0..3).all(|axis| (0..3).all(|channel| channel == own[axis] || self.0[axis][channel] == 0.0))
    }

    /// The weight that each axis gives its channel.
    pub(crate) fn scale(&self) -> [f64; 3] {
        let own = self.channels();
        std::array::from_fn(|axis| self.0[axis][own[axis]])
    }

    pub(crate) fn bias(&self) -> [f64; 3] {
        self.0.map(|row| row[3])
    }

    /// The same choice of channels with another scale and bias.
    pub(crate) fn with(&self, scale: [f64; 3], bias: [f64; 3]) -> Self {
        Self::diagonal(scale, bias).exchanged_if(self.exchanges_xy())
    }

    /// This decode with red and green exchanged before it.
    pub(crate) fn exchanged_if(self, exchange: bool) -> Self {
        if exchange { Self(self.0.map(|[red, green, blue, one]| [green, red, blue, one])) } else { self }
    }

    /// This decode with X and Y multiplied by `factors`.
    pub(crate) fn times(self, [x, y]: [f64; 2]) -> Self {
        Self([self.0[0].map(|weight| weight * x), self.0[1].map(|weight| weight * y), self.0[2]])
    }

    pub(crate) fn apply(&self, [red, green, blue]: [f64; 3]) -> [f64; 3] {
        self.0.map(|row| red * row[0] + green * row[1] + blue * row[2] + row[3])
    }

    /// What an untilted texel becomes. `center` is the stored value of zero: 0.5, or 0 in signed floats.
    pub(crate) fn flat(&self, center: f64) -> [f64; 3] {
        self.apply([center, center, 1.0])
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.0.as_flattened().iter().all(|weight| weight.is_finite())
    }

    pub(crate) fn is_near(&self, other: &Self) -> bool {
        let near = |(a, b): (&f64, &f64)| (a - b).abs() <= ROUNDING * b.abs().max(1.0);
        self.0.as_flattened().iter().zip(other.0.as_flattened()).all(near)
    }

    pub(crate) fn is_centered(&self, center: f64) -> bool {
        let (flat, scale) = (self.flat(center), self.scale());
        self.is_finite()
            && (0..2).all(|i| flat[i].abs() <= BIAS_TOLERANCE * scale[i].abs().max(flat[2].abs() / 2.0))
    }

    /// The handedness of the maps that the signs of X and Y suit; undetermined at zero strength.
    pub(crate) fn handedness(&self) -> Handedness {
        let [x, y, _] = self.scale();
        match x * y {
            product if product > 0.0 => Handedness::OpenGl,
            product if product < 0.0 => Handedness::DirectX,
            _ => Handedness::Undetermined,
        }
    }

    /// The range that blue is taken to span. Anything else, such as a blend toward flat, is undetermined.
    pub(crate) fn z_range(&self) -> ZRange {
        let [x, y, z] = self.scale();
        // An even blend of the standard decode and flat has scale (1, 1, 1) and no Z bias, like an unsigned
        // Z.
        let is_blend = x.abs() == z && y.abs() == z && self.bias()[0] != 0.0;
        match self.bias()[2] / z {
            ratio if (ratio + 0.5).abs() <= BIAS_TOLERANCE => ZRange::Signed,
            ratio if ratio.abs() <= BIAS_TOLERANCE && !is_blend => ZRange::Unsigned,
            _ => ZRange::Undetermined,
        }
    }

    /// The factors on X and Y relative to Z: (1, 1) for the standard decode, (1, -1) for DirectX.
    pub(crate) fn strength(&self, center: f64) -> [f64; 2] {
        let (up, scale) = (self.flat(center)[2].abs(), self.scale());
        [0, 1].map(|i| if up > 0.0 { scale[i] * (1.0 - center) / up } else { scale[i].signum() })
    }

    pub(crate) fn with_z(mut self, scale: f64, bias: f64) -> Self {
        self.0[2] = [0.0, 0.0, scale, bias];
        self
    }

    /// This decode with blue read as `range`, and the strength kept.
    pub(crate) fn with_z_range(self, range: ZRange) -> Self {
        let [_, _, scale, bias] = self.0[2];
        // A Z scale of 2 with no bias is the standard one with its bias forgotten, not a half strength.
        let up = if scale == 2.0 && bias == 0.0 { 1.0 } else { scale + bias };
        if range == ZRange::Unsigned { self.with_z(up, 0.0) } else { self.with_z(2.0 * up, -up) }
    }

    /// Guesses the decode that the author of this incomplete or off-center one meant, for texels in 0..1
    /// whose Z range is `measured`.
    pub(crate) fn recentered(self, measured: ZRange) -> Self {
        let this = self.made_finite();
        let (mut scale, mut bias) = (this.scale(), this.bias());
        let keeps_texels = scale.map(f64::abs) == [1.0; 3]
            && (0..3).all(|i| bias[i] == 0.0 || (bias[i], scale[i]) == (1.0, -1.0));
        let is_twice =
            (0..2).all(|i| scale[i].abs() == -4.0 * this.flat(0.5)[i]) && bias[2] == -0.75 * scale[2];
        let has_flat_at = |xy: f64| {
            let [x, y, z] = this.flat(0.5);
            (x - xy).hypot(y - xy).hypot(z - 1.0) < ROUNDING
        };
        if has_flat_at(0.5) && !keeps_texels && scale[2] <= 1.0 {
            // The network gives sound normals in 0..1, and only the step to -1..1 is missing.
            return this.with(scale.map(|weight| 2.0 * weight), bias.map(|offset| 2.0 * offset - 1.0));
        }
        if has_flat_at(-1.0) && scale[2] > 2.0 {
            // The network gives sound normals in -1..1, and then takes that step once more.
            return this.with(scale.map(|weight| weight / 2.0), bias.map(|offset| (offset + 1.0) / 2.0));
        }
        let leaves_z_open = keeps_texels || bias == [0.0; 3];
        if keeps_texels {
            // Nothing, or only a flip such as 1 - green, stands where the decode should.
            (scale, bias[2]) = (scale.map(|weight| 2.0 * weight), -scale[2]);
        } else if leaves_z_open {
            // (2, 2, 1) is written for Z in 0..1; (4, 4, 2) is a strength.
            bias[2] = if scale[2] == 1.0 && scale[0].abs() == 2.0 { 0.0 } else { -scale[2] / 2.0 };
        } else if is_twice {
            (scale, bias[2]) = (scale.map(|weight| weight / 2.0), -scale[2] / 4.0);
        } else if scale == [1.0; 3] {
            scale = bias.map(|offset| if offset == 0.0 { 1.0 } else { -2.0 * offset });
        }
        let centered = this.with(scale, [-scale[0] / 2.0, -scale[1] / 2.0, bias[2]]);
        if leaves_z_open && measured != ZRange::Undetermined {
            centered.with_z_range(measured)
        } else {
            centered
        }
    }

    /// Guesses the decode that the author meant, for float texels that already hold -1..1.
    pub(crate) fn for_signed_values(self) -> Self {
        let this = self.made_finite();
        let [x, y, z] = this.scale();
        let scale = if this.is_centered(0.5) { [x / 2.0, y / 2.0, this.flat(0.5)[2]] } else { [x, y, z] };
        this.with(scale, [0.0; 3])
    }

    /// Replaces an infinite or NaN scale or bias with the value that centers its axis.
    fn made_finite(self) -> Self {
        let (mut scale, mut bias) = (self.scale(), self.bias());
        for (scale, bias) in scale.iter_mut().zip(&mut bias) {
            (*scale, *bias) = match (scale.is_finite(), bias.is_finite()) {
                (true, true) => continue,
                (true, false) => (*scale, -*scale / 2.0),
                (false, true) if *bias != 0.0 => (-2.0 * *bias, *bias),
                (false, _) => (2.0, -1.0),
            };
        }
        self.with(scale, bias)
    }
}

/// Degrees between a vector and straight out of the surface.
pub(crate) fn tilt_degrees([x, y, z]: [f64; 3]) -> f64 {
    x.hypot(y).atan2(z).to_degrees()
}

/// Degrees between two vectors.
pub(crate) fn degrees_between(a: [f64; 3], b: [f64; 3]) -> f64 {
    let (a, b) = (glam::DVec3::from(a), glam::DVec3::from(b));
    a.cross(b).length().atan2(a.dot(b)).to_degrees()
}

/// Numbers as usda writes a tuple of floats.
pub(crate) fn tuple(numbers: &[f64]) -> String {
    let each: Vec<_> = numbers.iter().map(|&number| (number as f32 + 0.0).to_string()).collect();
    format!("({})", each.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_undecoded_flat_texel_tilts_35_degrees() {
        assert_eq!(tilt_degrees(Decode::diagonal([1.0; 3], [0.0; 3]).flat(0.5)).round(), 35.0);
    }

    #[test]
    fn centering_on_level_128_is_centered() {
        assert!(Decode::diagonal([255.0 / 127.0; 3], [-128.0 / 127.0; 3]).is_centered(0.5));
        assert!(!Decode::diagonal([2.0; 3], [-0.9, -1.0, -1.0]).is_centered(0.5));
    }

    #[test]
    fn recentering_keeps_what_the_author_did_write() {
        let directx = Decode::STANDARD.times([1.0, -1.0]);
        for (scale, bias, z, expected) in [
            ([1.0; 3], [0.0; 3], ZRange::Undetermined, Decode::STANDARD),
            ([1.0; 3], [0.0; 3], ZRange::Unsigned, Decode::STANDARD.with_z(1.0, 0.0)),
            ([2.0; 3], [0.0; 3], ZRange::Signed, Decode::STANDARD),
            ([4.0, 4.0, 2.0], [0.0; 3], ZRange::Undetermined, Decode::STANDARD.times([2.0; 2])),
            ([1.0; 3], [-1.0, 1.0, -1.0], ZRange::Signed, directx),
            ([1.0, 1.0, 2.0], [-1.0; 3], ZRange::Signed, Decode::STANDARD.times([0.5; 2])),
            ([1.0, -1.0, 1.0], [0.0, 1.0, 0.0], ZRange::Signed, directx),
            ([1.0, -1.0, 1.0], [0.0; 3], ZRange::Undetermined, directx),
            ([1.0, -1.0, 0.5], [0.0, 1.0, 0.5], ZRange::Unsigned, directx.with_z(1.0, 0.0)),
            ([6.0, 6.0, 4.0], [-4.0, -4.0, -3.0], ZRange::Signed, Decode::STANDARD.times([1.5; 2])),
            ([4.0, -4.0, 4.0], [-3.0, 1.0, -3.0], ZRange::Signed, directx),
            ([f64::INFINITY, f64::NAN, 2.0], [-1.0, 1.0, -1.0], ZRange::Signed, directx),
        ] {
            assert_eq!(Decode::diagonal(scale, bias).recentered(z), expected, "{scale:?} {bias:?}");
        }
    }

    #[test]
    fn strength_survives_a_change_of_z_range_and_of_value_range() {
        let half = Decode::STANDARD.times([0.5, -0.5]);
        assert_eq!(half.with_z_range(ZRange::Unsigned).strength(0.5), [0.5, -0.5]);
        assert_eq!(half.for_signed_values().strength(0.0), [0.5, -0.5]);
    }

    #[test]
    fn half_of_flat_is_not_taken_for_z_in_0_to_1() {
        assert_eq!(Decode::diagonal([1.0; 3], [-0.5, -0.5, 0.0]).z_range(), ZRange::Undetermined);
        assert_eq!(Decode::STANDARD.with_z(1.0, 0.0).z_range(), ZRange::Unsigned);
    }
}
