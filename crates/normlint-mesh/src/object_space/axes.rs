//! The 48 ways to store three axes in three channels.

use std::fmt;
use std::str::FromStr;

const CHANNELS: [char; 3] = ['r', 'g', 'b'];
const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

/// Which channel of an object-space map holds X, Y and Z, and with which sign.
///
/// `-r+b-g` means X = -red, Y = +blue and Z = -green.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Axes {
    channels: [usize; 3],
    negated: [bool; 3],
}

impl Axes {
    /// `+r+g+b`.
    pub const IDENTITY: Self = Self { channels: ORDERS[0], negated: [false; 3] };

    /// Every convention, starting with the identity.
    pub fn all() -> impl Iterator<Item = Self> {
        let signs = |channels| {
            (0..8).map(move |bits| Self { channels, negated: [4, 2, 1].map(|bit| bits & bit != 0) })
        };
        ORDERS.into_iter().flat_map(signs)
    }

    /// The object-space vector that channels in -1..1 stand for.
    pub fn to_object(self, channels: [f32; 3]) -> [f32; 3] {
        [0, 1, 2].map(|axis| self.sign(axis) * channels[self.channels[axis]])
    }

    /// The channels in -1..1 that store an object-space vector.
    pub fn to_channels(self, vector: [f32; 3]) -> [f32; 3] {
        let mut channels = [0.0; 3];
        (0..3).for_each(|axis| channels[self.channels[axis]] = self.sign(axis) * vector[axis]);
        channels
    }

    /// Whether the two differ in the sign of one axis, and in nothing else.
    pub(super) fn is_reflection_of(self, other: Self) -> bool {
        self.channels == other.channels
            && (0..3).filter(|&axis| self.negated[axis] != other.negated[axis]).count() == 1
    }

    fn sign(self, axis: usize) -> f32 {
        if self.negated[axis] { -1.0 } else { 1.0 }
    }
}

impl fmt::Display for Axes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = |axis: usize| if self.negated[axis] { '-' } else { '+' };
        (0..3).try_for_each(|axis| write!(f, "{}{}", sign(axis), CHANNELS[self.channels[axis]]))
    }
}

/// Text that names none of the 48 conventions.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a sign and a channel for each of X, Y and Z, using r, g and b once each, such as -r+b-g")]
#[non_exhaustive]
pub struct ParseAxesError;

impl FromStr for Axes {
    type Err = ParseAxesError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::all().find(|axes| axes.to_string().eq_ignore_ascii_case(text)).ok_or(ParseAxesError)
    }
}
