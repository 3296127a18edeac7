//! Everything that happens to one layer or document, made in passes that are each read back and verified.

use std::sync::Arc;

use bytes::Bytes;

use super::document::{self, DocumentEdit};
use super::{AttributeEdit, ColorSpaceEdit, gltf, refused, reread};
use crate::layer::SpecId;
use crate::{Layer, LayerError, LayerFile, Path};

pub(super) struct LayerEdits {
    file: Arc<LayerFile>,
    pub(super) attributes: Vec<AttributeEdit>,
    /// Edits of prims that may have no spec yet, so that their `spec` means nothing.
    pub(super) overrides: Vec<(Path, AttributeEdit)>,
    pub(super) color_spaces: Vec<ColorSpaceEdit>,
    pub(super) inputs: Vec<DocumentEdit>,
    pub(super) as_utf8: bool,
}

impl LayerEdits {
    pub(super) fn new(file: Arc<LayerFile>) -> Self {
        let (attributes, overrides, color_spaces, inputs, as_utf8) = Default::default();
        Self { file, attributes, overrides, color_spaces, inputs, as_utf8 }
    }

    /// `new_entry` gives the bytes of an image that is added to a glTF file, by its name.
    pub(super) fn contents(&self, new_entry: impl Fn(&str) -> Option<Bytes>) -> Result<Vec<u8>, LayerError> {
        let original = &self.file.layer;
        if let Some(file) = original.gltf() {
            return match self.overrides.is_empty() && self.color_spaces.is_empty() {
                true => gltf::apply(file, &self.attributes, new_entry),
                false => Err(refused("a glTF file cannot hold an override or a color space")),
            };
        }
        if let Some(document) = original.document() {
            return match self.overrides.is_empty() {
                true => document::apply(document, &self.inputs),
                false => Err(refused("a MaterialX document cannot hold an override")),
            };
        }
        let extended = original.with_overs(self.overrides.iter().map(|(prim, _)| prim))?;
        let written = self.set_values(extended.as_ref().unwrap_or(original))?;
        if !self.as_utf8 {
            return Ok(written);
        }
        // What normlint has decoded is the same layer in UTF-8, without the mark.
        let decoded = reread(written.clone())?.text().map(|text| text.as_bytes().to_vec());
        Ok(decoded.unwrap_or(written))
    }

    /// Takes the layer with its new `over`s, which have moved the specs behind them.
    fn set_values(&self, layer: &Layer) -> Result<Vec<u8>, LayerError> {
        let specs = layer.specs_by_path();
        let at = |path: &Path| specs.get(path).copied().unwrap_or(SpecId::ROOT);
        let moved = |spec: SpecId| at(&self.file.layer.spec(spec).path);
        let direct = self.attributes.iter().map(|edit| (moved(edit.spec), edit));
        let overriding = self.overrides.iter().map(|(prim, edit)| (at(prim), edit));
        let edits = direct.chain(overriding).map(|(spec, edit)| AttributeEdit { spec, ..edit.clone() });
        let written = layer.edited(&edits.collect::<Vec<_>>())?;
        if self.color_spaces.is_empty() {
            return Ok(written);
        }
        let spaces =
            self.color_spaces.iter().map(|edit| ColorSpaceEdit { spec: moved(edit.spec), ..edit.clone() });
        reread(written)?.with_color_spaces(&spaces.collect::<Vec<_>>())
    }
}
