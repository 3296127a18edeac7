//! The banded reader against the png crate's own.

use std::io::{BufReader, Cursor};

use png::{BitDepth, chunk};
use proptest::prelude::*;

use super::*;
use crate::Image;
use crate::specimens::{noise, seeded};

const COLORS: [ColorType; 4] =
    [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba];

/// A file whose image data is `stored`, in blocks that are not compressed.
fn file_of(stored: &[u8], [width, height]: [u32; 2], color: ColorType, depth: BitDepth) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(color);
    encoder.set_depth(depth);
    let mut writer = encoder.write_header().unwrap();
    writer.write_chunk(chunk::IDAT, &[0x78, 0x01]).unwrap();
    for block in stored.chunks(5000) {
        let length = block.len() as u16;
        let parts = [&[0][..], &length.to_le_bytes(), &(!length).to_le_bytes(), block];
        writer.write_chunk(chunk::IDAT, &parts.concat()).unwrap();
    }
    // An empty last block, and a checksum that no reader looks at.
    writer.write_chunk(chunk::IDAT, &[1, 0, 0, 0xff, 0xff, 0, 0, 0, 0]).unwrap();
    drop(writer);
    bytes
}

fn gray(stored: &[u8], size: [u32; 2]) -> Result<Image, DecodeError> {
    Image::decode(Cursor::new(file_of(stored, size, ColorType::Grayscale, BitDepth::Eight)))
}

proptest! {
    #![proptest_config(seeded(96))]

    /// Slow filters are on any share of the rows, so that bands are both slanted and not.
    #[test]
    fn any_mix_of_filters_gives_the_rows_of_the_png_crate(
        seed: u32, width in prop_oneof![1..20u32, 200..700u32], height in 1..140u32,
        color in 0..4usize, is_wide: bool, slow_share in 0.0..1.0f32,
    ) {
        let (color, bits) = (COLORS[color], if is_wide { 16 } else { 8 });
        let facts = ImageFacts::new(Format::Png, width, height, color.samples() as u8, bits);
        let row = |y| {
            let pick = move |x, count: f32| (noise([seed, x, y]) * count) as u8;
            let filter = if noise([seed, 0, y]) < slow_share { 3 + pick(1, 2.0) } else { pick(1, 3.0) };
            std::iter::once(filter).chain((0..facts.row_bytes() as u32).map(move |x| pick(2 + x, 256.0)))
        };
        let stored: Vec<u8> = (0..height).flat_map(row).collect();
        let file = file_of(&stored, [width, height], color, BitDepth::from_u8(bits).unwrap());

        let mut expected = png::Decoder::new(Cursor::new(&file)).read_info().unwrap();
        let mut source = BufReader::with_capacity(777, Cursor::new(&file));
        let mut bands = Bands::new(&mut source, &facts);
        for y in 0..height {
            prop_assert!(bands.next_row().unwrap() == expected.next_row().unwrap().unwrap().data(), "row {y}");
        }
        bands.finish().unwrap();
    }
}

#[test]
fn an_unknown_filter_and_missing_rows_are_damage() {
    let message = |stored: &[u8]| gray(stored, [2, 2]).unwrap_err().to_string();
    assert_eq!(message(&[0, 1, 2, 5, 3, 4]), "the PNG file is damaged: a row has the unknown filter 5");
    assert_eq!(message(&[0, 1, 2]), "the PNG file is damaged: it has too little data for its size");
}

#[test]
fn data_past_the_last_row_is_ignored() {
    let size = [499, 400];
    assert_eq!(gray(&vec![1; 300_000], size).unwrap(), gray(&vec![1; 200_000], size).unwrap());
}
