//! JPEG, decoded whole.

use std::io::Read;

use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::{DecodeError, Header, ImageFile, SampleBuffer, limits, read_whole};
use crate::{Format, Image, ImageFacts};

/// An 8 x 8 block takes at least one bit, and stands for up to 64 texels of three bytes.
const EXPANSION: u64 = 8 * 64 * 3;

/// Texels are coded in units of up to this many a side.
const LARGEST_UNIT: u32 = 32;

const END_OF_IMAGE: &[u8] = b"\xff\xd9";

/// The marker of a progressive frame's header.
const PROGRESSIVE: u8 = 0xc2;

/// Where a frame's header gives the number of components. Three bytes for each follow.
const COMPONENT_COUNT: usize = 9;

/// The first read of the headers. Few are longer, and then twice as much is read each time.
const HEAD_BYTES: u64 = 4096;

/// What the headers up to the first scan say.
struct Frame {
    facts: ImageFacts,
    /// The 16-bit coefficients that the decoder holds for each texel: all of them, unless the first scan
    /// is the only one.
    held_per_texel: f64,
    scan_offset: usize,
}

pub(super) fn header(source: &mut dyn ImageFile, length: u64) -> Result<Header<'_>, DecodeError> {
    limits::check_held(length)?;
    let mut head = Vec::new();
    let frame = loop {
        if Read::take(&mut *source, HEAD_BYTES.max(head.len() as u64)).read_to_end(&mut head)? == 0 {
            return Err(DecodeError::Truncated { format: Format::Jpeg });
        }
        if let Some(frame) = find_frame(&head)? {
            break frame;
        }
    };
    let facts = frame.facts;
    limits::check_claim(&facts, length, EXPANSION)?;
    let padded = |side: u32| f64::from(side.next_multiple_of(LARGEST_UNIT));
    let coefficient_bytes = 2.0 * frame.held_per_texel * padded(facts.width) * padded(facts.height);
    Header::whole(facts, length + coefficient_bytes as u64, move || {
        decode(&read_whole(source, length)?, &frame)
    })
}

fn decode(bytes: &[u8], &Frame { facts, scan_offset, .. }: &Frame) -> Result<Image, DecodeError> {
    // Without the end marker, the decoder would fill what is missing with gray.
    if memchr::memmem::rfind(bytes, END_OF_IMAGE).is_none_or(|end| end < scan_offset) {
        return Err(DecodeError::Truncated { format: Format::Jpeg });
    }
    let sides = DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX);
    // Other readers skip stray bytes between headers, so only the scans are read strictly.
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), sides.set_strict_mode(false));
    decoder.decode_headers().map_err(damaged)?;
    if decoder.dimensions() != Some((facts.width as usize, facts.height as usize)) {
        return Err(DecodeError::damaged(Format::Jpeg, "its headers disagree on its size"));
    }
    let colors = if facts.channels == 1 { ColorSpace::Luma } else { ColorSpace::RGB };
    decoder.set_options(sides.set_strict_mode(true).jpeg_set_out_colorspace(colors));
    let mut samples = vec![0; facts.decoded_bytes() as usize];
    decoder.decode_into(&mut samples).map_err(damaged)?;
    Ok(Image::new(facts, SampleBuffer::U8(samples)))
}

/// Walks the headers to the first scan, naming variants that are not read. `None` if `head` ends first.
fn find_frame(head: &[u8]) -> Result<Option<Frame>, DecodeError> {
    let (mut rest, mut frame) = (head.get(2..).unwrap_or_default(), &head[..0]);
    while let Some(&[first, marker, high, low, precision]) = rest.first_chunk() {
        let skip = match (first, marker) {
            (0xff, 0xda) => {
                let Some(&[_, kind, _, _, _, h0, h1, w0, w1, components]) = frame.first_chunk() else {
                    return Err(DecodeError::damaged(
                        Format::Jpeg,
                        "it has no frame header of a kind that is read",
                    ));
                };
                let [width, height] = [[w0, w1], [h0, h1]].map(|side| u16::from_be_bytes(side).into());
                let facts =
                    ImageFacts::new(Format::Jpeg, width, height, if components == 1 { 1 } else { 3 }, 8);
                let is_only_scan = kind != PROGRESSIVE && components == rest[4];
                return Ok(Some(Frame {
                    facts: ImageFacts { lossy: true, ..facts },
                    held_per_texel: if is_only_scan { 0.0 } else { coefficients_per_texel(frame) },
                    scan_offset: head.len() - rest.len(),
                }));
            }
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
    Ok(None)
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
