//! Recognizes a format from the first bytes of a file.

use std::io::{Read, Seek};

use super::DecodeError;
use crate::Format;

/// Enough for every signature, and for a TGA header or an AVIF's brands.
const HEAD_LENGTH: usize = 64;

/// Each entry is a signature, at an offset from the start of the file.
const READ: &[(usize, &[u8], Format)] = &[
    (0, b"\x89PNG", Format::Png),
    (0, b"\xff\xd8\xff", Format::Jpeg),
    (0, b"\x76\x2f\x31\x01", Format::Exr),
    (0, b"II*\0", Format::Tiff),
    (0, b"MM\0*", Format::Tiff),
    (0, b"II+\0", Format::Tiff),
    (0, b"MM\0+", Format::Tiff),
    (8, b"WEBP", Format::WebP),
    (0, b"\xabKTX 20", Format::Ktx2),
    (0, b"#?RADIANCE", Format::Hdr),
    (0, b"#?RGBE", Format::Hdr),
];

const NOT_READ: &[(usize, &[u8], &str)] = &[
    (4, b"ftyphei", "HEIF"),
    (4, b"ftypmif1", "HEIF"),
    (0, b"\xabKTX 11", "KTX"),
    (0, b"DDS ", "DDS"),
    (0, b"GIF8", "GIF"),
    (0, b"8BPS", "PSD"),
    (0, b"gimp xcf", "XCF"),
    (0, b"\xff\x0a", "JPEG XL"),
    (4, b"JXL ", "JPEG XL"),
    (4, b"jP  ", "JPEG 2000"),
    (0, b"\xff\x4f\xff\x51", "JPEG 2000"),
    (0, b"\x13\xab\xa1\x5c", "ASTC"),
    (0, b"PVR\x03", "PVR"),
    (0, b"sB\x13\0", "Basis Universal"),
    (0, b"Ptex", "Ptex"),
    (0, b"qoif", "QOI"),
    (0, b"SDPX", "DPX"),
    (0, b"XPDS", "DPX"),
    (0, b"P5\n", "Netpbm"),
    (0, b"P6\n", "Netpbm"),
    (0, b"PF\n", "PFM"),
    (0, b"<svg", "SVG"),
];

/// The format of a stream, from its first few bytes. The stream is rewound before and after.
///
/// # Errors
/// What [`measure`](crate::measure()) gives for a stream that is empty or in no format that is read.
#[doc(hidden)]
pub fn sniff_format(mut reader: impl Read + Seek) -> Result<Format, DecodeError> {
    reader.rewind()?;
    let mut head = Vec::with_capacity(HEAD_LENGTH);
    reader.by_ref().take(HEAD_LENGTH as u64).read_to_end(&mut head)?;
    reader.rewind()?;
    format(&head)
}

fn format(head: &[u8]) -> Result<Format, DecodeError> {
    let holds = |offset: usize, magic: &[u8]| head.get(offset..).is_some_and(|rest| rest.starts_with(magic));
    if head.is_empty() {
        Err(DecodeError::Empty)
    } else if holds(0, b"version https://git-lfs") {
        Err(DecodeError::LfsPointer)
    } else if let Some(&(.., format)) = READ.iter().find(|(offset, magic, _)| holds(*offset, magic)) {
        Ok(format)
    } else if holds(4, b"ftypavif") {
        Ok(Format::Avif)
    } else if lists_brand(head, b"avis") {
        Err(DecodeError::unsupported("animated AVIF"))
    } else if lists_brand(head, b"avif") {
        Ok(Format::Avif)
    } else if let Some((.., name)) = NOT_READ.iter().find(|(offset, magic, _)| holds(*offset, magic)) {
        Err(DecodeError::unsupported(name))
    } else if is_bmp(head) {
        Ok(Format::Bmp)
    } else if is_tga(head) {
        Ok(Format::Tga)
    } else {
        Err(DecodeError::NotAnImage)
    }
}

/// Whether the file starts with an `ftyp` box that names a brand.
fn lists_brand(head: &[u8], brand: &[u8; 4]) -> bool {
    let [length, name, brands @ ..] = head.as_chunks().0 else { return false };
    let count = (u32::from_be_bytes(*length) as usize / 4).saturating_sub(2);
    name == b"ftyp" && brands.iter().take(count).any(|listed| listed == brand)
}

/// "BM" alone starts too much text, so the length of the second header must be plausible too.
fn is_bmp(head: &[u8]) -> bool {
    head.starts_with(b"BM") && matches!(head.get(14..18), Some([12..=124, 0, 0, 0]))
}

/// TGA has no signature, so every field with few legal values is checked.
fn is_tga(head: &[u8]) -> bool {
    let Some(&[_, has_palette, image_type, _, _, _, _, entry_bits, .., w0, w1, h0, h1, bits, descriptor]) =
        head.first_chunk::<18>()
    else {
        return false;
    };
    let color_depth = |bits| matches!(bits, 15 | 16 | 24 | 32);
    let depth_fits_type = match image_type {
        1 | 9 => has_palette == 1 && color_depth(entry_bits) && matches!(bits, 8 | 16),
        2 | 10 => color_depth(bits),
        3 | 11 => matches!(bits, 8 | 16),
        _ => false,
    };
    depth_fits_type && has_palette <= 1 && w0 | w1 != 0 && h0 | h1 != 0 && descriptor & 0xc0 == 0
}
