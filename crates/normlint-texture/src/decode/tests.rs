use std::io::Cursor;

use ::exr::prelude::{
    AnyChannel, AnyChannels, Blocks, Compression, Encoding, FlatSamples, Layer, LayerAttributes, LineOrder,
    Vec2, WritableImage, f16,
};
use image::ImageFormat;
use proptest::prelude::*;

use super::*;
use crate::specimens::{Bumps, decoded, file, picture};

const WIDTH: u32 = 40;
const HEIGHT: u32 = 36;

fn error(bytes: &[u8]) -> DecodeError {
    Image::decode(Cursor::new(bytes)).unwrap_err()
}

fn truth(x: u32, y: u32) -> [f32; 4] {
    Bumps::new(1).opengl(x, y)
}

fn worst_error(image: &Image, expected: impl Fn(u32, u32) -> [f32; 4]) -> f32 {
    assert_eq!((image.width(), image.height()), (WIDTH, HEIGHT));
    let errors = (0..WIDTH * HEIGHT).map(|i| (i % WIDTH, i / WIDTH)).flat_map(|(x, y)| {
        image.texel(x, y).into_iter().zip(expected(x, y)).map(|(got, wanted)| (got - wanted).abs())
    });
    errors.fold(0.0, f32::max)
}

/// One picture in each format and depth, with the error that its precision allows.
fn every_format() -> Vec<(Format, Vec<u8>, f32)> {
    let source = picture(WIDTH, HEIGHT, truth);
    let (byte, word) = (0.51 / 255.0, 0.6 / 65535.0);
    vec![
        (Format::Png, file(source.to_rgb8(), ImageFormat::Png), byte),
        (Format::Png, file(source.to_rgba16(), ImageFormat::Png), word),
        (Format::Jpeg, file(source.to_rgb8(), ImageFormat::Jpeg), 0.2),
        (Format::Tga, file(source.to_rgba8(), ImageFormat::Tga), byte),
        (Format::Bmp, file(source.to_rgb8(), ImageFormat::Bmp), byte),
        (Format::WebP, file(source.to_rgb8(), ImageFormat::WebP), byte),
        (Format::Tiff, file(source.to_rgb8(), ImageFormat::Tiff), byte),
        (Format::Tiff, file(source.to_rgb16(), ImageFormat::Tiff), word),
        (Format::Tiff, file(source.to_rgb32f(), ImageFormat::Tiff), 0.0),
        (Format::Exr, file(source.to_rgb32f(), ImageFormat::OpenExr), 0.0),
        (Format::Hdr, file(source.to_rgb32f(), ImageFormat::Hdr), 0.01),
    ]
}

#[test]
fn the_first_bytes_give_the_format_or_the_error_that_decoding_would() {
    for (format, bytes, _) in every_format() {
        let mut head = Cursor::new(&bytes[..32]);
        assert_eq!((sniff_format(&mut head).unwrap(), head.position()), (format, 0));
    }
    for bytes in [&b""[..], &[0; 4096], b"DDS |", b"version https://git-lfs.github.com/spec/v1"] {
        assert_eq!(sniff_format(Cursor::new(bytes)).unwrap_err().to_string(), error(bytes).to_string());
    }
}

fn png_with(width: u32, data: &[u8], configure: impl FnOnce(&mut ::png::Encoder<&mut Vec<u8>>)) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = ::png::Encoder::new(&mut bytes, width, 1);
    configure(&mut encoder);
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    bytes
}

/// A PNG with this header, whose data is a zlib stream of one stored block.
fn handmade_png(width: u32, height: u32, interlaced: bool, filtered: &[u8]) -> Vec<u8> {
    let mut info = ::png::Info::with_size(width, height);
    info.interlaced = interlaced;
    let (mut low, mut high) = (1u16, 0u16);
    for &byte in filtered {
        low += u16::from(byte);
        high += low;
    }
    let length = filtered.len() as u8;
    let stream =
        [&[0x78, 1, 1, length, 0, !length, 0xff], filtered, &high.to_be_bytes(), &low.to_be_bytes()].concat();
    let mut bytes = Vec::new();
    let encoder = ::png::Encoder::with_info(&mut bytes, info).unwrap();
    encoder.write_header().unwrap().write_chunk(::png::chunk::IDAT, &stream).unwrap();
    bytes
}

/// Half-float channels that hold the true red, green and blue in turn.
fn exr_with(names: &[&str], encoding: Encoding) -> Vec<u8> {
    let channel = |(index, name): (usize, &&str)| {
        let values = (0..WIDTH * HEIGHT).map(|i| f16::from_f32(truth(i % WIDTH, i / WIDTH)[index % 3]));
        AnyChannel::new(*name, FlatSamples::F16(values.collect()))
    };
    let channels = AnyChannels::sort(names.iter().enumerate().map(channel).collect());
    let layer = Layer::new((WIDTH as usize, HEIGHT as usize), LayerAttributes::default(), encoding, channels);
    let mut bytes = Cursor::new(Vec::new());
    ::exr::prelude::Image::from_layer(layer).write().non_parallel().to_buffered(&mut bytes).unwrap();
    bytes.into_inner()
}

#[test]
fn every_format_is_recognized_by_content_and_read_at_full_precision() {
    for (format, bytes, tolerance) in every_format() {
        let image = decoded(&bytes);
        assert_eq!(image.facts().format, format);
        assert_eq!(image.facts().lossy, matches!(format, Format::Jpeg | Format::Hdr), "{format}");
        assert!(worst_error(&image, truth) <= tolerance, "{:?}", image.facts());
    }
}

#[test]
fn half_a_file_is_truncated_in_every_format() {
    for (format, bytes, _) in every_format() {
        let error = error(&bytes[..bytes.len() / 2]);
        assert!(
            matches!(error, DecodeError::Truncated { format: named } if named == format),
            "{format}: {error}"
        );
    }
}

#[test]
fn files_that_are_not_images_say_what_they_are() {
    assert!(matches!(error(b""), DecodeError::Empty));
    assert!(matches!(error(b"version https://git-lfs.github.com/spec/v1\n"), DecodeError::LfsPointer));
    assert!(matches!(error(b"BMX bikes are not an image format\n"), DecodeError::NotAnImage));
    assert!(matches!(error(&[0; 100]), DecodeError::NotAnImage));
    let unread: [(&[u8], &str); 4] = [
        (b"\0\0\0\x1cftypavis", "animated AVIF"),
        (b"\xabKTX 11\xbb", "KTX"),
        (b"DDS |\0", "DDS"),
        (b"GIF89a", "GIF"),
    ];
    for (bytes, name) in unread {
        assert!(error(bytes).to_string().starts_with(&format!("{name} is not read")));
    }
}

#[test]
fn a_side_over_the_limit_is_refused_from_the_header() {
    let error = error(&handmade_png(MAX_SIDE + 1, 1, false, &[0]));
    assert_eq!(error.to_string(), "the image is 32769 x 1 texels, over the limit of 32768 a side");
}

#[test]
fn a_size_that_the_bytes_cannot_hold_is_refused_from_the_header() {
    let tga = [0, 0, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x70, 0, 0x70, 32, 8, 0xff, 1, 2, 3, 4];
    for bytes in [&handmade_png(30_000, 30_000, true, &[0])[..], &tga] {
        assert!(matches!(open(&mut Cursor::new(bytes)), Err(DecodeError::Truncated { .. })));
    }
}

#[test]
fn an_image_over_the_memory_limit_is_refused_from_the_header() {
    let mut hdr = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 20000 +X 20000\n".to_vec();
    hdr.resize(8 << 20, 0);
    assert!(matches!(error(&hdr), DecodeError::OverMemoryLimit { bytes: 4_800_000_000 }));
}

#[test]
fn a_palette_and_its_transparency_expand_to_rgba() {
    let image = decoded(&png_with(2, &[0b0100_0000], |encoder| {
        encoder.set_color(::png::ColorType::Indexed);
        encoder.set_depth(::png::BitDepth::One);
        encoder.set_palette(vec![255, 0, 0, 0, 0, 255]);
        encoder.set_trns(vec![0]);
    }));
    assert_eq!([image.texel(0, 0), image.texel(1, 0)], [[1.0, 0.0, 0.0, 0.0], [0.0, 0.0, 1.0, 1.0]]);
}

#[test]
fn shallow_gray_spans_the_whole_range_and_keeps_its_gamma() {
    let image = decoded(&png_with(2, &[0b0111_0000], |encoder| {
        encoder.set_depth(::png::BitDepth::Two);
        encoder.set_source_gamma(::png::ScaledFloat::new(1.0));
    }));
    assert_eq!([image.texel(0, 0)[1], image.texel(1, 0)[2]], [1.0 / 3.0, 1.0]);
    assert_eq!((image.facts().bit_depth, image.facts().png_gamma), (2, Some(1.0)));
}

#[test]
fn interlaced_passes_are_put_back_in_order() {
    let image = decoded(&handmade_png(2, 2, true, &[0, 10, 0, 20, 0, 30, 40]));
    let levels = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(x, y)| (image.texel(x, y)[0] * 255.0).round());
    assert_eq!(levels, [10.0, 20.0, 30.0, 40.0]);
}

#[test]
fn exr_is_read_in_every_compression_and_block_order() {
    use Compression::*;
    for compression in [Uncompressed, RLE, ZIP1, ZIP16, PIZ, PXR24, B44, B44A, DWAA(None), DWAB(None)] {
        for (blocks, line_order) in [
            (Blocks::ScanLines, LineOrder::Increasing),
            (Blocks::Tiles(Vec2(16, 16)), LineOrder::Increasing),
            (Blocks::Tiles(Vec2(16, 16)), LineOrder::Unspecified),
        ] {
            let image = decoded(&exr_with(&["R", "G", "B"], Encoding { compression, blocks, line_order }));
            let tolerance = if image.facts().lossy { 0.1 } else { 0.001 };
            assert!(worst_error(&image, truth) < tolerance, "{compression} {blocks:?} {line_order:?}");
        }
    }
}

#[test]
fn exr_channels_are_found_by_any_usual_name() {
    let layered = ["Normal.X", "Normal.Y", "Normal.Z", "Albedo.G", "Albedo.B", "Albedo.R"];
    for names in [&["X", "Y", "Z"][..], &["N.x", "N.y", "N.z"], &["red", "green", "blue"], &layered] {
        assert!(worst_error(&decoded(&exr_with(names, Encoding::default())), truth) < 0.001, "{names:?}");
    }
    let gray = decoded(&exr_with(&["depth"], Encoding::default()));
    assert!(worst_error(&gray, |x, y| [truth(x, y)[0], truth(x, y)[0], truth(x, y)[0], 1.0]) < 0.001);
}

#[test]
fn a_panic_in_a_decoder_becomes_an_error() {
    let result: Result<(), _> = guarded(Format::Tiff, || panic!("index out of bounds"));
    assert!(matches!(result, Err(DecodeError::Damaged { format: Format::Tiff, .. })));
}

proptest! {
    #![proptest_config(crate::specimens::seeded(48))]

    #[test]
    fn a_damaged_file_gives_an_error_or_a_finite_measurement(edits in prop::collection::vec((0..400usize, any::<u8>()), 1..4)) {
        static FILES: std::sync::LazyLock<Vec<(Format, Vec<u8>, f32)>> = std::sync::LazyLock::new(every_format);
        for (_, bytes, _) in FILES.iter() {
            let mut bytes = bytes.clone();
            edits.iter().for_each(|&(at, value)| bytes[at] = value);
            match crate::measure(Cursor::new(bytes), &crate::Options::default()) {
                Ok(measured) => prop_assert!(!format!("{measured:?}").contains("NaN"), "{:?}", measured),
                Err(error) => prop_assert!(!matches!(error, DecodeError::Io(_)), "{error}"),
            }
        }
    }
}

#[test]
fn a_tiff_with_a_palette_is_named() {
    let mut bytes = file(picture(4, 4, |_, _| [0.5; 4]).to_luma8(), ImageFormat::Tiff);
    // The entry for the photometric interpretation: its tag, its type, its count and then its value.
    let entry = memchr::memmem::find(&bytes, b"\x06\x01\x03\0\x01\0\0\0").unwrap();
    bytes[entry + 8] = 3;
    assert!(error(&bytes).to_string().starts_with("TIFF with a palette is not read"));
}
