//! What an image file says about itself.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How far a PNG's gAMA may be from 1.0 or 1/2.2 for OpenUSD to take it as that value.
const USD_GAMMA_TOLERANCE: f32 = 0.1;

/// A file format that is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// Portable Network Graphics.
    Png,
    /// Baseline or progressive JPEG.
    Jpeg,
    /// Truevision Targa.
    Tga,
    /// OpenEXR.
    Exr,
    /// TIFF and BigTIFF.
    Tiff,
    /// Windows bitmap.
    Bmp,
    /// Lossy or lossless WebP.
    WebP,
    /// Radiance RGBE.
    Hdr,
    /// Not a file: texels computed in memory.
    Memory,
    /// AV1 Image File Format.
    Avif,
    /// KTX 2.0, with Basis Universal compression.
    Ktx2,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::Tga => "TGA",
            Self::Exr => "EXR",
            Self::Tiff => "TIFF",
            Self::Bmp => "BMP",
            Self::WebP => "WebP",
            Self::Hdr => "HDR",
            Self::Avif => "AVIF",
            Self::Ktx2 => "KTX2",
            Self::Memory => "in-memory",
        })
    }
}

/// The format, size and precision of an image.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ImageFacts {
    /// The format, as recognized from the content.
    pub format: Format,
    /// Texels across.
    pub width: u32,
    /// Texels down.
    pub height: u32,
    /// 1 for gray, 2 for gray and alpha, 3 for RGB, 4 for RGBA. A palette counts as its colors.
    pub channels: u8,
    /// Bits in each stored channel.
    pub bit_depth: u8,
    /// Whether channels are floating point, and so may lie outside 0..1.
    pub float: bool,
    /// Whether the compression changes values, as JPEG and EXR's DWAA do.
    pub lossy: bool,
    /// The value of a PNG's gAMA chunk.
    pub png_gamma: Option<f32>,
    /// Whether OpenUSD takes an AVIF's color tags to mean the sRGB curve. Absent for other formats.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub avif_srgb: Option<bool>,
    /// Whether a KTX2 file says that its transfer function is sRGB. Absent for other formats.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ktx2_srgb: Option<bool>,
}

impl ImageFacts {
    pub(crate) fn new(format: Format, width: u32, height: u32, channels: u8, bit_depth: u8) -> Self {
        Self {
            format,
            width,
            height,
            channels,
            bit_depth,
            float: false,
            lossy: false,
            png_gamma: None,
            avif_srgb: None,
            ktx2_srgb: None,
        }
    }

    pub(crate) fn texel_count(&self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    /// Channel values in a row.
    pub(crate) fn row_length(&self) -> usize {
        self.width as usize * usize::from(self.channels)
    }

    /// The bytes that one decoded channel value takes.
    pub(crate) fn sample_bytes(&self) -> u8 {
        if self.float { 4 } else { self.bit_depth.div_ceil(8) }
    }

    /// The bytes that a decoded row takes.
    pub(crate) fn row_bytes(&self) -> usize {
        self.row_length() * usize::from(self.sample_bytes())
    }

    /// The memory that the image takes when it is held whole.
    pub fn decoded_bytes(&self) -> u64 {
        self.texel_count() * u64::from(self.channels) * u64::from(self.sample_bytes())
    }

    /// Whether the last channel is alpha.
    pub fn has_alpha(&self) -> bool {
        self.channels.is_multiple_of(2)
    }

    /// Whether a UsdUVTexture whose `sourceColorSpace` is `auto` reads this image through the sRGB curve.
    pub fn usd_auto_is_srgb(&self) -> bool {
        let gamma_near = |value: f32| self.png_gamma.is_some_and(|g| (g - value).abs() < USD_GAMMA_TOLERANCE);
        match self.format {
            Format::Exr | Format::Hdr | Format::Memory => false,
            Format::Png if gamma_near(1.0) => false,
            Format::Png if gamma_near(1.0 / 2.2) => true,
            Format::Avif => self.avif_srgb == Some(true),
            Format::Ktx2 => self.ktx2_srgb == Some(true),
            Format::Tiff => self.channels >= 3 && self.bit_depth == 8,
            _ => self.channels >= 3,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn auto_is_srgb_for_color_images_of_integer_formats() {
        let srgb = |format, channels, bits| ImageFacts::new(format, 1, 1, channels, bits).usd_auto_is_srgb();
        assert!(srgb(Format::Png, 3, 16) && srgb(Format::Jpeg, 3, 8) && srgb(Format::Tiff, 4, 8));
        assert!(!srgb(Format::Png, 2, 8) && !srgb(Format::Tiff, 3, 16) && !srgb(Format::Exr, 3, 16));
    }

    #[test]
    fn a_png_gamma_chunk_overrides_the_channel_count() {
        let srgb = |channels, gamma| {
            ImageFacts { png_gamma: Some(gamma), ..ImageFacts::new(Format::Png, 1, 1, channels, 8) }
                .usd_auto_is_srgb()
        };
        assert!(!srgb(3, 1.0) && srgb(1, 0.45455) && srgb(3, 0.7));
    }
}
