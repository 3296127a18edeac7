//! One decoded texel and what is wrong with it.

use crate::convert::{Encoding, implied_z, length};
use crate::measure::{ChannelLayout, NEGATIVE_LEVELS};
use crate::{Image, Kind, Measured, Options};

/// A way in which a texel fails to be a unit normal above the surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// Moving each channel by the Z tolerance cannot bring it to unit length.
    Invalid,
    /// X and Y alone are longer than 1 plus the XY tolerance.
    OverlongXy,
    /// It points below the surface.
    NegativeZ,
}

impl Fault {
    const ALL: [Self; 3] = [Self::Invalid, Self::OverlongXy, Self::NegativeZ];

    /// The name of the field of [`Quality`](crate::Quality) that counts it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Invalid => "invalid",
            Self::OverlongXy => "overlong_xy",
            Self::NegativeZ => "negative_z",
        }
    }
}

/// A decoded texel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texel {
    /// The vector as it is stored, not normalized.
    pub normal: [f64; 3],
    /// Its length.
    pub length: f64,
    /// By how many levels (1/255 of the range) blue lies above the Z that X and Y imply.
    pub z_error: i32,
    faults: [bool; 3],
}

impl Texel {
    /// Decodes an RGBA value, and judges it by the tolerances in `options`.
    pub fn decode(stored: [f32; 4], encoding: Encoding, options: &Options) -> Self {
        let normal @ [x, y, z] = encoding.decode(stored);
        let level = [2.0, 2.0, if encoding.unsigned_z { 1.0 } else { 2.0 }].map(|range| range / 255.0);
        let moved =
            |levels: f64| length([0, 1, 2].map(|axis| (normal[axis].abs() + levels * level[axis]).max(0.0)));
        let tolerance = f64::from(options.z_tolerance);
        let overlong = length([x, y, 0.0]) > 1.0 + f64::from(options.xy_tolerance);
        let invalid = if encoding.xy_layout.is_some() {
            overlong
        } else {
            moved(-tolerance) > 1.0 || moved(tolerance) < 1.0
        };
        Self {
            normal,
            length: length(normal),
            z_error: ((z - implied_z(x, y)) / level[2]).round() as i32,
            faults: [invalid, overlong, z < -f64::from(NEGATIVE_LEVELS) * level[2]],
        }
    }

    /// Whether it has a fault.
    pub fn has(&self, fault: Fault) -> bool {
        self.faults[fault as usize]
    }

    /// Every fault that it has.
    pub fn faults(&self) -> impl Iterator<Item = Fault> {
        Fault::ALL.into_iter().filter(|&fault| self.has(fault))
    }
}

/// The texels of a measured map, judged one by one as [`Measured::quality`] counts them.
#[derive(Clone, Copy, Debug)]
pub struct Texels<'a> {
    pub(super) image: &'a Image,
    pub(super) measured: &'a Measured,
    options: &'a Options,
    encoding: Encoding,
}

impl<'a> Texels<'a> {
    /// Takes an image, its measurement and the options that it was measured with.
    /// `None` unless the kind is `tangent` or `xy-only`, as no other has its texels counted.
    pub fn of(image: &'a Image, measured: &'a Measured, options: &'a Options) -> Option<Self> {
        if !matches!(measured.kind, Kind::Tangent | Kind::XyOnly) {
            return None;
        }
        Some(Self { image, measured, options, encoding: Encoding::of(measured) })
    }

    /// The texel at a column and a row from the top; `None` if it is transparent, padding or not finite.
    ///
    /// # Panics
    /// If the position is outside the image.
    pub fn get(&self, x: u32, y: u32) -> Option<Texel> {
        let stored = self.image.texel(x, y);
        (!ChannelLayout::of(self.measured).leaves_out(stored))
            .then(|| Texel::decode(stored, self.encoding, self.options))
    }
}
