//! From the bytes of a file to rows of texels.

mod error;
mod samples;

use std::io::{BufRead, Seek};

pub use error::DecodeError;
pub(crate) use samples::{SampleBuffer, Samples};

use crate::{Format, Image, ImageFacts};

/// The most texels that an image may have along a side.
pub const MAX_SIDE: u32 = 32_768;

/// The most memory that one image may take where it has to be decoded whole.
pub const MAX_DECODED_BYTES: u64 = 4 << 30;

pub(crate) struct Opened(Image);

impl Opened {
    pub(crate) fn into_image(self) -> Result<Image, DecodeError> {
        Ok(self.0)
    }
}

pub(crate) fn open(reader: &mut (impl BufRead + Seek)) -> Result<Opened, DecodeError> {
    use image::ImageFormat as F;
    let head = reader.fill_buf()?;
    if head.is_empty() {
        return Err(DecodeError::Empty);
    }
    if head.starts_with(b"version https://git-lfs") {
        return Err(DecodeError::LfsPointer);
    }
    let (codec, format) = match image::guess_format(head) {
        Ok(F::Png) => (F::Png, Format::Png),
        Ok(F::Jpeg) => (F::Jpeg, Format::Jpeg),
        Ok(F::OpenExr) => (F::OpenExr, Format::Exr),
        Ok(F::Tiff) => (F::Tiff, Format::Tiff),
        Ok(F::Bmp) => (F::Bmp, Format::Bmp),
        Ok(F::WebP) => (F::WebP, Format::WebP),
        Ok(F::Hdr) => (F::Hdr, Format::Hdr),
        _ if head.len() > 18 && head[1] < 2 && matches!(head[2], 1..=3 | 9..=11) => (F::Tga, Format::Tga),
        _ => return Err(DecodeError::NotAnImage),
    };
    let image = image::ImageReader::with_format(reader, codec).decode().map_err(|error| match error {
        image::ImageError::IoError(error) => DecodeError::reading(format, error),
        other => DecodeError::damaged(format, other),
    })?;
    let channels = image.color().channel_count();
    let bits = image.color().bytes_per_pixel() / channels * 8;
    let mut facts = ImageFacts::new(format, image.width(), image.height(), channels, bits);
    (facts.float, facts.lossy) = (bits == 32, format == Format::Jpeg);
    let mut samples = SampleBuffer::copy_of(match bits {
        8 => Samples::U8(&[]),
        16 => Samples::U16(&[]),
        _ => Samples::F32(&[]),
    });
    samples.extend(match (image.as_flat_samples_u16(), image.as_flat_samples_f32()) {
        (Some(flat), _) => Samples::U16(flat.samples),
        (_, Some(flat)) => Samples::F32(flat.samples),
        _ => Samples::U8(image.as_bytes()),
    });
    Ok(Opened(Image::new(facts, samples)))
}
