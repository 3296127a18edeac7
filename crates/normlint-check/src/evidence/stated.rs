//! A configuration's word on a texture, which overrides the measurement.

use std::sync::Arc;

use normlint_texture::{Confidence, Handedness, Kind, Measured, ZRange};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stated<'a> {
    /// The name of the file that says so.
    pub(crate) source: &'a str,
    pub(crate) kind: Option<Kind>,
    pub(crate) z_range: Option<ZRange>,
    pub(crate) handedness: Option<Handedness>,
}

impl Stated<'_> {
    /// `measured` was made assuming the stated kind and Z range, since the other verdicts depend on those.
    ///
    /// A handedness or Z range is left out where the image has none: a glob may well cover a colour map.
    pub(super) fn imposed_on(self, mut measured: Arc<Measured>) -> Arc<Measured> {
        if self.kind.is_none() && self.z_range.is_none() && self.handedness.is_none() {
            return measured;
        }
        let (said, result) = (format!("Stated in {}", self.source), Arc::make_mut(&mut measured));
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
        }
        // Only a tangent-space map has a handedness or a Z range, so stating either settles the space too.
        result.space_in_doubt &= self.kind.is_none() && !is_normal_map;
        measured
    }
}
