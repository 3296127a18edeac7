//! The arrays of a Mesh, read from its primitive.

use std::hash::Hash;

use normlint_gltf::{PrimitiveId, ReadError};

use super::{Gltf, names};
use crate::contents::ContentHasher;
use crate::layer::{Component, Lazy, Stored};
use crate::{LayerError, Numbers};

/// One array attribute of a Mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Array {
    Points,
    Counts,
    Corners,
    Normals,
    Tangents,
    TangentSigns,
    Coordinates(u16),
}

impl Array {
    pub(super) fn name(self) -> String {
        match self {
            Self::Points => "points".into(),
            Self::Counts => "faceVertexCounts".into(),
            Self::Corners => "faceVertexIndices".into(),
            Self::Normals => "normals".into(),
            Self::Tangents => format!("primvars:{}", names::TANGENTS),
            Self::TangentSigns => format!("primvars:{}", names::TANGENT_SIGNS),
            Self::Coordinates(set) => format!("primvars:{}", names::coordinates(set.into())),
        }
    }

    pub(super) fn type_name(self) -> &'static str {
        match self {
            Self::Points => "point3f[]",
            Self::Counts | Self::Corners => "int[]",
            Self::Normals => "normal3f[]",
            Self::Tangents => "vector3f[]",
            Self::TangentSigns => "float[]",
            Self::Coordinates(_) => "texCoord2f[]",
        }
    }

    fn width(self) -> usize {
        match self {
            Self::Counts | Self::Corners | Self::TangentSigns => 1,
            Self::Coordinates(_) => 2,
            Self::Points | Self::Normals | Self::Tangents => 3,
        }
    }
}

/// The attribute of a primitive that a property of its Mesh is read from.
pub(super) fn attribute_of(property: &str) -> Option<String> {
    match (property, property.strip_prefix("primvars:")) {
        ("points", _) => Some("POSITION".into()),
        ("normals", _) => Some("NORMAL".into()),
        (_, Some(names::TANGENTS | names::TANGENT_SIGNS)) => Some("TANGENT".into()),
        (_, primvar) => names::coordinates_attribute(primvar?),
    }
}

fn unreadable(error: ReadError) -> LayerError {
    LayerError::Unreadable(error.to_string())
}

impl Gltf {
    pub(in crate::layer) fn numbers(&self, lazy: Lazy) -> Result<Numbers, LayerError> {
        let (id, array) = self.own(lazy)?;
        Ok(Numbers { width: array.width(), values: self.components(id, array).map_err(unreadable)? })
    }

    /// `None` if the array's elements do not have `N` numbers.
    pub(in crate::layer) fn elements<T: Component, const N: usize>(
        &self,
        lazy: Lazy,
    ) -> Result<Option<Vec<[T; N]>>, LayerError> {
        let (id, array) = self.own(lazy)?;
        let read = || self.components::<T>(id, array).map(bytemuck::cast_vec).map_err(unreadable);
        (array.width() == N).then(read).transpose()
    }

    pub(in crate::layer) fn hash_stored(
        &self,
        lazy: Lazy,
        hasher: &mut ContentHasher,
    ) -> Result<(), LayerError> {
        let (id, array) = self.own(lazy)?;
        array.hash(hasher);
        let attribute = attribute_of(&array.name()).unwrap_or_else(|| "POSITION".into());
        self.document.hash_stored(id, &attribute, hasher).map_err(unreadable)
    }

    /// Where an array lies, unless it is of another layer.
    fn own(&self, Lazy(stored): Lazy) -> Result<(PrimitiveId, Array), LayerError> {
        let Stored::Gltf { mesh, primitive, array } = stored else { return Err(LayerError::foreign_value()) };
        let id = PrimitiveId { mesh: mesh as usize, index: primitive as usize };
        let mesh = self.document.root().meshes.get(id.mesh).filter(|mesh| id.index < mesh.primitives.len());
        mesh.map(|_| (id, array)).ok_or_else(LayerError::foreign_value)
    }

    /// The numbers of an array, end to end.
    fn components<T: Component>(&self, id: PrimitiveId, array: Array) -> Result<Vec<T>, ReadError> {
        fn each<T: Component, const FROM: usize, const TO: usize>(
            elements: Vec<[f32; FROM]>,
            pick: impl Fn([f32; FROM]) -> [f32; TO],
        ) -> Vec<T> {
            let convert = |element| pick(element).map(|number| T::of(number.into()));
            elements.into_iter().map(convert).collect::<Vec<_>>().into_flattened()
        }
        let (document, name) = (&self.document, &attribute_of(&array.name()).unwrap_or_default());
        Ok(match array {
            Array::Counts => vec![T::of_int(3); document.corners(id)?.len() / 3],
            Array::Corners => document.corners(id)?.iter().map(|&corner| T::of_int(corner as i32)).collect(),
            Array::Points | Array::Normals => each(document.attribute::<3>(id, name)?, |vector| vector),
            Array::Tangents => each(document.attribute(id, name)?, |[x, y, z, _]| [x, y, z]),
            Array::TangentSigns => each(document.attribute(id, name)?, |[_, _, _, w]| [w]),
            // glTF's V runs down the image, and USD's up.
            Array::Coordinates(_) => each(document.attribute(id, name)?, |[u, v]| [u, 1.0 - v]),
        })
    }
}
