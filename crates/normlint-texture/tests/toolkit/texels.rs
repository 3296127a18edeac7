use normlint_fixtures::{Encoding as Fixture, Relief};
use normlint_texture::convert::Encoding;
use normlint_texture::texels::{Fault, Heatmap, Texel, Texels};
use normlint_texture::{Image, Kind, Options, linear_to_srgb};

use crate::{bumps, image_of, levels, read, with};

/// A map in which a fifth of the texels are damaged or left out, each way in turn.
fn damaged(encoding: Fixture) -> Vec<[f32; 4]> {
    let damage = |(index, &[r, g, b]): (usize, &[f32; 3])| match index % 40 {
        0 => [r, g, 1.0 - b, 1.0],
        1 => [0.98, 0.1, b, 1.0],
        2..=4 => [r, g, b - (index % 40 - 1) as f32 / 255.0, 1.0],
        5 => [0.0, 0.0, 0.0, 1.0],
        6 => [r, g, b, 0.0],
        7 => [f32::NAN, g, b, 1.0],
        _ => [r, g, b, 1.0],
    };
    bumps(encoding).colours.iter().enumerate().map(damage).collect()
}

#[test]
fn single_texels_add_up_to_the_measured_counts() {
    let changed =
        |change: fn([f32; 4]) -> [f32; 4]| damaged(Fixture::OPENGL).into_iter().map(change).collect();
    let mut tolerant = Options::default();
    (tolerant.z_tolerance, tolerant.xy_tolerance) = (2.5, 0.3);
    for (name, colours) in [
        ("signed", damaged(Fixture::DIRECTX)),
        ("unsigned", damaged(Fixture::UNSIGNED_Z)),
        ("gamma", changed(|texel| texel.map(linear_to_srgb))),
        ("signed values", changed(|[r, g, b, a]| [2.0 * r - 1.0, 2.0 * g - 1.0, 2.0 * b - 1.0, a])),
        ("blue zero", changed(|[r, g, _, a]| [r, g, 0.0, a])),
        ("x in alpha", changed(|[r, g, _, _]| [1.0, g, g, r])),
        ("alpha unused", changed(|[r, g, b, _]| [r, g, b, 0.0])),
    ] {
        let image = Image::from_texels(96, 80, colours);
        for options in [&Options::default(), &tolerant] {
            let measured = image.measure(options);
            let texels =
                Texels::of(&image, &measured, options).unwrap_or_else(|| panic!("{name}: {measured:?}"));
            let all: Vec<_> = (0..96 * 80).filter_map(|index| texels.get(index % 96, index / 96)).collect();
            let with_fault = |fault| all.iter().filter(|texel| texel.has(fault)).count() as u64;
            let off_by =
                |levels| all.iter().filter(|texel| texel.z_error.abs().min(3) == levels).count() as u64;
            let quality = measured.quality;
            assert_eq!(all.len() as u64, quality.texels, "{name}");
            assert_eq!(
                [Fault::Invalid, Fault::OverlongXy, Fault::NegativeZ].map(with_fault),
                [quality.invalid, quality.overlong_xy, quality.negative_z],
                "{name}"
            );
            assert_eq!(
                [1, 2, 3].map(off_by),
                [quality.z_off_by_one, quality.z_off_by_two, quality.z_off_by_more],
                "{name}"
            );
        }
    }
}

#[test]
fn one_texel_is_valid_under_only_one_z_range() {
    let stored = image_of(1, [[246, 127, 175]]).texel(0, 0);
    let decode = |encoding| Texel::decode(stored, encoding, &Options::default());
    let (signed, unsigned) =
        (decode(Encoding::OPENGL), decode(with(Encoding::OPENGL, |e| e.unsigned_z = true)));
    assert_eq!(
        format!("{:.3?} {:.3} {:.3}", signed.normal, signed.length, unsigned.length),
        "[0.929, -0.004, 0.373] 1.001 1.155"
    );
    assert!(!signed.has(Fault::Invalid) && unsigned.has(Fault::Invalid));
}

fn draw(picture: Heatmap, image: &Image, max_side: u32) -> Image {
    let mut options = Options::default();
    options.assume_kind = Some(Kind::Tangent);
    let measured = image.measure(&options);
    read(picture.png(&Texels::of(image, &measured, &options).unwrap(), max_side).unwrap())
}

#[test]
fn each_fault_has_its_colour_in_the_legend_and_survives_reduction() {
    let mut colours = vec![[128, 128, 255]; 64 * 64];
    colours[..4].copy_from_slice(&[[250, 250, 200], [204, 128, 26], [128, 128, 240], [128, 128, 253]]);
    colours[5] = [0, 0, 0];
    let image = image_of(64, colours);
    let (drawn, legend) = (levels(&draw(Heatmap::Faults, &image, 64)), Heatmap::Faults.legend());
    assert!(drawn.iter().zip(legend).all(|(drawn, (colour, ..))| drawn == colour), "{:?}", &drawn[..6]);

    let small = draw(Heatmap::Faults, &image, 10);
    assert_eq!((small.width(), small.height(), levels(&small)[0]), (10, 10, legend[0].0));
}

#[test]
fn the_halves_of_a_mixed_map_get_opposite_colours() {
    let mut pixels = Relief::bumps(2, 256, 256).encode(Fixture::OPENGL);
    pixels.colours[256 * 128..].iter_mut().for_each(|colour| colour[1] = 1.0 - colour[1]);
    let drawn = levels(&draw(Heatmap::Handedness, &read(pixels.png()), 256));
    assert!(drawn[..256 * 64].iter().all(|[red, _, blue]| blue > red));
    assert!(drawn[256 * 192..].iter().all(|[red, _, blue]| red > blue));
}

#[test]
fn a_height_map_has_no_texels_to_judge() {
    let (image, options) = (read(Relief::bumps(1, 64, 64).grey().png()), Options::default());
    assert!(Texels::of(&image, &image.measure(&options), &options).is_none());
}
