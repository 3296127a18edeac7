//! The arrays of one mesh, read once and checked.

use std::hash::{Hash, Hasher};

use normlint_mesh::{Interpolation, MeshError, Normals, Polygons, Primvar, Shape, UvTransform, Uvs};
use normlint_usd::{GeometryError, Prim};
use xxhash_rust::xxh3::Xxh3Default;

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
    /// Equal for equal arrays, in any file.
    pub(crate) hash: u128,
}

/// One set of texture coordinates.
pub(crate) struct CoordinateSet {
    primvar: Primvar<[f32; 2]>,
    pub(crate) hash: u128,
}

impl Geometry {
    pub(crate) fn of(prim: &Prim) -> Result<Self, ArrayError> {
        let (arrays, mut hasher) = (prim.mesh()?, Xxh3Default::new());
        (&arrays.face_vertex_counts, &arrays.face_vertex_indices, &arrays.holes).hash(&mut hasher);
        (arrays.left_handed, arrays.smooth).hash(&mut hasher);
        hash_floats(arrays.points.as_flattened(), &mut hasher);
        let face_count = arrays.face_vertex_counts.len();
        let mut polygons =
            Polygons::new(arrays.points, arrays.face_vertex_counts, arrays.face_vertex_indices);
        (polygons.holes, polygons.left_handed) = (arrays.holes, arrays.left_handed);
        // Authored normals count on a subdivision surface too: they are what its map was baked against.
        polygons.normals = match arrays.normals {
            Some(normals) => Normals::Authored(primvar(normals, &mut hasher)?),
            None if arrays.smooth => Normals::Smooth,
            None => Normals::Flat,
        };
        let shape = Shape::as_rendered(polygons, arrays.smooth)?;
        Ok(Self { shape, face_count, is_subdivided: arrays.smooth, hash: hasher.digest128() })
    }
}

impl CoordinateSet {
    pub(crate) fn of(prim: &Prim, name: &str) -> Result<Self, ArrayError> {
        let mut hasher = Xxh3Default::new();
        let primvar = match prim.primvar(name)? {
            Some(read) => primvar(read, &mut hasher)?,
            None => Primvar::new(Interpolation::FaceVarying, Vec::new()),
        };
        Ok(Self { primvar, hash: hasher.digest128() })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.primvar.values.is_empty()
    }

    /// As a texture reads them, or as they are stored if that is not known.
    pub(crate) fn placed(&self, placement: &Placement) -> Uvs<'_> {
        let mut uvs = Uvs::from(&self.primvar);
        if let Some(transform) = placement.transform {
            uvs.transform = UvTransform::from_rows(transform.map(|row| row.map(|number| number as f32)));
        }
        uvs
    }
}

fn primvar<const N: usize>(
    read: normlint_usd::Primvar<N>,
    hasher: &mut impl Hasher,
) -> Result<Primvar<[f32; N]>, ArrayError> {
    (&read.interpolation, &read.indices).hash(hasher);
    hash_floats(read.values.as_flattened(), hasher);
    let interpolation = Interpolation::named(&read.interpolation)
        .ok_or(ArrayError::Interpolation(read.interpolation.into()))?;
    let mut primvar = Primvar::new(interpolation, read.values);
    primvar.indices = read.indices;
    Ok(primvar)
}

fn hash_floats(numbers: &[f32], hasher: &mut impl Hasher) {
    bytemuck::cast_slice::<_, u32>(numbers).hash(hasher);
}
