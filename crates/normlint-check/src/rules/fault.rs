//! What a rule found, before it is tied to an asset and turned into a finding.

use std::sync::Arc;

use normlint_texture::Confidence;
use normlint_usd::{AssetId, Site};

use crate::Severity;
use crate::fix::Change;

#[derive(Clone, Debug)]
pub(crate) enum Place {
    Opinion(Site),
    /// A whole file, or a byte of its text.
    File {
        id: AssetId,
        text: Option<(Arc<str>, usize)>,
    },
}

impl From<Site> for Place {
    fn from(site: Site) -> Self {
        Self::Opinion(site)
    }
}

impl From<&Site> for Place {
    fn from(site: &Site) -> Self {
        Self::Opinion(site.clone())
    }
}

impl From<&AssetId> for Place {
    fn from(id: &AssetId) -> Self {
        Self::File { id: id.clone(), text: None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) title: String,
    pub(crate) place: Place,
    /// A few words to stand under the offending line.
    pub(crate) label: String,
    pub(crate) declared: Option<String>,
    pub(crate) measured: Option<String>,
    /// What a viewer will show.
    pub(crate) effect: String,
    /// What to do. The lines to write are added to it, if a change of declaration mends the fault.
    pub(crate) advice: String,
    pub(crate) confidence: Confidence,
    /// In place of the rule's own.
    pub(crate) severity: Option<Severity>,
    pub(crate) change: Option<Change>,
    /// Something is missing, which a layer that uses this one might supply.
    pub(crate) is_absence: bool,
    /// The fault lies in another file, so all the places in a layer that name that file make one finding.
    pub(crate) is_once_per_layer: bool,
}

impl Fault {
    pub(super) fn new(title: impl Into<String>, place: impl Into<Place>, label: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            place: place.into(),
            label: label.into(),
            declared: None,
            measured: None,
            effect: String::new(),
            advice: String::new(),
            confidence: Confidence::High,
            severity: None,
            change: None,
            is_absence: false,
            is_once_per_layer: false,
        }
    }

    pub(super) fn declared(self, text: impl Into<String>) -> Self {
        Self { declared: Some(text.into()), ..self }
    }

    pub(super) fn measured(self, verdict: &str, confidence: Confidence, reason: &str) -> Self {
        let text = format!("{verdict}, with {confidence} confidence. {reason}");
        Self { measured: Some(text.trim_end().to_owned()), confidence, ..self }
    }

    pub(super) fn effect(self, text: impl Into<String>) -> Self {
        Self { effect: text.into(), ..self }
    }

    pub(super) fn advice(self, text: impl Into<String>) -> Self {
        Self { advice: text.into(), ..self }
    }

    pub(super) fn mended_by(self, change: Change) -> Self {
        Self { change: Some(change), ..self }
    }

    pub(super) fn severity(self, severity: Severity) -> Self {
        Self { severity: Some(severity), ..self }
    }

    pub(super) fn once_per_layer(self) -> Self {
        Self { is_once_per_layer: true, ..self }
    }

    pub(super) fn absence_if(self, is_absence: bool) -> Self {
        Self { is_absence, ..self }
    }
}
