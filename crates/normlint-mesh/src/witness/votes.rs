//! What the loops said, as counts.

use std::ops::Add;
use std::{array, fmt};

use normlint_texture::Handedness;
use serde::{Deserialize, Serialize};

use crate::{Evidence, Solution, Undecided};

/// A loop prefers one circulation to another that is more than this many times as large, plus the floor.
const MIN_RATIO: f32 = 3.0;
/// Three times the deviation that rounding to 8 bits leaves on a loop.
const NOISE_FLOOR: f32 = 0.002;

/// Under the signs that a map was baked with, most loops have a circulation below this.
const FITTING_CIRCULATION: f32 = 0.005;

/// What red and green hold. It is written `+x-y` for a DirectX map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signs {
    /// Red holds -X.
    pub red_reversed: bool,
    /// Green holds -Y.
    pub green_reversed: bool,
}

impl Signs {
    /// `+x+y`, `+x-y`, `-x+y` and `-x-y`.
    pub const ALL: [Self; 4] =
        [Self::new(false, false), Self::new(false, true), Self::new(true, false), Self::new(true, true)];

    const fn new(red_reversed: bool, green_reversed: bool) -> Self {
        Self { red_reversed, green_reversed }
    }

    /// What the image's own curl shows for a map with these signs.
    pub fn handedness(self) -> Handedness {
        if self.red_reversed == self.green_reversed { Handedness::OpenGl } else { Handedness::DirectX }
    }
}

impl fmt::Display for Signs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = |reversed| if reversed { '-' } else { '+' };
        write!(f, "{}x{}y", sign(self.red_reversed), sign(self.green_reversed))
    }
}

/// What a map's normals said at its [`Probes`](crate::Probes). Add those of UDIM tiles.
///
/// Arrays are in the order of [`Signs::ALL`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Votes {
    pub(super) loops: u32,
    /// Loops that prefer the signs of the row to those of the column.
    pub(super) wins: [[u32; 4]; 4],
    /// Loops that prefer both pairs of signs of one handedness to both of the other: OpenGL, then DirectX.
    pub(super) handedness: [u32; 2],
    /// Loops that prefer some signs with red and green exchanged to all signs without, and the reverse.
    pub(super) swapped: [u32; 2],
    /// Loops whose circulation under each pair of signs is that of a real surface.
    pub(super) fitting: [u32; 4],
    /// Places drawn over the faces by their area: those on triangles that hold a loop, and all.
    pub(super) draws: [u32; 2],
    pub(super) space: Evidence,
}

impl Votes {
    /// Changes whenever the same mesh and image would give other votes. It belongs in a cache's key.
    pub const VERSION: u32 = 4;

    /// How the map fits the mesh in object space and in tangent space. See [`Solution::space`].
    ///
    /// It rests on 250 to 1,000 points for each image. [`Evidence::gather`] gives a finer margin between axes.
    pub fn solve_space(&self) -> Result<Solution, Undecided> {
        self.space.solve()
    }

    /// Only what [`Votes::verdict`] needs, which is whole numbers.
    #[must_use]
    pub fn without_space(self) -> Self {
        Self { space: Evidence::default(), ..self }
    }

    /// Counts a loop, from its circulation under each pair of signs, and again with red and green exchanged.
    pub(super) fn cast(&mut self, mapped: [f32; 4], swapped: [f32; 4]) {
        let prefers = |own: f32, other: f32| u32::from(other > MIN_RATIO * own + NOISE_FLOOR);
        let [opengl, directx, reversed_red, inverted] = mapped;
        self.loops += 1;
        self.fitting =
            sum(self.fitting, mapped.map(|circulation| u32::from(circulation < FITTING_CIRCULATION)));
        self.handedness[0] += prefers(opengl.max(inverted), directx.min(reversed_red));
        self.handedness[1] += prefers(directx.max(reversed_red), opengl.min(inverted));
        let [least, least_swapped] =
            [mapped, swapped].map(|all| all.into_iter().fold(f32::INFINITY, f32::min));
        self.swapped = sum(self.swapped, [prefers(least_swapped, least), prefers(least, least_swapped)]);
        for (signs, own) in mapped.into_iter().enumerate() {
            self.wins[signs] = sum(self.wins[signs], mapped.map(|other| prefers(own, other)));
        }
    }
}

impl Add for Votes {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            loops: self.loops.saturating_add(other.loops),
            wins: array::from_fn(|signs| sum(self.wins[signs], other.wins[signs])),
            handedness: sum(self.handedness, other.handedness),
            swapped: sum(self.swapped, other.swapped),
            fitting: sum(self.fitting, other.fitting),
            draws: sum(self.draws, other.draws),
            space: self.space + other.space,
        }
    }
}

fn sum<const N: usize>(a: [u32; N], b: [u32; N]) -> [u32; N] {
    array::from_fn(|i| a[i].saturating_add(b[i]))
}
