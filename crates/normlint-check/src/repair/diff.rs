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
        for (id, recipe) in &repair.attempt.new_files {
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
