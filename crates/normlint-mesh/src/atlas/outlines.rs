//! The texels of each island, for rewriting some islands and for drawing them.

use glam::DVec2;

use super::islands::{Grid, Islands, copies_on_image, faces};
use crate::raster::Triangle;
use crate::{ImageLayout, MappedFaces};

/// Padding reaches one texel for this many of the map's side,
const SIDE_PER_PADDING: usize = 64;
/// and at least as far as Blender's default margin.
const MIN_PADDING: usize = 16;
/// The label of a texel that is in no island and in no padding.
const EMPTY: u8 = u8::MAX;

/// The triangles of some faces on their image, each with the [number](crate::Island::number) of its island.
#[derive(Clone, Debug, PartialEq)]
pub struct Outlines {
    /// The corners are in image widths and heights, from the top left.
    triangles: Vec<(usize, [DVec2; 3])>,
}

/// A label for each texel of an image.
#[derive(Clone, Debug)]
pub struct Regions {
    width: usize,
    labels: Vec<u8>,
}

impl Outlines {
    /// The islands that [`AtlasProbes`](crate::AtlasProbes) finds in the same faces and layout.
    pub fn new(parts: &[MappedFaces<'_>], layout: ImageLayout) -> Self {
        let (islands, _) = Islands::find(parts, layout, Grid::over(layout));
        let mut triangles = Vec::new();
        for face in faces(parts) {
            let MappedFaces { bound, uvs } = parts[face.part];
            let Some(polygon) = bound.shape.polygon(face.index, Some(uvs)) else { continue };
            for corners in &polygon.triangles {
                let copies = copies_on_image(corners.map(|corner| polygon.inputs[corner]), layout)
                    .into_iter()
                    .flatten();
                triangles
                    .extend(copies.map(|texels| (islands.of(face), texels.map(|it| it / layout.texels()))));
            }
        }
        Self { triangles }
    }
}

impl Regions {
    /// Labels the texels of an image of this size. `label` is given an index into `outlines` and the number of an
    /// island there, and gives a label below 255. A texel that islands of different labels share gets 0.
    pub fn new(
        [width, height]: [u32; 2],
        outlines: &[&Outlines],
        label: impl Fn(usize, usize) -> u8,
    ) -> Self {
        let (width, height) = (width as usize, height as usize);
        let (mut labels, size) = (vec![EMPTY; width * height], DVec2::new(width as f64, height as f64));
        let all = || {
            let each = outlines
                .iter()
                .enumerate()
                .flat_map(|(index, it)| it.triangles.iter().map(move |it| (index, it)));
            each.map(|(index, (island, corners))| {
                (label(index, *island), corners.map(|corner| corner * size))
            })
        };
        for (label, raster) in all().filter_map(|(label, corners)| Some((label, Triangle::new(corners)?))) {
            raster.spans(width, 0..height, |row, columns| {
                for texel in &mut labels[row * width..][columns] {
                    *texel = if *texel == EMPTY || *texel == label { label } else { 0 };
                }
            });
        }
        // A face that is thinner than a texel still reads the texels that its edges run through.
        for (label, [a, b, c]) in all() {
            let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
            if (b - a).perp_dot(c - a).abs() > longest {
                continue;
            }
            for (from, to) in [(a, b), (b, c), (c, a)] {
                let steps = from.distance(to).min(size.element_sum()).ceil();
                let points = (0..=steps as usize).map(|step| from.lerp(to, step as f64 / steps.max(1.0)));
                for point in points.filter(|point| point.cmpge(DVec2::ZERO).all() && point.cmplt(size).all())
                {
                    let texel = &mut labels[point.y as usize * width + point.x as usize];
                    *texel = if *texel == EMPTY { label } else { *texel };
                }
            }
        }
        Self { width, labels }
    }

    /// Gives each texel near an island the label of the nearest one.
    #[must_use]
    pub fn with_padding(mut self) -> Self {
        let reach = (self.width.max(self.labels.len() / self.width) / SIDE_PER_PADDING).max(MIN_PADDING);
        crate::padding::grow(&mut self.labels, self.width, reach, |label| label != EMPTY);
        self
    }

    /// The label at a column and a row from the top; `None` outside the islands.
    pub fn at(&self, x: u32, y: u32) -> Option<u8> {
        Some(self.labels[y as usize * self.width + x as usize]).filter(|&label| label != EMPTY)
    }
}
