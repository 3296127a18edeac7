mod in_use;
mod misleading;

use std::io::Cursor;

use image::ImageFormat;
use proptest::prelude::*;

use super::*;
use crate::Confidence::{High, Low, Medium};
use crate::Handedness::{DirectX, Mixed, OpenGl, Undetermined};
use crate::specimens::{
    Bumps, decoded, encode, file, invert, measured, noise, normal_of, picture, png, seeded,
};
use crate::{Grade, XyLayout, ZRange, linear_to_srgb};

const SIDE: u32 = 128;

fn of(texel: impl Fn(u32, u32) -> [f32; 4]) -> Measured {
    measured(&png(SIDE, texel))
}

/// Measures the OpenGL bumps with each texel changed.
fn of_changed(change: impl Fn([f32; 4], u32, u32) -> [f32; 4]) -> Measured {
    let bumps = Bumps::new(1);
    of(|x, y| change(bumps.opengl(x, y), x, y))
}

fn unsigned([red, green, blue, alpha]: [f32; 4]) -> [f32; 4] {
    [red, green, 2.0 * blue - 1.0, alpha]
}

fn on_island(x: u32, y: u32) -> bool {
    (20..80).contains(&x) && (30..90).contains(&y)
}

fn sphere(x: u32, y: u32, turn: f32) -> [f32; 3] {
    let (longitude, latitude) = ((x as f32 / 128.0 - 0.5) * turn, (0.5 - y as f32 / 128.0) * 2.4);
    [latitude.cos() * longitude.sin(), latitude.sin(), latitude.cos() * longitude.cos()]
}

#[test]
fn a_clean_map_gets_every_verdict_with_high_confidence() {
    let m = of_changed(|texel, _, _| texel);
    assert_eq!((m.kind, m.z_range, m.handedness), (Kind::Tangent, ZRange::Signed, OpenGl));
    assert_eq!([m.confidence, m.kind_confidence, m.z_range_confidence, m.handedness_confidence], [High; 4]);
    assert_eq!((m.quality.unnormalized, m.quality.invalid, m.quality.texels), (Grade::None, 0, 128 * 128));
    assert!(!(m.flat || m.gamma_encoded || m.signed_values || m.space_in_doubt));
}

#[test]
fn blue_in_0_to_1_is_unsigned_and_not_a_fault() {
    let m = of_changed(|texel, _, _| unsigned(texel));
    assert_eq!((m.kind, m.z_range, m.z_range_confidence), (Kind::Tangent, ZRange::Unsigned, High));
    assert_eq!((m.quality.unnormalized, m.quality.negative_z), (Grade::None, 0));
}

#[test]
fn shortened_vectors_are_unnormalized_and_never_unsigned() {
    for length in [0.7, 0.8, 0.9] {
        let m = of_changed(|texel, _, _| encode([0, 1, 2].map(|c| (2.0 * texel[c] - 1.0) * length)));
        assert_eq!((m.kind, m.handedness, m.quality.unnormalized), (Kind::Tangent, OpenGl, Grade::Severe));
        assert_ne!(m.z_range, ZRange::Unsigned, "length {length}");
    }
}

#[test]
fn blue_fixed_at_its_maximum_is_tangent_and_unnormalized() {
    let m = of_changed(|[red, green, ..], _, _| [red, green, 1.0, 1.0]);
    assert_eq!(
        (m.kind, m.z_range, m.quality.unnormalized),
        (Kind::Tangent, ZRange::Undetermined, Grade::Severe)
    );
}

#[test]
fn gentle_relief_leaves_the_range_of_z_undetermined() {
    let bumps = Bumps::new(1);
    let m = of(|x, y| unsigned(encode(normal_of(|x, y| bumps.height(x, y) / 8.0, x, y))));
    assert_eq!((m.z_range, m.handedness), (ZRange::Undetermined, OpenGl));
}

#[test]
fn jpeg_keeps_its_handedness_and_is_not_severe() {
    let bumps = Bumps::new(1);
    let m = measured(&file(picture(SIDE, SIDE, |x, y| bumps.directx(x, y)).to_rgb8(), ImageFormat::Jpeg));
    assert_eq!((m.kind, m.handedness, m.confidence), (Kind::Tangent, DirectX, High));
    assert!(m.quality.unnormalized < Grade::Severe);
}

#[test]
fn relief_without_cross_derivatives_is_undetermined() {
    let flat = of(|_, _| [0.5, 0.5, 1.0, 1.0]);
    let ridges = of(|x, y| encode(normal_of(|x, _| (x / 3.0).sin(), x, y)));
    let plaid = of(|x, y| encode(normal_of(|x, y| (x / 3.0).sin() + (y / 5.0).sin(), x, y)));
    let grain =
        of(|x, y| encode(normal_of(|u, v| u * noise([x, y, 0]) / 4.0 + v * noise([x, y, 1]) / 4.0, x, y)));
    assert!(flat.flat && !ridges.flat);
    for m in [flat, ridges, plaid, grain] {
        assert_eq!((m.kind, m.handedness), (Kind::Tangent, Undetermined), "{}", m.reasons.handedness);
    }
}

#[test]
fn one_diagonal_pattern_in_both_channels_is_only_a_hint() {
    let twill = of(|x, y| [0.5, 0.5, 0.97, 1.0].map(|c| c + ((x + y) as f32).sin() / 40.0));
    assert_eq!((twill.kind, twill.handedness_confidence), (Kind::Tangent, Low));
}

#[test]
fn a_small_clear_emblem_decides_a_flat_map() {
    let dome = |x: f32, y: f32| 8.0 * (-((x - 40.0).powi(2) + (y - 70.0).powi(2)) / 60.0).exp();
    let m = of(|x, y| encode(normal_of(dome, x, y)));
    assert_eq!((m.handedness, m.confidence), (OpenGl, High));
}

#[test]
fn halves_that_disagree_are_mixed_and_located() {
    let m = of_changed(|texel, x, _| if x < 80 { texel } else { invert(texel, 1) });
    assert_eq!((m.handedness, m.confidence), (Mixed, High));
    let [left, right] = m.regions[..] else { panic!("{:?}", m.regions) };
    assert_eq!((left.handedness, left.x, left.height, right.handedness), (OpenGl, 0, SIDE, DirectX));
    assert!(left.width.abs_diff(80) <= 4 && right.x.abs_diff(80) <= 4);
    assert!(m.votes.at(10, 10) > 0.5 && m.votes.at(120, 10) < -0.5 && m.votes.at(500, 10) == 0.0);
}

#[test]
fn padding_of_any_color_changes_no_verdict() {
    for padding in [[0.0, 0.0, 0.0, 1.0], [1.0; 4], [0.5, 0.5, 0.5, 1.0], [1.0, 0.0, 1.0, 1.0]] {
        let m = of_changed(|texel, x, y| if on_island(x, y) { texel } else { padding });
        assert_eq!(
            (m.kind, m.handedness, m.quality.unnormalized),
            (Kind::Tangent, OpenGl, Grade::None),
            "{padding:?}"
        );
        assert!((m.mean_texel[0] - 0.5).abs() < 0.02, "{:?}", m.mean_texel);
    }
}

#[test]
fn transparent_texels_are_left_out() {
    let m = of_changed(|texel, x, y| if on_island(x, y) { texel } else { invert(invert(texel, 1), 3) });
    assert_eq!((m.handedness, m.quality.texels), (OpenGl, 60 * 60));
    assert!(ChannelLayout::of(&m).leaves_out([0.5, 0.5, 1.0, 0.0]));
}

#[test]
fn alpha_that_is_zero_or_holds_height_hides_nothing() {
    let bumps = Bumps::new(1);
    let zero = of_changed(|texel, _, _| invert(texel, 3));
    let height = of_changed(|[red, green, blue, _], x, y| [red, green, blue, bumps.gray(x, y).max(0.01)]);
    for m in [zero, height] {
        assert_eq!((m.kind, m.handedness, m.quality.ignored), (Kind::Tangent, OpenGl, 0));
    }
}

#[test]
fn each_layout_of_an_xy_only_map_is_named() {
    let other = Bumps::new(2);
    let layouts = [
        (XyLayout::BlueZero, of_changed(|[x, y, ..], _, _| [x, y, 0.0, 1.0])),
        (XyLayout::BlueUnrelated, of_changed(|[x, y, ..], u, v| [x, y, other.gray(u, v), 1.0])),
        (XyLayout::XInAlpha, of_changed(|[x, y, ..], _, _| [y, y, y, x])),
        (XyLayout::XInAlpha, of_changed(|[x, y, ..], _, _| [1.0, y, 1.0, x])),
    ];
    for (layout, m) in layouts {
        assert_eq!((m.kind, m.xy_layout, m.handedness), (Kind::XyOnly, Some(layout), OpenGl));
        assert_eq!((m.z_range, m.quality.unnormalized), (ZRange::Undetermined, Grade::None));
    }
}

#[test]
fn a_gamma_encoded_map_is_described_with_the_curve_undone() {
    let m = of_changed(|texel, _, _| texel.map(linear_to_srgb));
    assert!(m.gamma_encoded);
    assert_eq!((m.kind, m.z_range, m.handedness), (Kind::Tangent, ZRange::Signed, OpenGl));
    assert_eq!(m.quality.unnormalized, Grade::None);
}

#[test]
fn floats_are_signed_or_not_by_their_values() {
    let bumps = Bumps::new(1);
    let of_floats =
        |texel: &dyn Fn(u32, u32) -> [f32; 4]| Image::from_fn(SIDE, SIDE, texel).measure(&Options::default());
    let signed = of_floats(&|x, y| bumps.opengl(x, y).map(|c| 2.0 * c - 1.0));
    assert_eq!((signed.signed_values, signed.handedness, signed.z_range), (true, OpenGl, ZRange::Signed));
    assert!(!of_floats(&|x, y| bumps.opengl(x, y)).signed_values);
    let flat = of_floats(&|_, _| [0.0, 0.0, 1.0, 1.0]);
    assert!(flat.signed_values && flat.flat);
}

#[test]
fn values_that_are_not_finite_are_left_out() {
    let bumps = Bumps::new(1);
    let spoilt = |x, y| if x == y { [f32::NAN, f32::INFINITY, f32::MAX, 1.0] } else { bumps.opengl(x, y) };
    let m = Image::from_fn(SIDE, SIDE, spoilt).measure(&Options::default());
    assert_eq!((m.handedness, m.quality.ignored), (OpenGl, 128));
    let nothing = Image::from_fn(8, 8, |_, _| [f32::NAN; 4]).measure(&Options::default());
    assert_eq!((nothing.kind, nothing.mean_texel), (Kind::Other, [0.0; 3]));
}

#[test]
fn normals_over_the_whole_sphere_are_object_space() {
    for axes in [[0, 1, 2], [2, 0, 1], [1, 2, 0]] {
        let m = of(|x, y| encode(axes.map(|axis| sphere(x, y, 6.0)[axis])));
        assert_eq!(
            (m.kind, m.confidence, m.handedness, m.space_in_doubt),
            (Kind::ObjectSpace, High, Undetermined, false)
        );
    }
}

#[test]
fn a_hemisphere_that_faces_out_leaves_the_space_in_doubt() {
    let m = of(|x, y| encode(sphere(x, y, 2.8)));
    assert_eq!((m.kind, m.confidence, m.space_in_doubt), (Kind::Tangent, Medium, true));
}

#[test]
fn grays_and_colors_are_not_normal_maps() {
    let bumps = Bumps::new(1);
    let tinted = |tint: [f32; 3]| {
        of(|x, y| {
            let [red, green, blue] = tint.map(|c| c + 0.35 * bumps.gray(x, y));
            [red, green, blue, 1.0]
        })
    };
    assert_eq!(tinted([0.2; 3]).kind, Kind::Height);
    assert_eq!(of(|_, _| [0.5, 0.5, 0.5, 1.0]).kind, Kind::Other);
    for wood_denim_and_lavender in [[0.45, 0.3, 0.1], [0.15, 0.25, 0.6], [0.55, 0.55, 0.65]] {
        let m = tinted(wood_denim_and_lavender);
        assert_eq!((m.kind, m.handedness, m.gamma_encoded), (Kind::Other, Undetermined, false));
        assert!(m.confidence >= Medium);
    }
}

#[test]
fn assumptions_override_the_pixels() {
    let bumps = Bumps::new(1);
    let image = decoded(&png(SIDE, |x, y| bumps.opengl(x, y)));
    let m = image.measure(&Options { assume_z_range: Some(ZRange::Unsigned), ..Options::default() });
    assert!(m.z_range == ZRange::Unsigned && m.quality.invalid > m.quality.texels / 2);
    let m = image.measure(&Options { assume_kind: Some(Kind::Height), ..Options::default() });
    assert_eq!((m.kind, m.handedness, m.quality.texels), (Kind::Height, Undetermined, 0));
}

#[test]
fn images_of_any_shape_are_measured() {
    let bumps = Bumps::new(1);
    for (width, height) in [(0, 0), (1, 1), (1, 300), (300, 1), (2, 2), (3, 5), (16, 1000)] {
        let m = Image::from_fn(width, height, |x, y| bumps.opengl(x, y)).measure(&Options::default());
        assert!(matches!(m.handedness, OpenGl | Undetermined), "{width} x {height}");
    }
}

#[test]
fn streaming_gives_the_result_of_measuring_the_whole_image() {
    let bumps = Bumps::new(1);
    for store in [|texel| texel, unsigned] {
        let bytes = png(520, |x, y| store(bumps.opengl(x, y)));
        assert!(decoded(&bytes).facts().decoded_bytes() > HELD_BYTES);
        assert_eq!(measured(&bytes), decoded(&bytes).measure(&Options::default()));
    }
}

#[test]
fn json_has_the_verdicts_at_the_top_and_survives_a_round_trip() {
    let m = of_changed(|texel, _, _| invert(texel, 1));
    let json = serde_json::to_value(&m).unwrap();
    let verdicts = ["kind", "z_range", "handedness", "confidence"].map(|field| json[field].as_str().unwrap());
    assert_eq!(verdicts, ["tangent", "signed", "directx", "high"]);
    assert_eq!(
        serde_json::from_value::<Measured>(json).unwrap(),
        Measured { votes: Default::default(), sample: Vec::new(), ..m }
    );
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn inverting_red_or_green_flips_the_verdict(seed: u32, channel in 0..2usize, grain in 0.0..0.4f32) {
        let bumps = Bumps::new(seed);
        let original = decoded(&png(64, |x, y| {
            let [red, green, blue, alpha] = bumps.opengl(x, y);
            [red + grain * (noise([x, y, 0]) - 0.5), green + grain * (noise([x, y, 1]) - 0.5), blue, alpha]
        }));
        let before = original.measure(&Options::default());
        let after = measured(&png(64, |x, y| invert(original.texel(x, y), channel)));
        prop_assert_eq!((before.handedness, after.handedness), (OpenGl, DirectX));
        prop_assert_eq!(before.confidence, after.confidence);
        prop_assert!((before.curl.correlation + after.curl.correlation).abs() < 0.01);
    }

    #[test]
    fn turning_or_mirroring_a_map_with_its_vectors_changes_nothing(seed: u32, turns in 0..4, mirror: bool, directx: bool) {
        let bumps = Bumps::new(seed);
        let m = measured(&png(64, |mut x, mut y| {
            x = if mirror { 63 - x } else { x };
            (0..turns).for_each(|_| (x, y) = (63 - y, x));
            let [mut right, mut up, out] = bumps.normal(x, y);
            (0..turns).for_each(|_| (right, up) = (-up, right));
            encode([if mirror { -right } else { right }, if directx { -up } else { up }, out])
        }));
        prop_assert_eq!((m.handedness, m.confidence), (if directx { DirectX } else { OpenGl }, High));
    }
}
