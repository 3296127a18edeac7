//! Runs MikkTSpace over triangles and quads, in batches of bounded size.

use std::ops::Range;

use bevy_mikktspace::{Geometry, TangentSpace};
use glam::{Vec2, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Frame, Vertex};

/// A tangent depends only on the faces at its vertex, so a batch that brings its neighbors along is exact.
const BATCH_FACES: usize = 4096;
/// MikkTSpace recurses around a vertex, and takes the square of its faces in time. Larger fans are cut up.
const MAX_FACES_AT_VERTEX: usize = 256;

/// A face's corner before it has a tangent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Input {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
}

/// Where the batches run.
#[derive(Clone, Copy)]
pub(crate) enum Threads {
    /// For a caller that may hold a lock which rayon's other work would wait for.
    Current,
    /// The current rayon pool.
    Pool,
}

/// Collects faces, and gives frames to the triangles that were asked for.
#[derive(Default)]
pub(super) struct FrameBuilder {
    indices: FxHashMap<[u32; 8], u32>,
    /// Corners are one vertex when position, normal and UV are all equal, even if the mesh is unwelded.
    welded: Vec<Input>,
    /// Indices into `welded`, face by face.
    corners: Vec<u32>,
    /// Ranges of `corners`, each of three or four.
    faces: Vec<Range<usize>>,
    wanted_faces: Vec<usize>,
    /// Indices into `corners`.
    triangles: Vec<[usize; 3]>,
}

impl FrameBuilder {
    /// Adds a polygon. Unless it is `wanted`, it only has its say in the tangents of its neighbors.
    ///
    /// As in Blender, MikkTSpace sees a quad whole and a larger polygon as its triangles.
    pub(super) fn push(&mut self, corners: &[Input], triangles: &[[usize; 3]], wanted: bool) {
        if corners.len() == 4 {
            self.push_face(corners, triangles, wanted);
        } else {
            for triangle in triangles {
                self.push_face(&triangle.map(|corner| corners[corner]), &[[0, 1, 2]], wanted);
            }
        }
    }

    /// The vertices, and the wanted triangles in the order of their arrival.
    pub(super) fn finish(self, threads: Threads) -> (Vec<Vertex>, Vec<[u32; 3]>) {
        let tangents = self.tangents(threads);
        let (mut indices, mut vertices) = (FxHashMap::default(), Vec::new());
        let mut vertex = |corner: usize| {
            let (welded, tangent) = (self.corners[corner], tangents[corner]);
            *indices.entry((welded, tangent.map(f32::to_bits))).or_insert_with(|| {
                let Input { position, normal, uv } = self.welded[welded as usize];
                let frame = Frame::orthonormal(Vec3::from_slice(&tangent), tangent[3], normal);
                vertices.push(Vertex { position, uv, frame });
                vertices.len() as u32 - 1
            })
        };
        let triangles = self.triangles.iter().map(|triangle| triangle.map(&mut vertex)).collect();
        (vertices, triangles)
    }

    fn push_face(&mut self, corners: &[Input], triangles: &[[usize; 3]], wanted: bool) {
        let start = self.corners.len();
        for corner in corners {
            // Adding zero turns -0 into 0.
            let (position, normal, uv) = (corner.position + 0.0, corner.normal + 0.0, corner.uv + 0.0);
            let key = [position.x, position.y, position.z, normal.x, normal.y, normal.z, uv.x, uv.y];
            self.corners.push(*self.indices.entry(key.map(f32::to_bits)).or_insert_with(|| {
                self.welded.push(Input { position, normal, uv });
                self.welded.len() as u32 - 1
            }));
        }
        if wanted {
            self.wanted_faces.push(self.faces.len());
            self.triangles.extend(triangles.iter().map(|triangle| triangle.map(|corner| start + corner)));
        }
        self.faces.push(start..self.corners.len());
    }

    fn vertices(&self, face: usize) -> &[u32] {
        &self.corners[self.faces[face].clone()]
    }

    /// The tangent and sign at each corner of the wanted faces.
    fn tangents(&self, threads: Threads) -> Vec<[f32; 4]> {
        let mut tangents = vec![NO_TANGENT; self.corners.len()];
        if self.welded.windows(2).all(|pair| pair[0].uv == pair[1].uv) {
            return tangents;
        }
        let fans = Fans::new(self);
        let in_large_fan = |&face: &usize| {
            self.vertices(face).iter().any(|&vertex| fans.around(vertex).len() > MAX_FACES_AT_VERTEX)
        };
        let (crowded, ordinary): (Vec<usize>, Vec<usize>) =
            self.wanted_faces.iter().copied().partition(in_large_fan);
        let with_neighbors = |faces: &[usize]| {
            let mut vertices: Vec<u32> =
                faces.iter().flat_map(|&face| self.vertices(face)).copied().collect();
            vertices.sort_unstable();
            vertices.dedup();
            let mut neighbors: Vec<usize> =
                vertices.iter().flat_map(|&vertex| fans.around(vertex)).map(|&face| face as usize).collect();
            neighbors.sort_unstable();
            neighbors.dedup();
            neighbors.retain(|face| !in_large_fan(face));
            neighbors
        };
        let ordinary = ordinary.chunks(BATCH_FACES).map(|faces| (faces, false));
        let chunks: Vec<_> =
            ordinary.chain(crowded.chunks(MAX_FACES_AT_VERTEX).map(|faces| (faces, true))).collect();
        let run = |&(faces, is_crowded): &(&[usize], bool)| {
            if is_crowded {
                Batch::run(self, faces, faces)
            } else {
                Batch::run(self, &with_neighbors(faces), faces)
            }
        };
        let batches: Vec<_> = match threads {
            Threads::Pool if chunks.len() > 1 => chunks.par_iter().map(run).collect(),
            _ => chunks.iter().map(run).collect(),
        };
        batches.into_iter().flatten().for_each(|(corner, tangent)| tangents[corner] = tangent);
        tangents
    }
}

/// For a corner with no UV area around it. Any direction across its normal will do.
const NO_TANGENT: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

/// The faces around each welded vertex.
struct Fans {
    starts: Vec<usize>,
    faces: Vec<u32>,
}

impl Fans {
    fn new(builder: &FrameBuilder) -> Self {
        let mut starts = vec![0; builder.welded.len() + 1];
        builder.corners.iter().for_each(|&vertex| starts[vertex as usize] += 1);
        (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut faces = vec![0; builder.corners.len()];
        for face in 0..builder.faces.len() {
            for &vertex in builder.vertices(face) {
                starts[vertex as usize] -= 1;
                faces[starts[vertex as usize]] = face as u32;
            }
        }
        Self { starts, faces }
    }

    fn around(&self, vertex: u32) -> &[u32] {
        &self.faces[self.starts[vertex as usize]..self.starts[vertex as usize + 1]]
    }
}

struct Batch<'a> {
    builder: &'a FrameBuilder,
    faces: &'a [usize],
    /// In rising order.
    wanted: &'a [usize],
    tangents: Vec<(usize, [f32; 4])>,
}

impl<'a> Batch<'a> {
    fn run(builder: &'a FrameBuilder, faces: &'a [usize], wanted: &'a [usize]) -> Vec<(usize, [f32; 4])> {
        let mut batch = Self { builder, faces, wanted, tangents: Vec::new() };
        // The error type has no variants, and a corner that gets no tangent has a default.
        bevy_mikktspace::generate_tangents(&mut batch).map(|()| batch.tangents).unwrap_or_default()
    }

    fn input(&self, face: usize, corner: usize) -> &Input {
        &self.builder.welded[self.builder.vertices(self.faces[face])[corner] as usize]
    }
}

impl Geometry for Batch<'_> {
    fn num_faces(&self) -> usize {
        self.faces.len()
    }

    fn num_vertices_of_face(&self, face: usize) -> usize {
        self.builder.faces[self.faces[face]].len()
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.input(face, corner).position.into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.input(face, corner).normal.into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        self.input(face, corner).uv.into()
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        let face = self.faces[face];
        if let (Some(space), Ok(_)) = (space, self.wanted.binary_search(&face)) {
            self.tangents.push((self.builder.faces[face].start + corner, space.tangent_encoded()));
        }
    }
}
