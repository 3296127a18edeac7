//! Turns accepted repairs into files, or into a description of them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use normlint_usd::{AssetId, Revision};
use rayon::prelude::*;

use super::proposal::Proposal;
use crate::atomic::Staged;
use crate::judge::Examination;
use crate::run::Run;

/// The accepted proposals that touch each file on disk.
fn by_file(proposals: &[Proposal]) -> BTreeMap<AssetId, BTreeSet<usize>> {
    let mut files = BTreeMap::<_, BTreeSet<_>>::new();
    for (index, proposal) in proposals.iter().enumerate().filter(|(_, proposal)| proposal.refused.is_none()) {
        for id in proposal.files() {
            files.entry(AssetId::new(id.file())).or_default().insert(index);
        }
    }
    files
}

/// Writes every file that can be written, and returns their names. With `output`, the one file goes there instead.
///
/// All files are staged before any is renamed, so that a repair which spans two files is not left half made.
pub(super) fn commit(
    run: &Run,
    exams: &[Examination],
    proposals: &mut [Proposal],
    output: Option<(&Path, bool)>,
) -> Vec<String> {
    let mut staged = loop {
        let stage = |(file, touching): (AssetId, BTreeSet<usize>)| {
            let all: Vec<_> = touching.iter().map(|&index| &proposals[index]).collect();
            let exam = &exams[all[0].origin.0];
            let is_new = all.iter().any(|proposal| proposal.new_files.iter().any(|(id, _)| *id == file));
            let (path, overwrite) = output.unwrap_or((file.file(), !is_new));
            let name = output.map_or_else(|| exam.names.of(&file), |(path, _)| path.display().to_string());
            let staged = contents(run, exam, &file, &all)
                .and_then(|bytes| Staged::new(path, &bytes, overwrite).map_err(|e| e.to_string()));
            (touching, is_new, name, staged)
        };
        let results: Vec<_> = by_file(proposals).into_par_iter().map(stage).collect();
        if results.iter().all(|(.., staged)| staged.is_ok()) {
            break results;
        }
        for (touching, _, name, staged) in &results {
            if let Err(why) = staged {
                refuse(proposals, touching, name, why);
            }
        }
    };
    // New textures go first: no layer ever names a file that is not there.
    staged.sort_by_key(|(_, is_new, ..)| !is_new);
    let mut written = Vec::new();
    for (touching, _, name, staged) in staged {
        if touching.iter().any(|&index| proposals[index].refused.is_some()) {
            continue;
        }
        match staged.and_then(|staged| staged.commit().map_err(|error| error.to_string())) {
            Ok(()) => written.push(name),
            Err(why) => refuse(proposals, &touching, &name, &why),
        }
    }
    written
}

fn refuse(proposals: &mut [Proposal], which: &BTreeSet<usize>, name: &str, why: &str) {
    for &index in which {
        proposals[index].refused.get_or_insert_with(|| format!("{name} cannot be written: {why}"));
    }
}

fn contents(
    run: &Run,
    exam: &Examination,
    file: &AssetId,
    proposals: &[&Proposal],
) -> Result<Vec<u8>, String> {
    let library = run.library(&exam.settings);
    let mut revision = Revision::default();
    let mut made = BTreeSet::new();
    for proposal in proposals {
        proposal.edits.iter().for_each(|edit| edit.add_to(&mut revision));
        for (id, recipe) in
            proposal.new_files.iter().filter(|(id, _)| id.file() == file.file() && made.insert(id))
        {
            revision.add_file(id.clone(), recipe.make(&library)?);
        }
        proposal.repack.iter().for_each(|package| revision.repack(package.clone()));
    }
    revision.contents(&library, file)
}
