//! Sets attributes in a layer's file and leaves the rest of it alone.

mod binary;
mod change;
mod document;
mod gltf;
mod layer_edits;
mod lines;
mod overs;
mod revision;
#[cfg(test)]
mod tests;
mod text;
mod verify;
mod xml;

use bytes::Bytes;

pub use revision::{Revision, RevisionError};

use change::Change;

use crate::layer::{Backing, SpecId};
use crate::{Layer, LayerError, Token, Value};

/// One value to write.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct AttributeEdit {
    /// The prim or variant. The attribute is created there if it is absent.
    pub(crate) spec: SpecId,
    pub(crate) name: Token,
    /// A floating-point scalar or vector, `bool`, `token`, `string` or `asset`. If the attribute has another
    /// type, values that no edit replaces are converted, and the edit is refused if one cannot be.
    pub(crate) type_name: Token,
    /// An existing time sample, or `None` for the default.
    pub(crate) time: Option<f64>,
    pub(crate) value: Value,
}

/// The `colorSpace` metadata to give an attribute that is there.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColorSpaceEdit {
    pub(crate) spec: SpecId,
    pub(crate) name: Token,
    pub(crate) space: Token,
}

fn refused(cause: impl std::fmt::Display) -> LayerError {
    LayerError::Unreadable(format!("cannot edit the layer: {cause}"))
}

fn no_specs() -> LayerError {
    refused("a MaterialX document or a glTF file has no specs of its own")
}

impl Layer {
    /// The layer's file with these edits made, in the format and encoding that it had.
    ///
    /// The result is read back, and returned only if the edits hold and nothing else has changed.
    pub(crate) fn edited(&self, edits: &[AttributeEdit]) -> Result<Vec<u8>, LayerError> {
        Ok(self.changed(&change::gather(self, edits)?)?.into())
    }

    /// As [`edited`](Self::edited), for color spaces.
    fn with_color_spaces(&self, edits: &[ColorSpaceEdit]) -> Result<Vec<u8>, LayerError> {
        let changes: Vec<_> =
            edits.iter().map(|edit| Change::of_color_space(self, edit)).collect::<Result<_, _>>()?;
        Ok(self.changed(&changes)?.into())
    }

    fn changed(&self, changes: &[Change]) -> Result<Bytes, LayerError> {
        let written = Bytes::from(match &self.source {
            Backing::Text(source) => text::apply(source, changes)?,
            Backing::Binary(file) => binary::apply(file, changes)?,
            Backing::MaterialX(..) | Backing::Gltf(_) => return Err(no_specs()),
        });
        verify::only_changes(self, &reread(written.clone())?, changes)?;
        Ok(written)
    }
}

fn reread(written: impl Into<Bytes>) -> Result<Layer, LayerError> {
    Layer::parse(written.into()).map_err(|error| refused(format_args!("the result is unreadable: {error}")))
}
