//! The arrays of a mesh.

use std::sync::Arc;

use super::arrays::{elements, integers, token};
use super::{GeometryError, implicit};
use crate::{Prim, Token, Value};

/// Every attribute that [`Prim::mesh`] reads from a Mesh. Its hash and the copy of a live stage take the same ones.
pub const MESH_ATTRIBUTES: [&str; 10] = [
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

/// The polygons of a prim, as authored. Nothing checks that the arrays agree.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshArrays {
    /// `points`.
    pub points: Vec<[f32; 3]>,
    /// `faceVertexCounts`.
    pub face_vertex_counts: Vec<i32>,
    /// `faceVertexIndices`.
    pub face_vertex_indices: Vec<i32>,
    /// `holeIndices`.
    pub holes: Vec<i32>,
    /// `orientation` is `leftHanded`.
    pub left_handed: bool,
    /// `primvars:normals`, or else `normals`.
    pub normals: Option<Primvar<3>>,
    /// The subdivision scheme rounds the surface, so computed normals are smooth rather than flat.
    pub smooth: bool,
}

/// A primvar whose elements have `N` numbers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Primvar<const N: usize> {
    /// The elements.
    pub values: Vec<[f32; N]>,
    /// Its `:indices` attribute, if it is indexed.
    pub indices: Option<Vec<i32>>,
    /// As authored, or the schema's default.
    pub interpolation: Token,
}

impl Prim {
    /// The polygons of a Mesh, or of a Cube, Sphere, Cylinder, Cone, Capsule or Plane.
    pub fn mesh(&self) -> Result<MeshArrays, GeometryError> {
        if self.type_name() != "Mesh" {
            return implicit::tessellate(self)
                .ok_or_else(|| GeometryError::NotPolygonal(self.type_name().into()));
        }
        Ok(MeshArrays {
            points: elements(self, "points")?,
            face_vertex_counts: integers(self, "faceVertexCounts")?,
            face_vertex_indices: integers(self, "faceVertexIndices")?,
            holes: integers(self, "holeIndices")?,
            left_handed: token(self, "orientation").as_deref() == Some("leftHanded"),
            normals: match self.primvar("normals")? {
                None => self.interpolated("normals", "vertex")?,
                primvar => primvar,
            },
            smooth: !matches!(token(self, "subdivisionScheme").as_deref(), Some("none" | "bilinear")),
        })
    }

    /// The prim's own primvar of this name, given without `primvars:`. `None` if it has no elements.
    pub fn primvar<const N: usize>(&self, name: &str) -> Result<Option<Primvar<N>>, GeometryError> {
        self.interpolated(&format!("primvars:{name}"), "constant")
    }

    /// The `GeomSubset` children that bind a material to some of this mesh's faces.
    pub fn material_subsets(&self) -> impl Iterator<Item = &Arc<Prim>> {
        self.children().iter().filter(|child| {
            child.type_name() == "GeomSubset"
                && child.is_active()
                && token(child, "elementType").is_none_or(|element| element == "face")
                && !child.properties("material:binding").is_empty()
        })
    }

    /// The faces of a `GeomSubset`.
    pub fn subset_faces(&self) -> Result<Vec<i32>, GeometryError> {
        integers(self, "indices")
    }

    fn interpolated<const N: usize>(
        &self,
        name: &str,
        default: &str,
    ) -> Result<Option<Primvar<N>>, GeometryError> {
        let values = elements(self, name)?;
        let indices = Some(integers(self, &format!("{name}:indices"))?).filter(|indices| !indices.is_empty());
        let interpolation = self.property(name).and_then(|property| property.field("interpolation"));
        let interpolation = interpolation.and_then(Value::as_str).unwrap_or(default).into();
        Ok((!values.is_empty()).then_some(Primvar { values, indices, interpolation }))
    }
}
