//! The eight ways in which red and green can hold X and Y.

use std::fmt;

use glam::Vec3;
use serde::{Deserialize, Serialize};

/// A signed permutation, which takes the red and green of a texel to its X and Y.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Permutation(u8);

/// A set of permutations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Permutations(u8);

impl Permutation {
    /// Red is X and green is Y, as in an OpenGL map.
    pub const NONE: Self = Self(0);
    /// From the most common to the least: OpenGL, DirectX, red reversed, both reversed, and those four exchanged.
    pub const ALL: [Self; 8] = [Self(0), Self(1), Self(2), Self(3), Self(4), Self(5), Self(6), Self(7)];

    /// Exchanges red and green if `exchanges`, and then gives X and Y the signs of `factors`.
    pub fn new(exchanges: bool, [x, y]: [f64; 2]) -> Self {
        Self(u8::from(y < 0.0) | u8::from(x < 0.0) << 1 | u8::from(exchanges) << 2)
    }

    /// Whether green holds X, and red Y.
    pub fn exchanges(self) -> bool {
        self.0 & 4 != 0
    }

    /// What X and Y are multiplied by, after any exchange: 1 or -1.
    pub fn factors(self) -> [f64; 2] {
        [2, 1].map(|bit| if self.0 & bit == 0 { 1.0 } else { -1.0 })
    }

    /// The same with bumps turned to dents.
    #[must_use]
    pub fn negated(self) -> Self {
        Self(self.0 ^ 3)
    }

    /// The permutation that turns texels which need `self` into texels which need `wanted`.
    #[must_use]
    pub fn toward(self, wanted: Self) -> Self {
        let sample = Vec3::new(1.0, 2.0, 0.0);
        let fits = |step: &Self| wanted.apply(step.apply(sample)) == self.apply(sample);
        Self::ALL.into_iter().find(fits).expect("the permutations are a group")
    }

    /// The matrix, by rows.
    pub fn matrix(self) -> [[f32; 2]; 2] {
        let [red, green] = [Vec3::X, Vec3::Y].map(|axis| self.apply(axis));
        [[red.x, green.x], [red.y, green.y]]
    }

    #[inline]
    pub(super) fn apply(self, Vec3 { x, y, z }: Vec3) -> Vec3 {
        let ([x, y], [right, up]) = (if self.exchanges() { [y, x] } else { [x, y] }, self.factors());
        Vec3::new(x * right as f32, y * up as f32, z)
    }

    pub(super) fn index(self) -> usize {
        self.0.into()
    }
}

/// What red and green hold, such as `+x-y` for a DirectX map, or `+y+x` where the two are exchanged.
impl fmt::Display for Permutation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y] = self.factors().map(|factor| if factor < 0.0 { '-' } else { '+' });
        if self.exchanges() { write!(f, "{y}y{x}x") } else { write!(f, "{x}x{y}y") }
    }
}

impl Permutations {
    pub(super) const ALL: Self = Self(u8::MAX);

    /// Whether `permutation` is in the set.
    pub fn contains(self, permutation: Permutation) -> bool {
        self.0 & 1 << permutation.0 != 0
    }

    /// The members, the most common first.
    pub fn iter(self) -> impl Iterator<Item = Permutation> {
        Permutation::ALL.into_iter().filter(move |&permutation| self.contains(permutation))
    }

    /// The member, if there is exactly one.
    pub fn only(self) -> Option<Permutation> {
        self.iter().next().filter(|_| self.0.count_ones() == 1)
    }

    /// The first member, if any other member is its negative.
    pub fn up_to_sign(self) -> Option<Permutation> {
        self.iter().next().filter(|first| self.iter().skip(1).all(|other| other == first.negated()))
    }
}

impl FromIterator<Permutation> for Permutations {
    fn from_iter<T: IntoIterator<Item = Permutation>>(members: T) -> Self {
        Self(members.into_iter().fold(0, |set, member| set | 1 << member.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spelling_says_what_red_and_green_hold() {
        let turned = Permutation::new(true, [-1.0, 1.0]);
        assert_eq!((turned.to_string(), turned.apply(Vec3::X)), ("+y-x".into(), Vec3::Y));
        assert_eq!(Permutation::new(false, [1.0, -1.0]).to_string(), "+x-y");
    }
}
