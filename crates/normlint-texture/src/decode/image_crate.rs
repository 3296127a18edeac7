//! TGA, BMP, WebP and HDR, decoded whole by the image crate.

use std::io::Cursor;

use image::codecs::{bmp::BmpDecoder, hdr::HdrDecoder, tga::TgaDecoder, webp::WebPDecoder};
use image::{ImageDecoder, ImageError};

use super::{DecodeError, SampleBuffer, Source, limits, memory};
use crate::{Format, Image, ImageFacts};

/// A run of 128 four-byte palette colours takes two bytes in TGA; a run in HDR expands less.
const RUN_LENGTH_EXPANSION: u64 = 256;

/// A run of 255 three-byte palette colours takes two bytes, and a row may end early.
const BMP_EXPANSION: u64 = 4096;

/// For each texel, the WebP decoder may hold an RGBA frame and an RGBA canvas beside the result.
const WEBP_WORKING_BYTES: u64 = 8;

/// The TGA decoder may hold a palette index.
const TGA_WORKING_BYTES: u64 = 2;

pub(super) fn decode(format: Format, source: &mut dyn Source, length: u64) -> Result<Image, DecodeError> {
    let sort = |error| sort(format, error);
    match format {
        Format::Tga => {
            read(format, TgaDecoder::new(source).map_err(sort)?, length, RUN_LENGTH_EXPANSION, false)
        }
        Format::Bmp => read(format, BmpDecoder::new(source).map_err(sort)?, length, BMP_EXPANSION, false),
        Format::Hdr => {
            let decoder = HdrDecoder::new_nonstrict(source).map_err(sort)?;
            read(format, decoder, length, RUN_LENGTH_EXPANSION, true)
        }
        _ => decode_webp(source, length),
    }
}

fn decode_webp(source: &mut dyn Source, length: u64) -> Result<Image, DecodeError> {
    let format = Format::WebP;
    let bytes = memory::read_whole(source, length)?;
    if riff_length(&bytes[4..]).is_none_or(|claimed| claimed > bytes.len() - 8) {
        return Err(DecodeError::Truncated { format });
    }
    let chunks = std::iter::successors(bytes.get(12..), |chunk| {
        chunk.get(8 + riff_length(chunk.get(4..)?)?.next_multiple_of(2)..)
    });
    let lossy = { chunks }.any(|chunk| chunk.starts_with(b"VP8 "));
    let decoder = WebPDecoder::new(Cursor::new(&bytes)).map_err(|error| sort(format, error))?;
    // A lossless image of one colour takes no bits for its texels, so any size may be true.
    read(format, decoder, length, u64::MAX, lossy)
}

fn riff_length(field: &[u8]) -> Option<usize> {
    field.first_chunk().map(|bytes| u32::from_le_bytes(*bytes) as usize)
}

fn read(
    format: Format,
    decoder: impl ImageDecoder,
    length: u64,
    expansion: u64,
    lossy: bool,
) -> Result<Image, DecodeError> {
    let (width, height) = decoder.dimensions();
    let channels = decoder.color_type().channel_count();
    let facts = ImageFacts {
        float: format == Format::Hdr,
        lossy,
        ..ImageFacts::new(format, width, height, channels, 8)
    };
    limits::check_claim(&facts, length, expansion)?;
    let working = match format {
        Format::WebP => WEBP_WORKING_BYTES,
        Format::Tga => TGA_WORKING_BYTES,
        _ => 0,
    };
    let _reserved = memory::reserve(facts.decoded_bytes(), working * facts.texel_count())?;

    let mut samples = SampleBuffer::zeroed(&facts);
    decoder.read_image(samples.bytes_mut()).map_err(|error| sort(format, error))?;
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
