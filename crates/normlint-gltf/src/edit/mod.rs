//! Writes a file anew with other images and tangents.
//!
//! The JSON is spliced, never serialized, so unknown extensions, `extras`, key order and the spelling of numbers
//! stay as they are. No array loses an element, since an unknown extension may hold an index into it. No other
//! file is changed, since other documents may share it.

mod binary;
mod images;
mod patch;
mod tangents;

use std::collections::BTreeMap;
use std::sync::Arc;

use bytes::Bytes;

use self::binary::BufferEdits;
use self::patch::Patch;
use crate::{BufferError, Document, EditError, PrimitiveId};

/// What to change in a document.
#[derive(Clone, Debug, Default)]
pub struct Edits {
    /// By the JSON pointer of a material's texture, such as `/materials/2/normalTexture`, the images of that
    /// texture to replace. Whatever else uses those images keeps them.
    pub images: BTreeMap<String, BTreeMap<usize, NewImage>>,
    /// By primitive, whether to reverse its tangents, and whether to reverse its bitangents. Tangents inside a Draco
    /// stream cannot be changed, and are taken off the primitive instead.
    pub tangents: BTreeMap<PrimitiveId, [bool; 2]>,
}

/// A PNG or a JPEG.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NewImage {
    /// The path to the image from the document's folder.
    File(String),
    /// The image itself, to be stored in the document.
    Embedded(Bytes),
}

/// An edit in the making.
struct Draft<'a> {
    document: &'a Document,
    patch: Patch<'a>,
    buffers: BufferEdits<'a>,
}

impl Document {
    /// The file with these edits made. It is parsed again before it is returned.
    #[doc(hidden)]
    pub fn edited(&self, edits: &Edits) -> Result<Bytes, EditError> {
        let mut draft =
            Draft { document: self, patch: Patch::new(&self.json), buffers: BufferEdits::new(self) };
        draft.replace_images(&edits.images)?;
        draft.reverse_tangents(&edits.tangents)?;
        let Draft { mut patch, buffers, .. } = draft;
        let chunk = buffers.finish(&mut patch)?;
        let json = patch.apply(&self.stored_json);
        let written = Bytes::from(self.container.rewritten(&*self.file, &json, chunk.as_deref())?);
        Self::parse(Arc::new(written.clone()), |path| self.buffers.file(path).ok_or(BufferError::Empty))?;
        Ok(written)
    }
}
