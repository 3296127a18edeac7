//! A layer and where it came from.

use std::sync::OnceLock;

use super::AssetId;
use crate::Layer;
use crate::layer::SpecId;

/// A layer and the file that it was read from.
#[derive(Debug)]
#[non_exhaustive]
pub struct LayerFile {
    /// The file; for a package's root layer, the entry.
    pub id: AssetId,
    /// Its contents.
    pub layer: Layer,
    /// The offset of each line feed, found when a position is first asked for.
    line_ends: OnceLock<Vec<usize>>,
}

impl LayerFile {
    pub(super) fn new(id: AssetId, layer: Layer) -> Self {
        Self { id, layer, line_ends: OnceLock::new() }
    }

    /// Whether the layer moves prims with `relocates`, which composition does not follow.
    pub fn has_relocates(&self) -> bool {
        self.layer.spec(SpecId::ROOT).field("relocates").is_some()
    }

    /// The position of a byte in [`Layer::text`], counting lines and characters from 1.
    pub fn line_and_column(&self, offset: usize) -> Option<(usize, usize)> {
        let text = self.layer.text()?;
        let ends = self.line_ends.get_or_init(|| memchr::memchr_iter(b'\n', text.as_bytes()).collect());
        let line = ends.partition_point(|&end| end < offset);
        let start = line.checked_sub(1).map_or(0, |above| ends[above] + 1);
        Some((line + 1, text.get(start..offset)?.chars().count() + 1))
    }
}
