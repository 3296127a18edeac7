//! Changes to any number of layers and packages, turned into the new bytes of each file.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bytes::Bytes;

use super::document::{DocumentEdit, Setting};
use super::layer_edits::LayerEdits;
use super::{AttributeEdit, ColorSpaceEdit};
use crate::layer::SpecId;
use crate::resolve::Owner;
use crate::{AssetId, LayerError, LayerFile, Library, PackageError, Path, Site, Token, Value};

/// Why a file cannot be given its changes.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RevisionError {
    /// A layer cannot take an edit.
    #[error(transparent)]
    Layer(#[from] LayerError),
    /// A package cannot be read or written anew.
    #[error(transparent)]
    Package(#[from] PackageError),
}

/// Changes that have not been written. Nothing here writes to the disk. A file that is reached by several
/// symbolic links gets the changes to all its names.
#[derive(Default)]
pub struct Revision {
    edits: BTreeMap<AssetId, LayerEdits>,
    new_files: BTreeMap<AssetId, Bytes>,
    repacked: BTreeSet<AssetId>,
    removed: BTreeSet<AssetId>,
}

fn push_new<T: PartialEq>(edits: &mut Vec<T>, edit: T) {
    if !edits.contains(&edit) {
        edits.push(edit);
    }
}

impl Revision {
    fn edits_of(&mut self, file: &Arc<LayerFile>) -> &mut LayerEdits {
        self.edits.entry(file.id.real()).or_insert_with(|| LayerEdits::new(file.clone()))
    }

    /// Sets an attribute's default, or its sample at `time`, on the prim spec of `site`. The attribute is created
    /// if it is not there, and its type is changed if it differs.
    ///
    /// In a MaterialX document this sets an `<input>`. There `info:id` changes a node's `nodedef`, if it states one.
    /// In a glTF file, only a texture's `inputs:file` and the signs of a mesh's tangents can be set.
    pub fn set(&mut self, site: &Site, name: &str, type_name: &str, time: Option<f64>, value: Value) {
        let (edits, name, type_name) = (self.edits_of(&site.file), name.into(), type_name.into());
        match site.owner() {
            Owner::Spec(spec) => {
                push_new(&mut edits.attributes, AttributeEdit { spec, name, type_name, time, value })
            }
            Owner::Element(_, owner) => {
                let setting =
                    Setting::Value { type_name, time, value, outer_prefix: site.file.outer_prefix.clone() };
                push_new(&mut edits.inputs, DocumentEdit { owner, name, setting });
            }
        }
    }

    /// Sets the `colorSpace` metadata of the property at `site`; in a MaterialX document, the input's `colorspace`.
    pub fn set_color_space(&mut self, site: &Site, space: &str) {
        let edits = self.edits_of(&site.file);
        let (name, space) = (site.property.clone().unwrap_or_default(), Token::from(space));
        match site.owner() {
            Owner::Spec(spec) => push_new(&mut edits.color_spaces, ColorSpaceEdit { spec, name, space }),
            Owner::Element(_, owner) => {
                push_new(
                    &mut edits.inputs,
                    DocumentEdit { owner, name, setting: Setting::ColorSpace(space) },
                );
            }
        }
    }

    /// Sets an attribute's default on a prim of a USD layer, and adds the `over`s that lead there if need be.
    /// The path is one in that layer; any variant that it names must exist.
    pub fn set_override(
        &mut self,
        layer: &Arc<LayerFile>,
        prim: &Path,
        name: &str,
        type_name: &str,
        value: Value,
    ) {
        let (name, type_name) = (name.into(), type_name.into());
        let edit = AttributeEdit { spec: SpecId::ROOT, name, type_name, time: None, value };
        push_new(&mut self.edits_of(layer).overrides, (prim.clone(), edit));
    }

    /// Has a usda layer written as UTF-8 with no byte-order mark, with any other edits to it. Binary layers and
    /// MaterialX documents have no encoding fault, and keep their encoding.
    pub fn save_as_utf8(&mut self, layer: &Arc<LayerFile>) {
        self.edits_of(layer).as_utf8 = true;
    }

    /// Adds a file, loose or in a package.
    pub fn add_file(&mut self, id: AssetId, contents: Vec<u8>) {
        let id = id.real();
        self.removed.remove(&id);
        self.new_files.insert(id, contents.into());
    }

    /// Drops an entry from its package, which cannot be the root layer. Loose files are not a revision's to delete.
    pub fn remove_file(&mut self, id: AssetId) {
        let id = id.real();
        self.new_files.remove(&id);
        self.repacked.extend(id.package());
        self.removed.insert(id);
    }

    /// Has a package rewritten to the specification even if nothing in it changes.
    pub fn repack(&mut self, package: AssetId) {
        self.repacked.insert(package.real());
    }

    /// As [`revised`](Self::revised), with the error as text.
    #[doc(hidden)]
    #[deprecated(note = "use `revised`, whose error is typed")]
    pub fn contents(&self, library: &Library, id: &AssetId) -> Result<Vec<u8>, String> {
        self.revised(library, id).map_err(|error| error.to_string())
    }

    /// What a layer, package or new file holds with the changes made, read back and verified.
    pub fn revised(&self, library: &Library, id: &AssetId) -> Result<Vec<u8>, RevisionError> {
        let real = id.real();
        if let Some(bytes) = self.new_files.get(&real) {
            return Ok(bytes.to_vec());
        }
        if let Some(edits) = self.edits.get(&real) {
            return Ok(edits.contents(|entry| self.new_files.get(&real.inside(entry)).cloned())?);
        }
        let changed = self.edits.keys().chain(self.new_files.keys()).chain(&self.repacked);
        let around = changed.flat_map(|inner| std::iter::successors(Some(inner.clone()), AssetId::package));
        let is_inside = |entry: &AssetId| entry.package().as_ref() == Some(&real);
        let entries: BTreeSet<_> =
            around.filter(|entry| is_inside(entry) && !self.removed.contains(entry)).collect();
        let removed = self.removed.iter().filter(|entry| is_inside(entry)).filter_map(AssetId::entry);
        let revised = |entry: &AssetId| {
            let name = entry.entry().unwrap_or_default();
            Ok((name.to_owned(), self.revised(library, &id.inside(name))?.into()))
        };
        let files = entries.iter().map(revised).collect::<Result<Vec<_>, RevisionError>>()?;
        Ok(library.open_package(id)?.rewritten_without(&files, &removed.collect())?)
    }
}
