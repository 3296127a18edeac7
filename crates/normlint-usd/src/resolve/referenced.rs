//! Every file that a layer names, without composing it.

use std::collections::BTreeSet;

use super::{Anchor, AssetId, LayerFile, Library, Unresolved};
use crate::layer::materialx::ElementId;
use crate::{Layer, Token, Value};

/// The files that a layer names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReferencedFiles {
    /// Each file that exists, with each tile of a UDIM set.
    pub files: BTreeSet<AssetId>,
    /// False if the layer may name others: through a variable expression, a tile token other than `<UDIM>`, or
    /// values that cannot be read.
    pub is_complete: bool,
}

#[derive(Default)]
struct AssetPaths {
    authored: BTreeSet<Token>,
    has_unreadable: bool,
}

impl AssetPaths {
    fn take_value(&mut self, value: &Value) {
        match value {
            Value::Asset(path) => drop(self.authored.insert(path.clone())),
            Value::List(items) => items.iter().for_each(|item| self.take_value(item)),
            Value::Dictionary(entries) => self.take_fields(entries),
            _ => {}
        }
    }

    fn take_fields(&mut self, fields: &[(Token, Value)]) {
        fields.iter().for_each(|(_, value)| self.take_value(value));
    }

    fn take_specs(&mut self, layer: &Layer) {
        self.authored.extend(layer.arc_assets().into_iter().cloned());
        layer.specs().iter().for_each(|prim| self.take_fields(&prim.metadata));
        for property in layer.specs().iter().flat_map(|prim| &prim.properties) {
            self.take_fields(&property.metadata);
            if property.type_name.starts_with("asset") {
                let samples = layer.time_samples(property).unwrap_or_else(|_| vec![(0.0, Value::Opaque)]);
                for value in samples.iter().map(|(_, value)| value).chain(&property.default) {
                    self.has_unreadable |= *value == Value::Opaque;
                    self.take_value(value);
                }
            }
        }
    }

    /// A document's looks, variants and unused definitions have no specs, yet may name files.
    fn take_elements(&mut self, file: &LayerFile) {
        let Some(document) = file.layer.document() else { return };
        let named =
            document.elements.iter().zip(0..).filter(|(element, _)| element.type_name() == "filename");
        for (name, id) in named.filter_map(|(element, id)| Some((element.get("value")?, ElementId(id)))) {
            let prefix = document.inherited(id, "fileprefix").unwrap_or(&file.outer_prefix);
            self.authored.insert([prefix, name].concat().into());
        }
    }
}

impl Library {
    /// The files that a layer names in any arc, attribute, time sample or metadata field, in any variant. For a
    /// MaterialX document, its includes and the files that they name are among them.
    #[doc(hidden)]
    pub fn referenced_files(&self, file: &LayerFile) -> ReferencedFiles {
        let documents = || [file].into_iter().chain(file.included.iter().map(|included| &**included));
        let mut paths = AssetPaths::default();
        paths.take_specs(&file.layer);
        documents().for_each(|document| paths.take_elements(document));
        let files = self.dependencies(file).into_iter().collect();
        let mut found = ReferencedFiles { files, is_complete: !paths.has_unreadable };
        for anchor in
            documents().map(|holder| Anchor { document: Anchor::of(holder).document, ..Anchor::of(file) })
        {
            for path in paths.authored.iter().filter(|path| !path.is_empty()) {
                found.is_complete &= !path.starts_with('`') && Unresolved::tile_token(path).is_none();
                found.files.extend(self.find_tiles(&anchor, path).filter_map(|(_, tile)| tile.ok()));
            }
        }
        found
    }
}
