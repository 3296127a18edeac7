//! One decoded texel and what is wrong with it.

use crate::convert::{Encoding, implied_z, length};
use crate::measure::{Reading, is_padding};
use crate::{Image, Kind, Measured, Options, XyLayout};

/// Z is negative from this many levels below zero, since 127 is as near to zero as 128 is.
const NEGATIVE_LEVELS: f64 = 0.75;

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
    /// The vector as it is stored, not normalised.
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
            faults: [invalid, overlong, z < -NEGATIVE_LEVELS * level[2]],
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
    reading: Reading,
}

impl<'a> Texels<'a> {
    /// Takes an image, its measurement and the options that it was measured with.
    /// `None` unless the kind is `tangent` or `xy-only`, as no other has its texels counted.
    pub fn of(image: &'a Image, measured: &'a Measured, options: &'a Options) -> Option<Self> {
        if !matches!(measured.kind, Kind::Tangent | Kind::XyOnly) {
            return None;
        }
        let encoding = Encoding::of(measured);
        let x_in_alpha = encoding.xy_layout == Some(XyLayout::XInAlpha);
        // An alpha that hides nearly everything is not a mask, and then more texels were counted than show.
        let showing = |y| (0..image.width()).filter(|&x| shows(image.texel(x, y))).count() as u64;
        let alpha_masks = image.facts().has_alpha()
            && !x_in_alpha
            && (0..image.height()).map(showing).sum::<u64>() >= measured.quality.texels;
        let Encoding { signed_values, gamma, unsigned_z, .. } = encoding;
        let reading = Reading { signed_values, gamma, x_in_alpha, unsigned_z, alpha_masks };
        Some(Self { image, measured, options, encoding, reading })
    }

    /// The texel at a column and a row from the top; `None` if it is transparent, padding or not finite.
    ///
    /// # Panics
    /// If the position is outside the image.
    pub fn get(&self, x: u32, y: u32) -> Option<Texel> {
        let stored = self.image.texel(x, y);
        let vector = self.reading.vector(stored);
        let is_normal = vector.iter().all(|component| component.is_finite()) && !is_padding(vector);
        let counted = is_normal && (shows(stored) || !self.reading.alpha_masks);
        counted.then(|| Texel::decode(stored, self.encoding, self.options))
    }
}

/// Whether alpha rounds to at least one 8-bit level.
fn shows([.., alpha]: [f32; 4]) -> bool {
    alpha >= 0.5 / 255.0 || alpha.is_nan()
}
