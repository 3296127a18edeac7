//! Maps that look like something they are not.

use super::*;
use crate::SwapKind;

fn unit(vector: [f32; 3]) -> [f32; 3] {
    vector.map(|c| c / vector.iter().map(|c| c * c).sum::<f32>().sqrt())
}

fn jpeg(texel: impl Fn(u32, u32) -> [f32; 4]) -> Vec<u8> {
    file(picture(SIDE, SIDE, texel).to_rgb8(), ImageFormat::Jpeg)
}

#[test]
fn each_swap_is_named_and_its_matrix_mends_it() {
    let bumps = Bumps::new(1);
    let exchanged = |[red, green, blue, alpha]: [f32; 4]| [green, red, blue, alpha];
    let cases = [
        (SwapKind::Exchanged, png(SIDE, |x, y| exchanged(bumps.opengl(x, y)))),
        (SwapKind::QuarterTurn, png(SIDE, |x, y| exchanged(bumps.directx(x, y)))),
        (SwapKind::QuarterTurn, png(SIDE, |x, y| bumps.opengl(y, SIDE - 1 - x))),
    ];
    for (case, (kind, bytes)) in cases.into_iter().enumerate() {
        let m = measured(&bytes);
        assert_eq!(
            (m.swap.map(|swap| (swap.kind, swap.confidence)), m.handedness),
            (Some((kind, High)), Undetermined)
        );

        let [red, green, ..] = decoded(&bytes).texel(9, 30).map(|c| 2.0 * c - 1.0);
        let mended = kind.matrix().map(|[of_red, of_green]| of_red * red + of_green * green);
        let turned_clockwise = |x: f32, y: f32| bumps.height(y, SIDE as f32 - 1.0 - x);
        let truth = if case == 2 { normal_of(turned_clockwise, 9, 30) } else { bumps.normal(9, 30) };
        assert!((0..2).all(|axis| (mended[axis] - truth[axis]).abs() < 0.01), "{mended:?} against {truth:?}");
    }
}

#[test]
fn relief_that_runs_one_way_is_not_swapped() {
    let bumps = Bumps::new(1);
    for degrees in [0.0f32, 20.0, 45.0, 90.0] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let brushed = |x: f32, y: f32| bumps.height(x * cos + y * sin, (y * cos - x * sin) / 20.0);
        assert_eq!(of(|x, y| encode(normal_of(brushed, x, y))).swap, None, "{degrees} degrees");
    }
}

#[test]
fn a_bake_that_undoes_smooth_normals_is_neither_swapped_nor_mixed() {
    // Two faces of a cube, each tilting back against the normals that are interpolated across it.
    let face = |x: u32, y: u32| {
        let (u, v) = ((x % 64) as f32 / 32.0 - 1.0, 1.0 - y as f32 / 64.0);
        let [x, y, z] = unit([u, v, 1.0]);
        let tangent = unit([1.0 - x * x, -x * y, -x * z]);
        [tangent[2], x * tangent[1] - y * tangent[0], z]
    };
    for green in [1.0, -1.0] {
        let m = of(|x, y| encode([face(x, y)[0], green * face(x, y)[1], face(x, y)[2]]));
        assert_eq!((&m.swap, m.handedness_confidence), (&None, Low), "{}", m.reasons.handedness);
        assert!(m.space_in_doubt);
    }
}

#[test]
fn grain_of_one_handedness_over_forms_of_the_other_is_mixed() {
    let (grain, forms) = (Bumps::new(1), Bumps::new(2));
    for (sign, fine) in [(1.0, DirectX), (-1.0, OpenGl)] {
        let m = measured(&png(512, |x, y| {
            let small = normal_of(|x, y| grain.height(4.0 * x, 4.0 * y) / 16.0, x, y);
            let large = normal_of(|x, y| 4.0 * forms.height(x / 6.0, y / 6.0), x, y);
            encode(unit([small[0] + large[0], sign * (large[1] - small[1]), 1.0]))
        }));
        assert_eq!((m.handedness, m.fine_handedness), (Mixed, Some(fine)), "{:?}", m.curl);
        assert!(
            m.confidence >= Medium
                && m.regions.is_empty()
                && m.reasons.handedness.contains("scales disagree")
        );
    }
}

#[test]
fn a_regular_pattern_that_aliases_is_not_mixed() {
    for (across, down) in [(6.0, 23.3), (12.0, 7.2), (14.6, 25.0), (16.8, 4.9)] {
        let wave = |position: f32, period: f32| (position / period * std::f32::consts::TAU).sin();
        let m = measured(&png(256, |x, y| encode(normal_of(|x, y| wave(x, across) * wave(y, down), x, y))));
        assert_eq!(m.handedness, OpenGl, "{across} x {down}: {:?}", m.curl);
    }
}

#[test]
fn faint_halves_that_disagree_are_mixed_and_located() {
    let m = of_changed(|texel, x, y| {
        let [red, green] =
            [0, 1].map(|c| 0.5 + (texel[c] - 0.5) / 5.0 + (noise([x, y, c as u32]) - 0.5) / 9.0);
        [red, if y < 80 { green } else { 1.0 - green }, 1.0, 1.0]
    });
    assert_eq!((m.handedness, m.confidence), (Mixed, Medium), "{}", m.reasons.handedness);
    let rows = m.regions.iter().map(|region| (region.handedness, region.y, region.height));
    assert_eq!(rows.collect::<Vec<_>>(), [(OpenGl, 0, 80), (DirectX, 80, 48)]);
}

#[test]
fn relief_so_strong_that_it_overhangs_is_tangent_space() {
    let bumps = Bumps::new(1);
    let m = of(|x, y| {
        let [right, up, out] = normal_of(|x, y| bumps.height(2.0 * x, 2.0 * y) / 2.0, x, y);
        encode(unit([right, up, 4.0 * out - 3.0]))
    });
    assert!(m.quality.negative_z > m.quality.texels / 7, "{:?}", m.quality);
    assert_eq!((m.kind, m.space_in_doubt, m.handedness), (Kind::Tangent, false, OpenGl));
}

#[test]
fn one_shallow_curve_leaves_the_space_in_doubt_unless_it_stands_on_flat_ground() {
    let cap = |x: u32, y: u32, ground: [f32; 4]| {
        let (u, v) = (x as f32 / 64.0 - 1.0, 1.0 - y as f32 / 64.0);
        if u.hypot(v) < 1.0 { encode(unit([u / 2.0, v / 2.0, 1.0])) } else { ground }
    };
    assert!(of(|x, y| cap(x, y, [0.0, 0.0, 0.0, 1.0])).space_in_doubt);
    assert!(!of(|x, y| cap(x, y, [0.5, 0.5, 1.0, 1.0])).space_in_doubt);
}

#[test]
fn one_broad_curve_that_faces_aside_is_object_space() {
    let m = of(|x, y| encode(sphere(x / 2 + 82, y / 2 + 32, 1.9)));
    assert_eq!((m.kind, m.space_in_doubt), (Kind::ObjectSpace, true), "{}", m.reasons.kind);
}

#[test]
fn a_leaning_map_that_was_compressed_twice_is_tangent_space() {
    let bumps = Bumps::new(1);
    let once = decoded(&jpeg(|x, y| {
        let [right, up, out] = normal_of(|x, y| bumps.height(3.0 * x, 3.0 * y) / 6.0, x, y);
        encode(unit([right + 0.65, up, out]).map(|c| c * (0.86 + 0.2 * noise([x, y, 0]))))
    }));
    let m = measured(&jpeg(|x, y| once.texel((x + 3) % SIDE, (y + 3) % SIDE)));
    assert_eq!((m.kind, m.gamma_encoded), (Kind::Tangent, false), "{}", m.reasons.kind);
}

#[test]
fn patches_of_light_and_dark_gray_are_not_an_island_of_normals() {
    let m =
        of(|x, y| [[0.25, 0.25, 0.25, 1.0], [0.72, 0.72, 0.72, 1.0]][((x / 8 + y / 8) % 4).min(1) as usize]);
    assert_eq!(m.kind, Kind::Height);
}

#[test]
fn the_grade_is_of_the_texels_whatever_holds_them() {
    let bumps = Bumps::new(1);
    let stored = |strength: f32, length: &dyn Fn(u32, u32) -> f32| {
        jpeg(|x, y| encode(normal_of(|x, y| strength * bumps.height(x, y), x, y).map(|c| c * length(x, y))))
    };
    for (grade, bytes) in [
        (Grade::Mild, stored(0.15, &|_, _| 0.8)),
        (Grade::Mild, stored(1.0, &|x, y| 0.8 + 0.3 * noise([x / 4, y / 4, 0]))),
        (Grade::Severe, stored(1.0, &|_, _| 0.8)),
        (Grade::Severe, stored(0.15, &|_, _| 0.6)),
    ] {
        let image = decoded(&bytes);
        let (lossy, copy) = (measured(&bytes), of(|x, y| image.texel(x, y)));
        assert_eq!(
            [lossy.quality.unnormalized, copy.quality.unnormalized],
            [grade; 2],
            "{}",
            lossy.reasons.quality
        );
    }
}
