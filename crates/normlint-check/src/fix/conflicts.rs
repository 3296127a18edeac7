//! Refuses the repairs that would break another use of the same opinion.

use normlint_texture::{Confidence, Handedness};
use rustc_hash::FxHashMap;

use super::edit::{Aim, SlotEdit};
use super::proposal::Proposal;
use crate::declared::Slot;
use crate::evidence::{Map, Sample};
use crate::judge::Examination;

/// Who wants to write what at each place.
type Claims<'a> = FxHashMap<&'a Aim, Vec<(usize, &'a SlotEdit)>>;

/// `exams` are all the assets that can see an edited layer. One refusal can make another edit unsafe, so this repeats.
pub(super) fn refuse_harmful(proposals: &mut [Proposal], exams: &[Examination]) {
    loop {
        let refusals = harmful(proposals, exams);
        if refusals.is_empty() {
            return;
        }
        for (index, why) in refusals {
            proposals[index].refused.get_or_insert(why);
        }
    }
}

fn harmful(proposals: &[Proposal], exams: &[Examination]) -> Vec<(usize, String)> {
    let mut claims = Claims::default();
    let mut own = FxHashMap::<_, Vec<&Proposal>>::default();
    for (index, proposal) in proposals.iter().enumerate().filter(|(_, proposal)| proposal.refused.is_none()) {
        proposal.edits.iter().for_each(|edit| claims.entry(&edit.aim).or_default().push((index, edit)));
        own.entry(proposal.origin).or_default().push(proposal);
    }
    let mut refusals = Vec::new();
    let mut refuse = |claimants: &[(usize, &SlotEdit)], why: &dyn Fn(&str) -> String| {
        refusals.extend(claimants.iter().map(|(index, edit)| (*index, why(&edit.aim.name))));
    };
    for claimants in claims.values().filter(|all| all.iter().any(|(_, edit)| *edit != all[0].1)) {
        refuse(claimants, &|name| format!("the same {name} serves maps that need different values"));
    }
    for (index, exam) in exams.iter().enumerate() {
        let user = |slot: &Slot| format!("{} in {}", slot.shader.path(), exam.id.file_name());
        for slot in &exam.survey.bystanders {
            refuse(reaching(&claims, slot), &|name| {
                format!("the same {name} also serves {}, which is no normal map", user(slot))
            });
        }
        for (at, map) in exam.maps.iter().enumerate() {
            let claimants: Vec<_> =
                map.declared.slots().into_iter().flat_map(|slot| reaching(&claims, slot)).copied().collect();
            let file = &map.declared.file;
            if claimants.is_empty() {
                continue;
            } else if exam.survey.shared_textures.contains(file.shader.path()) {
                refuse(&claimants, &|_| format!("{} also feeds an input other than the normal", user(file)));
            } else if is_harmed(exam, map, &claims, own.get(&(index, Some(at))).map_or(&[], |own| own)) {
                let selected: String =
                    map.declared.variants.iter().map(|variant| format!(" with {variant}")).collect();
                refuse(&claimants, &|name| {
                    format!(
                        "the same {name} also serves {}{selected}, which the change could break",
                        user(file)
                    )
                });
            }
        }
    }
    refusals
}

fn reaching<'a>(claims: &'a Claims, slot: &Slot) -> &'a [(usize, &'a SlotEdit)] {
    Aim::reaching(slot).iter().find_map(|aim| claims.get(aim)).map_or(&[], |claimants| claimants)
}

/// Tries the claimed edits on a map. `own` are the proposals that the map made itself.
fn is_harmed(exam: &Examination, map: &Map, claims: &Claims, own: &[&Proposal]) -> bool {
    let asked_for = |edit: &SlotEdit| own.iter().any(|proposal| proposal.edits.contains(edit));
    let mut after = map.clone();
    let mut is_all_own = true;
    for slot in after.declared.slots_mut() {
        if let Some((_, edit)) = reaching(claims, slot).first() {
            is_all_own &= asked_for(edit);
            edit.preview(slot);
        }
    }
    // New pixels are not there to be measured yet, so only a map that asked for them is known to suit them.
    if after.declared.file.assumed.is_some() {
        return !is_all_own;
    }
    let rules = |map| {
        exam.faults_of(map)
            .into_iter()
            .filter(|found| found.fault.confidence > Confidence::Low)
            .map(|found| found.rule.name)
    };
    let before: Vec<_> = rules(map).collect();
    // A right DirectX declaration always depends on the viewer; that is no reason to keep a wrong one.
    if rules(&after).any(|rule| !before.contains(&rule) && rule != "viewer-dependent-decode") {
        return true;
    }
    let (old, new) = (map.declared.decode(), after.declared.decode());
    let is_unproven = |sample: Sample| {
        let is_known = |value| matches!(value, Handedness::OpenGl | Handedness::DirectX);
        let was = sample.intended_decode();
        let was_wrong = sample.handedness().is_some_and(|v| is_known(v.value) && v.value != was.handedness());
        let [was, will_be] = [was, new].map(|decode| decode.strength(sample.centre()));
        let is_same = if was_wrong { was.map(f64::abs) == will_be.map(f64::abs) } else { was == will_be };
        !is_same && !sample.measured().is_some_and(|measured| measured.flat)
    };
    !is_all_own && old != new && map.samples(exam.settings.target).any(is_unproven)
}
