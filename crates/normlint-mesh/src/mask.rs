//! The texels that bound faces use.

use std::ops::Range;

use glam::{DVec2, Vec3};

use crate::geometry::triangulate;
use crate::layout::floor;
use crate::raster::Triangle;
use crate::{ImageLayout, MappedFaces, Wrap};

/// Cells along each side, at most. Bakers pad islands by about this share of the image or more.
const MAX_CELLS: u32 = 256;
/// With this share in use, the rest cannot sway a measurement.
const FULL_SHARE: f32 = 0.98;
/// After the grid has been painted this many times over, a face whose middle is marked is taken for a stacked copy.
const MAX_LAYERS: usize = 16;
/// A triangle that spans more repeats of the image than this is shortened to it.
const MAX_REPEATS: f64 = 8.0;

/// A coarse grid over an image, which says where faces sample it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UsedCells {
    /// Cells across. They divide the image's width evenly, so a cell need not hold a whole number of texels.
    pub columns: usize,
    /// Cells down.
    pub rows: usize,
    /// Row by row, from the top. All are false if the faces miss the image.
    pub used: Vec<bool>,
}

impl UsedCells {
    /// The cells whose centers lie in a face, and those that smaller or thinner faces run through.
    ///
    /// `None` when all of the image is used, or nearly all.
    pub fn new(parts: &[MappedFaces<'_>], layout: ImageLayout) -> Option<Self> {
        let [columns, rows] = layout.size.map(|side| side.min(MAX_CELLS) as usize);
        let mask = Self { columns, rows, used: vec![false; columns * rows] };
        let wrap = [0, 1].map(|axis| if layout.recurs()[axis] { layout.wrap[axis] } else { Wrap::Black });
        let size = DVec2::new(columns as f64, rows as f64);
        let (mut canvas, mut next_check) = (Canvas { mask, size, wrap, painted: 0 }, columns * rows);
        for MappedFaces { bound, uvs } in parts {
            for &face in &bound.faces {
                bound.shape.with_values(
                    face,
                    #[inline(always)]
                    |corner| layout.unwrapped(uvs.at(corner)) * size,
                    #[inline(always)]
                    |corners| canvas.polygon(corners),
                );
                if canvas.painted >= next_check {
                    next_check = canvas.painted + columns * rows;
                    if canvas.mask.is_full() {
                        return None;
                    }
                }
            }
        }
        Some(canvas.mask).filter(|mask| !mask.is_full())
    }

    /// The share of the image that is used, from 0 to 1.
    pub fn used_share(&self) -> f32 {
        self.used.iter().map(|&used| u32::from(used)).sum::<u32>() as f32 / self.used.len() as f32
    }

    fn is_full(&self) -> bool {
        self.used_share() >= FULL_SHARE
    }
}

/// Paints a mask in unwrapped cell coordinates.
struct Canvas {
    mask: UsedCells,
    /// Its columns and rows.
    size: DVec2,
    wrap: [Wrap; 2],
    /// Cells painted so far, each as often as it was.
    painted: usize,
}

impl Canvas {
    #[inline(always)]
    fn polygon(&mut self, corners: &[DVec2]) {
        let (low, high) = bounds(corners);
        if corners.len() < 3 || low.cmpeq(high).any() {
            return;
        }
        // The middle of so small a box is in the cell whose center the face may cover.
        if (high - low).max_element() <= 1.0 {
            return self.mark((low + high) / 2.0);
        }
        self.large_polygon(corners, low);
    }

    /// `low` is the least corner of its box.
    fn large_polygon(&mut self, corners: &[DVec2], low: DVec2) {
        if self.painted >= MAX_LAYERS * self.mask.used.len() {
            let middle = corners.iter().sum::<DVec2>() / corners.len() as f64;
            if self.cell(middle).is_some_and(|cell| std::mem::replace(&mut self.mask.used[cell], true)) {
                return;
            }
        }
        let flat: Vec<Vec3> = corners.iter().map(|&corner| (corner - low).as_vec2().extend(0.0)).collect();
        if flat.iter().all(|point| point.is_finite()) {
            triangulate(&flat).into_iter().for_each(|triangle| self.triangle(triangle.map(|i| corners[i])));
        }
    }

    fn triangle(&mut self, corners: [DVec2; 3]) {
        let (low, high) = bounds(&corners);
        // Along a recurring axis, move it next to the origin by whole periods and bound its length.
        let (mut scale, mut offset, mut limit) = (DVec2::ONE, DVec2::ZERO, [usize::MAX; 2]);
        for axis in 0..2 {
            let side = self.size[axis];
            if self.wrap[axis] != Wrap::Black {
                scale[axis] = (MAX_REPEATS * side / (high - low)[axis]).min(1.0);
                offset[axis] = low[axis].rem_euclid(2.0 * side) - low[axis] * scale[axis];
            } else if high[axis] <= 0.0 || low[axis] >= side {
                return;
            } else {
                limit[axis] = side as usize;
            }
        }
        let [a, b, c] = corners.map(|corner| corner * scale + offset);
        if let Some(triangle) = Triangle::new([a, b, c]) {
            triangle.spans(limit[0], 0..limit[1], |row, columns| self.fill(row, columns));
        }
        let sides = [(a, b), (b, c), (c, a)];
        let longest = sides.iter().map(|(from, to)| from.distance(*to)).fold(0.0, f64::max);
        let thickness = (b - a).perp_dot(c - a).abs() / longest;
        if thickness > 0.0 && thickness < 1.0 {
            sides.into_iter().for_each(|(from, to)| self.line(from, to));
        }
    }

    fn line(&mut self, from: DVec2, to: DVec2) {
        let steps = (to - from).abs().max_element().min(MAX_REPEATS * f64::from(MAX_CELLS)).ceil();
        (0..steps as usize).for_each(|step| self.mark(from.lerp(to, (step as f64 + 0.5) / steps)));
    }

    fn fill(&mut self, row: usize, columns: Range<usize>) {
        let width = self.mask.columns;
        let Some(row) = self.wrap[1].index(row as i64, self.mask.rows) else { return };
        let cells = &mut self.mask.used[row * width..][..width];
        for copy in columns.start / width..columns.end.div_ceil(width) {
            let (start, end) =
                (columns.start.saturating_sub(copy * width), width.min(columns.end - copy * width));
            let is_mirrored = self.wrap[0] == Wrap::Mirror && copy % 2 == 1;
            cells[if is_mirrored { width - end..width - start } else { start..end }].fill(true);
        }
        self.painted += columns.len();
    }

    #[inline(always)]
    fn mark(&mut self, point: DVec2) {
        if let Some(cell) = self.cell(point) {
            self.painted += usize::from(!std::mem::replace(&mut self.mask.used[cell], true));
        }
    }

    #[inline(always)]
    fn cell(&self, point: DVec2) -> Option<usize> {
        if point.cmpge(DVec2::ZERO).all() && point.cmplt(self.size).all() {
            return Some(point.y as u32 as usize * self.mask.columns + point.x as u32 as usize);
        }
        self.wrapped_cell(point)
    }

    fn wrapped_cell(&self, point: DVec2) -> Option<usize> {
        let column = self.wrap[0].index(floor(point.x), self.mask.columns)?;
        Some(self.wrap[1].index(floor(point.y), self.mask.rows)? * self.mask.columns + column)
    }
}

#[inline(always)]
fn bounds(corners: &[DVec2]) -> (DVec2, DVec2) {
    let widen = |(low, high): (DVec2, DVec2), &corner: &DVec2| (low.min(corner), high.max(corner));
    corners.iter().fold((DVec2::INFINITY, DVec2::NEG_INFINITY), widen)
}
