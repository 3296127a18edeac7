//! Polygons whose arrays are known to agree.

use glam::{Vec2, Vec3};

use super::error::{MeshError, check_indices};
use super::frames::{FrameBuilder, Input};
use super::primvar::{Corner, Counts};
use super::triangulate::{area_vector, direction, triangulate};
use crate::{Interpolation, Mesh, Primvar, Uvs};

/// Beyond this, products of coordinates overflow.
const MAX_COORDINATE: f32 = 1e18;

/// Where a surface's normals come from.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Normals {
    /// Each face has its own.
    #[default]
    Flat,
    /// Each point has the average of the faces around it.
    Smooth,
    /// As given. One of zero length gives way to its face's.
    Authored(Primvar<[f32; 3]>),
}

/// The arrays of a polygon mesh, as a file gives them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Polygons {
    /// Positions in object space.
    pub points: Vec<[f32; 3]>,
    /// The number of corners of each face.
    pub face_vertex_counts: Vec<i32>,
    /// The point at each corner, face by face.
    pub face_vertex_indices: Vec<i32>,
    /// Faces that are left out.
    pub holes: Vec<i32>,
    /// Faces wind clockwise when seen from the front.
    pub left_handed: bool,
    /// The shading normals.
    pub normals: Normals,
}

impl Polygons {
    /// Right-handed polygons with flat normals and no holes.
    pub fn new(points: Vec<[f32; 3]>, face_vertex_counts: Vec<i32>, face_vertex_indices: Vec<i32>) -> Self {
        Self { points, face_vertex_counts, face_vertex_indices, ..Self::default() }
    }
}

/// Checked polygons, from which each material takes the [`Mesh`] that it is bound to.
#[derive(Clone, Debug)]
pub struct Shape {
    polygons: Polygons,
    /// Each face's first corner, and lastly the number of corners.
    starts: Vec<usize>,
    is_hole: Vec<bool>,
}

impl Shape {
    /// Checks that the arrays agree with each other.
    pub fn new(polygons: Polygons) -> Result<Self, MeshError> {
        let (mut starts, mut corners) = (vec![0], 0_usize);
        for (face, &count) in polygons.face_vertex_counts.iter().enumerate() {
            let count = usize::try_from(count).map_err(|_| MeshError::NegativeCount { face, count })?;
            corners = corners.saturating_add(count);
            starts.push(corners);
        }
        if corners != polygons.face_vertex_indices.len() {
            return Err(MeshError::CornerCount {
                expected: corners,
                found: polygons.face_vertex_indices.len(),
            });
        }
        check_indices("face vertex", &polygons.face_vertex_indices, polygons.points.len())?;
        let mut is_hole = vec![false; polygons.face_vertex_counts.len()];
        check_indices("hole", &polygons.holes, is_hole.len())?;
        polygons.holes.iter().for_each(|&face| is_hole[face as usize] = true);

        let mut shape = Self { polygons, starts, is_hole };
        match &shape.polygons.normals {
            Normals::Authored(normals) => normals.check("normal", shape.counts())?,
            Normals::Smooth => shape.polygons.normals = Normals::Authored(shape.smooth_normals()),
            Normals::Flat => {}
        }
        Ok(shape)
    }

    /// Triangulates the given faces, or all of them. Faces with a point that is NaN or absurdly far are left out.
    ///
    /// `uvs` place the normal map and give the tangent frames.
    /// `color_uvs` place a preview's other textures, where those differ.
    pub fn mesh(
        &self,
        faces: Option<&[i32]>,
        uvs: Option<Uvs<'_>>,
        color_uvs: Option<Uvs<'_>>,
    ) -> Result<Mesh, MeshError> {
        for uvs in uvs.iter().chain(&color_uvs) {
            uvs.primvar.check("texture coordinate", self.counts())?;
        }
        let mut builder = FrameBuilder::default();
        let mut color_corners = Vec::new();
        for face in self.visible_faces(faces)? {
            let corners = self.corners(face);
            let points = self.points(&corners);
            if !points.iter().all(|point| point.abs().cmple(Vec3::splat(MAX_COORDINATE)).all()) {
                continue;
            }
            let face_normal = direction(area_vector(&points)).unwrap_or(Vec3::Z);
            for triangle in triangulate(&points) {
                builder.push(triangle.map(|i| Input {
                    position: points[i],
                    normal: self.authored_normal(corners[i]).unwrap_or(face_normal),
                    uv: uvs.map_or(Vec2::ZERO, |uvs| uvs.at(corners[i])),
                }));
                color_corners.extend(color_uvs.map(|uvs| triangle.map(|i| uvs.at(corners[i]))));
            }
        }
        let (vertices, triangles) = builder.finish();
        Ok(Mesh { vertices, triangles, color_uvs: color_corners })
    }

    fn counts(&self) -> Counts {
        let (points, corners) = (self.polygons.points.len(), self.polygons.face_vertex_indices.len());
        Counts { faces: self.is_hole.len(), points, corners }
    }

    fn visible_faces(&self, subset: Option<&[i32]>) -> Result<Vec<usize>, MeshError> {
        check_indices("subset face", subset.unwrap_or_default(), self.is_hole.len())?;
        let mut faces: Vec<usize> = match subset {
            Some(faces) => faces.iter().map(|&face| face as usize).collect(),
            None => (0..self.is_hole.len()).collect(),
        };
        faces.sort_unstable();
        faces.dedup();
        faces.retain(|&face| !self.is_hole[face]);
        Ok(faces)
    }

    /// Anticlockwise from the front, starting at the face's first corner.
    fn corners(&self, face: usize) -> Vec<Corner> {
        let corner = |index| Corner { face, point: self.polygons.face_vertex_indices[index] as usize, index };
        let mut corners: Vec<Corner> = (self.starts[face]..self.starts[face + 1]).map(corner).collect();
        if let (true, Some(rest)) = (self.polygons.left_handed, corners.get_mut(1..)) {
            rest.reverse();
        }
        corners
    }

    fn points(&self, corners: &[Corner]) -> Vec<Vec3> {
        corners.iter().map(|corner| self.polygons.points[corner.point].into()).collect()
    }

    fn authored_normal(&self, corner: Corner) -> Option<Vec3> {
        match &self.polygons.normals {
            Normals::Authored(normals) => direction(normals.at(corner).into()),
            Normals::Flat | Normals::Smooth => None,
        }
    }

    fn smooth_normals(&self) -> Primvar<[f32; 3]> {
        let mut sums = vec![Vec3::ZERO; self.polygons.points.len()];
        for face in 0..self.is_hole.len() {
            let corners = self.corners(face);
            let area = area_vector(&self.points(&corners));
            if area.is_finite() {
                corners.iter().for_each(|corner| sums[corner.point] += area);
            }
        }
        Primvar::new(Interpolation::Vertex, sums.into_iter().map(Into::into).collect())
    }
}
