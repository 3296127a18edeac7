//! The curl test, island by island, on a grid of the image's mean texels.
//!
//! A loop runs around a square of cells, across any number of triangles. It is followed both on the mesh, where a
//! bake has no circulation, and in the plane of the image, where a painted or tiling map has none.

use std::array;

use glam::{Vec2, Vec3};

use super::Permutation;
use super::contest::{Contest, Defeats};
use super::islands::{Covering, Covers, Grid, Islands};
use super::large_faces::LargeFaces;
use super::planes::spread;
use crate::geometry::{Frame, blend, own_tangent};

/// Loops are 1, 2, 4, 8 and 16 cells across. Each size is a witness of its own, since noise can drown one size.
const SIZES: usize = 5;
/// The mean slope that rounding to 8 bits can leave along a loop of each size.
const NOISE: [f32; SIZES] = [0.006, 0.003, 0.002, 0.002, 0.002];
/// A bake on a curved face has a curl of its own, which cancels that of the frame only if the mesh's triangles and
/// tangents are exactly the baker's. So this share of the change of the mesh's normal across a loop is noise too,
/// on a triangle whose normals are 60° apart. On the flatter triangles of a denser mesh, it is less in proportion.
const NOISE_PER_BEND: f32 = 0.1;
const MIN_LEAD: u32 = 16;
/// Bounds the slope of a normal that is near or below the horizon.
const MIN_Z: f32 = 0.2;

/// The surface under the center of a cell.
#[derive(Clone, Copy, Debug)]
struct Node {
    island: u32,
    piece: (u32, bool),
    position: Vec3,
    frame: Frame,
    roundness: f32,
    /// Of the mean normal of the cell.
    slopes: Vec2,
}

/// A triangle that lies under some cells.
#[derive(Clone, Debug)]
struct Patch {
    island: u32,
    piece: (u32, bool),
    positions: [Vec3; 3],
    frames: [Frame; 3],
    /// The widest distance between its unit normals, and at most 1.
    roundness: f32,
}

/// The surface under each cell of a grid.
#[derive(Clone, Debug)]
pub(super) struct Nodes {
    grid: Grid,
    /// Row by row: an index into `patches`, and the barycentric weights there.
    cells: Vec<Option<(u32, Vec3)>>,
    patches: Vec<Patch>,
}

/// The sums around a loop that give its circulation under any permutation.
#[derive(Clone, Copy)]
struct Loop {
    island: u32,
    on_mesh: Rise,
    in_image: Rise,
    /// On the mesh.
    area: f32,
    /// The sum, over the smallest loops inside it, of how much the mesh's normal changes across each, times its
    /// triangle's roundness.
    bend: f32,
}

/// A change of height, in five terms: red along the tangent, green along the bitangent, green along the tangent,
/// red along the bitangent, and the mesh's own normal.
#[derive(Clone, Copy, Default)]
struct Rise([f32; 5]);

impl Rise {
    /// `step` is along the tangent, the bitangent and the normal.
    fn new(slopes: Vec2, step: Vec3) -> Self {
        Self([slopes.x * step.x, slopes.y * step.y, slopes.y * step.x, slopes.x * step.y, step.z])
    }

    fn plus(self, other: Self) -> Self {
        Self(array::from_fn(|term| self.0[term] + other.0[term]))
    }

    #[inline(always)]
    fn under(self, permutation: Permutation) -> f32 {
        let ([right, up], terms) =
            (permutation.factors(), &self.0[2 * usize::from(permutation.exchanges())..]);
        (terms[0] * right as f32 + terms[1] * up as f32 + self.0[4]).abs()
    }
}

impl Nodes {
    pub(super) fn new(grid: Grid, covers: Covers, islands: &Islands, large: &LargeFaces) -> Self {
        let patch = |Covering { face, triangle, inputs, piece }| {
            let positions = inputs.map(|input| input.position);
            let frames = match large.triangle(face, triangle) {
                Some(large) => large.corners.map(|corner| corner.frame),
                // The tangent of a small triangle is near enough to the mean of its neighbors'.
                None => {
                    let (tangent, sign) = own_tangent(positions, inputs.map(|input| input.uv));
                    inputs.map(|input| Frame::orthonormal(tangent, sign, input.normal))
                }
            };
            let roundness = spread(inputs.map(|input| input.normal)).min(1.0);
            Patch { island: islands.of(face) as u32, piece, positions, frames, roundness }
        };
        Self { grid, cells: covers.cells, patches: covers.triangles.into_iter().map(patch).collect() }
    }

    pub(super) fn step(&self) -> u32 {
        self.grid.step
    }

    /// The witnesses of each of `count` islands. `normals` gives the mean normal of each cell, row by row.
    pub(super) fn vote(&self, mut normals: impl Iterator<Item = Vec3>, count: usize) -> Vec<Vec<Defeats>> {
        let mut contests: Vec<Option<Box<[Contest; SIZES]>>> = vec![None; count];
        // Only the last row of nodes is held, and for each size a row of loops that waits for the one below it.
        let (mut above, mut waiting) = (Vec::new(), [const { None::<Vec<Option<Loop>>> }; SIZES]);
        for cells in self.cells.chunks(self.grid.columns.max(1)) {
            let nodes: Vec<_> =
                cells.iter().zip(&mut normals).map(|(&cell, normal)| self.node(cell?, normal)).collect();
            let smallest = |(top, bottom): (&[Option<Node>], &[Option<Node>])| {
                Loop::through([top[0].as_ref()?, top[1].as_ref()?, bottom[1].as_ref()?, bottom[0].as_ref()?])
            };
            let mut loops: Vec<_> = above.windows(2).zip(nodes.windows(2)).map(smallest).collect();
            if std::mem::replace(&mut above, nodes).is_empty() {
                continue;
            }
            for (size, waiting) in waiting.iter_mut().enumerate() {
                for it in loops.iter().flatten() {
                    it.cast(size, &mut contests[it.island as usize].get_or_insert_default()[size]);
                }
                let Some(top) = waiting.take() else {
                    *waiting = Some(loops);
                    break;
                };
                let squares = top.chunks_exact(2).zip(loops.chunks_exact(2));
                loops = squares
                    .map(|(top, bottom)| Loop::around([top[0], top[1], bottom[1], bottom[0]]))
                    .collect();
            }
        }
        let witnesses = |sizes: &Option<Box<[Contest; SIZES]>>| {
            sizes.iter().flat_map(|it| it.map(|it| it.defeats(MIN_LEAD))).collect()
        };
        contests.iter().map(witnesses).collect()
    }

    fn node(&self, (patch, weights): (u32, Vec3), normal: Vec3) -> Option<Node> {
        let Patch { island, piece, positions, ref frames, roundness } = self.patches[patch as usize];
        normal.is_finite().then(|| Node {
            island,
            piece,
            position: blend(positions, weights),
            frame: Frame::between(frames, weights),
            roundness,
            slopes: normal.truncate() / normal.z.max(MIN_Z),
        })
    }
}

impl Loop {
    /// The loop through the centers of four cells, which are given clockwise from the top left.
    fn through(nodes: [&Node; 4]) -> Option<Self> {
        if nodes.iter().any(|node| node.piece != nodes[0].piece) {
            return None;
        }
        let (mut on_mesh, mut in_image) = (Rise::default(), Rise::default());
        // By the trapezoid rule, each corner stands for half the step from the corner before it to the one after.
        let steps_in_image =
            [Vec2::new(0.5, 0.5), Vec2::new(0.5, -0.5), Vec2::new(-0.5, -0.5), Vec2::new(-0.5, 0.5)];
        for corner in 0..4 {
            let Node { frame, slopes, .. } = *nodes[corner];
            let step = (nodes[(corner + 1) % 4].position - nodes[(corner + 3) % 4].position) / 2.0;
            let in_frame =
                Vec3::new(frame.tangent.dot(step), frame.bitangent.dot(step), frame.normal.dot(step));
            on_mesh = on_mesh.plus(Rise::new(slopes, in_frame));
            in_image = in_image.plus(Rise::new(slopes, steps_in_image[corner].extend(0.0)));
        }
        let area =
            (nodes[2].position - nodes[0].position).cross(nodes[3].position - nodes[1].position).length()
                / 2.0;
        let bend = [0, 1].map(|corner| nodes[corner].frame.normal.distance(nodes[corner + 2].frame.normal));
        let bend = nodes[0].roundness * (bend[0] + bend[1]) / 2.0;
        Some(Self { island: nodes[0].island, on_mesh, in_image, area, bend })
    }

    /// Votes, as a loop of 2 to the power of `size` cells across.
    fn cast(&self, size: usize, contest: &mut Contest) {
        let cells = (1 << size) as f32;
        let [on_mesh, in_image] = [self.area.sqrt(), cells].map(|side| 1.0 / (4.0 * side));
        let error = |permutation| {
            (self.on_mesh.under(permutation) * on_mesh).min(self.in_image.under(permutation) * in_image)
        };
        contest.cast(Permutation::ALL.map(error), NOISE[size] + NOISE_PER_BEND * self.bend / cells);
    }

    /// The loop around four that form a square. The sides that they share cancel.
    fn around([a, b, c, d]: [Option<Self>; 4]) -> Option<Self> {
        let join = |a: Self, b: Self| Self {
            on_mesh: a.on_mesh.plus(b.on_mesh),
            in_image: a.in_image.plus(b.in_image),
            area: a.area + b.area,
            bend: a.bend + b.bend,
            ..a
        };
        Some(join(join(a?, b?), join(c?, d?)))
    }
}
