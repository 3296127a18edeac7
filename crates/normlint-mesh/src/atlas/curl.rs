//! The curl test, island by island, on a grid of the image's mean texels.
//!
//! A loop runs around a square of cells, across any number of triangles. It is followed both on the mesh, where a
//! bake has no circulation, and in the plane of the image, where a painted or tiling map has none.

use std::array;

use glam::{Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::Permutation;
use super::contest::{Contest, Defeats};
use super::islands::{Cover, Grid, Islands};
use super::large_faces::LargeFaces;
use crate::MappedFaces;
use crate::geometry::{Frame, Input, blend, own_tangent};

/// Loops are 1, 2, 4, 8 and 16 cells across. Each size is a witness of its own, since noise can drown one size.
const SIZES: usize = 5;
/// The mean slope that rounding to 8 bits can leave along a loop of each size.
const NOISE: [f32; SIZES] = [0.006, 0.003, 0.002, 0.002, 0.002];
/// A bake on a curved face has a curl of its own, which cancels that of the frame only if the mesh's triangles and
/// tangents are exactly the baker's. So this share of the change of the mesh's normal across a loop is noise too.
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
}

#[derive(Clone, Debug)]
pub(super) struct Nodes {
    grid: Grid,
    nodes: Vec<Option<Node>>,
}

/// The sums around a loop that give its circulation under any permutation.
#[derive(Clone, Copy)]
struct Loop {
    island: u32,
    on_mesh: Rise,
    in_image: Rise,
    /// On the mesh.
    area: f32,
    /// The sum, over the smallest loops inside it, of how much the mesh's normal changes across each.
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

    fn under(self, permutation: Permutation) -> f32 {
        let ([right, up], terms) =
            (permutation.factors(), &self.0[2 * usize::from(permutation.exchanges())..]);
        (terms[0] * right as f32 + terms[1] * up as f32 + self.0[4]).abs()
    }
}

impl Nodes {
    pub(super) fn new(
        parts: &[MappedFaces<'_>],
        grid: Grid,
        covers: &[Option<Cover>],
        islands: &Islands,
        large: &LargeFaces,
    ) -> Self {
        let mut last = None;
        let mut node = |Cover { face, triangle, weights, piece }| {
            if last.is_none_or(|(known, _)| known != (face.number, triangle)) {
                let corners = match large.triangle(face, triangle) {
                    Some(large) => large.corners.map(|corner| (corner.position, corner.frame)),
                    None => {
                        let MappedFaces { bound, uvs } = parts[face.part];
                        let polygon = bound.shape.polygon(face.index, Some(uvs))?;
                        with_own_tangent(polygon.triangles[triangle].map(|corner| polygon.inputs[corner]))
                    }
                };
                last = Some(((face.number, triangle), corners));
            }
            let (_, corners) = last?;
            let position = blend(corners.map(|(position, _)| position), weights);
            let frame = Frame::between(&corners.map(|(_, frame)| frame), weights);
            Some(Node { island: islands.of(face) as u32, piece, position, frame })
        };
        Self { grid, nodes: covers.iter().map(|cover| node((*cover)?)).collect() }
    }

    pub(super) fn step(&self) -> u32 {
        self.grid.step
    }

    /// The witnesses of each of `count` islands. `normals` holds the mean normal of each cell, row by row.
    pub(super) fn vote(&self, normals: &[Vec3], count: usize) -> Vec<Vec<Defeats>> {
        let Grid { columns, rows, .. } = self.grid;
        let mut witnesses = vec![Vec::new(); count];
        if normals.len() != self.nodes.len() {
            return witnesses;
        }
        let square = |width: usize, column: usize, row: usize| {
            [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(across, down)| (row + down) * width + column + across)
        };
        let smallest = |at: usize| {
            let (column, row) = (at % columns, at / columns);
            (column + 1 < columns && row + 1 < rows)
                .then(|| self.smallest_loop(square(columns, column, row), normals))?
        };
        let (mut loops, mut width, mut height): (Vec<_>, _, _) =
            ((0..columns * rows).map(smallest).collect(), columns, rows);
        for (size, noise) in NOISE.into_iter().enumerate() {
            let mut contests = FxHashMap::<u32, Contest>::default();
            for it in loops.iter().flatten() {
                let lengths = [4.0 * it.area.sqrt(), (4 << size) as f32];
                let errors = Permutation::ALL.map(|permutation| {
                    (it.on_mesh.under(permutation) / lengths[0])
                        .min(it.in_image.under(permutation) / lengths[1])
                });
                contests
                    .entry(it.island)
                    .or_default()
                    .cast(errors, noise + NOISE_PER_BEND * it.bend / (1 << size) as f32);
            }
            for (island, contest) in contests {
                witnesses[island as usize].push(contest.defeats(MIN_LEAD));
            }
            let half = width / 2;
            let larger =
                |at: usize| Loop::around(square(width, at % half * 2, at / half * 2).map(|at| loops[at]));
            (loops, width, height) = ((0..half * (height / 2)).map(larger).collect(), half, height / 2);
        }
        witnesses
    }

    /// The loop through the centers of four cells, which are given clockwise from the top left.
    fn smallest_loop(&self, cells: [usize; 4], normals: &[Vec3]) -> Option<Loop> {
        let [a, b, c, d] = cells.map(|cell| self.nodes[cell].as_ref());
        let nodes = [a?, b?, c?, d?];
        if nodes.iter().any(|node| node.piece != nodes[0].piece)
            || cells.iter().any(|&cell| !normals[cell].is_finite())
        {
            return None;
        }
        let (mut on_mesh, mut in_image) = (Rise::default(), Rise::default());
        // By the trapezoid rule, each corner stands for half the step from the corner before it to the one after.
        let steps_in_image =
            [Vec2::new(0.5, 0.5), Vec2::new(0.5, -0.5), Vec2::new(-0.5, -0.5), Vec2::new(-0.5, 0.5)];
        for corner in 0..4 {
            let (normal, frame) = (normals[cells[corner]], nodes[corner].frame);
            let slopes = normal.truncate() / normal.z.max(MIN_Z);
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
        Some(Loop { island: nodes[0].island, on_mesh, in_image, area, bend: (bend[0] + bend[1]) / 2.0 })
    }
}

impl Loop {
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

/// The positions and frames of a small triangle. Its own tangent is near enough to the mean of its neighbors'.
fn with_own_tangent(inputs: [Input; 3]) -> [(Vec3, Frame); 3] {
    let (tangent, sign) = own_tangent(inputs.map(|it| it.position), inputs.map(|it| it.uv));
    inputs.map(|input| (input.position, Frame::orthonormal(tangent, sign, input.normal)))
}
