use std::io::Cursor;
use std::path::Path;

use memchr::memmem;
use proptest::prelude::*;

use crate::specimens::{decoded, measured, seeded};
use crate::{Confidence, DecodeError, Format, Grade, Handedness, Image, Kind};

/// Each file of ramps, with its channels, its bit depth and the error in 8-bit levels that its coding allows.
const RAMPS: [(&str, u8, u8, f32); 10] = [
    ("identity_8", 3, 8, 0.51),
    ("identity_12_linear", 3, 12, 0.05),
    ("bt601_420", 3, 8, 2.0),
    ("bt709_422_limited", 3, 8, 2.0),
    ("bt2020_10_limited", 3, 10, 0.5),
    ("ycgco", 3, 8, 2.0),
    ("alpha", 4, 8, 2.0),
    ("premultiplied_10", 4, 10, 1.0),
    ("grid_420_alpha", 4, 8, 4.0),
    ("turned", 3, 8, 4.0),
];

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../fixtures/avif/{name}.avif")))
        .unwrap()
}

/// A fixture with some bytes overwritten, at an offset from the name of a box.
fn edited(name: &str, after: &[u8; 4], offset: usize, with: &[u8]) -> Vec<u8> {
    let mut bytes = fixture(name);
    let at = memmem::find(&bytes, after).unwrap() + offset;
    bytes[at..][..with.len()].copy_from_slice(with);
    bytes
}

fn error(bytes: &[u8]) -> DecodeError {
    Image::decode(Cursor::new(bytes)).unwrap_err()
}

/// In 8-bit levels. Subsampled chroma cannot follow a ramp to the edges, so those are left out.
fn worst_error(image: &Image) -> f32 {
    let (right, bottom) = (image.width() - 1, image.height() - 1);
    let errors = (1..bottom - 1).flat_map(|y| (1..right - 1).map(move |x| (x, y))).flat_map(|(x, y)| {
        let (u, v) = (x as f32 / right as f32, y as f32 / bottom as f32);
        let truth = match image.facts().channels {
            1 => [u, u, u, 1.0],
            3 => [u, v, 1.0 - (u + v) / 2.0, 1.0],
            _ => [u, v, 1.0 - (u + v) / 2.0, 1.0 - u / 2.0],
        };
        image.texel(x, y).into_iter().zip(truth).map(|(got, wanted)| (got - wanted).abs() * 255.0)
    });
    errors.fold(0.0, f32::max)
}

#[test]
fn every_matrix_range_depth_and_layout_gives_the_texels_that_were_stored() {
    for (name, channels, bit_depth, tolerance) in RAMPS.into_iter().chain([("gray_10", 1, 10, 0.15)]) {
        let image = decoded(&fixture(name));
        let facts = image.facts();
        assert_eq!(
            (facts.format, facts.channels, facts.bit_depth),
            (Format::Avif, channels, bit_depth),
            "{name}"
        );
        assert!(worst_error(&image) <= tolerance, "{name}: {}", worst_error(&image));
    }
}

#[test]
fn only_lossless_coding_of_the_channels_themselves_is_not_lossy() {
    let lossy =
        ["identity_8", "gray_10", "ycgco", "directx_420"].map(|name| decoded(&fixture(name)).facts().lossy);
    assert_eq!(lossy, [false, false, true, true]);
}

#[test]
fn auto_follows_the_transfer_tag_whatever_the_channels() {
    let is_srgb = |name| decoded(&fixture(name)).facts().usd_auto_is_srgb();
    assert_eq!(["identity_8", "gray_10", "identity_12_linear"].map(is_srgb), [true, true, false]);
}

#[test]
fn the_container_s_tags_come_before_those_of_the_stream() {
    let as_bt601 = edited("bt709_422_limited", b"nclx", 9, &[6]);
    assert!(worst_error(&decoded(&as_bt601)) > 10.0);
    let untagged = edited("bt709_422_limited", b"nclx", 0, b"prof");
    assert_eq!(decoded(&untagged), decoded(&fixture("bt709_422_limited")));
}

#[test]
fn a_subsampled_lossy_map_keeps_its_handedness_and_is_not_severe() {
    let map = measured(&fixture("directx_420"));
    assert_eq!(
        (map.kind, map.handedness, map.confidence),
        (Kind::Tangent, Handedness::DirectX, Confidence::High)
    );
    assert_ne!(map.quality.unnormalized, Grade::Severe);
}

#[test]
fn avif_is_recognized_under_a_general_brand() {
    assert_eq!(decoded(&edited("identity_8", b"ftyp", 4, b"mif1")), decoded(&fixture("identity_8")));
}

#[test]
fn what_is_not_read_is_named() {
    for (bytes, cause) in [
        (fixture("animated"), "animated AVIF is not read"),
        (edited("ycgco", b"nclx", 9, &[14]), "(color matrix 14) is not read"),
        (edited("ycgco", b"av01", 0, b"iovl"), "(an image of the type `iovl`) is not read"),
        (edited("turned", b"irot", 0, b"iscl"), "(the property `iscl`) is not read"),
    ] {
        assert!(error(&bytes).to_string().contains(cause), "{}", error(&bytes));
    }
}

#[test]
fn a_claimed_size_is_held_to_the_limits_and_the_stream_to_the_claim() {
    let claiming =
        |side: u32| error(&edited("identity_12_linear", b"ispe", 8, &[side.to_be_bytes(); 2].concat()));
    assert!(matches!(claiming(40_000), DecodeError::TooLarge { .. }));
    assert!(matches!(claiming(30_000), DecodeError::OverMemoryLimit { .. }));
    assert!([0, 8, 64].into_iter().all(|side| matches!(claiming(side), DecodeError::Damaged { .. })));
}

#[test]
fn a_file_cut_anywhere_after_its_brand_is_truncated() {
    let bytes = fixture("grid_420_alpha");
    for length in 12..bytes.len() {
        assert!(matches!(error(&bytes[..length]), DecodeError::Truncated { .. }), "{length}");
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn flipped_bits_give_an_error_or_an_image(flips in prop::collection::vec((any::<prop::sample::Index>(), 0..8u8), 1..4)) {
        for (name, ..) in RAMPS {
            let mut bytes = fixture(name);
            let length = bytes.len();
            flips.iter().for_each(|(at, bit)| bytes[at.index(length)] ^= 1 << bit);
            if let Err(error) = Image::decode(Cursor::new(bytes)) {
                prop_assert!(!matches!(error, DecodeError::Io(_)) && !error.to_string().contains("inconsistent"), "{error}");
            }
        }
    }
}
