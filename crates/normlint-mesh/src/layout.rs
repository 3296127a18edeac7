//! How an image lies in texture space.

use glam::{DVec2, Vec2};

/// What lies outside the unit square, along one axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The image again.
    #[default]
    Repeat,
    /// The image again, mirrored each time.
    Mirror,
    /// The nearest edge texel.
    Clamp,
    /// Transparent black.
    Black,
}

impl Wrap {
    #[inline]
    pub(crate) fn index(self, index: i64, size: usize) -> Option<usize> {
        let size = size as i64;
        let index = match self {
            _ if (0..size).contains(&index) => index,
            Self::Repeat => index.rem_euclid(size),
            Self::Mirror => index.rem_euclid(2 * size).min((-1 - index).rem_euclid(2 * size)),
            Self::Clamp => index.clamp(0, size - 1),
            Self::Black => return None,
        };
        Some(index as usize)
    }
}

/// Where an image lies in texture space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placement {
    /// On every unit square.
    Repeating,
    /// On the one square with this UDIM number. 1001 starts at the origin, and 1011 is above it.
    Tile(u32),
}

impl Placement {
    /// The lower left corner of a tile.
    pub(crate) fn origin(self) -> Option<DVec2> {
        match self {
            Self::Repeating => None,
            Self::Tile(udim) => {
                let index = f64::from(udim) - 1001.0;
                Some(DVec2::new(index.rem_euclid(10.0), index.div_euclid(10.0)))
            }
        }
    }

    /// A point's position within the image, if it is on it.
    pub(crate) fn locate(self, uv: Vec2) -> Option<Vec2> {
        let square = uv.floor();
        self.origin().is_none_or(|origin| origin.as_vec2() == square).then_some(uv - square)
    }
}

/// An image's size, and the texel that each texture coordinate reads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ImageLayout {
    pub(crate) size: [u32; 2],
    pub(crate) wrap: [Wrap; 2],
    /// The image's top left corner in texture space.
    corner: DVec2,
}

impl ImageLayout {
    /// A single image of this width and height, with the wrap modes of U and V.
    pub fn wrapped(size: [u32; 2], wrap: [Wrap; 2]) -> Self {
        Self { size: size.map(|side| side.max(1)), wrap, corner: DVec2::Y }
    }

    /// The tile with this UDIM number.
    pub fn tile(size: [u32; 2], udim: u32) -> Self {
        let corner = Placement::Tile(udim).origin().unwrap_or_default() + DVec2::Y;
        Self { corner, ..Self::wrapped(size, [Wrap::Black; 2]) }
    }

    /// Whether the image recurs along U and along V.
    #[inline]
    pub(crate) fn recurs(&self) -> [bool; 2] {
        let recurs = |wrap| matches!(wrap, Wrap::Repeat | Wrap::Mirror);
        [recurs(self.wrap[0]), recurs(self.wrap[1])]
    }

    /// From the image's top left corner, in image widths and heights, before any wrapping.
    #[inline]
    pub(crate) fn unwrapped(&self, uv: Vec2) -> DVec2 {
        (uv.as_dvec2() - self.corner) * DVec2::new(1.0, -1.0)
    }

    pub(crate) fn texels(&self) -> DVec2 {
        self.size.map(f64::from).into()
    }

    /// The center of the texel at an unwrapped column and row, and -1 for each axis that is mirrored there.
    ///
    /// Clamping smears the edge, which says nothing about the map, so it gives `None` as black does.
    pub(crate) fn texel(&self, unwrapped: DVec2) -> Option<([f32; 2], Vec2)> {
        let along = |axis: usize| {
            let (index, size) = (floor(unwrapped[axis]), self.size[axis]);
            let wrap = if self.recurs()[axis] { self.wrap[axis] } else { Wrap::Black };
            let is_mirrored = wrap == Wrap::Mirror && index.div_euclid(size.into()) % 2 != 0;
            Some((wrap.index(index, size as usize)? as f32 + 0.5, if is_mirrored { -1.0 } else { 1.0 }))
        };
        let ((x, right), (y, up)) = (along(0)?, along(1)?);
        Some(([x, y], Vec2::new(right, up)))
    }
}

/// `f64::floor` is a library call on baseline x86-64, and this runs for every face and every probe.
#[inline]
pub(crate) fn floor(value: f64) -> i64 {
    let whole = value as i64;
    whole.saturating_sub(i64::from(value < whole as f64))
}
