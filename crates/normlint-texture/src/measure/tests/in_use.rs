//! Measuring under a mask, and probing.

use super::*;

/// A 16 x 16 mask.
fn mask(is_used: impl Fn(u32, u32) -> bool) -> TexelMask {
    TexelMask::new(16, 16, (0..256).map(|cell| is_used(cell % 16, cell / 16)).collect())
}

fn under(mask: TexelMask, bytes: &[u8]) -> Measured {
    let usage = Usage { mask: Some(mask), ..Usage::default() };
    measure_in_use(Cursor::new(bytes), &Options::default(), |_| usage).unwrap().0
}

fn probed(bytes: &[u8], probes: &[[f32; 2]]) -> Vec<[f32; 4]> {
    let usage = Usage { mask: Some(mask(|_, _| false)), probes: probes.to_vec(), box_side: None };
    measure_in_use(Cursor::new(bytes), &Options::default(), |_| usage).unwrap().1
}

#[test]
fn a_full_mask_changes_nothing() {
    let bumps = Bumps::new(1);
    for side in [5, 100, 520] {
        let bytes = png(side, |x, y| bumps.opengl(x, y));
        assert_eq!(under(mask(|_, _| true), &bytes), measured(&bytes));
    }
}

#[test]
fn only_the_half_in_use_votes() {
    let bumps = Bumps::new(1);
    let bytes = png(528, |x, y| if y < 264 { bumps.opengl(x, y) } else { unsigned(bumps.directx(x, y)) });
    let [top, bottom] = [0, 1].map(|half| under(mask(|_, y| y / 8 == half), &bytes));
    assert_eq!((top.handedness, top.confidence, top.z_range), (OpenGl, High, ZRange::Signed));
    assert_eq!((bottom.handedness, bottom.confidence, bottom.z_range), (DirectX, High, ZRange::Unsigned));
    assert_eq!((top.quality.texels, top.quality.ignored, top.quality.invalid), (528 * 264, 0, 0));
}

#[test]
fn the_kind_and_flatness_are_those_of_the_texels_in_use() {
    let bumps = Bumps::new(1);
    let bytes = png(SIDE, |x, y| match x / 32 {
        0 => [0.5, 0.5, 1.0, 1.0],
        1 => [bumps.gray(x, y), bumps.gray(x, y), bumps.gray(x, y), 1.0],
        _ => bumps.directx(x, y),
    });
    let [flat, height] = [0, 1].map(|quarter| under(mask(|x, _| x / 4 == quarter), &bytes));
    assert!(flat.flat && flat.kind == Kind::Tangent);
    assert_eq!((height.kind, height.confidence), (Kind::Height, High));
}

#[test]
fn the_edge_of_a_mask_casts_no_vote() {
    let leaning = png(SIDE, |_, _| encode([0.2, 0.2, 0.96]));
    let m = under(mask(|x, y| (x + y) % 4 < 2), &leaning);
    assert!(m.votes.votes.iter().all(|&vote| vote == 0.0) && !m.votes.votes.is_empty());
}

#[test]
fn a_small_part_of_a_sound_map_shows_no_fault() {
    let bumps = Bumps::new(1);
    let broad = png(SIDE, |x, y| encode(normal_of(|x, y| 8.0 * bumps.height(x / 4.0, y / 4.0), x, y)));
    // The last pass has no cell in use.
    for cell in 0..=256 {
        let m = under(mask(|x, y| y * 16 + x == cell), &broad);
        assert_eq!((m.kind, m.gamma_encoded), (Kind::Tangent, false), "cell {cell}: {}", m.reasons.kind);
        assert!(
            matches!(m.handedness, OpenGl | Undetermined) || m.handedness_confidence == Low,
            "cell {cell}"
        );
        assert!(m.z_range != ZRange::Unsigned && m.quality.unnormalized < Grade::Severe, "cell {cell}");
    }
}

#[test]
fn an_empty_mask_decides_nothing() {
    let bumps = Bumps::new(1);
    for bytes in [png(SIDE, |x, y| bumps.directx(x, y)), png(SIDE, |x, y| [bumps.gray(x, y); 4])] {
        let m = under(TexelMask::new(0, 0, Vec::new()), &bytes);
        assert_eq!((m.handedness, m.confidence, m.flat, m.quality.texels), (Undetermined, Low, false, 0));
    }
}

#[test]
fn probes_are_bilinear_and_clamped_whether_rows_stream_or_not() {
    for side in [1, 7, 520] {
        let bytes = png(side, |x, y| [0, 1, 2, 3].map(|channel| noise([x, y, channel])));
        let (image, last) = (decoded(&bytes), side as f32 - 1.0);
        let points: Vec<_> =
            (0..500).map(|i| [0, 1].map(|axis| noise([i, axis, 9]) * (last + 5.0) - 2.0)).collect();
        for (got, point) in probed(&bytes, &points).into_iter().zip(&points) {
            let [x, y] = point.map(|position| (position - 0.5).clamp(0.0, last));
            let texel = |x: f32, y: f32, c: usize| image.texel(x as u32, y as u32)[c];
            let along = |y: f32, c| texel(x, y, c) * (1.0 - x.fract()) + texel(x.ceil(), y, c) * x.fract();
            let expected = |c| along(y, c) * (1.0 - y.fract()) + along(y.ceil(), c) * y.fract();
            assert!((0..4).all(|c| (got[c] - expected(c)).abs() < 1e-5), "{point:?}");
        }
        let strays = probed(&bytes, &[[f32::NAN, f32::NEG_INFINITY], [f32::INFINITY, 1e30]]);
        assert_eq!(strays, [image.texel(0, 0), image.texel(side - 1, side - 1)]);
    }
}
