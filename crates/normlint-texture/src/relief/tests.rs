use std::io::Cursor;

use super::Agreement::{Agrees, NoEvidence, Opposes};
use super::*;
use crate::linear_to_srgb;
use crate::specimens::{Bumps, invert, measured, png};

const HEIGHT_IN_GREEN: Companion = Companion::Height(Channel::Green);

/// The bumps of one seed in green, covering what a 96-texel normal map of them covers.
fn heights(seed: u32, side: u32) -> Vec<u8> {
    let bumps = Bumps::new(seed);
    let place = |texel: u32| (texel as f32 + 0.5) * 96.0 / side as f32 - 0.5;
    png(side, |x, y| [1.0, 0.5 + bumps.height(place(x), place(y)) / 20.0, 0.0, 1.0])
}

fn relief(change: impl Fn([f32; 4]) -> [f32; 4], companion: &[u8], holds: Companion) -> Relief {
    let bumps = Bumps::new(1);
    let normal = png(96, |x, y| change(bumps.opengl(x, y)));
    compare_relief(Cursor::new(&normal), &measured(&normal), Cursor::new(companion), holds).unwrap()
}

fn signs(relief: Relief) -> (Agreement, Agreement) {
    (relief.red.agreement, relief.green.agreement)
}

#[test]
fn each_channel_is_judged_by_itself() {
    let heights = heights(1, 96);
    assert_eq!(signs(relief(|t| t, &heights, HEIGHT_IN_GREEN)), (Agrees, Agrees));
    assert_eq!(signs(relief(|t| invert(t, 0), &heights, HEIGHT_IN_GREEN)), (Opposes, Agrees));
    assert_eq!(signs(relief(|t| invert(t, 1), &heights, HEIGHT_IN_GREEN)), (Agrees, Opposes));
    assert_eq!(signs(relief(|t| invert(invert(t, 0), 1), &heights, HEIGHT_IN_GREEN)), (Opposes, Opposes));
}

#[test]
fn a_companion_of_another_size_lines_up() {
    for side in [61, 300] {
        let relief = relief(|t| t, &heights(1, side), HEIGHT_IN_GREEN);
        assert!(relief.red.correlation > 0.8 && relief.green.correlation > 0.8, "{relief:?}");
        assert_eq!(relief.red.confidence, Confidence::High);
    }
}

#[test]
fn the_normal_map_is_read_as_it_was_measured() {
    let heights = heights(1, 96);
    assert_eq!(signs(relief(|[x, y, ..]| [y, y, y, 1.0 - x], &heights, HEIGHT_IN_GREEN)), (Opposes, Agrees));
    assert_eq!(signs(relief(|t| t.map(linear_to_srgb), &heights, HEIGHT_IN_GREEN)), (Agrees, Agrees));
}

#[test]
fn an_unrelated_constant_or_tiny_companion_is_no_evidence() {
    let constant_red = Companion::Occlusion(Channel::Red);
    for (companion, holds) in
        [(heights(2, 96), HEIGHT_IN_GREEN), (heights(1, 96), constant_red), (heights(1, 1), HEIGHT_IN_GREEN)]
    {
        let relief = relief(|t| t, &companion, holds);
        assert_eq!(signs(relief), (NoEvidence, NoEvidence));
        assert!(relief.red.correlation.is_finite());
    }
}
