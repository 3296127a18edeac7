//! glTF files, laid out as prims the way OpenUSD's plugins lay them out.
//!
//! ```text
//! /Asset                       the default prim, with a variant set for KHR_materials_variants
//!     /Materials/Oak           a Material, with a shader for its surface and one for each image
//!     /Meshes/Seat/Seat        a class for each mesh, with a Mesh for each primitive
//!     /Scene/Chair             an Xform for each node, which refers to its mesh
//!     /Unplaced                invisible: the nodes and meshes that the default scene does not show
//! ```
//!
//! Each spec has an [`Origin`] in the JSON. Arrays stay in the file until they are asked for.

mod arrays;
mod materials;
mod meshes;
pub mod names;
mod nodes;
mod specs;

use normlint_gltf::{Document, ParseError, PrimitiveId, Uri};

pub(crate) use self::arrays::Array;
use self::specs::Specs;
use super::tree::Tree;
use super::{SpecId, foreign};
use crate::{LayerError, Value};

/// The document that a layer was made from.
#[derive(Debug)]
pub(crate) struct Gltf {
    pub(crate) document: Document,
    /// One for each spec.
    origins: Vec<Origin>,
}

/// The part of a document that a prim stands for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    Document,
    Node(usize),
    Mesh(usize),
    Primitive(PrimitiveId),
    Material(usize),
    /// A texture of a material, by its pointer below the material, and one image of that texture.
    Texture {
        material: usize,
        slot: String,
        image: Option<usize>,
    },
}

/// `/Asset` has an attribute of this name, followed by an index, for each buffer that is not in the file.
pub(crate) const BUFFER: &str = "gltf:buffer";

impl Gltf {
    pub(super) fn translate(document: Document) -> Result<(Self, Tree), LayerError> {
        let mut specs = Specs::new(&document);
        let asset = specs.prim(SpecId::ROOT, "Asset", "Xform", Origin::Document)?;
        let metadata = [("defaultPrim", "Asset"), ("upAxis", "Y")];
        specs.tree.spec(SpecId::ROOT).metadata =
            metadata.map(|(field, text)| (field.into(), Value::String(text.into()))).into();
        for (index, buffer) in document.root().buffers.iter().enumerate() {
            let path = buffer.uri.as_deref().map(Uri::parse).and_then(|uri| names::asset_path(&uri));
            specs.set(asset, &format!("{BUFFER}{index}"), "asset", Value::Asset(path.unwrap_or_default()))?;
        }
        let materials = specs.materials(asset)?;
        let meshes = specs.meshes(asset, &materials)?;
        specs.nodes(asset, &meshes)?;
        let Specs { tree, origins, .. } = specs;
        Ok((Self { document, origins }, tree))
    }

    pub(crate) fn origin(&self, spec: SpecId) -> &Origin {
        &self.origins[spec.0 as usize]
    }

    /// The JSON pointer of a prim, or of one of its properties.
    pub(crate) fn pointer(&self, spec: SpecId, property: Option<&str>) -> String {
        match self.origin(spec) {
            Origin::Document => property
                .and_then(|name| name.strip_prefix(BUFFER))
                .map_or(String::new(), |at| format!("/buffers/{at}")),
            Origin::Node(index) => format!("/nodes/{index}"),
            Origin::Mesh(index) => format!("/meshes/{index}"),
            Origin::Primitive(id) => {
                let array = arrays::attribute_of(property.unwrap_or_default());
                array.map_or(id.to_string(), |name| format!("{id}/attributes/{name}"))
            }
            Origin::Material(index) => format!("/materials/{index}"),
            Origin::Texture { material, slot, .. } => format!("/materials/{material}/{slot}"),
        }
    }

    /// The material or the mesh that a prim belongs to, as a user knows it: `material "Oak"`, or `mesh 3`.
    pub(crate) fn describe(&self, spec: SpecId) -> Option<String> {
        let root = self.document.root();
        let (kind, index, name) = match *self.origin(spec) {
            Origin::Mesh(mesh) | Origin::Primitive(PrimitiveId { mesh, .. }) => {
                ("mesh", mesh, &root.meshes[mesh].name)
            }
            Origin::Material(material) | Origin::Texture { material, .. } => {
                ("material", material, &root.materials[material].name)
            }
            Origin::Document | Origin::Node(_) => return None,
        };
        Some(match name.as_deref().filter(|name| !name.is_empty()) {
            Some(name) => format!("{kind} \"{}\"", names::shortened(name)),
            None => format!("{kind} {index}"),
        })
    }
}

/// Why a file that is named as glTF, and starts with `head`, gives no layer.
pub(crate) fn layer_error(error: ParseError, head: &[u8]) -> LayerError {
    match error {
        ParseError::NotGltf => foreign::layer_error(head, "a glTF file", || error.to_string()),
        ParseError::Invalid { message, place: Some((text, offset)), .. } => {
            LayerError::Syntax { message, text, offset }
        }
        other => LayerError::Unreadable(other.to_string()),
    }
}
