//! Values that vary over a surface.

use std::fmt;

use glam::Vec2;

use super::error::{MeshError, check_indices};

/// What a primvar has one value for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// The whole mesh.
    Constant,
    /// Each face.
    Uniform,
    /// Each point. On polygons this is the same as `Vertex`.
    Varying,
    /// Each point.
    Vertex,
    /// Each corner of each face.
    FaceVarying,
}

impl Interpolation {
    /// The interpolation that USD calls by this name.
    #[doc(hidden)]
    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::Constant, Self::Uniform, Self::Varying, Self::Vertex, Self::FaceVarying];
        all.into_iter().find(|interpolation| interpolation.to_string() == name)
    }
}

impl fmt::Display for Interpolation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Constant => "constant",
            Self::Uniform => "uniform",
            Self::Varying => "varying",
            Self::Vertex => "vertex",
            Self::FaceVarying => "faceVarying",
        })
    }
}

/// One corner of one face, as each kind of interpolation numbers it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Corner {
    pub face: usize,
    pub point: usize,
    pub index: usize,
}

/// How many faces, points and corners a mesh has.
#[derive(Clone, Copy)]
pub(crate) struct Counts {
    pub faces: usize,
    pub points: usize,
    pub corners: usize,
}

/// Values over a surface, listed directly or through indices.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Primvar<T> {
    /// The values.
    pub values: Vec<T>,
    /// When present, these are what is interpolated, and each picks a value.
    pub indices: Option<Vec<i32>>,
    /// What there is one value, or one index, for.
    pub interpolation: Interpolation,
}

impl<T: Copy> Primvar<T> {
    /// A primvar without indices.
    pub fn new(interpolation: Interpolation, values: Vec<T>) -> Self {
        Self { values, indices: None, interpolation }
    }

    /// A primvar whose indices pick its values.
    pub fn indexed(interpolation: Interpolation, values: Vec<T>, indices: Vec<i32>) -> Self {
        Self { values, indices: Some(indices), interpolation }
    }

    pub(crate) fn check(&self, what: &'static str, counts: Counts) -> Result<(), MeshError> {
        self.check_length(what, counts, usize::eq)
    }

    /// Like [`Self::check`], but values to spare are no fault.
    pub(crate) fn check_enough(&self, what: &'static str, counts: Counts) -> Result<(), MeshError> {
        self.check_length(what, counts, usize::ge)
    }

    fn check_length(
        &self,
        what: &'static str,
        counts: Counts,
        fits: fn(&usize, &usize) -> bool,
    ) -> Result<(), MeshError> {
        let expected = match self.interpolation {
            Interpolation::Constant => 1,
            Interpolation::Uniform => counts.faces,
            Interpolation::Varying | Interpolation::Vertex => counts.points,
            Interpolation::FaceVarying => counts.corners,
        };
        let found = self.indices.as_ref().map_or(self.values.len(), Vec::len);
        if !fits(&found, &expected) {
            return Err(MeshError::PrimvarLength {
                what,
                interpolation: self.interpolation,
                expected,
                found,
            });
        }
        check_indices(what, self.indices.as_deref().unwrap_or_default(), self.values.len())
    }

    /// The value at a corner of the mesh that this primvar was checked against.
    #[inline(always)]
    pub(crate) fn at(&self, corner: Corner) -> T {
        let element = match self.interpolation {
            Interpolation::Constant => 0,
            Interpolation::Uniform => corner.face,
            Interpolation::Varying | Interpolation::Vertex => corner.point,
            Interpolation::FaceVarying => corner.index,
        };
        self.values[self.indices.as_ref().map_or(element, |indices| indices[element] as usize)]
    }
}

/// An affine map of texture coordinates. The default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct UvTransform(glam::Affine2);

impl UvTransform {
    /// Scales, then rotates counterclockwise, then translates, as UsdTransform2d does.
    pub fn new(scale: [f32; 2], rotation_degrees: f32, translation: [f32; 2]) -> Self {
        let angle = rotation_degrees.to_radians();
        Self(glam::Affine2::from_scale_angle_translation(scale.into(), angle, translation.into()))
    }

    /// The transform that makes U from the first row and V from the second, each applied to (u, v, 1).
    pub fn from_rows([u, v]: [[f32; 3]; 2]) -> Self {
        Self(glam::Affine2::from_cols_array(&[u[0], v[0], u[1], v[1], u[2], v[2]]))
    }
}

/// The coordinates that a texture is looked up with.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Uvs<'a> {
    /// The coordinates as the mesh stores them. V points up the image.
    pub primvar: &'a Primvar<[f32; 2]>,
    /// What the material does to them.
    pub transform: UvTransform,
}

impl<'a> From<&'a Primvar<[f32; 2]>> for Uvs<'a> {
    fn from(primvar: &'a Primvar<[f32; 2]>) -> Self {
        Self { primvar, transform: UvTransform::default() }
    }
}

impl Uvs<'_> {
    #[inline(always)]
    pub(crate) fn at(&self, corner: Corner) -> Vec2 {
        let uv = self.transform.0.transform_point2(self.primvar.at(corner).into());
        if uv.is_finite() { uv } else { Vec2::ZERO }
    }
}
