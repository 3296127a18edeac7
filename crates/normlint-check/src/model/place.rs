//! Where something is written.

use std::ops::Range;
use std::sync::Arc;

use normlint_usd::{AssetId, Path, Site};

#[derive(Clone, Debug)]
pub(crate) enum Place {
    /// A prim or a property in a layer.
    Spec(Site),
    /// A whole file, or some bytes of its text.
    File { id: AssetId, text: Option<(Arc<str>, Range<usize>)> },
}

/// The identity of a place, which does not keep its file in memory.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Address {
    pub(crate) file: AssetId,
    pub(crate) spec: Option<Path>,
}

impl Place {
    pub(crate) fn file(&self) -> &AssetId {
        match self {
            Self::Spec(site) => &site.file().id,
            Self::File { id, .. } => id,
        }
    }

    pub(crate) fn site(&self) -> Option<&Site> {
        if let Self::Spec(site) = self { Some(site) } else { None }
    }

    pub(crate) fn address(&self) -> Address {
        Address { file: self.file().clone(), spec: self.site().map(Site::path) }
    }
}

impl From<&Site> for Address {
    fn from(site: &Site) -> Self {
        Self { file: site.file().id.clone(), spec: Some(site.path()) }
    }
}

impl From<Site> for Place {
    fn from(site: Site) -> Self {
        Self::Spec(site)
    }
}

impl From<&Site> for Place {
    fn from(site: &Site) -> Self {
        Self::Spec(site.clone())
    }
}

impl From<&Place> for Place {
    fn from(place: &Place) -> Self {
        place.clone()
    }
}

impl From<&AssetId> for Place {
    fn from(id: &AssetId) -> Self {
        Self::File { id: id.clone(), text: None }
    }
}
