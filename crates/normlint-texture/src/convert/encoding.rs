//! How a normal is stored as a color.

use rayon::prelude::*;

use super::padding::{Padding, strays};
use crate::{Handedness, Image, Measured, XyLayout, ZRange, linear_to_srgb, srgb_to_linear};

/// The cosine of 1°, which is just over the angle between the two 8-bit spellings of flat.
const SAME_DIRECTION: f64 = 0.999_85;

/// How a map stores its normals. Start from a constant or from [`Encoding::of`], and set fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Encoding {
    /// X grows to the left.
    pub reversed_x: bool,
    /// Y grows down the image, as in DirectX.
    pub reversed_y: bool,
    /// Blue holds Z in 0..1 rather than -1..1.
    pub unsigned_z: bool,
    /// Where X and Y are, if blue is not Z. Only read: what is written always has its Z.
    pub xy_layout: Option<XyLayout>,
    /// The channels went through the sRGB curve. Only read: what is written is always linear.
    pub gamma: bool,
    /// The channels went through the inverse of the sRGB curve. Only read, like `gamma`.
    pub linearized: bool,
    /// The channels hold -1..1 directly, which takes floating point.
    pub signed_values: bool,
}

impl Encoding {
    /// Green up, and every axis from -1 to 1: what glTF requires and USD assumes.
    pub const OPENGL: Self = Self {
        reversed_x: false,
        reversed_y: false,
        unsigned_z: false,
        xy_layout: None,
        gamma: false,
        linearized: false,
        signed_values: false,
    };

    /// The same with green down.
    pub const DIRECTX: Self = Self { reversed_y: true, ..Self::OPENGL };

    /// The encoding that was measured. Whatever is mixed or undetermined is taken from [`Self::OPENGL`].
    pub fn of(measured: &Measured) -> Self {
        Self {
            reversed_x: false,
            reversed_y: measured.handedness == Handedness::DirectX,
            unsigned_z: measured.z_range == ZRange::Unsigned,
            xy_layout: measured.xy_layout,
            gamma: measured.gamma_encoded,
            linearized: measured.linearized,
            signed_values: measured.signed_values,
        }
    }

    /// The scale and bias that turn linear red, green and blue into X, Y and Z.
    pub fn scale_and_bias(self) -> ([f32; 3], [f32; 3]) {
        let axis = |reversed| match (self.signed_values, reversed) {
            (true, false) => (1.0, 0.0),
            (true, true) => (-1.0, 0.0),
            (false, false) => (2.0, -1.0),
            (false, true) => (-2.0, 1.0),
        };
        let (x, y) = (axis(self.reversed_x), axis(self.reversed_y));
        let z = if self.unsigned_z { (1.0, 0.0) } else { axis(false) };
        ([x.0, y.0, z.0], [x.1, y.1, z.1])
    }

    /// The vector that an RGBA texel stands for, at whatever length it has. An XY-only map's Z is derived.
    pub fn decode(self, [red, green, blue, alpha]: [f32; 4]) -> [f64; 3] {
        let linear = |stored| self.without_curve(stored);
        let first = if self.xy_layout == Some(XyLayout::XInAlpha) { alpha } else { linear(red) };
        let (x, y) = (self.component(0, first), self.component(1, linear(green)));
        [x, y, if self.xy_layout.is_some() { implied_z(x, y) } else { self.component(2, linear(blue)) }]
    }

    /// What a stored red, green or blue was before the curve that the map was saved through.
    #[doc(hidden)]
    pub fn without_curve(self, stored: f32) -> f32 {
        match (self.gamma, self.linearized) {
            (true, _) => srgb_to_linear(stored),
            (_, true) => linear_to_srgb(stored),
            _ => stored,
        }
    }

    /// Whether an image's normals point the same way under both encodings, give or take a degree and a
    /// few strays. Where they do, it does not matter which is the true one.
    #[doc(hidden)]
    pub fn reads_alike(self, other: Self, image: &Image) -> bool {
        let padding = Padding::of(image, self);
        let differs = |stored: &[f32; 4]| {
            let (a, b) = (self.decode(*stored), other.decode(*stored));
            let product: f64 = a.iter().zip(b).map(|(a, b)| a * b).sum();
            product < SAME_DIRECTION * length(a) * length(b) && !padding.holds(*stored)
        };
        let in_row = |y| (0..image.width()).map(|x| image.texel(x, y)).filter(differs).count() as u64;
        (0..image.height()).into_par_iter().map(in_row).sum::<u64>() <= strays(image)
    }

    /// The component along an axis that a linear channel value stands for.
    pub(crate) fn component(self, axis: usize, channel: impl Into<f64>) -> f64 {
        let (scale, bias) = self.scale_and_bias();
        channel.into() * f64::from(scale[axis]) + f64::from(bias[axis])
    }

    /// The inverse of [`Self::component`].
    pub(crate) fn channel(self, axis: usize, component: f64) -> f64 {
        let (scale, bias) = self.scale_and_bias();
        (component - f64::from(bias[axis])) / f64::from(scale[axis])
    }
}

/// The Z that completes a unit normal; 0 where X and Y are too long already.
pub(crate) fn implied_z(x: f64, y: f64) -> f64 {
    (1.0 - x * x - y * y).max(0.0).sqrt()
}

pub(crate) fn length([x, y, z]: [f64; 3]) -> f64 {
    (x * x + y * y + z * z).sqrt()
}
