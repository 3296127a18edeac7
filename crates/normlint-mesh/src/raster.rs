//! Finds the samples that a triangle covers, on the screen or in a texture.
//!
//! Corners snap to a fixed-point grid and edges are tested exactly,
//! so a sample on an edge that two triangles share belongs to just one of them.

use std::ops::Range;

use glam::{DVec2, Vec3};

/// Fixed-point steps between neighboring samples.
const STEPS: i64 = 256;
/// Corners must lie within this many samples of the origin, which keeps edge functions within 64 bits.
pub(crate) const MAX_COORDINATE: f64 = (1 << 21) as f64;

/// A triangle over a grid whose sample (x, y) lies at (x + 0.5, y + 0.5).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Triangle([[i32; 2]; 3]);

impl Triangle {
    /// `None` when it has no area, lies between rows or columns, or is out of range.
    pub(crate) fn new(corners: [DVec2; 3]) -> Option<Self> {
        if !corners.iter().all(|corner| corner.abs().cmple(DVec2::splat(MAX_COORDINATE)).all()) {
            return None;
        }
        let triangle =
            Self(corners.map(|corner| ((corner - 0.5) * STEPS as f64).round().to_array().map(|v| v as i32)));
        let spans_a_sample = |axis| !triangle.extent(axis, usize::MAX).is_empty();
        (triangle.doubled_area() != 0 && spans_a_sample(0) && spans_a_sample(1)).then_some(triangle)
    }

    /// The rows that it may touch in a grid of this height.
    pub(crate) fn rows(&self, height: usize) -> Range<usize> {
        self.extent(1, height)
    }

    /// Calls `visit` with the column, row and barycentric weights of each covered sample.
    pub(crate) fn cover(&self, width: usize, rows: Range<usize>, mut visit: impl FnMut(usize, usize, Vec3)) {
        let area = self.doubled_area();
        let edges = self.edges();
        let scale = 1.0 / area.abs() as f32;
        self.spans(width, rows, |row, columns| {
            for column in columns {
                let weights = edges.each_ref().map(|edge| edge.at(column as i64, row as i64) as f32);
                visit(column, row, Vec3::from(weights) * scale);
            }
        });
    }

    /// Calls `visit` with each row that has covered samples, and their columns.
    pub(crate) fn spans(&self, width: usize, rows: Range<usize>, mut visit: impl FnMut(usize, Range<usize>)) {
        let edges = self.edges();
        let (own_rows, own_columns) = (self.rows(rows.end), self.extent(0, width));
        for row in own_rows.start.max(rows.start)..own_rows.end {
            let mut columns = own_columns.start as i64..own_columns.end as i64;
            edges.iter().for_each(|edge| edge.narrow(row as i64, &mut columns));
            if !columns.is_empty() {
                visit(row, columns.start as usize..columns.end as usize);
            }
        }
    }

    fn edges(&self) -> [Edge; 3] {
        [0, 1, 2].map(|corner| self.edge_opposite(corner, self.doubled_area().signum()))
    }

    fn extent(&self, axis: usize, limit: usize) -> Range<usize> {
        let [a, b, c] = self.0.map(|corner| i64::from(corner[axis]));
        let first = (a.min(b).min(c) + STEPS - 1).div_euclid(STEPS);
        let last = a.max(b).max(c).div_euclid(STEPS);
        (first.max(0) as usize).min(limit)..((last + 1).max(0) as usize).min(limit)
    }

    fn doubled_area(&self) -> i64 {
        let [a, b, c] = self.0.map(|corner| corner.map(i64::from));
        (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
    }

    fn edge_opposite(&self, corner: usize, winding: i64) -> Edge {
        let [from, to] = [1, 2].map(|step| self.0[(corner + step) % 3].map(i64::from));
        let (x, y) = ((from[1] - to[1]) * winding, (to[0] - from[0]) * winding);
        Edge { per_column: x * STEPS, per_row: y * STEPS, at_origin: -(x * from[0] + y * from[1]) }
    }
}

/// A linear function that is zero on an edge and positive toward the triangle.
struct Edge {
    per_column: i64,
    per_row: i64,
    at_origin: i64,
}

impl Edge {
    fn at(&self, column: i64, row: i64) -> i64 {
        self.at_origin + self.per_column * column + self.per_row * row
    }

    /// Keeps the columns on the inner side. Left and top edges own the samples that lie on them.
    fn narrow(&self, row: i64, columns: &mut Range<i64>) {
        let owns_ties = (self.per_column, self.per_row) > (0, 0);
        let slack = self.at(0, row) - i64::from(!owns_ties);
        match self.per_column {
            1.. => columns.start = columns.start.max(-slack.div_euclid(self.per_column)),
            ..0 => columns.end = columns.end.min(slack.div_euclid(-self.per_column) + 1),
            0 if slack < 0 => columns.end = columns.start,
            0 => {}
        }
    }
}

/// For each band of `band_rows` rows, the indices of the triangles that may touch it, in order.
pub(crate) fn bands(
    triangles: impl Iterator<Item = Triangle>,
    height: usize,
    band_rows: usize,
) -> Vec<Vec<u32>> {
    let mut bands = vec![Vec::new(); height.div_ceil(band_rows)];
    for (index, triangle) in triangles.enumerate() {
        let rows = triangle.rows(height);
        if !rows.is_empty() {
            bands[rows.start / band_rows..rows.end.div_ceil(band_rows)]
                .iter_mut()
                .for_each(|band| band.push(index as u32));
        }
    }
    bands
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        /// Half-sample positions put many samples exactly on edges and on the hub.
        #[test]
        fn a_fan_covers_each_sample_once_and_its_weights_lead_back_to_it(x in 0..32_u8, y in 0..32_u8, reversed: bool) {
            let hub = DVec2::new(x.into(), y.into()) / 2.0;
            let rim = [(-3.5, -3.5), (19.5, -3.5), (19.5, 19.5), (-3.5, 19.5)].map(DVec2::from);
            let mut hits = [0; 256];
            for side in 0..4 {
                let mut corners = [hub, rim[side], rim[(side + 1) % 4]];
                if reversed {
                    corners.reverse();
                }
                let Some(triangle) = Triangle::new(corners) else { continue };
                triangle.cover(16, 0..16, |column, row, weights| {
                    hits[row * 16 + column] += 1;
                    let point = crate::geometry::blend(corners.map(|corner| corner.as_vec2()), weights);
                    assert!(point.distance(glam::vec2(column as f32, row as f32) + 0.5) < 1e-3);
                });
            }
            prop_assert_eq!(hits, [1; 256]);
        }
    }
}
