use normlint_fixtures::Encoding as Fixture;
use normlint_texture::convert::{EncodeError, Encoding, FileFormat, Normals};
use normlint_texture::{Image, XyLayout, linear_to_srgb};

use crate::{
    FORMATS, bumps, every_level, image_of, largest_difference, levels, read, texels_of, with, written,
};

fn to_opengl(image: &Image, source: Encoding) -> Image {
    written(Normals::decode(image, source), Encoding::OPENGL, FileFormat::Png8)
}

#[test]
fn every_level_survives_a_round_trip() {
    let image = every_level();
    let signed_float = with(Encoding::DIRECTX, |e| e.signed_values = true);
    let stops = FORMATS.map(|format| (Encoding::DIRECTX, format));
    for (encoding, format) in stops.into_iter().chain([(signed_float, FileFormat::Exr)]) {
        let there = written(Normals::decode(&image, Encoding::OPENGL), encoding, format);
        assert_eq!(FileFormat::lossless_for(there.facts()), format);
        assert!(levels(&to_opengl(&there, encoding)) == levels(&image), "{encoding:?} as {format}");
    }
}

#[test]
fn every_level_above_the_surface_survives_unsigned_z() {
    let image = image_of(128, (128..=255).map(|blue| [100, 150, blue]));
    let unsigned = with(Encoding::OPENGL, |e| e.unsigned_z = true);
    let there = written(Normals::decode(&image, Encoding::OPENGL), unsigned, FileFormat::Png8);
    assert_eq!([levels(&there)[0][2], levels(&there)[127][2]], [1, 255]);
    assert_eq!(levels(&to_opengl(&there, unsigned)), levels(&image));
}

#[test]
fn reversing_an_axis_inverts_its_channel_and_nothing_else() {
    let image = every_level();
    let red = written(
        Normals::decode(&image, Encoding::OPENGL).scaled(-1.0, 1.0),
        Encoding::OPENGL,
        FileFormat::Png8,
    );
    let green = to_opengl(&image, Encoding::DIRECTX);
    for (([r, g, b], red), green) in levels(&image).into_iter().zip(levels(&red)).zip(levels(&green)) {
        assert_eq!((red, green), ([255 - r, g, b], [r, 255 - g, b]));
    }
}

#[test]
fn a_matrix_that_permutes_axes_moves_levels_exactly_and_matrices_compose_in_order() {
    let image = every_level();
    let turned =
        Normals::decode(&image, Encoding::OPENGL).transformed([[0.0, 1.0], [1.0, 0.0]]).scaled(1.0, -1.0);
    let expected: Vec<_> = levels(&image).into_iter().map(|[r, g, b]| [g, 255 - r, b]).collect();
    assert!(levels(&written(turned, Encoding::OPENGL, FileFormat::Png8)) == expected);
}

#[test]
fn any_other_matrix_renormalizes() {
    let sheared = Normals::from_fn(1, 1, |_, _| [0.6, 0.0, 0.8]).transformed([[0.0, 3.0], [1.0 / 0.75, 1.0]]);
    let [x, y, z, _] =
        written(sheared, Encoding::OPENGL, FileFormat::Png16).texel(0, 0).map(|c| 2.0 * c - 1.0);
    assert!(x.abs() < 1e-3 && [y, z].iter().all(|c| (c - 0.5f32.sqrt()).abs() < 1e-3), "{x} {y} {z}");
}

#[test]
fn each_encoding_of_a_relief_converts_to_the_same_map() {
    let truth = read(bumps(Fixture::OPENGL).png());
    let xy_only = with(Encoding::OPENGL, |e| e.xy_layout = Some(XyLayout::BlueZero));
    for (pixels, encoding) in [
        (
            bumps(Fixture::REVERSED_X_UNSIGNED_Z),
            with(Encoding::OPENGL, |e| (e.reversed_x, e.unsigned_z) = (true, true)),
        ),
        (bumps(Fixture::DIRECTX).map(|c| c.map(linear_to_srgb)), with(Encoding::DIRECTX, |e| e.gamma = true)),
        (bumps(Fixture::OPENGL).map(|[r, g, _]| [r, g, 0.0]), xy_only),
    ] {
        assert!(largest_difference(&to_opengl(&read(pixels.png()), encoding), &truth) <= 2, "{encoding:?}");
    }
}

#[test]
fn alpha_is_kept_unless_it_held_x() {
    let image = Image::from_fn(2, 1, |x, _| [1.0, 0.5, 0.6, [0.0, 0.8][x as usize]]);
    for format in FORMATS {
        let kept = texels_of(&written(Normals::decode(&image, Encoding::DIRECTX), Encoding::OPENGL, format));
        assert_eq!([kept[0][3], kept[1][3]], [0.0, 0.8], "{format}");
    }
    let unpacked = to_opengl(&image, with(Encoding::OPENGL, |e| e.xy_layout = Some(XyLayout::XInAlpha)));
    assert_eq!((unpacked.facts().has_alpha(), levels(&unpacked)[1]), (false, [204, 128, 229]));
}

#[test]
fn a_strength_multiplies_the_slopes() {
    let normals = Normals::from_fn(1, 1, |_, _| [0.36, 0.48, 0.8]).scaled(2.0, -0.5);
    let [x, y, z] = Encoding::OPENGL.decode(written(normals, Encoding::OPENGL, FileFormat::Exr).texel(0, 0));
    assert!((x / z - 0.9).abs() < 1e-5 && (y / z + 0.3).abs() < 1e-5, "{x} {y} {z}");
    assert!((x * x + y * y + z * z - 1.0).abs() < 1e-5);
}

#[test]
fn padding_stays_as_it_is_even_with_jpeg_noise() {
    let source = [[0, 0, 0], [3, 1, 2], [255, 255, 255], [100, 100, 250]];
    let flipped = to_opengl(&image_of(4, source), Encoding::DIRECTX);
    assert_eq!(levels(&flipped), [source[0], source[1], source[2], [100, 155, 250]]);
}

#[test]
fn white_from_clipping_is_not_taken_for_padding() {
    let clipped = image_of(4, [[255, 255, 255], [255, 0, 255], [0, 255, 255], [0, 0, 255]]);
    assert_eq!(levels(&to_opengl(&clipped, Encoding::DIRECTX))[0], [255, 0, 255]);
}

#[test]
fn black_is_flat_in_a_signed_xy_only_map() {
    let encoding =
        with(Encoding::OPENGL, |e| (e.signed_values, e.xy_layout) = (true, Some(XyLayout::BlueZero)));
    assert_eq!(
        levels(&to_opengl(&Image::from_fn(1, 1, |_, _| [0.0, 0.0, 0.0, 1.0]), encoding)),
        [[128, 128, 255]]
    );
}

#[test]
fn texels_that_are_not_finite_become_flat() {
    let image = Image::from_fn(2, 1, |x, _| [[f32::NAN, f32::INFINITY][x as usize], 0.2, 0.9, 1.0]);
    assert_eq!(levels(&to_opengl(&image, Encoding::OPENGL)), [[128, 128, 255]; 2]);
}

#[test]
fn signed_values_are_refused_in_a_png() {
    let signed = with(Encoding::OPENGL, |e| e.signed_values = true);
    let result = Normals::from_fn(1, 1, |_, _| [0.0, 0.0, 1.0]).encode(signed, FileFormat::Png16);
    assert!(matches!(result, Err(EncodeError::SignedValuesInPng)));
}

#[test]
fn handedness_makes_no_difference_where_y_is_level() {
    let alike = |green| {
        Encoding::OPENGL.reads_alike(Encoding::DIRECTX, &image_of(2, [[60, 127, 236], [196, green, 236]]))
    };
    assert!(alike(128) && !alike(131));
}
