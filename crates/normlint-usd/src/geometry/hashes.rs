//! Tells whether two meshes are the same from the bytes that their layers store, which is quicker than reading them.

use super::GeometryError;
use crate::contents::ContentHasher;
use crate::{ContentHash, Prim, Value};

/// All that [`Prim::mesh`] reads of a Mesh.
const MESH_ATTRIBUTES: [&str; 10] = [
    "points",
    "faceVertexCounts",
    "faceVertexIndices",
    "holeIndices",
    "orientation",
    "subdivisionScheme",
    "normals",
    "normals:indices",
    "primvars:normals",
    "primvars:normals:indices",
];

#[doc(hidden)]
impl Prim {
    /// Equal only for Mesh prims whose [`mesh`](Self::mesh) is.
    pub fn mesh_hash(&self) -> Result<ContentHash, GeometryError> {
        self.hash_of(&MESH_ATTRIBUTES)
    }

    /// The same for [`primvar`](Self::primvar).
    pub fn primvar_hash(&self, name: &str) -> Result<ContentHash, GeometryError> {
        self.hash_of(&[&format!("primvars:{name}"), &format!("primvars:{name}:indices")])
    }

    /// The same for [`subset_faces`](Self::subset_faces).
    pub fn subset_hash(&self) -> Result<ContentHash, GeometryError> {
        self.hash_of(&["indices"])
    }

    fn hash_of(&self, attributes: &[&str]) -> Result<ContentHash, GeometryError> {
        let mut hasher = ContentHasher::default();
        for &name in attributes {
            hasher.describe(format_args!("{name}"));
            let Some(property) = self.property(name) else { continue };
            let Some(authored) = property.authored() else { continue };
            hasher.describe(format_args!("{:?}", property.field("interpolation")));
            match authored.value() {
                Value::Array(array) => (authored.site.file().layer)
                    .hash_stored(*array, &mut hasher)
                    .map_err(|error| GeometryError::Unreadable(name.into(), error))?,
                other => hasher.describe(format_args!("{other:?}")),
            }
        }
        Ok(hasher.finish())
    }
}
