//! Tells whether two meshes are the same from the bytes that their layers store, which is quicker than reading them.

use std::hash::Hash;

use super::GeometryError;
use super::mesh::MESH_ATTRIBUTES;
use crate::contents::ContentHasher;
use crate::{ContentHash, Prim, Value};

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
        for (number, &name) in attributes.iter().enumerate() {
            let Some(property) = self.property(name) else { continue };
            let Some(authored) = property.authored() else { continue };
            let (value, interpolation) = (authored.value(), property.field("interpolation"));
            (number, interpolation.and_then(Value::as_str), std::mem::discriminant(value)).hash(&mut hasher);
            match value {
                Value::Array(array) => (authored.site.file().layer)
                    .hash_stored(*array, &mut hasher)
                    .map_err(|error| GeometryError::unreadable(name, &authored.site, error))?,
                Value::String(token) => token.hash(&mut hasher),
                other => format!("{other:?}").hash(&mut hasher),
            }
        }
        Ok(hasher.content_hash())
    }
}
