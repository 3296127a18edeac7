//! Changes to any number of layers and packages, turned into the new bytes of each file.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bytes::Bytes;

use super::AttributeEdit;
use crate::{AssetId, LayerFile, Library, Site, Value};

/// Changes that have not been written. Nothing here touches the disk.
#[derive(Default)]
pub struct Revision {
    edits: BTreeMap<AssetId, (Arc<LayerFile>, Vec<AttributeEdit>)>,
    new_files: BTreeMap<AssetId, Bytes>,
    repacked: BTreeSet<AssetId>,
}

impl Revision {
    /// Sets an attribute's default, or its sample at `time`, on the prim spec of `site`. The attribute is created
    /// if it is not there, and its type is changed if it differs.
    pub fn set(&mut self, site: &Site, name: &str, type_name: &str, time: Option<f64>, value: Value) {
        let edit =
            AttributeEdit { spec: site.spec, name: name.into(), type_name: type_name.into(), time, value };
        let (_, edits) =
            self.edits.entry(site.file.id.clone()).or_insert_with(|| (site.file.clone(), Vec::new()));
        if !edits.contains(&edit) {
            edits.push(edit);
        }
    }

    /// Adds a file, loose or in a package.
    pub fn add_file(&mut self, id: AssetId, contents: Vec<u8>) {
        self.new_files.insert(id, contents.into());
    }

    /// Has a package rewritten to the specification even if nothing in it changes.
    pub fn repack(&mut self, package: AssetId) {
        self.repacked.insert(package);
    }

    /// What a layer, package or new file holds with the changes made, read back and verified.
    pub fn contents(&self, library: &Library, id: &AssetId) -> Result<Vec<u8>, String> {
        if let Some(bytes) = self.new_files.get(id) {
            return Ok(bytes.to_vec());
        }
        if let Some((file, edits)) = self.edits.get(id) {
            return file.layer.edited(edits).map_err(|error| error.to_string());
        }
        let changed = self.edits.keys().chain(self.new_files.keys()).chain(&self.repacked);
        let around = changed.flat_map(|inner| std::iter::successors(Some(inner.clone()), AssetId::package));
        let entries: BTreeSet<_> = around.filter(|entry| entry.package().as_ref() == Some(id)).collect();
        let revised = |entry: &AssetId| {
            Ok((entry.entry().unwrap_or_default().to_owned(), self.contents(library, entry)?.into()))
        };
        let files = entries.iter().map(revised).collect::<Result<Vec<_>, String>>()?;
        library.package(id)?.rewritten(&files).map_err(|error| error.to_string())
    }
}
