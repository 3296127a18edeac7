//! How stored channels become vectors, and which texels are not vectors at all.

use std::sync::LazyLock;

use crate::{ImageFacts, Measured, Options, XyLayout, ZRange, linear_to_srgb, srgb_to_linear};

/// One 8-bit level of a channel that spans -1..1.
pub(super) const LEVEL: f32 = 2.0 / 255.0;

/// Z is negative from this many levels below zero, since 127 is as near to zero as 128 is.
pub(crate) const NEGATIVE_LEVELS: f32 = 0.75;

/// Channels this close are gray: JPEG noise tints a gray by a few levels.
const GRAY_SPREAD: f32 = 8.5 * LEVEL;

/// A gray whose squared length is this far from 1 is not a normal. Black and white have 3, mid-gray 0.
pub(super) const PADDING_LENGTH_ERROR: f32 = 0.5;

/// Alpha below half an 8-bit level is transparent. Anything more may be data, such as height.
pub(super) const TRANSPARENT: f32 = 0.5 / 255.0;

/// Steps in the table of the sRGB curve: a multiple of 255, so that 8-bit levels fall on entries.
const CURVE_STEPS: usize = 4 * 255;

/// A transfer curve that a map went through when it was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Curve {
    /// From linear to sRGB, which puts flat at 188.
    Srgb,
    /// From sRGB to linear, which puts flat at 55.
    InverseSrgb,
}

/// One way to take vectors from an image's channels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ChannelLayout {
    /// Channels hold -1..1 rather than 0..1.
    pub(super) signed_values: bool,
    /// The curve that is undone first.
    pub(super) curve: Option<Curve>,
    /// X comes from alpha, and there is no Z.
    pub(super) x_in_alpha: bool,
    /// Blue spans Z in 0..1.
    pub(super) unsigned_z: bool,
    /// Transparent texels are left out.
    pub(super) alpha_masks: bool,
}

impl ChannelLayout {
    pub(super) fn usual(facts: &ImageFacts, options: &Options) -> Self {
        let unsigned_z = options.assume_z_range == Some(ZRange::Unsigned);
        Self { unsigned_z, alpha_masks: facts.has_alpha(), ..Self::default() }
    }

    /// The layout that a measurement settled on.
    pub(crate) fn of(measured: &Measured) -> Self {
        Self {
            signed_values: measured.signed_values,
            curve: match (measured.gamma_encoded, measured.linearized) {
                (true, _) => Some(Curve::Srgb),
                (_, true) => Some(Curve::InverseSrgb),
                _ => None,
            },
            x_in_alpha: measured.xy_layout == Some(XyLayout::XInAlpha),
            unsigned_z: measured.z_range == ZRange::Unsigned,
            alpha_masks: measured.alpha_masks,
        }
    }

    /// Whether both take the same stored value for flat.
    pub(super) fn has_curve_and_range_of(self, other: Self) -> bool {
        (self.curve, self.signed_values) == (other.curve, other.signed_values)
    }

    /// Whether a stored texel is transparent, padding or not finite.
    pub(crate) fn leaves_out(self, texel: [f32; 4]) -> bool {
        (self.alpha_masks && texel[3] < TRANSPARENT) || !is_usable(self.vector(texel))
    }

    /// X, Y and blue of a stored texel, each spanning -1..1 whatever the range of Z.
    #[inline]
    pub(crate) fn vector(self, [red, green, blue, alpha]: [f32; 4]) -> [f32; 3] {
        let center = |c: f32| if self.signed_values { c } else { 2.0 * c - 1.0 };
        self.adjust([center(if self.x_in_alpha { alpha } else { red }), center(green), center(blue)])
    }

    /// Applies the parts of the layout that few images need to centered channels.
    #[inline]
    pub(super) fn adjust(self, [x, y, blue]: [f32; 3]) -> [f32; 3] {
        if let Some(curve) = self.curve {
            [x, y, blue].map(|channel| curve.undo(channel))
        } else if self.x_in_alpha {
            // The other channels are not Z, and must not make a flat texel look like gray padding.
            [x, y, if x.max(y) < GRAY_SPREAD - 1.0 { -1.0 } else { 1.0 }]
        } else {
            [x, y, blue]
        }
    }

    /// The Z that a blue in -1..1 stands for.
    #[inline(always)]
    pub(super) fn z(self, blue: f32) -> f32 {
        let (scale, bias) = if self.unsigned_z { (0.5, 0.5) } else { (1.0, 0.0) };
        blue * scale + bias
    }
}

impl Curve {
    /// Undoes the curve on a channel that spans -1..1.
    fn undo(self, value: f32) -> f32 {
        static TABLES: LazyLock<[[f32; CURVE_STEPS + 1]; 2]> = LazyLock::new(|| {
            [srgb_to_linear, linear_to_srgb]
                .map(|undo| std::array::from_fn(|i| 2.0 * undo(i as f32 / CURVE_STEPS as f32) - 1.0))
        });
        let table = &TABLES[self as usize];
        let position = (value + 1.0) * (CURVE_STEPS as f32 / 2.0);
        let step = (position as usize).min(CURVE_STEPS - 1);
        table[step] + (table[step + 1] - table[step]) * (position - step as f32)
    }
}

/// `f32::max` as one vector instruction: it gives `b` if either is NaN.
#[inline(always)]
pub(super) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(super) fn is_gray([x, y, blue]: [f32; 3]) -> bool {
    larger(larger(x, y), blue) - smaller(smaller(x, y), blue) <= GRAY_SPREAD
}

/// Whether a vector is finite, and not the black, white or mid-gray with which bakers fill the space
/// between islands.
#[inline(always)]
pub(super) fn is_usable([x, y, blue]: [f32; 3]) -> bool {
    let most_error = if is_gray([x, y, blue]) { PADDING_LENGTH_ERROR } else { f32::MAX };
    (x * x + y * y + blue * blue - 1.0).abs() <= most_error
}

/// The Z of the unit vector with this squared length in X and Y; 0 if that is too long already.
#[inline(always)]
pub(super) fn implied_z(xy_squared: f32) -> f32 {
    larger(1.0 - xy_squared, 0.0).sqrt()
}
