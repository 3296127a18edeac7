//! Polygons whose arrays are known to agree.

use glam::Vec3;

use super::error::{MeshError, check_indices};
use super::primvar::{Corner, Counts};
use super::tangents::Threads;
use super::triangulate::{area_vector, direction};
use crate::{Interpolation, Mesh, Primvar, Uvs};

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
    /// The normals in `polygons` come from the file, and were not computed here.
    has_authored_normals: bool,
    dropped_normals: Option<MeshError>,
}

impl Shape {
    /// Checks that the arrays agree with each other.
    pub fn new(polygons: Polygons) -> Result<Self, MeshError> {
        let mut shape = Self::as_rendered(polygons, false)?;
        shape.dropped_normals.take().map_or(Ok(shape), Err)
    }

    /// Like [`Shape::new`], but drops authored normals that do not fit the mesh, as a renderer does.
    ///
    /// Smooth normals take their place if the mesh is `subdivided`, and otherwise flat ones.
    #[doc(hidden)]
    pub fn as_rendered(polygons: Polygons, subdivided: bool) -> Result<Self, MeshError> {
        let (mut starts, mut corners) = (Vec::with_capacity(polygons.face_vertex_counts.len() + 1), 0_usize);
        starts.push(0);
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

        let mut shape =
            Self { polygons, starts, is_hole, has_authored_normals: false, dropped_normals: None };
        if let Normals::Authored(normals) = &shape.polygons.normals {
            shape.dropped_normals = normals.check("normal", shape.counts()).err();
            shape.has_authored_normals = shape.dropped_normals.is_none();
        }
        if shape.dropped_normals.is_some() {
            shape.polygons.normals = if subdivided { Normals::Smooth } else { Normals::Flat };
        }
        if shape.polygons.normals == Normals::Smooth {
            shape.polygons.normals = Normals::Authored(shape.smooth_normals());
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
        Ok(self.framed(&self.visible_faces(faces)?, uvs, color_uvs, Threads::Pool))
    }

    pub(crate) fn counts(&self) -> Counts {
        let (points, corners) = (self.polygons.points.len(), self.polygons.face_vertex_indices.len());
        Counts { faces: self.is_hole.len(), points, corners }
    }

    /// In rising order, without holes.
    pub(crate) fn visible_faces(&self, subset: Option<&[i32]>) -> Result<Vec<usize>, MeshError> {
        check_indices("subset face", subset.unwrap_or_default(), self.is_hole.len())?;
        let mut faces: Vec<usize> = match subset {
            Some(faces) => faces.iter().map(|&face| face as usize).collect(),
            None => (0..self.is_hole.len()).collect(),
        };
        if subset.is_some() && !faces.is_sorted_by(|a, b| a < b) {
            faces.sort_unstable();
            faces.dedup();
        }
        if !self.polygons.holes.is_empty() {
            faces.retain(|&face| !self.is_hole[face]);
        }
        Ok(faces)
    }

    /// Counterclockwise from the front, starting at the face's first corner.
    #[inline]
    pub(crate) fn corners(&self, face: usize) -> impl ExactSizeIterator<Item = Corner> {
        let (start, end) = (self.starts[face], self.starts[face + 1]);
        (0..end - start).map(move |step| {
            let index = if self.polygons.left_handed && step > 0 { end - step } else { start + step };
            Corner { face, point: self.polygons.face_vertex_indices[index] as usize, index }
        })
    }

    /// Calls `then` with a value for each of the face's [`corners`](Self::corners).
    ///
    /// For passes over every face: it is compiled apart for triangles and for quads, which unrolls `then`.
    #[inline(always)]
    pub(crate) fn with_values<T, R>(
        &self,
        face: usize,
        value: impl Fn(Corner) -> T,
        then: impl FnOnce(&[T]) -> R,
    ) -> R {
        let (start, points) = (self.starts[face], self.face_points(face));
        let corner = |step: usize| Corner { face, point: points[step] as usize, index: start + step };
        let second = |count: usize| if self.polygons.left_handed { count - 1 } else { 1 };
        match points.len() {
            3 => then(&[value(corner(0)), value(corner(second(3))), value(corner(3 - second(3)))]),
            4 => then(&[
                value(corner(0)),
                value(corner(second(4))),
                value(corner(2)),
                value(corner(4 - second(4))),
            ]),
            _ => then(&self.corners(face).map(value).collect::<Vec<_>>()),
        }
    }

    /// As the file lists them, whatever the winding.
    #[inline]
    pub(super) fn face_points(&self, face: usize) -> &[i32] {
        &self.polygons.face_vertex_indices[self.starts[face]..self.starts[face + 1]]
    }

    pub(super) fn points(&self) -> &[[f32; 3]] {
        &self.polygons.points
    }

    #[inline]
    pub(crate) fn position(&self, corner: Corner) -> Vec3 {
        self.polygons.points[corner.point].into()
    }

    /// Twice the face's area, along the normal that its winding gives.
    #[inline(always)]
    pub(crate) fn area_vector(&self, face: usize) -> Vec3 {
        self.with_values(face, |corner| self.position(corner), area_vector)
    }

    /// The unit shading normal, unless the face is flat or the normal has no direction.
    pub(crate) fn normal(&self, corner: Corner) -> Option<Vec3> {
        match &self.polygons.normals {
            Normals::Authored(normals) => direction(normals.at(corner).into()),
            Normals::Flat | Normals::Smooth => None,
        }
    }

    pub(crate) fn has_authored_normals(&self) -> bool {
        self.has_authored_normals
    }

    /// Why [`Shape::as_rendered`] dropped the authored normals.
    pub(crate) fn dropped_normals(&self) -> Option<&MeshError> {
        self.dropped_normals.as_ref()
    }

    pub(crate) fn smooth_normals(&self) -> Primvar<[f32; 3]> {
        let mut sums = vec![Vec3::ZERO; self.polygons.points.len()];
        for face in 0..self.is_hole.len() {
            let area = self.area_vector(face);
            if area.is_finite() {
                self.face_points(face).iter().for_each(|&point| sums[point as usize] += area);
            }
        }
        Primvar::new(Interpolation::Vertex, sums.into_iter().map(Into::into).collect())
    }
}
