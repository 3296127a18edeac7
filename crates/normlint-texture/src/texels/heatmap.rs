//! Pictures of where a map's faults and its handedness votes lie.

use super::{Fault, Texel, Texels};
use crate::convert::{Channels, EncodeError, FileFormat, Raster};

type Color = [u8; 3];

// Okabe and Ito's palette, whose hues stay apart under every common color blindness.
const OVERLONG: Color = [213, 94, 0];
const NEGATIVE: Color = [86, 180, 233];
const Z_FAR_OFF: Color = [240, 228, 66];
const Z_OFF: Color = [0, 158, 115];
const OPENGL: Color = [0, 114, 178];
const DIRECTX: Color = [230, 159, 0];
const SOUND: Color = [72, 72, 72];
const IGNORED: Color = [0, 0, 0];

/// From this many levels on, an error in Z is more than rounding and compression explain.
const FAR_LEVELS: u32 = 3;

/// From the upper left, so that the relief under the colors shows which part of the map they are on.
const LIGHT: [f64; 3] = [-0.5, 0.5, std::f64::consts::FRAC_1_SQRT_2];

/// A picture that can be drawn of a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Heatmap {
    /// Overlong XY, negative Z and wrong Z.
    Faults,
    /// How each block votes.
    Handedness,
}

impl Heatmap {
    /// A word for a file name or a caption.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Faults => "faults",
            Self::Handedness => "handedness",
        }
    }

    /// Each color's red, green and blue, its name, and what it means.
    pub fn legend(self) -> &'static [([u8; 3], &'static str, &'static str)] {
        match self {
            Self::Faults => &[
                (OVERLONG, "orange", "X and Y too long"),
                (NEGATIVE, "blue", "negative Z"),
                (Z_FAR_OFF, "yellow", "Z off by 3 levels or more"),
                (Z_OFF, "green", "Z off by less"),
                (SOUND, "gray", "valid"),
                (IGNORED, "black", "ignored"),
            ],
            Self::Handedness => &[
                (OPENGL, "blue", "votes OpenGL"),
                (DIRECTX, "orange", "votes DirectX"),
                (SOUND, "gray", "no evidence"),
                (IGNORED, "black", "ignored"),
            ],
        }
    }

    /// Draws the picture as a PNG. A map with a side over `max_side` is reduced by a whole factor, and
    /// each pixel then shows the worst fault among its texels, so that none disappears.
    ///
    /// # Errors
    /// If the image has no texels.
    pub fn png(self, texels: &Texels<'_>, max_side: u32) -> Result<Vec<u8>, EncodeError> {
        let (width, height) = (texels.image.width(), texels.image.height());
        let factor = width.max(height).div_ceil(max_side.max(1)).max(1);
        let pixel = |x: u32, y: u32| {
            let span = |start: u32, size: u32| start * factor..((start + 1) * factor).min(size);
            let block = span(y, height).flat_map(|y| span(x, width).filter_map(move |x| texels.get(x, y)));
            let vote = texels.measured.votes.at(x * factor, y * factor);
            let [red, green, blue] = self.paint(block, vote.into());
            [red / 255.0, green / 255.0, blue / 255.0, 1.0]
        };
        let (width, height) = (width.div_ceil(factor), height.div_ceil(factor));
        Raster { width, height, channels: Channels::Rgb, texel: pixel }.encode(FileFormat::Png8)
    }

    fn paint(self, block: impl Iterator<Item = Texel>, vote: f64) -> [f64; 3] {
        let (count, light, worst) = block.fold((0, 0.0, None), |(count, light, worst), texel| {
            (count + 1, light + shade(&texel), Option::max(worst, fault_color(&texel)))
        });
        let shaded = |color: [f64; 3]| color.map(|channel| channel * light / f64::from(count));
        match (self, worst) {
            _ if count == 0 => IGNORED.map(f64::from),
            (Self::Faults, Some((_, color))) => color.map(f64::from),
            (Self::Faults, None) => shaded(SOUND.map(f64::from)),
            (Self::Handedness, _) => {
                // Real votes are often weak, and would hardly show on a linear scale.
                let (hue, weight) = (if vote > 0.0 { OPENGL } else { DIRECTX }, vote.abs().sqrt().min(1.0));
                shaded([0, 1, 2].map(|c| f64::from(hue[c]) * weight + f64::from(SOUND[c]) * (1.0 - weight)))
            }
        }
    }
}

/// The rank and color of a texel's worst fault.
fn fault_color(texel: &Texel) -> Option<(u8, Color)> {
    match texel.faults().next() {
        None => None,
        _ if texel.has(Fault::OverlongXy) => Some((3, OVERLONG)),
        _ if texel.has(Fault::NegativeZ) => Some((2, NEGATIVE)),
        _ if texel.z_error.unsigned_abs() >= FAR_LEVELS => Some((1, Z_FAR_OFF)),
        _ => Some((0, Z_OFF)),
    }
}

/// 1 for a flat texel, and never so dark that it passes for an ignored one.
fn shade(texel: &Texel) -> f64 {
    let facing: f64 = texel.normal.iter().zip(LIGHT).map(|(normal, light)| normal * light).sum();
    (facing / texel.length.max(f64::EPSILON) / LIGHT[2]).max(0.4)
}
