//! From coded levels to red, green and blue, by the code points of ITU-T H.273.

use super::boxes::Fields;
use super::grid::Sampling;
use super::unsupported;
use crate::decode::DecodeError;

// These two have the same numbers as primaries, as a transfer curve and as a matrix.
const BT_709: u32 = 1;
const UNSPECIFIED: u32 = 2;

const BT_2020_PRIMARIES: u32 = 9;

const GAMMA_2_2_TRANSFER: u32 = 4;
const SRGB_TRANSFER: u32 = 13;

const IDENTITY_MATRIX: u32 = 0;
const FCC_MATRIX: u32 = 4;
const BT_470_MATRIX: u32 = 5;
const BT_601_MATRIX: u32 = 6;
const SMPTE_240_MATRIX: u32 = 7;
const YCGCO_MATRIX: u32 = 8;
const BT_2020_MATRIX: u32 = 9;
const MATRIX_FROM_PRIMARIES: u32 = 12;

/// What a file says of its colors.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ColorTags {
    pub(super) primaries: u32,
    pub(super) transfer: u32,
    pub(super) matrix: u32,
    pub(super) is_full_range: bool,
}

/// The level that stands for 0, and what one level is worth.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    zero: f32,
    step: f32,
}

/// One channel as a sum over the planes.
pub(super) type Weights = [f32; 3];

impl Scale {
    pub(super) fn apply(self, levels: &mut [f32]) {
        levels.iter_mut().for_each(|level| *level = (*level - self.zero) * self.step);
    }
}

impl ColorTags {
    /// From a `colr` property, after its type of `nclx`.
    pub(super) fn parse(mut nclx: Fields<'_>) -> Result<Self, DecodeError> {
        let mut code = || nclx.number(2).map(|code| code as u32);
        Ok(Self {
            primaries: code()?,
            transfer: code()?,
            matrix: code()?,
            is_full_range: nclx.number(1)? >= 0x80,
        })
    }

    /// The rule of `SourceIsSRGB` in OpenUSD's hioAvif.
    pub(super) fn is_srgb_in_usd(self) -> bool {
        match self.transfer {
            UNSPECIFIED => matches!(self.primaries, BT_709 | UNSPECIFIED),
            transfer => matches!(transfer, BT_709 | GAMMA_2_2_TRANSFER | SRGB_TRANSFER),
        }
    }

    /// Whether the planes are the channels themselves, with no level lost on the way.
    pub(super) fn keeps_values(self, sampling: Sampling) -> bool {
        self.is_full_range && (sampling.is_monochrome || self.matrix == IDENTITY_MATRIX)
    }

    /// Luma and channels span 0..1, and color differences -0.5..0.5.
    pub(super) fn scale(self, plane: usize, bit_depth: u8) -> Scale {
        let (top, per_8_bit_level) = (f32::from((1u16 << bit_depth) - 1), f32::from(1u16 << (bit_depth - 8)));
        let (zero, limited_span) = if plane == 0 || self.matrix == IDENTITY_MATRIX {
            (if self.is_full_range { 0.0 } else { 16.0 }, 219.0)
        } else {
            (128.0, 224.0)
        };
        let span = if self.is_full_range { top } else { limited_span * per_8_bit_level };
        Scale { zero: zero * per_8_bit_level, step: 1.0 / span }
    }

    /// The weights for gray, or for red, green and blue.
    pub(super) fn channels(self, sampling: Sampling) -> Result<Vec<Weights>, DecodeError> {
        let (red, blue) = match (self.matrix, self.primaries) {
            _ if sampling.is_monochrome => return Ok(vec![[1.0, 0.0, 0.0]]),
            (IDENTITY_MATRIX, _) if sampling.chroma_shift == [0, 0] => {
                return Ok(vec![[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
            }
            (IDENTITY_MATRIX, _) => return Err(unsupported("subsampled RGB")),
            (YCGCO_MATRIX, _) if self.is_full_range => {
                return Ok(vec![[1.0, -1.0, 1.0], [1.0, 1.0, 0.0], [1.0, -1.0, -1.0]]);
            }
            (YCGCO_MATRIX, _) => return Err(unsupported("YCgCo in limited range")),
            (BT_709, _) | (MATRIX_FROM_PRIMARIES, BT_709 | UNSPECIFIED) => (0.2126, 0.0722),
            // libavif, which OpenUSD reads with, takes an unspecified matrix to be BT.601.
            (UNSPECIFIED | BT_470_MATRIX | BT_601_MATRIX, _) => (0.299, 0.114),
            (FCC_MATRIX, _) => (0.30, 0.11),
            (SMPTE_240_MATRIX, _) => (0.212, 0.087),
            (BT_2020_MATRIX, _) | (MATRIX_FROM_PRIMARIES, BT_2020_PRIMARIES) => (0.2627, 0.0593),
            (matrix, _) => return Err(unsupported(format_args!("color matrix {matrix}"))),
        };
        let (green, to_red, to_blue) = (1.0 - red - blue, 2.0 * (1.0 - red), 2.0 * (1.0 - blue));
        Ok(vec![
            [1.0, 0.0, to_red],
            [1.0, -to_blue * blue / green, -to_red * red / green],
            [1.0, to_blue, 0.0],
        ])
    }
}
