//! Sets the two attributes that a glTF file can take: the image of a texture, and the signs of tangents.

use bytes::Bytes;
use normlint_gltf::{Edits, NewImage};

use super::{AttributeEdit, refused};
use crate::layer::gltf::{Gltf, Origin, names};
use crate::{LayerError, Value};

/// The file with these edits made. `new_entry` gives the bytes of a new embedded image, by its name.
///
/// An embedded image that has no bytes yet is left as it is, so that a plan can be tried before its images are made.
pub(super) fn apply(
    gltf: &Gltf,
    attributes: &[AttributeEdit],
    new_entry: impl Fn(&str) -> Option<Bytes>,
) -> Result<Vec<u8>, LayerError> {
    let mut edits = Edits::default();
    for AttributeEdit { spec, name, value, .. } in attributes {
        match (gltf.origin(*spec), value) {
            (&Origin::Texture { image: Some(old), .. }, Value::Asset(path)) if name == "inputs:file" => {
                let new = match names::embedded(path) {
                    Some(entry) => new_entry(entry).map(NewImage::Embedded),
                    None => Some(NewImage::File(path.to_string())),
                };
                edits.images.entry(gltf.pointer(*spec, None)).or_default().extend(new.map(|new| (old, new)));
            }
            (&Origin::Primitive(id), _)
                if name.strip_prefix("primvars:") == Some(names::TANGENTS)
                    && let Some(signs) = value.as_tuple::<2>() =>
            {
                edits.tangents.insert(id, signs.map(|sign| sign < 0.0));
            }
            _ => return Err(refused(format_args!("glTF has no place for `{name}`"))),
        }
    }
    gltf.document.edited(&edits).map(Vec::from).map_err(refused)
}
