//! Turns a plan into files, all of which are put in place together.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use normlint_usd::{AssetId, ContentHash, Library, Overlay, Revision, RevisionError};
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::attempt::Repair;
use super::ids::RepairId;
use super::refusal::{Refusal, WriteError};
use super::subject::Subject;
use super::{FixOptions, Plan, Planner, is_package};
use crate::files::{self, Staged, Write, real};

/// What a fix did to the disk, by the names that the user knows.
#[derive(Default)]
pub(crate) struct Written {
    pub(crate) files: Vec<String>,
    /// The images that new ones replace, and that are still there.
    pub(crate) replaced: Vec<String>,
    pub(crate) resized: Vec<Resized>,
}

/// The size of a file that a fix of glTF wrote, beside that of the file which it replaces.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Resized {
    /// The file that was written.
    pub file: String,
    /// The bytes that the file had; for a new image, those of the old image.
    pub before: u64,
    /// The bytes that the file has now.
    pub after: u64,
}

/// One file on disk that a plan changes or adds.
struct Output<'a> {
    id: AssetId,
    subject: &'a Subject,
    is_new: bool,
    repairs: BTreeMap<RepairId, &'a Repair>,
}

/// Writes every repair that can be written, and refuses the others.
pub(crate) fn write(planner: &mut Planner, plan: &mut Plan, options: &FixOptions) -> Written {
    until_it_holds(planner, plan, |planner, plan| {
        let outputs = outputs(planner, plan);
        let stage = |output: &Output| {
            let (bytes, expected) = (output.contents(options.output.is_some())?, output.original_hash()?);
            let write = match &options.output {
                Some(path) => {
                    Write { staged: Staged::new(path, &bytes, options.overwrite_output)?, expected: None }
                }
                None => Write { staged: Staged::new(output.id.file(), &bytes, !output.is_new)?, expected },
            };
            Ok((write, output.original_size().map(|before| (before, bytes.len() as u64))))
        };
        let name = |output: &Output| {
            options.output.as_ref().map_or_else(|| output.name(), |path| path.display().to_string())
        };
        let (writes, sizes): (Vec<_>, Vec<_>) = all_of(&outputs, stage, name)?.into_iter().unzip();
        let resized = outputs.iter().zip(sizes).filter_map(|(output, sizes)| {
            sizes.map(|(before, after)| Resized { file: name(output), before, after })
        });
        files::commit(writes).map_err(|(at, error)| outputs[at].failure(name(&outputs[at]), error.into()))?;
        let replaced = plan.accepted().filter(|_| options.output.is_none()).flat_map(|(_, repair)| {
            repair
                .attempt
                .new_files
                .iter()
                .filter(|(id, _)| !repair.is_of_gltf() || id.entry().is_none())
                .map(|(_, recipe)| planner.subject_of(repair).names.of(&recipe.source))
        });
        let sorted = |names: BTreeSet<String>| names.into_iter().collect();
        Ok(Written {
            files: sorted(outputs.iter().map(name).collect()),
            replaced: sorted(replaced.collect()),
            resized: resized.collect(),
        })
    })
}

/// Makes every file's bytes without writing them, so that the plan is left with what a fix would write.
pub(crate) fn rehearse(planner: &mut Planner, plan: &mut Plan) {
    until_it_holds(planner, plan, |planner, plan| {
        all_of(&outputs(planner, plan), |output| output.contents(false).map(drop), Output::name).map(drop)
    });
}

/// The repairs that failed on some file, each with the reason.
type Failures = Vec<(RepairId, Refusal)>;

/// Calls `act` until it succeeds. After each failure, drops the failed repairs and settles the plan again,
/// since another repair may have relied on them.
fn until_it_holds<T>(
    planner: &mut Planner,
    plan: &mut Plan,
    act: impl Fn(&Planner, &Plan) -> Result<T, Failures>,
) -> T {
    loop {
        match act(planner, plan) {
            Ok(done) => return done,
            Err(failures) => {
                for (id, why) in failures {
                    plan.repairs[id.0].fail(why);
                }
            }
        }
        planner.settle(plan);
    }
}

fn all_of<'a, T: Send>(
    outputs: &[Output<'a>],
    make: impl Fn(&Output<'a>) -> Result<T, WriteError> + Sync,
    name: impl Fn(&Output<'a>) -> String + Sync,
) -> Result<Vec<T>, Failures> {
    let make = |output| make(output).map_err(|error| output.failure(name(output), error));
    let (made, failures): (Vec<T>, Vec<Failures>) =
        outputs.par_iter().map(make).partition_map(|result| match result {
            Ok(made) => rayon::iter::Either::Left(made),
            Err(failures) => rayon::iter::Either::Right(failures),
        });
    if failures.is_empty() { Ok(made) } else { Err(failures.concat()) }
}

/// The files to write. New images come first, so that no layer ever names a missing file.
fn outputs<'a>(planner: &'a Planner, plan: &'a Plan) -> Vec<Output<'a>> {
    let mut outputs = BTreeMap::<PathBuf, Output>::new();
    for (repair_id, repair) in plan.accepted() {
        for id in repair.files() {
            let is_new = id.entry().is_none() && repair.attempt.new_files.iter().any(|(new, _)| new == id);
            let subject = planner.subject_of(repair);
            let output = Output { id: AssetId::new(id.file()), subject, is_new, repairs: BTreeMap::new() };
            outputs.entry(real(id)).or_insert(output).repairs.insert(repair_id, repair);
        }
    }
    let mut outputs: Vec<_> = outputs.into_values().collect();
    outputs.sort_by_key(|output| !output.is_new);
    outputs
}

impl Output<'_> {
    fn name(&self) -> String {
        self.subject.names.of(&self.id)
    }

    fn failure(&self, name: String, error: WriteError) -> Failures {
        let why = Refusal::unwritable(name, error);
        self.repairs.keys().map(|&repair_id| (repair_id, why.clone())).collect()
    }

    /// The size of the file that this one replaces; `None` unless a repair of glTF writes it.
    fn original_size(&self) -> Option<u64> {
        let repair = self.repairs.values().find(|repair| repair.is_of_gltf())?;
        let new_image = repair.attempt.new_files.iter().find(|(id, _)| *id == self.id);
        let original = new_image.map_or(&self.id, |(_, recipe)| &recipe.source);
        Some(original.file().metadata().ok()?.len())
    }

    /// The hash of the file as it was when the plan was made; `None` for a new file.
    fn original_hash(&self) -> Result<Option<ContentHash>, WriteError> {
        if self.is_new {
            return Ok(None);
        }
        let (file, edits) = (real(&self.id), self.repairs.values().flat_map(|repair| &repair.attempt.edits));
        let mut layers = edits.map(|edit| &edit.layer).chain(&self.subject.contents.layers);
        Ok(Some(match layers.find(|layer| real(&layer.id) == file) {
            Some(layer) => layer.content_hash()?,
            None => {
                self.subject.library.open_package(&self.id).map_err(RevisionError::from)?.content_hash()?
            }
        }))
    }

    fn contents(&self, drops_replaced: bool) -> Result<Vec<u8>, WriteError> {
        let (library, file) = (&self.subject.library, real(&self.id));
        let mut revision = Revision::default();
        self.repairs.values().for_each(|repair| repair.add_to(&mut revision));
        let all = self.repairs.values().flat_map(|repair| &repair.attempt.new_files);
        let new_files: BTreeMap<_, _> =
            all.filter(|(id, _)| real(id) == file).map(|(id, recipe)| (id, recipe)).collect();
        for (id, recipe) in &new_files {
            revision.add_file((*id).clone(), recipe.make(library)?);
        }
        if drops_replaced && !new_files.is_empty() && is_package(&file) {
            let edits = self.repairs.values().flat_map(|repair| &repair.attempt.edits);
            let layers: BTreeSet<_> = edits.map(|edit| &edit.layer.id).collect();
            let edited = layers.into_iter().map(|id| Ok((id.clone(), revision.revised(library, id)?)));
            let named =
                named_files(&library.revised(&edited.collect::<Result<Overlay, WriteError>>()?), &self.id);
            let is_unused = |source: &&AssetId| named.as_ref().is_some_and(|named| !named.contains(source));
            let sources = new_files.values().map(|recipe| &recipe.source);
            sources.filter(is_unused).for_each(|source| revision.remove_file(source.clone()));
        }
        Ok(revision.revised(library, &self.id)?)
    }
}

/// Every file that any layer in a package names; `None` if that cannot be told.
fn named_files(library: &Library, package: &AssetId) -> Option<BTreeSet<AssetId>> {
    use normlint_usd::extensions::{ASSETS, MDL, PACKAGE, matches};
    let mut named = BTreeSet::new();
    for name in library.open_package(package).ok()?.names() {
        let id = package.inside(name);
        if matches(name, &[PACKAGE]) {
            named.extend(named_files(library, &id)?);
        } else if matches(name, &ASSETS) {
            named.extend(
                Some(library.referenced_files(&*library.layer(&id).ok()?)).filter(|it| it.is_complete)?.files,
            );
        } else if matches(name, &[MDL]) {
            return None;
        }
    }
    Some(named)
}
