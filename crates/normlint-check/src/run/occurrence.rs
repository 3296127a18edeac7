//! A finding as one asset has it. The assets that have the same fault share its text, which is most of its
//! size.

use std::sync::{Arc, Mutex, PoisonError};

use normlint_usd::{AssetId, Path};
use rustc_hash::FxHashMap;

use crate::model::{Address, digest};
use crate::report::Finding;
use crate::rules::Diagnostic;

pub(super) struct Occurrence {
    pub(super) fault: Arc<Fault>,
    prim: Option<Path>,
    meshes: Vec<Path>,
}

/// What the occurrences of a fault have in common.
pub(super) struct Fault {
    /// The finding without its asset, prim and meshes, which differ between occurrences.
    pub(super) finding: Finding,
    /// Whether a layer that uses the faulty one might supply what is missing.
    pub(super) is_absence: bool,
    /// The shader that a layer must use in order to supply what is missing.
    pub(super) shader: Option<Address>,
}

/// The distinct faults of a run.
#[derive(Default)]
pub(super) struct Faults(Mutex<FxHashMap<u128, Arc<Fault>>>);

impl Faults {
    /// Records one occurrence of `finding`, which must have been made from `diagnostic`.
    pub(super) fn occurrence(&self, finding: Finding, diagnostic: Diagnostic) -> Occurrence {
        let is_absence =
            diagnostic.is_absence && !diagnostic.is_excused() && diagnostic.context.idle.is_none();
        let context = diagnostic.context;
        let shader = context.shader.as_ref().map(Address::from);
        let Finding { key, severity, message, help, location, texture, excerpt, .. } = &finding;
        let fix = finding.fix.as_ref().map(|fix| fix.safety as u8);
        let text = (
            message,
            help,
            &location.layer,
            location.line,
            location.column,
            &location.path,
            texture,
            excerpt,
        );
        let identity =
            digest((key, severity, text, fix, finding.degrees.map(f32::to_bits), is_absence, &shader));
        let mut faults = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let fault =
            faults.entry(identity).or_insert_with(|| Arc::new(Fault { finding, is_absence, shader })).clone();
        Occurrence { fault, prim: context.prim, meshes: context.meshes }
    }
}

impl Occurrence {
    /// The finding as it is reported on this asset, with no asset listed as affected yet.
    pub(super) fn finding(&self, asset: &str) -> Finding {
        let mut meshes: Vec<String> = self.meshes.iter().map(ToString::to_string).collect();
        meshes.sort();
        meshes.dedup();
        Finding {
            asset: asset.to_owned(),
            prim: self.prim.as_ref().map(ToString::to_string),
            meshes,
            ..self.fault.finding.clone()
        }
    }

    pub(super) fn add_to(&self, finding: &mut Finding, (id, name): (&AssetId, &str)) {
        finding.affects.push(name.to_owned());
        finding.affected.push((id.clone(), self.prim.clone()));
    }
}
