//! Layers that are read in place of what is saved.

use std::sync::Arc;

use bytes::Bytes;
use rustc_hash::FxHashMap;

use super::{AssetId, LayerFile, Library};
use crate::LayerError;

/// The bytes of layers that are edited, or were never saved. Each holds by whichever link its file is reached.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Overlay(Arc<FxHashMap<AssetId, Bytes>>);

impl Overlay {
    pub(super) fn get(&self, id: &AssetId) -> Option<&Bytes> {
        if self.0.is_empty() { None } else { self.0.get(id).or_else(|| self.0.get(&id.real())) }
    }
}

impl FromIterator<(AssetId, Vec<u8>)> for Overlay {
    fn from_iter<I: IntoIterator<Item = (AssetId, Vec<u8>)>>(layers: I) -> Self {
        Self(Arc::new(layers.into_iter().map(|(id, bytes)| (id.real(), bytes.into())).collect()))
    }
}

#[doc(hidden)]
impl Library {
    /// Reads these layers in place of their files.
    pub fn with_overlay(self, overlay: Overlay) -> Self {
        Self { overlay, ..self }
    }

    /// This library as it would be with these layers saved. The others are shared, and not parsed again.
    pub fn revised(self: &Arc<Self>, edited: &Overlay) -> Self {
        let all = self.overlay.0.iter().chain(&*edited.0).map(|(id, bytes)| (id.clone(), bytes.clone()));
        Self {
            search_paths: self.search_paths.clone(),
            host: self.host.clone(),
            overlay: Overlay(Arc::new(all.collect())),
            base: Some(self.clone()),
            ..Self::default()
        }
    }
}

impl Library {
    /// The layer from the library that this one revises, unless the overlay changes it.
    pub(super) fn unrevised(&self, id: &AssetId) -> Option<Result<Arc<LayerFile>, LayerError>> {
        let is_edited = |id| self.overlay.get(id).is_some();
        match self.base.as_ref().filter(|_| !is_edited(id))?.layer(id) {
            Ok(root) if root.id != *id => Some(self.layer(&root.id)),
            Ok(file) if file.included.iter().any(|included| self.overlay.get(&included.id).is_some()) => None,
            unchanged => Some(unchanged),
        }
    }
}
