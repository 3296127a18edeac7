//! JPEG, decoded whole.

use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::{DecodeError, SampleBuffer, Source, limits, memory};
use crate::{Format, Image, ImageFacts};

/// An 8 x 8 block takes at least one bit, and stands for up to 64 texels of three bytes.
const EXPANSION: u64 = 8 * 64 * 3;

/// Texels are coded in units of up to this many a side.
const LARGEST_UNIT: usize = 32;

const END_OF_IMAGE: &[u8] = b"\xff\xd9";

/// The marker of a progressive frame's header.
const PROGRESSIVE: u8 = 0xc2;

/// Where a frame's header gives the number of components. Three bytes for each follow.
const COMPONENT_COUNT: usize = 9;

pub(super) fn decode(source: &mut dyn Source, length: u64) -> Result<Image, DecodeError> {
    let bytes = memory::read_whole(source, length)?;
    let held_per_texel = check_markers(&bytes)?;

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
    let padded = |side: usize| side.next_multiple_of(LARGEST_UNIT) as f64;
    let coefficient_bytes = 2.0 * held_per_texel * padded(width) * padded(height);
    let _reserved = memory::reserve(facts.decoded_bytes(), coefficient_bytes as u64)?;

    decoder.set_options(sides.set_strict_mode(true).jpeg_set_out_colorspace(colours));
    let mut samples = vec![0; facts.decoded_bytes() as usize];
    decoder.decode_into(&mut samples).map_err(damaged)?;
    Ok(Image::new(ImageFacts { lossy: true, ..facts }, SampleBuffer::U8(samples)))
}

/// Walks the headers to name variants that are not read, then looks for the end marker. Without it,
/// the decoder would fill what is missing with grey.
///
/// Gives the number of 16-bit coefficients that the decoder holds for each texel: all of them, unless
/// the first scan is the only one.
fn check_markers(bytes: &[u8]) -> Result<f64, DecodeError> {
    let (mut rest, mut frame) = (&bytes[2..], &bytes[..0]);
    while let Some(&[first, marker, high, low, precision]) = rest.first_chunk() {
        let skip = match (first, marker) {
            (0xff, 0xda) if memchr::memmem::rfind(rest, END_OF_IMAGE).is_some() => {
                let is_only_scan =
                    frame.get(1) != Some(&PROGRESSIVE) && frame.get(COMPONENT_COUNT) == rest.get(4);
                return Ok(if is_only_scan { 0.0 } else { coefficients_per_texel(frame) });
            }
            (0xff, 0xda) => break,
            (0xff, 0xc0..=0xc2) if precision == 12 => return Err(DecodeError::unsupported("12-bit JPEG")),
            (0xff, 0xc3) => return Err(DecodeError::unsupported("lossless JPEG")),
            (0xff, 0xc9..=0xcb) => return Err(DecodeError::unsupported("arithmetic-coded JPEG")),
            (0xff, 0xc0..=0xcf | 0xdb..=0xfe) => 2 + usize::from(u16::from_be_bytes([high, low])),
            _ => 1,
        };
        if let (0xff, 0xc0..=PROGRESSIVE) = (first, marker) {
            frame = rest;
        }
        rest = rest.get(skip..).unwrap_or_default();
    }
    Err(DecodeError::Truncated { format: Format::Jpeg })
}

/// One for each component, or a share of one where the component is subsampled.
fn coefficients_per_texel(frame: &[u8]) -> f64 {
    let Some([count, components @ ..]) = frame.get(COMPONENT_COUNT..) else { return 0.0 };
    let components = components.as_chunks().0.iter().take(usize::from(*count));
    let blocks = components.map(|[_, sampling, _]| f64::from((sampling >> 4) * (sampling & 0xf)));
    blocks.clone().sum::<f64>() / blocks.fold(1.0, f64::max)
}

fn damaged(error: DecodeErrors) -> DecodeError {
    DecodeError::damaged(Format::Jpeg, error.to_string().trim_matches('"'))
}
