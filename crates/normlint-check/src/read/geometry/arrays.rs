//! The arrays of one mesh, read once and checked.

use normlint_mesh::{Interpolation, MeshError, Normals, Polygons, Primvar, Shape, UvTransform, Uvs};
use normlint_usd::{GeometryError, Prim};

use crate::model::Placement;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum ArrayError {
    #[error(transparent)]
    Read(#[from] GeometryError),
    #[error(transparent)]
    Arrays(#[from] MeshError),
    #[error("\"{0}\" is not an interpolation")]
    Interpolation(String),
}

/// Polygons and their normals, as a renderer takes them.
pub(crate) struct Geometry {
    pub(crate) shape: Shape,
    pub(crate) face_count: usize,
    pub(crate) is_subdivided: bool,
}

/// One set of texture coordinates.
pub(crate) struct CoordinateSet {
    primvar: Primvar<[f32; 2]>,
}

impl Geometry {
    pub(crate) fn of(prim: &Prim) -> Result<Self, ArrayError> {
        let arrays = prim.mesh()?;
        let face_count = arrays.face_vertex_counts.len();
        let mut polygons =
            Polygons::new(arrays.points, arrays.face_vertex_counts, arrays.face_vertex_indices);
        (polygons.holes, polygons.left_handed) = (arrays.holes, arrays.left_handed);
        // Authored normals count on a subdivision surface too: they are what its map was baked against.
        polygons.normals = match arrays.normals {
            Some(normals) => Normals::Authored(primvar(normals)?),
            None if arrays.smooth => Normals::Smooth,
            None => Normals::Flat,
        };
        let shape = Shape::as_rendered(polygons, arrays.smooth)?;
        Ok(Self { shape, face_count, is_subdivided: arrays.smooth })
    }
}

impl CoordinateSet {
    pub(crate) fn of(prim: &Prim, name: &str) -> Result<Self, ArrayError> {
        let primvar = match prim.primvar(name)? {
            Some(read) => primvar(read)?,
            None => Primvar::new(Interpolation::FaceVarying, Vec::new()),
        };
        Ok(Self { primvar })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.primvar.values.is_empty()
    }

    /// The coordinates after the texture's `placement`, or as stored if its transform is unknown.
    pub(crate) fn placed(&self, placement: &Placement) -> Uvs<'_> {
        let mut uvs = Uvs::from(&self.primvar);
        if let Some(transform) = placement.transform {
            uvs.transform = UvTransform::from_rows(transform.map(|row| row.map(|number| number as f32)));
        }
        uvs
    }
}

/// `None` if the mesh has no such primvar, or it cannot be read as vectors of this length.
pub(crate) fn vectors<const N: usize>(prim: &Prim, name: &str) -> Option<Primvar<[f32; N]>> {
    try_vectors(prim, name).ok()?
}

/// `None` if the mesh has no such primvar.
pub(crate) fn try_vectors<const N: usize>(
    prim: &Prim,
    name: &str,
) -> Result<Option<Primvar<[f32; N]>>, ArrayError> {
    prim.primvar(name)?.map(primvar).transpose()
}

fn primvar<const N: usize>(read: normlint_usd::Primvar<N>) -> Result<Primvar<[f32; N]>, ArrayError> {
    let interpolation = Interpolation::named(&read.interpolation)
        .ok_or(ArrayError::Interpolation(read.interpolation.into()))?;
    let mut primvar = Primvar::new(interpolation, read.values);
    primvar.indices = read.indices;
    Ok(primvar)
}
