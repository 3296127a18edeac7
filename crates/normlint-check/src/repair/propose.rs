//! The repairs that an asset asks for.

use std::collections::VecDeque;
use std::sync::Arc;

use normlint_usd::{AssetId, LayerFile};
use rustc_hash::FxHashSet;

use super::attempt::{Repair, Work};
use super::edit::Destination;
use super::ids::{SubjectId, UseId};
use super::remedy::{self, Remedy};
use super::subject::{Project, Subject};
use super::{Refusal, gltf};
use crate::model::{Cause, Knob, Problem, Safety, Target, Use};
use crate::read::storage_problems;
use crate::rules::{self, Change, Diagnostic, Key, Reliance, RuleId};

/// What to repair.
pub(crate) struct Request<'a> {
    /// The faults, as a check reported them.
    pub(crate) wanted: &'a FxHashSet<Key>,
    pub(crate) allowed: Safety,
    /// The layer that takes an override, in place of each asset's root layer.
    pub(crate) overriding: Option<&'a AssetId>,
    /// No other layer may be edited.
    pub(crate) is_confined: bool,
    /// False when the fix goes to a host program, which takes edits but no new images.
    pub(crate) may_write_images: bool,
    /// Whether the fix is written as one new file, so that it can add no loose images.
    pub(crate) is_to_one_file: bool,
}

impl<'a> Request<'a> {
    pub(crate) fn new(wanted: &'a FxHashSet<Key>, allowed: Safety) -> Self {
        Self {
            wanted,
            allowed,
            overriding: None,
            is_confined: false,
            may_write_images: true,
            is_to_one_file: false,
        }
    }
}

pub(super) fn repairs(
    project: &dyn Project,
    number: SubjectId,
    subject: &Subject,
    request: &Request,
    faulty_images: &FxHashSet<&str>,
) -> Vec<Repair> {
    let accept = |diagnostic: &Diagnostic| {
        let (key, change) = (diagnostic.key(), diagnostic.change?);
        let is_wanted = diagnostic.safety()? <= request.allowed && request.wanted.contains(&key);
        (is_wanted && subject.settings.reports(&subject.id, diagnostic)).then_some((key, change))
    };
    let mut repairs = for_files(number, subject, accept);
    // Only the uses that may have one of these faults are measured again.
    let is_wanted = |&(id, usage): &(UseId, &Use)| {
        let is_mistyped = usage.network.knobs.iter().any(Knob::is_ignored_for_its_type);
        let is_faulty = |image: &AssetId| faulty_images.contains(image.to_string().as_str());
        usage.is_decoded() && (is_mistyped || subject.images[id.0].iter().any(is_faulty))
    };
    let mut order: Vec<_> = subject.distinct_uses().filter(is_wanted).collect();
    order.sort_by_key(|(_, usage)| usage.is_partial);
    let mut of_whole_uses = FxHashSet::default();
    for (id, usage) in order {
        let diagnostics = rules::diagnose(subject.measured(project, id), subject.settings.target);
        let mut accepted: Vec<_> = diagnostics.iter().filter_map(accept).collect();
        // Skip the faults of a class or inactive prim that a prim on the stage already asks to repair.
        if usage.is_partial {
            accepted.retain(|(key, _)| !of_whole_uses.contains(key));
        } else {
            of_whole_uses.extend(accepted.iter().map(|(key, _)| key.clone()));
        }
        for (mends, remedies) in remedies(project, subject, id, accepted, request) {
            let pixels = remedies.iter().find_map(|remedy| remedy.pixels.as_ref());
            let failure = pixels.and_then(|pixels| pixels.try_conversion(&subject.library).err());
            let mut repair =
                Repair::new(number, mends, Work::Use(id, ways(subject, usage, remedies, request)));
            if let Some(error) = failure {
                repair.refuse(Refusal::Unconvertible(Arc::new(error)));
            }
            repairs.push(repair);
        }
    }
    repairs
}

fn for_files(
    number: SubjectId,
    subject: &Subject,
    accept: impl Fn(&Diagnostic) -> Option<(Key, Change)>,
) -> Vec<Repair> {
    let Subject { library, contents, id, images, .. } = subject;
    let repair = |problem: &Problem| {
        let (key, _) = rules::diagnose_problems(std::slice::from_ref(problem)).find_map(|it| accept(&it))?;
        let work = match &problem.cause {
            Cause::Layout { package, .. } => Work::Repack(package.clone()),
            Cause::Encoding(layer) => Work::SaveAsUtf8(layer.clone()),
            _ => return None,
        };
        Some(Repair::new(number, vec![key], work))
    };
    storage_problems(library, id, contents, images.iter().flatten()).iter().filter_map(repair).collect()
}

/// Splits a use's faults into sets that are repaired as a unit, each with its remedies, best first.
fn remedies(
    project: &dyn Project,
    subject: &Subject,
    number: UseId,
    mut accepted: Vec<(Key, Change)>,
    request: &Request,
) -> Vec<(Vec<Key>, Vec<Remedy>)> {
    let (measured, settings, allowed) =
        (subject.measured(project, number), &subject.settings, request.allowed);
    let by_pixels = |changes: &[Change]| {
        let may_write =
            request.may_write_images && (allowed == Safety::Unsafe || settings.target != Target::Usd);
        if may_write { remedy::by_pixels(measured, changes, settings.target, allowed) } else { Vec::new() }
    };
    let mut changes: Vec<_> = accepted.iter().map(|(_, change)| *change).collect();
    if changes.is_empty() {
        return Vec::new();
    }
    if measured.usage.is_gltf() {
        let mends = accepted.into_iter().map(|(key, _)| key).collect();
        return vec![(mends, gltf::remedies(measured, &changes, settings.target, request))];
    }
    let is_for_apple = settings.target == Target::Arkit;
    let must_bake = match remedy::reliance_after(measured, &changes) {
        _ if measured.evidence(settings.target).any(|evidence| evidence.ignores_declaration()) => true,
        Some(Reliance::Strength) => {
            is_for_apple && allowed == Safety::Unsafe && settings.runs(RuleId::ViewerDependentDecode)
        }
        reliance => is_for_apple && reliance.is_some(),
    };
    if must_bake && (allowed == Safety::Unsafe || !by_pixels(&changes).is_empty()) {
        changes.push(Change::Bake);
    } else if must_bake {
        // Baking is not allowed, and Apple's viewers ignore declared signs and Z ranges, so drop those
        // changes.
        accepted.retain(|(_, change)| {
            matches!(change, Change::Recenter | Change::Retype | Change::TurnZOut | Change::ReadRaw)
        });
        changes = accepted.iter().map(|(_, change)| *change).collect();
    }
    let by_knobs = remedy::by_knobs(measured, &changes);
    // The color space is independent of the knobs: a conflict over one does not hold up the other.
    let is_apart =
        |change: &Change| *change == Change::ReadRaw && (by_knobs.is_some() || allowed == Safety::Safe);
    let (color, decode): (Vec<_>, Vec<_>) = accepted.into_iter().partition(|(_, change)| is_apart(change));
    let mut all = Vec::new();
    if !decode.is_empty() {
        all.push((
            decode.into_iter().map(|(key, _)| key).collect(),
            by_knobs.into_iter().chain(by_pixels(&changes)).collect(),
        ));
    }
    if !color.is_empty() {
        all.push((
            color.into_iter().map(|(key, _)| key).collect(),
            Vec::from_iter(remedy::for_color_space(&measured.usage)),
        ));
    }
    all
}

/// The ways to try, in order: each remedy at the winning opinions, beside the file, then as an override.
fn ways(
    subject: &Subject,
    usage: &Use,
    remedies: Vec<Remedy>,
    request: &Request,
) -> VecDeque<(Arc<Remedy>, Destination)> {
    // Each plugin names a glTF file's prims in its own way, so an override of one could not be relied on.
    if usage.is_gltf() {
        return remedies.into_iter().map(|remedy| (Arc::new(remedy), Destination::Winning)).collect();
    }
    let layers = &subject.contents.layers;
    let named = |id: &AssetId| layers.iter().find(|layer| layer.id == *id);
    let overriding: Option<&Arc<LayerFile>> = request.overriding.map_or(layers.first(), named);
    let overriding = overriding.cloned().map(Destination::Layer);
    let destinations: Vec<_> =
        [Destination::Winning, Destination::BesideFile].into_iter().chain(overriding).collect();
    let each = |remedy: Remedy| {
        let remedy = Arc::new(remedy);
        destinations.iter().map(move |destination| (remedy.clone(), destination.clone()))
    };
    remedies.into_iter().flat_map(each).collect()
}
