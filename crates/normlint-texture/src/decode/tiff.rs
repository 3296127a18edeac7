//! TIFF, decoded whole. Only the first image is read, which is the largest in a mipmapped texture.

use tiff::TiffUnsupportedError::InterpretationWithBits;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::{PhotometricInterpretation, Tag};
use tiff::{ColorType, TiffError};

use super::{DecodeError, Header, ImageFile, SampleBuffer, limits};
use crate::{Format, Image, ImageFacts};

/// LZW's longest string is under 4,096 bytes, and its code takes more than one.
const EXPANSION: u64 = 4096;

const JPEG_COMPRESSION: u16 = 7;
const SEPARATE_PLANES: u16 = 2;
const FLOAT_SAMPLES: u16 = 3;

/// A JPEG chunk is held as stored, as 16-bit coefficients, and as texels.
const JPEG_COPIES: u64 = 4;

pub(super) fn header(source: &mut dyn ImageFile, length: u64) -> Result<Header<'_>, DecodeError> {
    let mut allowance = Limits::default();
    allowance.decoding_buffer_size = length.saturating_mul(EXPANSION).try_into().unwrap_or(usize::MAX);
    allowance.intermediate_buffer_size = length.try_into().unwrap_or(usize::MAX);
    let mut decoder = Decoder::new(source).map_err(sort)?.with_limits(allowance);

    let (width, height) = decoder.dimensions().map_err(sort)?;
    let colors = decoder.colortype().map_err(sort)?;
    let (channels, bits) = match colors {
        ColorType::Gray(bits @ 8..) => (1, bits),
        ColorType::GrayA(bits @ 8..) | ColorType::Multiband { bit_depth: bits @ 8.., num_samples: 2 } => {
            (2, bits)
        }
        ColorType::RGB(bits @ 8..) | ColorType::YCbCr(bits @ 8) => (3, bits),
        ColorType::RGBA(bits @ 8..) => (4, bits),
        other => {
            return Err(DecodeError::unsupported_variant(Format::Tiff, format_args!("{other:?} texels")));
        }
    };
    let mut facts = ImageFacts::new(Format::Tiff, width, height, channels, bits);
    facts.lossy = decoder.find_tag_unsigned(Tag::Compression).map_err(sort)? == Some(JPEG_COMPRESSION);
    limits::check_claim(&facts, length, EXPANSION)?;
    let sample_formats = decoder.find_tag_unsigned_vec::<u16>(Tag::SampleFormat).map_err(sort)?;
    facts.float = sample_formats.is_some_and(|formats| formats.contains(&FLOAT_SAMPLES));
    let texel_bytes = u64::from(channels) * u64::from(bits / 8);
    let stored_bytes = facts.texel_count() * texel_bytes;
    limits::check_held(stored_bytes)?;

    // Samples that are rearranged or converted are held twice.
    let is_planar =
        decoder.find_tag_unsigned(Tag::PlanarConfiguration).map_err(sort)? == Some(SEPARATE_PLANES);
    let is_converted = if facts.float { bits != 32 } else { bits > 16 };
    let copy_bytes = if is_planar || is_converted { stored_bytes.max(facts.decoded_bytes()) } else { 0 };
    // Only JPEG strips and tiles are decoded aside, and then copied into place.
    let (chunk_width, chunk_height) = if facts.lossy { decoder.chunk_dimensions() } else { (0, 0) };
    let chunk_texels = facts.texel_count().min(u64::from(chunk_width) * u64::from(chunk_height));
    Header::whole(facts, copy_bytes + JPEG_COPIES * chunk_texels * texel_bytes, move || {
        decode(decoder, facts, colors)
    })
}

fn decode(
    mut decoder: Decoder<&mut dyn ImageFile>,
    facts: ImageFacts,
    colors: ColorType,
) -> Result<Image, DecodeError> {
    let mut decoded = DecodingResult::U8(Vec::new());
    let planes = decoder.read_image_to_buffer(&mut decoded).map_err(sort)?.planes;
    let samples = match decoded {
        DecodingResult::U8(values) => {
            let mut values = interleaved(values, planes, &facts)?;
            if matches!(colors, ColorType::YCbCr(_)) {
                values.as_chunks_mut().0.iter_mut().for_each(ycbcr_to_rgb);
            }
            SampleBuffer::U8(values)
        }
        DecodingResult::U16(values) if facts.bit_depth == 16 => {
            SampleBuffer::U16(interleaved(values, planes, &facts)?)
        }
        other => SampleBuffer::F32(interleaved(floats(other)?, planes, &facts)?),
    };
    Ok(Image::new(facts, samples))
}

fn floats(decoded: DecodingResult) -> Result<Vec<f32>, DecodeError> {
    Ok(match decoded {
        DecodingResult::F16(values) => values.into_iter().map(f32::from).collect(),
        DecodingResult::F32(values) => values,
        DecodingResult::F64(values) => values.into_iter().map(|v| v as f32).collect(),
        DecodingResult::U32(values) => values.into_iter().map(|v| v as f32 / u32::MAX as f32).collect(),
        _ => return Err(DecodeError::unsupported_variant(Format::Tiff, "signed or odd-sized integers")),
    })
}

/// Puts the channels of each texel together, if they were stored as separate planes.
fn interleaved<T: Copy>(values: Vec<T>, planes: usize, facts: &ImageFacts) -> Result<Vec<T>, DecodeError> {
    let (texels, channels) = (facts.texel_count() as usize, usize::from(facts.channels));
    if planes == 1 && values.len() == texels * channels {
        Ok(values)
    } else if planes >= channels && values.len() == texels * planes {
        Ok((0..texels * channels).map(|i| values[i % channels * texels + i / channels]).collect())
    } else {
        Err(DecodeError::damaged(Format::Tiff, "its texels do not match its header"))
    }
}

/// The full-range conversion of ITU-R BT.601, which JPEG and TIFF both default to.
fn ycbcr_to_rgb(texel: &mut [u8; 3]) {
    let (luma, blue, red) = (f32::from(texel[0]), f32::from(texel[1]) - 128.0, f32::from(texel[2]) - 128.0);
    *texel =
        [1.402 * red, -0.344_136 * blue - 0.714_136 * red, 1.772 * blue].map(|c| (luma + c).round() as u8);
}

fn sort(error: TiffError) -> DecodeError {
    match error {
        TiffError::IoError(error) => DecodeError::reading(Format::Tiff, error),
        TiffError::UnsupportedError(InterpretationWithBits(PhotometricInterpretation::RGBPalette, _)) => {
            DecodeError::unsupported("TIFF with a palette")
        }
        TiffError::UnsupportedError(error) => DecodeError::unsupported_variant(Format::Tiff, error),
        TiffError::LimitsExceeded => {
            DecodeError::damaged(Format::Tiff, "it claims more data than it can hold")
        }
        other => DecodeError::damaged(Format::Tiff, other),
    }
}
