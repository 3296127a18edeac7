//! KTX2 with Basis Universal compression: ETC1S, and UASTC with or without Zstandard. Only the largest level is read.

use std::io::SeekFrom;

use basisu::{DecodeFlags, TargetFormat, Transcoder};

use super::{DecodeError, Header, ImageFile, SampleBuffer, limits, read_whole};
use crate::{Format, Image, ImageFacts};

const FORMAT: Format = Format::Ktx2;
/// The identifier, the header, the index, and the entry of the first level.
const HEADER_BYTES: usize = 104;
/// The color models of the data format descriptor that are read.
const ETC1S: u8 = 163;
const UASTC: u8 = 166;
const SRGB_TRANSFER: u8 = 2;
/// A block of 4 × 4 texels takes this many bytes in UASTC.
const BLOCK_BYTES: u64 = 16;
/// For each texel, the decoder holds its blocks, and RGBA where the result is RGB.
const WORKING_BYTES: u64 = 5;

pub(super) fn header(source: &mut dyn ImageFile, length: u64) -> Result<Header<'_>, DecodeError> {
    let reading = |error| DecodeError::reading(FORMAT, error);
    let mut head = [0; HEADER_BYTES];
    source.read_exact(&mut head).map_err(reading)?;
    let word = |offset: usize| u32::from_le_bytes(head.as_chunks().0[offset / 4]);
    let long = |offset: usize| u64::from(word(offset)) | u64::from(word(offset + 4)) << 32;
    let [width, height, depth, layers, faces] = [20, 24, 28, 32, 36].map(word);
    let [level_start, level_bytes, level_inflated] = [80, 88, 96].map(long);

    let mut descriptor = [0; 16];
    source.seek(SeekFrom::Start(word(48).into()))?;
    source.read_exact(&mut descriptor).map_err(reading)?;
    let [.., model, _, transfer, _] = descriptor;
    if ![ETC1S, UASTC].contains(&model) {
        return Err(DecodeError::unsupported_variant(FORMAT, "neither ETC1S nor UASTC"));
    } else if depth > 0 || layers > 1 || faces > 1 {
        return Err(DecodeError::unsupported_variant(FORMAT, "a volume, an array or a cube map"));
    } else if level_start.saturating_add(level_bytes) > length {
        return Err(DecodeError::Truncated { format: FORMAT });
    }
    let facts = ImageFacts {
        lossy: true,
        ktx2_srgb: Some(transfer == SRGB_TRANSFER),
        ..ImageFacts::new(FORMAT, width, height, 4, 8)
    };
    // An image of one color takes next to no bytes, so any size may be true.
    limits::check_claim(&facts, length, u64::MAX)?;
    limits::check_held(length)?;
    // The decoder allocates what this field claims.
    if level_inflated > u64::from(width.div_ceil(4)) * u64::from(height.div_ceil(4)) * BLOCK_BYTES {
        return Err(DecodeError::damaged(FORMAT, "its first level inflates to more than its size allows"));
    }
    Header::whole(facts, length + WORKING_BYTES * facts.texel_count(), move || {
        decode(&read_whole(source, length)?, facts)
    })
}

fn decode(file: &[u8], facts: ImageFacts) -> Result<Image, DecodeError> {
    let damaged = |_| DecodeError::damaged(FORMAT, "its Basis Universal data does not decode");
    let transcoder = Transcoder::new(file).map_err(damaged)?;
    if transcoder.is_video() {
        return Err(DecodeError::unsupported_variant(FORMAT, "a video"));
    }
    let rgba = transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(damaged)?;
    if rgba.len() as u64 != facts.decoded_bytes() {
        return Err(DecodeError::Truncated { format: FORMAT });
    } else if transcoder.has_alpha() {
        return Ok(Image::new(facts, SampleBuffer::U8(rgba)));
    }
    let rgb: Vec<_> = rgba.as_chunks().0.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
    Ok(Image::new(ImageFacts { channels: 3, ..facts }, SampleBuffer::U8(rgb.into_flattened())))
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    /// The image inside a `.glb` of the fixtures, and whatever follows it there.
    fn fixture(name: &str) -> Vec<u8> {
        let path = format!("{}/../../fixtures/gltf/{name}", env!("CARGO_MANIFEST_DIR"));
        let file = std::fs::read(path).unwrap();
        file[memchr::memmem::find(&file, b"\xabKTX 20").unwrap_or_default()..].to_vec()
    }

    fn read(file: &[u8]) -> Result<Image, DecodeError> {
        Image::decode(Cursor::new(file))
    }

    #[test]
    fn both_encodings_are_near_their_source() {
        let source = read(&fixture("directx.png")).unwrap();
        for (name, tolerance) in [("compressed/uastc.glb", 0.02), ("compressed/etc1s.glb", 0.06)] {
            let image = read(&fixture(name)).unwrap();
            let places = || (0..128).flat_map(|y| (0..128).map(move |x| (x, y)));
            let error: f32 =
                places().map(|(x, y)| (image.texel(x, y)[1] - source.texel(x, y)[1]).abs()).sum();
            assert!(error / (128.0 * 128.0) < tolerance && image.facts().lossy, "{name}: {error}");
        }
    }

    #[test]
    fn a_header_that_claims_too_much_is_refused() {
        let with = |offset: usize, value: u32| {
            let mut file = fixture("compressed/uastc.glb");
            file[offset..][..4].copy_from_slice(&value.to_le_bytes());
            read(&file).unwrap_err().to_string()
        };
        assert!(with(20, 40_000).contains("over the limit"));
        assert!(with(36, 6).contains("cube map"));
        assert!(with(88, u32::MAX).contains("truncated"));
        assert!(with(96, u32::MAX).contains("inflates to more"));
    }
}
