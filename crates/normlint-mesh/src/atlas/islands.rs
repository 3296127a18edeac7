//! Joins faces into UV islands, and lays their triangles on a grid over the image.

use glam::{DVec2, Vec2, Vec3};
use rustc_hash::FxHashMap;

use crate::geometry::{Input, uv_area};
use crate::layout::floor;
use crate::raster::Triangle;
use crate::witness::area_on_image;
use crate::{ImageLayout, MappedFaces, Wrap};

/// Cells along the longer side of the grid, at most.
const MAX_CELLS: u32 = 256;
/// Faces that cover the image this many times over are under a tiling map, and are taken as one island.
const MAX_LAYERS: usize = 32;
/// The same holds if a face reaches over more copies of the image than this.
const MAX_COPIES: f64 = 4.0;
/// With more islands than this, as where each triangle is one, they are too small to judge, and are taken as one.
const MAX_ISLANDS: usize = 16_384;

/// Sets of faces. A face is numbered through the bound faces of all the parts.
struct Sets(Vec<u32>);

impl Sets {
    fn root(&mut self, mut face: u32) -> u32 {
        while self.0[face as usize] != face {
            let above = self.0[self.0[face as usize] as usize];
            (self.0[face as usize], face) = (above, above);
        }
        face
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b) as usize] = a.min(b);
    }

    fn count(&self) -> usize {
        (0..).zip(&self.0).filter(|(face, above)| face == *above).count()
    }
}

/// A bound face of one of the parts.
#[derive(Clone, Copy)]
pub(super) struct Face {
    /// Its place among the faces of all the parts.
    pub number: usize,
    pub part: usize,
    /// Its index in its mesh.
    pub index: usize,
}

pub(super) fn faces<'a>(parts: &'a [MappedFaces<'_>]) -> impl Iterator<Item = Face> + 'a {
    let each = parts
        .iter()
        .enumerate()
        .flat_map(|(part, it)| it.bound.faces.iter().map(move |&index| (part, index)));
    each.enumerate().map(|(number, (part, index))| Face { number, part, index })
}

/// Whether the first few faces alone cover the image over `MAX_LAYERS` times, so that the rest need no look.
pub(super) fn are_plainly_tiling(parts: &[MappedFaces<'_>], layout: ImageLayout) -> bool {
    const FACES: usize = 4096;
    let areas = faces(parts).take(FACES).map(|face| area_on_image(&parts[face.part], face.index, layout));
    areas.sum::<f32>() > MAX_LAYERS as f32
}

/// Square cells of whole texels, from the top left of the image.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    /// The side of a cell, in texels.
    pub step: u32,
    pub columns: usize,
    pub rows: usize,
}

impl Grid {
    pub(super) fn over(layout: ImageLayout) -> Self {
        let step = layout.size[0].max(layout.size[1]).div_ceil(MAX_CELLS);
        let [columns, rows] = layout.size.map(|side| (side / step) as usize);
        Self { step, columns, rows }
    }

    /// Whether a face lies on the image between two rows or two columns of centers, as most of a dense mesh do.
    fn is_missed_by(self, corners: &[DVec2], layout: ImageLayout) -> bool {
        let cells = layout.texels() / f64::from(self.step);
        let next_center = |corner: &DVec2, axis: usize| floor(corner[axis] * cells[axis] + 0.5);
        let is_between = |axis: usize| {
            corners.windows(2).all(|pair| next_center(&pair[0], axis) == next_center(&pair[1], axis))
        };
        corners.iter().all(|corner| corner.cmpge(DVec2::ZERO).all() && corner.cmple(DVec2::ONE).all())
            && (is_between(0) || is_between(1))
    }
}

/// The triangles under the centers of a grid's cells.
#[derive(Default)]
pub(super) struct Covers {
    /// Row by row: an index into `triangles`, and the barycentric weights there.
    pub cells: Vec<Option<(u32, Vec3)>>,
    pub triangles: Vec<Covering>,
}

pub(super) struct Covering {
    pub face: Face,
    /// Its place among the triangles of the face.
    pub triangle: usize,
    pub inputs: [Input; 3],
    /// Equal for triangles of one continuous piece of surface. Stacked and mirrored copies differ in it.
    pub piece: (u32, bool),
}

/// Faces that touch in texture space or share texels are one island.
pub(super) struct Islands {
    /// The island of each face; empty if all are one island.
    of_face: Vec<u32>,
    pub count: usize,
}

impl Islands {
    /// The islands and, if there are several, the triangle under each cell of `grid`.
    pub(super) fn find(parts: &[MappedFaces<'_>], layout: ImageLayout, grid: Grid) -> (Self, Covers) {
        let one = || (Self { of_face: Vec::new(), count: 1 }, Covers::default());
        if are_plainly_tiling(parts, layout) {
            return one();
        }
        let mut sets = joined_at_corners(parts);
        if sets.count() < 2 {
            return one();
        }
        let Some(covers) =
            cover(parts, layout, grid, &mut sets).filter(|_| (2..=MAX_ISLANDS).contains(&sets.count()))
        else {
            return one();
        };
        let (mut of_face, mut count) = (Vec::with_capacity(sets.0.len()), 0);
        for face in 0..sets.0.len() as u32 {
            let root = sets.root(face);
            of_face.push(if root == face { count } else { of_face[root as usize] });
            count += u32::from(root == face);
        }
        (Self { of_face, count: count as usize }, covers)
    }

    pub(super) fn of(&self, face: Face) -> usize {
        self.of_face.get(face.number).map_or(0, |&island| island as usize)
    }
}

/// Joins the faces that have a texture coordinate in common.
fn joined_at_corners(parts: &[MappedFaces<'_>]) -> Sets {
    let mut sets = Sets((0..parts.iter().map(|part| part.bound.faces.len() as u32).sum()).collect());
    // Most corners of a point have the same coordinates, and are joined with no hashing.
    let mut at_points: Vec<Vec<Option<(Vec2, u32)>>> =
        parts.iter().map(|part| vec![None; part.bound.shape.counts().points]).collect();
    let mut others = Vec::new();
    for face in faces(parts) {
        let (MappedFaces { bound, uvs }, number) = (parts[face.part], face.number as u32);
        for corner in bound.shape.corners(face.index) {
            let uv = uvs.at(corner);
            match *at_points[face.part][corner.point].get_or_insert((uv, number)) {
                (first, other) if first == uv => sets.join(number, other),
                _ => others.push((uv, number)),
            }
        }
    }
    if sets.count() > 1 {
        let mut at_uvs = FxHashMap::default();
        for (uv, face) in at_points.into_iter().flatten().flatten().chain(others) {
            sets.join(face, *at_uvs.entry((uv + 0.0).to_array().map(f32::to_bits)).or_insert(face));
        }
    }
    sets
}

/// Finds the triangle under each cell, and joins the faces that share one. `None` for a tiling map.
fn cover(parts: &[MappedFaces<'_>], layout: ImageLayout, grid: Grid, sets: &mut Sets) -> Option<Covers> {
    let pieces: Vec<u32> = (0..sets.0.len() as u32).map(|face| sets.root(face)).collect();
    let (mut cells, mut triangles) =
        (vec![None::<(u32, Vec3)>; grid.columns * grid.rows], Vec::<Covering>::new());
    let mut painted = 0;
    for face in faces(parts) {
        let MappedFaces { bound, uvs } = parts[face.part];
        if bound.shape.with_values(
            face.index,
            |corner| layout.unwrapped(uvs.at(corner)),
            |it| grid.is_missed_by(it, layout),
        ) {
            continue;
        }
        let Some(polygon) = bound.shape.polygon(face.index, Some(uvs)) else { continue };
        for (triangle, corners) in polygon.triangles.iter().enumerate() {
            let inputs = corners.map(|corner| polygon.inputs[corner]);
            let piece = (pieces[face.number], uv_area(inputs.map(|input| input.uv)) < 0.0);
            let index = triangles.len();
            for texels in copies_on_image(inputs, layout)? {
                let Some(raster) = Triangle::new(texels.map(|corner| corner / f64::from(grid.step))) else {
                    continue;
                };
                raster.cover(grid.columns, 0..grid.rows, |column, row, weights| {
                    let cell = &mut cells[row * grid.columns + column];
                    let other = cell.map(|(other, _)| &triangles[other as usize]);
                    other.inspect(|other| sets.join(other.face.number as u32, face.number as u32));
                    if other.is_none_or(|other| piece < other.piece) {
                        *cell = Some((index as u32, weights));
                        if triangles.len() == index {
                            triangles.push(Covering { face, triangle, inputs, piece });
                        }
                    }
                    painted += 1;
                });
            }
            if painted > MAX_LAYERS * cells.len() {
                return None;
            }
        }
    }
    Some(Covers { cells, triangles })
}

/// The triangle's corners in texels, moved onto the image from each copy of the image that it touches.
///
/// `None` if it touches many copies, or a mirrored one.
pub(super) fn copies_on_image(
    inputs: [Input; 3],
    layout: ImageLayout,
) -> Option<impl Iterator<Item = [DVec2; 3]> + use<>> {
    let [a, b, c] = inputs.map(|input| layout.unwrapped(input.uv));
    let half_texel = 0.5 / layout.texels();
    let (low, high) = (a.min(b).min(c) + half_texel, a.max(b).max(c) - half_texel);
    let copies = |axis: usize| {
        let (first, last) = (floor(low[axis].min(high[axis])), floor(high[axis].max(low[axis])));
        match layout.wrap[axis] {
            Wrap::Repeat => (high[axis] - low[axis] < MAX_COPIES).then_some(first..last.saturating_add(1)),
            Wrap::Mirror => (low[axis] >= 0.0 && high[axis] <= 1.0).then_some(0..1),
            _ => Some(0..i64::from(first <= 0 && last >= 0)),
        }
    };
    let (across, down) = (copies(0)?, copies(1)?);
    let offsets = down.flat_map(move |y| across.clone().map(move |x| DVec2::new(x as f64, y as f64)));
    Some(offsets.map(move |offset| [a, b, c].map(|corner| (corner - offset) * layout.texels())))
}
