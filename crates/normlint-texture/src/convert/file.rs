//! Writes computed texels as a PNG or EXR file.

use std::error::Error;
use std::fmt;
use std::io::{Cursor, Write};

use exr::prelude::{Layer, LayerAttributes, SpecificChannels, Text, Vec2, WritableImage};
use rayon::prelude::*;

use crate::ImageFacts;

/// Rows computed between two calls to the compressor: enough to share among threads, 4 MiB at most for 8K.
const BAND_ROWS: u32 = 64;

/// A lossless file format and its precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileFormat {
    /// PNG with 8 bits in each channel.
    Png8,
    /// PNG with 16 bits in each channel.
    Png16,
    /// ZIP-compressed OpenEXR with 32-bit floats.
    Exr,
}

impl FileFormat {
    /// The smallest format that holds every value of an image.
    pub fn lossless_for(source: &ImageFacts) -> Self {
        match source.bit_depth {
            _ if source.float => Self::Exr,
            0..=8 => Self::Png8,
            9..=16 => Self::Png16,
            _ => Self::Exr,
        }
    }

    /// The file name extension, without its dot.
    pub fn extension(self) -> &'static str {
        if self == Self::Exr { "exr" } else { "png" }
    }

    /// The distance between neighboring values that the format holds, near 1.
    pub(super) fn step(self) -> f64 {
        self.top_level().map_or(f32::EPSILON.into(), f64::recip)
    }

    /// The nearest value that the format holds.
    pub(super) fn round(self, value: f64) -> f64 {
        self.top_level().map_or(f64::from(value as f32), |top| f64::from(level(value, top)) / top)
    }

    fn top_level(self) -> Option<f64> {
        match self {
            Self::Png8 => Some(u8::MAX.into()),
            Self::Png16 => Some(u16::MAX.into()),
            Self::Exr => None,
        }
    }
}

impl fmt::Display for FileFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Png8 => "8-bit PNG",
            Self::Png16 => "16-bit PNG",
            Self::Exr => "32-bit float EXR",
        })
    }
}

fn level(value: f64, top: f64) -> u16 {
    (value.clamp(0.0, 1.0) * top + 0.5) as u16
}

/// Why an image could not be encoded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// Values from -1 to 1 were asked of an integer format.
    #[error("a PNG cannot hold negative values; signed values need EXR")]
    SignedValuesInPng,
    /// The encoder refused the image, as it does one with no texels.
    #[error("the {format} encoder failed: {source}")]
    Encoder {
        /// The format being written.
        format: FileFormat,
        /// The encoder's own error.
        source: Box<dyn Error + Send + Sync>,
    },
    /// The JPEG encoder refused the image.
    #[error("the JPEG encoder failed: {0}")]
    Jpeg(#[source] Box<dyn Error + Send + Sync>),
}

/// Which channels of a texel are written.
#[derive(Clone, Copy)]
pub(crate) enum Channels {
    Gray,
    GrayAlpha,
    Rgb,
    Rgba,
}

/// An image whose RGBA texels are computed on demand, from a column and a row.
pub(crate) struct Raster<F> {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) channels: Channels,
    pub(crate) texel: F,
}

impl<F: Fn(u32, u32) -> [f64; 4] + Sync> Raster<F> {
    pub(crate) fn encode(&self, format: FileFormat) -> Result<Vec<u8>, EncodeError> {
        self.encode_by(format, None)
    }

    /// The same, with the name of the software in the header.
    pub(super) fn encode_by(
        &self,
        format: FileFormat,
        software: Option<&str>,
    ) -> Result<Vec<u8>, EncodeError> {
        let bytes = match format {
            FileFormat::Png8 => self.png(png::BitDepth::Eight, software, |value| [level(value, 255.0) as u8]),
            FileFormat::Png16 => {
                self.png(png::BitDepth::Sixteen, software, |value| level(value, 65535.0).to_be_bytes())
            }
            FileFormat::Exr => self.exr(software),
        };
        bytes.map_err(|source| EncodeError::Encoder { format, source })
    }

    /// No color chunk is written: a viewer that honored one would change the values.
    fn png<const BYTES: usize>(
        &self,
        depth: png::BitDepth,
        software: Option<&str>,
        sample: impl Fn(f64) -> [u8; BYTES] + Sync,
    ) -> Result<Vec<u8>, Box<dyn Error + Send + Sync>> {
        let (color, kept): (_, &[usize]) = match self.channels {
            Channels::Gray => (png::ColorType::Grayscale, &[0]),
            Channels::GrayAlpha => (png::ColorType::GrayscaleAlpha, &[0, 3]),
            Channels::Rgb => (png::ColorType::Rgb, &[0, 1, 2]),
            Channels::Rgba => (png::ColorType::Rgba, &[0, 1, 2, 3]),
        };
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width, self.height);
        encoder.set_color(color);
        encoder.set_depth(depth);
        if let Some(software) = software {
            encoder.add_text_chunk("Software".into(), software.into())?;
        }
        let mut writer = encoder.write_header()?;
        let mut stream = writer.stream_writer_with_size(1 << 16)?;
        let row_bytes = self.width as usize * kept.len() * BYTES;
        let mut band = Vec::new();
        for top in (0..self.height).step_by(BAND_ROWS as usize) {
            band.resize(row_bytes * BAND_ROWS.min(self.height - top) as usize, 0);
            band.par_chunks_mut(row_bytes).enumerate().for_each(|(y, row)| {
                for (x, samples) in row.as_chunks_mut::<BYTES>().0.chunks_exact_mut(kept.len()).enumerate() {
                    let texel = (self.texel)(x as u32, top + y as u32);
                    samples.iter_mut().zip(kept).for_each(|(out, &channel)| *out = sample(texel[channel]));
                }
            });
            stream.write_all(&band)?;
        }
        stream.finish()?;
        writer.finish()?;
        Ok(bytes)
    }

    fn exr(&self, software: Option<&str>) -> Result<Vec<u8>, Box<dyn Error + Send + Sync>> {
        let size = (self.width as usize, self.height as usize);
        let rgba = |at: Vec2<usize>| {
            <(_, _, _, _)>::from((self.texel)(at.x() as u32, at.y() as u32).map(|v| v as f32))
        };
        let rgb = |at| {
            let (red, green, blue, _) = rgba(at);
            (red, green, blue)
        };
        // Scan lines in rising order, so that the same image always gives the same bytes.
        let layout = exr::image::Encoding::SMALL_LOSSLESS;
        let attributes = LayerAttributes {
            software_name: software.and_then(Text::new_or_none),
            ..LayerAttributes::default()
        };
        let mut bytes = Cursor::new(Vec::new());
        // Gray is written as RGB, since many readers refuse a lone luminance channel.
        match self.channels {
            Channels::Rgba | Channels::GrayAlpha => exr::image::Image::from_layer(Layer::new(
                size,
                attributes,
                layout,
                SpecificChannels::rgba(rgba),
            ))
            .write()
            .to_buffered(&mut bytes),
            Channels::Rgb | Channels::Gray => exr::image::Image::from_layer(Layer::new(
                size,
                attributes,
                layout,
                SpecificChannels::rgb(rgb),
            ))
            .write()
            .to_buffered(&mut bytes),
        }?;
        Ok(bytes.into_inner())
    }
}
