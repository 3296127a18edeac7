//! What a plan would change, as a unified diff.

use std::collections::{BTreeMap, BTreeSet};

use normlint_usd::{Layer, LayerFile, Revision};
use similar::TextDiff;

use super::attempt::Work;
use super::edit::Edit;
use super::subject::Subject;
use super::{Plan, Planner};
use crate::files::real;
use crate::text::inert;

/// The plan must have been rehearsed, so that every layer in it can be edited.
pub(crate) fn describe(planner: &Planner, plan: &Plan) -> String {
    let mut layers = BTreeMap::<_, (&Subject, &LayerFile, Vec<&Edit>)>::new();
    let (mut revision, mut notices) = (Revision::default(), BTreeSet::new());
    for (_, repair) in plan.accepted() {
        let subject = planner.subject_of(repair);
        let name = |id| inert(&subject.names.of(id)).into_owned();
        for edit in &repair.attempt.edits {
            let key = (real(&edit.layer.id), edit.layer.id.spelled("".as_ref()));
            layers.entry(key).or_insert((subject, &edit.layer, Vec::new())).2.push(edit);
            edit.add_to(&mut revision);
        }
        for (id, recipe) in
            repair.attempt.new_files.iter().filter(|(id, _)| !repair.is_of_gltf() || id.entry().is_none())
        {
            notices.insert(format!("New file {}, made from {}\n", name(id), name(&recipe.source)));
        }
        notices.extend(match &repair.work {
            Work::Use(..) => None,
            Work::Repack(id) => Some(format!("Package {} is rewritten uncompressed and aligned\n", name(id))),
            Work::SaveAsUtf8(layer) => {
                Some(format!("Layer {} is saved as UTF-8 with no byte-order mark\n", name(&layer.id)))
            }
        });
    }
    let diffs = layers.into_values().map(|(subject, file, edits)| {
        let name = inert(&subject.names.of(&file.id)).into_owned();
        if file.layer.is_gltf() {
            return of_gltf(&name, file, edits, || revision.revised(&subject.library, &file.id).ok());
        }
        let revised = || Layer::parse(revision.revised(&subject.library, &file.id).ok()?.into()).ok();
        let new = file.layer.text().and_then(|_| revised());
        match file.layer.text().zip(new.as_ref().and_then(Layer::text)) {
            Some((old, new)) => {
                TextDiff::from_lines(old, new).unified_diff().header(&name, &name).to_string()
            }
            None => of_binary(&name, edits),
        }
    });
    diffs.chain(notices).collect()
}

/// Lines show a change to a `.gltf` only if it holds no data, so the others are told in words.
fn of_gltf(name: &str, file: &LayerFile, edits: Vec<&Edit>, revised: impl Fn() -> Option<Vec<u8>>) -> String {
    let has_no_data = |text: &&str| !text.contains("\"data:");
    let old = file.layer.text().filter(has_no_data);
    let new = old.and_then(|_| String::from_utf8(revised()?).ok());
    if let Some((old, new)) = old.zip(new.as_deref().filter(has_no_data)) {
        let new = new.trim_start_matches('\u{feff}');
        return TextDiff::from_lines(old, new).unified_diff().header(name, name).to_string();
    }
    let told = |edit: &&Edit| {
        let what = if edit.value.as_asset().is_some() {
            "gets a new image"
        } else {
            "gets tangents that agree with its normal map, or none if they are in Draco data"
        };
        Some(format!("In {name}, {} {what}\n", edit.site.as_ref()?.prim().json_pointer()?))
    };
    edits.iter().filter_map(told).collect::<BTreeSet<_>>().into_iter().collect()
}

/// A binary layer has no lines, so each hunk is headed by its prim instead.
fn of_binary(name: &str, mut edits: Vec<&Edit>) -> String {
    let mut text = format!("--- {name} (binary, shown as usda)\n+++ {name}\n");
    let mut seen = BTreeSet::new();
    edits.retain(|edit| seen.insert((&edit.prim, edit.line())));
    edits.sort_by_key(|edit| &edit.prim);
    for of_prim in edits.chunk_by(|a, b| a.prim == b.prim) {
        text += &format!("@@ {} @@\n", of_prim[0].prim);
        text.extend(of_prim.iter().filter_map(|edit| Some(format!("-    {}\n", edit.old_line.as_ref()?))));
        text.extend(of_prim.iter().filter_map(|edit| Some(format!("+    {}\n", edit.line()?))));
    }
    text
}
