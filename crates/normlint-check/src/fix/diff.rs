//! What accepted repairs would change, as a unified diff.

use std::collections::{BTreeMap, BTreeSet};

use normlint_usd::{AssetId, Layer, Revision};
use similar::TextDiff;

use super::edit::SlotEdit;
use super::proposal::Proposal;
use crate::judge::Examination;
use crate::plain::inert;
use crate::run::Run;

pub(super) fn describe(run: &Run, exams: &[Examination], proposals: &[Proposal]) -> String {
    let mut layers = BTreeMap::<&AssetId, (&Examination, Vec<&SlotEdit>)>::new();
    let mut notices = BTreeSet::new();
    for proposal in proposals.iter().filter(|proposal| proposal.refused.is_none()) {
        let exam = &exams[proposal.origin.0];
        for edit in &proposal.edits {
            let (_, edits) = layers.entry(&edit.aim.prim.file().id).or_insert((exam, Vec::new()));
            if !edits.contains(&edit) {
                edits.push(edit);
            }
        }
        let name = |id| inert(&exam.names.of(id)).into_owned();
        for (id, recipe) in &proposal.new_files {
            notices.insert(format!("New file {}, made from {}\n", name(id), name(&recipe.source)));
        }
        if let Some(id) = &proposal.repack {
            notices.insert(format!("Package {} is rewritten uncompressed and aligned\n", name(id)));
        }
    }
    let diffs = layers.into_iter().map(|(id, (exam, edits))| {
        let name = inert(&exam.names.of(id)).into_owned();
        match edits[0].aim.prim.file().layer.text() {
            Some(old) => of_text(run, exam, id, &edits, old)
                .unwrap_or_else(|why| format!("{name} cannot be edited: {why}\n")),
            None => of_binary(&name, &edits),
        }
    });
    diffs.chain(notices).collect()
}

fn of_text(
    run: &Run,
    exam: &Examination,
    id: &AssetId,
    edits: &[&SlotEdit],
    old: &str,
) -> Result<String, String> {
    let mut revision = Revision::default();
    edits.iter().for_each(|edit| edit.add_to(&mut revision));
    let new = Layer::parse(revision.contents(&run.library(&exam.settings), id)?.into())
        .map_err(|error| error.to_string())?;
    let name = inert(&exam.names.of(id)).into_owned();
    Ok(TextDiff::from_lines(old, new.text().unwrap_or_default())
        .unified_diff()
        .header(&name, &name)
        .to_string())
}

/// A binary layer has no lines, so each hunk is headed by its prim instead.
fn of_binary(name: &str, edits: &[&SlotEdit]) -> String {
    let mut text = format!("--- {name} (binary, shown as usda)\n+++ {name}\n");
    let mut edits = edits.to_vec();
    edits.sort_by_cached_key(|edit| edit.aim.prim.path());
    for of_prim in edits.chunk_by(|a, b| a.aim.prim == b.aim.prim) {
        text += &format!("@@ {} @@\n", of_prim[0].aim.prim.path());
        text.extend(of_prim.iter().filter_map(|edit| Some(format!("-    {}\n", edit.old_usda.as_ref()?))));
        text.extend(of_prim.iter().map(|edit| format!("+    {}\n", edit.usda())));
    }
    text
}
