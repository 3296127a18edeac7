//! Reads an asset again with the edits in place, and objects to those that miss their goal or break something
//! else.

use std::collections::BTreeSet;

use normlint_texture::{Confidence, Measured};
use normlint_usd::{AssetId, Library, Path, Site, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Refusal;
use super::attempt::{Repair, accepted};
use super::edit::Aim;
use super::ids::{RepairId, SubjectId, UseId};
use super::remedy::Remedy;
use super::subject::{Project, Subject};
use crate::evidence::{Evidence, MeasuredUse};
use crate::model::{ColorSpace, Conversion, Decode, Decoding, Input, Turn, Use};
use crate::read::{Contents, Scope};
use crate::rules::{Diagnostic, RuleId, diagnose};

/// Strengths that differ by less than this share are the same but for rounding.
const SAME_STRENGTH: f64 = 1e-4;

/// The repairs that are being tried, indexed so that each affected asset can be tested against them.
pub(super) struct Trial<'a> {
    pub(super) project: &'a dyn Project,
    pub(super) subjects: &'a [Subject],
    pub(super) repairs: &'a [Repair],
    /// The repairs that write to each property.
    pub(super) claims: &'a FxHashMap<Aim, Vec<RepairId>>,
    /// The paths of the properties in `claims`, to rule out other properties without touching the disk.
    pub(super) claimed_paths: &'a FxHashSet<Path>,
    /// The prim specs that hold the properties in `claims`, as a layer and a path in that layer.
    pub(super) edited_prims: FxHashSet<(&'a AssetId, &'a Path)>,
    /// The repairs that mend each texture of a glTF file.
    pub(super) gltf_askers: FxHashMap<Aim, Vec<RepairId>>,
}

impl Trial<'_> {
    /// The objections of one asset, each with the repair that it blocks. `revised` opens the layers as they
    /// would be.
    pub(super) fn objections(&self, id: SubjectId, revised: &Library) -> Vec<(RepairId, Refusal)> {
        let subject = &self.subjects[id.0];
        let mut own = FxHashMap::<UseId, Vec<RepairId>>::default();
        for (repair_id, repair) in accepted(self.repairs).filter(|(_, repair)| repair.subject == id) {
            if let Some((usage, _)) = repair.remedy() {
                own.entry(usage).or_default().push(repair_id);
            }
        }
        let is_edited = |site: &Site| self.edited_prims.contains(&(&site.file().id, &site.path()));
        let mut objections = self.gltf_objections(id);
        if !subject.needs_trial(is_edited, |use_id| own.contains_key(&use_id)) {
            return objections;
        }
        let after = Contents::of(revised, &subject.id, Scope::Everything);
        for other in &after.other_inputs {
            let refusal = |name| Refusal::OtherInput { name, user: user(subject, &other.shader) };
            objections.extend(self.writers(&other.site).map(|(repair_id, name)| (repair_id, refusal(name))));
        }
        let mut unmet: FxHashSet<RepairId> = own.values().flatten().copied().collect();
        let pairs =
            after.occurrences.iter().filter_map(|(key, is)| Some((*subject.occurrences.get(key)?, *is)));
        for (was, is) in pairs.collect::<BTreeSet<_>>() {
            let (met, missed): (Vec<RepairId>, Vec<RepairId>) = own
                .get(&was)
                .into_iter()
                .flatten()
                .partition(|&&repair_id| self.is_met(repair_id, &after.uses[is]));
            for repair_id in &met {
                unmet.remove(repair_id);
            }
            objections.extend(missed.iter().map(|&repair_id| self.ineffective(repair_id)));
            if missed.is_empty() && !subject.usage(was).is_gltf() {
                objections.extend(self.compare(subject, was, &after.uses[is], &met));
            }
        }
        objections.extend(unmet.into_iter().map(|repair_id| self.ineffective(repair_id)));
        objections
    }

    /// The repairs that write to the property at `site`, each paired with the property's name.
    pub(super) fn writers(&self, site: &Site) -> impl Iterator<Item = (RepairId, Token)> + use<'_> {
        let is_claimed = site.property().is_some() && self.claimed_paths.contains(&site.path());
        let (writers, name) = (
            is_claimed.then(|| self.claims.get(&Aim::of(site))).flatten(),
            Token::from(site.property().unwrap_or_default()),
        );
        writers.into_iter().flatten().map(move |&repair_id| (repair_id, name.clone()))
    }

    fn ineffective(&self, repair_id: RepairId) -> (RepairId, Refusal) {
        let layer = self.repairs[repair_id.0].changed_files().next().map(|id| id.file_name());
        (repair_id, Refusal::Ineffective(layer.unwrap_or_default()))
    }

    /// Whether the edited use, `after`, has the decode, color space and image that the repair aimed for.
    fn is_met(&self, repair_id: RepairId, after: &Use) -> bool {
        let Some((_, remedy)) = self.repairs[repair_id.0].remedy() else { return false };
        let is_raw = match &after.color_space {
            ColorSpace::Token(input) => input.text() == Some("raw"),
            space => space.conversion().is_none_or(|conversion| conversion == Conversion::None),
        };
        after.is_decoded()
            && remedy.decode.is_none_or(|decode| after.network.decode().is_near(&decode))
            && (!remedy.reads_raw || is_raw)
            && (remedy.pixels.is_none()
                || self.writers(&after.file.site()).any(|(writer, _)| writer == repair_id))
    }

    /// Objects to edits that change a use in a way that the use did not ask for and its evidence does not
    /// support. `own` holds the repairs that the use did ask for.
    fn compare(
        &self,
        subject: &Subject,
        use_id: UseId,
        after: &Use,
        own: &[RepairId],
    ) -> Vec<(RepairId, Refusal)> {
        let before = subject.usage(use_id);
        let differs =
            |(old, new): &(&Input, &Input)| (old.value(), old.type_name()) != (new.value(), new.type_name());
        let mut changed: Vec<&Input> =
            before.inputs().zip(after.inputs()).filter(differs).map(|(_, new)| new).collect();
        let mut sites: Vec<Site> = changed.iter().map(|input| input.site()).collect();
        let is_recolored = before.color_space.name() != after.color_space.name();
        if let ColorSpace::Named { tagged: Some(site), .. } = &after.color_space
            && is_recolored
        {
            changed.push(&after.file);
            sites.push(site.clone());
        }
        let writers: Vec<_> = sites.iter().flat_map(|site| self.writers(site)).collect();
        let user = || {
            let selected: String = after.variants.iter().map(|variant| format!(" with {variant}")).collect();
            user(subject, after.shader().path()) + &selected
        };
        // A knob outside the network's nodes belongs to a node that feeds them, so count it as the first.
        let nodes = &after.network.nodes;
        let position = |input: &&Input| {
            nodes.iter().position(|node| node.shader.path() == input.shader.path()).unwrap_or(0)
        };
        let downstream = changed.iter().map(position).min().map_or(&[][..], |first| &nodes[first..]);
        if let Some(reader) = downstream.iter().find_map(|node| node.other_reader.clone()) {
            return writers
                .into_iter()
                .map(|(repair_id, _)| {
                    (repair_id, Refusal::OtherReader { user: user(), reader: reader.clone() })
                })
                .collect();
        }
        let others: Vec<_> = writers.into_iter().filter(|(repair_id, _)| !own.contains(repair_id)).collect();
        let remedies = || {
            own.iter().filter_map(|&repair_id| self.repairs[repair_id.0].remedy()).map(|(_, remedy)| remedy)
        };
        let (was, is) = (before.network.decode(), after.network.decode());
        let is_as_asked = (was.is_near(&is) || remedies().any(|remedy| remedy.decode.is_some()))
            && (!is_recolored || remedies().any(|remedy| remedy.reads_raw))
            && (before.asset_path == after.asset_path || remedies().any(|remedy| remedy.pixels.is_some()));
        if others.is_empty()
            || (before.is_decoded() && is_as_asked)
            || self.suits(subject, use_id, after, &others)
        {
            return Vec::new();
        }
        others
            .into_iter()
            .map(|(repair_id, name)| (repair_id, Refusal::OtherUse { name, user: user() }))
            .collect()
    }

    /// Whether the edits of `writers`, made for other uses, leave this use at least as correct as it was.
    fn suits(&self, subject: &Subject, use_id: UseId, after: &Use, writers: &[(RepairId, Token)]) -> bool {
        let (before, target) = (subject.measured(self.project, use_id), subject.settings.target);
        if !before.usage.is_decoded() || !after.is_decoded() || before.is_incomplete {
            // With no evidence to go by, an edit is known to be harmless only if the image feeds nothing.
            return matches!(after.decoding, Decoding::Unconnected);
        }
        if writers.iter().all(|(repair_id, _)| self.speaks_for(*repair_id, before, after)) {
            return true;
        }
        if before.usage.asset_path != after.asset_path {
            let remedies = writers.iter().filter_map(|(repair_id, _)| self.repairs[repair_id.0].remedy());
            return remedies.into_iter().any(|(_, remedy)| would_ask_for(before, remedy, after, subject));
        }
        let loud = |measured: &MeasuredUse| -> Vec<_> {
            diagnose(measured, target)
                .into_iter()
                .filter(|found| found.confidence > Confidence::Low)
                .collect()
        };
        let usage = Use { problems: Vec::new(), ..after.clone() };
        let (old, new) = (loud(before), loud(&MeasuredUse { usage, ..before.clone() }));
        let is_decoded_anew = !before.usage.network.decode().is_near(&after.network.decode());
        let is_harm = |fault: &Diagnostic| match fault.change {
            // Even a correct DirectX declaration depends on the viewer, so that is no reason to keep a wrong
            // one.
            _ if fault.rule == RuleId::ViewerDependentDecode && old.iter().any(Diagnostic::casts_doubt) => {
                false
            }
            // An edit that changes the decode must make it correct, not wrong in another way.
            Some(change) if is_decoded_anew && change.is_of_the_decode() => true,
            _ => old.iter().all(|was| was.rule != fault.rule),
        };
        !new.iter().any(is_harm)
            && before
                .evidence(target)
                .all(|evidence| bears_out(&evidence, evidence.flip().after(after.network.decode())))
    }

    /// Whether the repair's verdict also holds for `before`: both uses have the same map and declaration,
    /// `before` shows no handedness itself, and `after` has the decode that the repair aims for.
    fn speaks_for(&self, repair_id: RepairId, before: &MeasuredUse, after: &Use) -> bool {
        let repair = &self.repairs[repair_id.0];
        let Some((use_id, remedy)) = repair.remedy() else { return false };
        let asker = self.subjects[repair.subject.0].measured(self.project, use_id);
        before.textures.iter().all(|texture| texture.convention.is_silent())
            && before.textures.iter().map(|it| it.content).eq(asker.textures.iter().map(|it| it.content))
            && Aim::of(&before.usage.file.site()) == Aim::of(&asker.usage.file.site())
            && before.turn == asker.turn
            && before.usage.network.decode() == asker.usage.network.decode()
            && remedy.decode.is_some_and(|decode| decode.is_near(&after.network.decode()))
    }
}

/// Whether `before` would have asked for the very pixels that `remedy` makes. Those do not exist yet and
/// cannot be measured, so there is no other test that they suit the use.
fn would_ask_for(before: &MeasuredUse, remedy: &Remedy, after: &Use, subject: &Subject) -> bool {
    let Some(pixels) = &remedy.pixels else { return false };
    let is_raw = before.textures.iter().all(|texture| !after.color_space.transforms(&texture.measured.image));
    let flip = before.evidence(subject.settings.target).next().map_or(Turn::NONE, |evidence| evidence.flip());
    is_raw
        && *pixels == pixels.made_anew(before, flip.after(after.network.decode()))
        && before.evidence(subject.settings.target).all(|evidence| bears_out(&evidence, pixels.right))
}

/// Whether `decode` keeps the authored strength, with signs and a Z range that are either as authored or as
/// measured. Any decode passes for a flat map.
fn bears_out(evidence: &Evidence, decode: Decode) -> bool {
    let intended = evidence.intended_decode();
    let [was, is] = [intended, decode].map(|decode| decode.strength(evidence.center()));
    let is_as_strong =
        (0..2).all(|axis| (was[axis].abs() - is[axis].abs()).abs() <= SAME_STRENGTH * was[axis].abs());
    let signs = is.map(f64::signum);
    let has_signs = signs == was.map(f64::signum)
        || (evidence.known_handedness().is_some() && signs == evidence.true_signs());
    let is_measured =
        |it: &Measured| it.z_range_confidence > Confidence::Low && it.z_range == decode.z_range();
    let has_z_range = decode.z_range() == intended.z_range() || evidence.measured().is_some_and(is_measured);
    evidence.measured().is_some_and(|measured| measured.flat) || (is_as_strong && has_signs && has_z_range)
}

fn user(subject: &Subject, shader: &Path) -> String {
    format!("{shader} in {}", subject.names.asset())
}
