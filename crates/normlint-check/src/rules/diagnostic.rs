//! What a rule found, before it is worded as a finding.

use normlint_texture::Confidence;
use normlint_usd::AssetId;

use super::{Change, FaultyFile, FileFault, RuleId};
use crate::model::{Address, Context, Place, Safety, Severity, WrongIsland};

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub(crate) title: String,
    pub(crate) place: Place,
    /// A few words to stand under the offending line.
    pub(crate) label: String,
    pub(crate) declared: Option<String>,
    pub(crate) measured: Option<String>,
    /// What a viewer will show.
    pub(crate) effect: String,
    /// What to do. If a change of declaration mends the fault, the lines to write are appended later.
    pub(crate) advice: String,
    pub(crate) confidence: Confidence,
    /// The mean angle between the normals shown and those meant.
    pub(crate) degrees: Option<f64>,
    pub(crate) islands: Vec<WrongIsland>,
    /// A severity that overrides the rule's own.
    pub(crate) severity: Option<Severity>,
    pub(crate) change: Option<Change>,
    /// What the change takes for granted, since no evidence shows it.
    pub(crate) assumption: Option<&'static str>,
    /// Something is missing, which a layer that uses this one might supply.
    pub(crate) is_absence: bool,
    /// The fault lies in another file, so all the places in a layer that name that file make one finding.
    pub(super) is_once_per_layer: bool,
    /// Set where the fault is one that many files may have for the same reason.
    pub(crate) faulty_file: Option<FaultyFile>,
    // A rule's check leaves the remaining fields to the code in `rule.rs` that calls it.
    pub(crate) rule: RuleId,
    pub(crate) texture: Option<AssetId>,
    pub(crate) context: Context,
}

/// What makes two diagnostics the same fault, whichever assets they were met in.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub(crate) rule: RuleId,
    pub(crate) address: Address,
    /// The texture, or for a fault that has none, its title.
    subject: String,
}

impl Diagnostic {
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
            degrees: None,
            islands: Vec::new(),
            severity: None,
            change: None,
            assumption: None,
            is_absence: false,
            is_once_per_layer: false,
            rule: RuleId::UncheckedMaterial,
            faulty_file: None,
            texture: None,
            context: Context::default(),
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

    pub(super) fn assuming(self, assumption: Option<&'static str>) -> Self {
        let said = assumption.map(|assumption| format!(" The fix assumes that {assumption}."));
        Self { assumption, advice: self.advice + &said.unwrap_or_default(), ..self }
    }

    pub(super) fn severity(self, severity: Severity) -> Self {
        Self { severity: Some(severity), ..self }
    }

    /// Records a fault of a whole file. `path` is the asset path as authored, if the fault is that it does
    /// not resolve.
    pub(super) fn of_file(self, fault: FileFault, path: Option<&str>) -> Self {
        Self { faulty_file: Some(FaultyFile { fault, asset_path: path.map(str::to_owned) }), ..self }
    }

    pub(super) fn once_per_layer(self) -> Self {
        Self { is_once_per_layer: true, ..self }
    }

    pub(super) fn absence_if(self, is_absence: bool) -> Self {
        Self { is_absence, ..self }
    }

    pub(crate) fn within(&self, context: Context) -> Self {
        Self { context, ..self.clone() }
    }

    pub(crate) fn key(&self) -> Key {
        let mut address = self.place.address();
        address.spec.take_if(|_| self.is_once_per_layer);
        let subject = self.texture.as_ref().map_or_else(|| self.title.clone(), ToString::to_string);
        Key { rule: self.rule, address, subject }
    }

    /// Whether what is missing is expected to come from somewhere that was not seen.
    pub(crate) fn is_excused(&self) -> bool {
        self.is_absence && self.context.is_partial
    }

    /// Whether the diagnostic questions the decode with at least medium confidence, whatever its severity.
    pub(crate) fn casts_doubt(&self) -> bool {
        self.confidence > Confidence::Low
            && self.change.is_some_and(|change| !change.bakes() && change != Change::Renormalize)
    }

    /// The safety of the diagnostic's fix; `None` if it has no change, or is too unsure, excused or idle to
    /// fix.
    pub(crate) fn safety(&self) -> Option<Safety> {
        if self.confidence == Confidence::Low || self.is_excused() || self.context.idle.is_some() {
            return None;
        }
        let change = self.change?;
        Some(if self.confidence == Confidence::High { change.safety() } else { Safety::Unsafe })
    }
}

impl Key {
    /// For the fault of an image, its [`AssetId`] as text.
    pub(crate) fn subject(&self) -> &str {
        &self.subject
    }

    /// The prim that holds the opinion, as its own layer names it, without variant selections.
    pub(crate) fn prim_in_layer(&self) -> Option<String> {
        let outside_braces = self.address.spec.as_ref()?.as_str().split(['{', '}']).step_by(2);
        let path = outside_braces.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("/");
        path.split('.').next().map(|prim| prim.trim_end_matches('/').to_owned())
    }
}
