//! TGA, BMP, WebP and HDR, decoded whole by the image crate.

use std::io::Cursor;

use image::codecs::{bmp::BmpDecoder, hdr::HdrDecoder, tga::TgaDecoder, webp::WebPDecoder};
use image::{ImageDecoder, ImageError};

use super::{DecodeError, Header, ImageFile, SampleBuffer, limits, read_whole};
use crate::{Format, Image, ImageFacts};

/// A run of 128 four-byte palette colors takes two bytes in TGA; a run in HDR expands less.
const RUN_LENGTH_EXPANSION: u64 = 256;

/// A run of 255 three-byte palette colors takes two bytes, and a row may end early.
const BMP_EXPANSION: u64 = 4096;

/// For each texel, the WebP decoder may hold an RGBA frame and an RGBA canvas beside the result.
const WEBP_WORKING_BYTES: u64 = 8;

/// The TGA decoder may hold a palette index.
const TGA_WORKING_BYTES: u64 = 2;

pub(super) fn header(
    format: Format,
    source: &mut dyn ImageFile,
    length: u64,
) -> Result<Header<'_>, DecodeError> {
    let sort = |error| sort(format, error);
    let (decoder, expansion, working): (Box<dyn ImageDecoder>, _, _) = match format {
        Format::Tga => {
            (Box::new(TgaDecoder::new(source).map_err(sort)?), RUN_LENGTH_EXPANSION, TGA_WORKING_BYTES)
        }
        Format::Bmp => (Box::new(BmpDecoder::new(source).map_err(sort)?), BMP_EXPANSION, 0),
        Format::Hdr => (Box::new(HdrDecoder::new_nonstrict(source).map_err(sort)?), RUN_LENGTH_EXPANSION, 0),
        _ => return webp_header(source, length),
    };
    let facts = facts(format, &decoder);
    limits::check_claim(&facts, length, expansion)?;
    Header::whole(facts, working * facts.texel_count(), move || read(decoder, facts))
}

fn webp_header(source: &mut dyn ImageFile, length: u64) -> Result<Header<'_>, DecodeError> {
    let format = Format::WebP;
    let mut riff = [0; 8];
    source.read_exact(&mut riff)?;
    if riff_length(&riff[4..]).is_none_or(|claimed| claimed as u64 + 8 > length) {
        return Err(DecodeError::Truncated { format });
    }
    source.rewind()?;
    let facts = facts(format, &WebPDecoder::new(&mut *source).map_err(|error| sort(format, error))?);
    // A lossless image of one color takes no bits for its texels, so any size may be true.
    limits::check_claim(&facts, length, u64::MAX)?;
    limits::check_held(length)?;
    Header::whole(facts, length + WEBP_WORKING_BYTES * facts.texel_count(), move || {
        let bytes = read_whole(source, length)?;
        let chunks = std::iter::successors(bytes.get(12..), |chunk| {
            chunk.get(8 + riff_length(chunk.get(4..)?)?.next_multiple_of(2)..)
        });
        let lossy = { chunks }.any(|chunk| chunk.starts_with(b"VP8 "));
        let decoder = WebPDecoder::new(Cursor::new(&bytes)).map_err(|error| sort(format, error))?;
        read(decoder, ImageFacts { lossy, ..facts })
    })
}

fn riff_length(field: &[u8]) -> Option<usize> {
    field.first_chunk().map(|bytes| u32::from_le_bytes(*bytes) as usize)
}

fn facts(format: Format, decoder: &impl ImageDecoder) -> ImageFacts {
    let (width, height) = decoder.dimensions();
    let (channels, is_hdr) = (decoder.color_type().channel_count(), format == Format::Hdr);
    ImageFacts { float: is_hdr, lossy: is_hdr, ..ImageFacts::new(format, width, height, channels, 8) }
}

fn read(decoder: impl ImageDecoder, facts: ImageFacts) -> Result<Image, DecodeError> {
    let mut samples = SampleBuffer::zeroed(&facts);
    decoder.read_image(samples.bytes_mut()).map_err(|error| sort(facts.format, error))?;
    Ok(Image::new(facts, samples))
}

fn sort(format: Format, error: ImageError) -> DecodeError {
    match error {
        ImageError::IoError(error) => DecodeError::reading(format, error),
        ImageError::Unsupported(error) => DecodeError::unsupported_variant(format, error),
        ImageError::Decoding(error) => match std::error::Error::source(&error) {
            Some(cause) => DecodeError::damaged(format, cause),
            None => DecodeError::damaged(format, error),
        },
        other => DecodeError::damaged(format, other),
    }
}
