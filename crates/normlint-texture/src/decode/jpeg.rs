//! JPEG, decoded whole.

use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::{DecodeError, SampleBuffer, Source, limits};
use crate::{Format, Image, ImageFacts};

/// An 8 x 8 block takes at least one bit, and stands for up to 64 texels of three bytes.
const EXPANSION: u64 = 8 * 64 * 3;

const END_OF_IMAGE: &[u8] = b"\xff\xd9";

pub(super) fn decode(source: &mut dyn Source, length: u64) -> Result<Image, DecodeError> {
    let bytes = limits::read_whole(source, length)?;
    check_markers(&bytes)?;

    let sides = DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX);
    // Other readers skip stray bytes between headers, so only the scans are read strictly.
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&bytes), sides.set_strict_mode(false));
    decoder.decode_headers().map_err(damaged)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    let colours = match decoder.input_colorspace() {
        Some(ColorSpace::Luma) => ColorSpace::Luma,
        _ => ColorSpace::RGB,
    };
    let facts = ImageFacts::new(Format::Jpeg, width as u32, height as u32, colours.num_components() as u8, 8);
    limits::check_claim(&facts, length, EXPANSION)?;
    limits::check_memory(facts.decoded_bytes())?;

    decoder.set_options(sides.set_strict_mode(true).jpeg_set_out_colorspace(colours));
    let mut samples = vec![0; facts.decoded_bytes() as usize];
    decoder.decode_into(&mut samples).map_err(damaged)?;
    Ok(Image::new(ImageFacts { lossy: true, ..facts }, SampleBuffer::U8(samples)))
}

/// Walks the headers to name variants that are not read, then looks for the end marker. Without it,
/// the decoder would fill what is missing with grey.
fn check_markers(bytes: &[u8]) -> Result<(), DecodeError> {
    let mut rest = &bytes[2..];
    while let Some(&[first, marker, high, low, precision]) = rest.first_chunk() {
        let skip = match (first, marker) {
            (0xff, 0xda) if memchr::memmem::rfind(rest, END_OF_IMAGE).is_some() => return Ok(()),
            (0xff, 0xda) => break,
            (0xff, 0xc0..=0xc2) if precision == 12 => return Err(DecodeError::unsupported("12-bit JPEG")),
            (0xff, 0xc3) => return Err(DecodeError::unsupported("lossless JPEG")),
            (0xff, 0xc9..=0xcb) => return Err(DecodeError::unsupported("arithmetic-coded JPEG")),
            (0xff, 0xc0..=0xcf | 0xdb..=0xfe) => 2 + usize::from(u16::from_be_bytes([high, low])),
            _ => 1,
        };
        rest = rest.get(skip..).unwrap_or_default();
    }
    Err(DecodeError::Truncated { format: Format::Jpeg })
}

fn damaged(error: DecodeErrors) -> DecodeError {
    DecodeError::damaged(Format::Jpeg, error.to_string().trim_matches('"'))
}
