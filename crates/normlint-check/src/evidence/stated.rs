//! What `normlint.toml` states about a texture, which overrides the measurement.

use std::sync::Arc;

use normlint_texture::{Confidence, Handedness, Kind, Measured, ZRange};
use normlint_usd::AssetId;

use crate::files::{Folder, Patterns};

/// All that one configuration says about textures.
#[derive(Clone, Debug, Default)]
pub(crate) struct Statements {
    /// The name of the configuration file, for messages.
    pub(crate) source: String,
    pub(crate) folder: Folder,
    /// Where several tables match a texture, the last one wins for each verdict.
    pub(crate) tables: Vec<(Patterns, Stated)>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stated {
    pub(crate) kind: Option<Kind>,
    pub(crate) z_range: Option<ZRange>,
    pub(crate) handedness: Option<Handedness>,
}

impl Statements {
    pub(super) fn about(&self, texture: &AssetId) -> Stated {
        let matching = self.tables.iter().filter(|(paths, _)| paths.covers(&self.folder, texture));
        matching.fold(Stated::default(), |earlier, (_, later)| Stated {
            kind: later.kind.or(earlier.kind),
            z_range: later.z_range.or(earlier.z_range),
            handedness: later.handedness.or(earlier.handedness),
        })
    }
}

impl Stated {
    pub(super) fn is_empty(self) -> bool {
        self.kind.is_none() && self.z_range.is_none() && self.handedness.is_none()
    }

    /// Overrides the verdicts in `measured`, which must have been measured assuming the stated kind and Z
    /// range, since the other verdicts depend on those.
    ///
    /// A handedness or Z range is left out where the image has none: a glob may well cover a color map.
    pub(super) fn imposed_on(self, mut measured: Arc<Measured>, source: &str) -> Arc<Measured> {
        if self.is_empty() {
            return measured;
        }
        let (said, result) = (format!("Stated in {source}"), Arc::make_mut(&mut measured));
        let is_normal_map = matches!(result.kind, Kind::Tangent | Kind::XyOnly);
        if self.kind.is_some() {
            (result.kind_confidence, result.reasons.kind) = (Confidence::High, format!("{said}."));
            if result.handedness == Handedness::Undetermined {
                result.confidence = Confidence::High;
            }
        }
        if self.z_range.is_some() && result.kind == Kind::Tangent {
            (result.z_range_confidence, result.reasons.z_range) = (Confidence::High, format!("{said}."));
        }
        if let Some(handedness) = self.handedness.filter(|_| is_normal_map) {
            result.reasons.handedness = format!("{said}; by the pixels alone it is {}.", result.handedness);
            result.handedness = handedness;
            (result.handedness_confidence, result.confidence) = (Confidence::High, Confidence::High);
            result.regions.clear();
            (result.swap, result.fine_handedness) = (None, None);
        }
        // Only a tangent-space map has a handedness or a Z range, so stating either settles the space too.
        result.space_in_doubt &= self.kind.is_none() && !is_normal_map;
        measured
    }
}
