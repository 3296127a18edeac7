//! One fault's repair: the ways still open to make the repair, and what the first of them would write.

use std::collections::VecDeque;
use std::sync::Arc;

use normlint_usd::{AssetId, LayerFile, Revision, Value};

use super::edit::{Destination, Edit};
use super::ids::{RepairId, SubjectId, UseId};
use super::pixels::{NewNames, Recipe};
use super::remedy::{Assignment, Remedy};
use super::subject::Subject;
use super::{Refusal, gltf};
use crate::evidence::MeasuredUse;
use crate::model::Safety;
use crate::rules::Key;

/// All the edits and new files that mend some faults of one use or file. They are made together or not at
/// all.
pub(crate) struct Repair {
    /// The asset that asks for the repair.
    pub(super) subject: SubjectId,
    /// The faults that the repair removes.
    pub(crate) mends: Vec<Key>,
    pub(super) work: Work,
    /// The edits and new files of the way that is being tried.
    pub(crate) attempt: Attempt,
    /// The edits of the best way, kept for the user to make by hand when a file cannot be written.
    by_hand: Vec<Edit>,
    state: State,
}

enum State {
    /// The best way is being tried.
    FirstChoice,
    /// A later way is being tried, since the best one was given up for this reason.
    FallenBack(Refusal),
    /// No way is left. Holds the reason why the best way was given up.
    Refused(Refusal),
    /// The repair was accepted, and then one of its files could not be written.
    Failed(Refusal),
}

pub(super) enum Work {
    /// Mend this use, by the first of the ways that have not been given up.
    Use(UseId, VecDeque<(Arc<Remedy>, Destination)>),
    Repack(AssetId),
    SaveAsUtf8(Arc<LayerFile>),
}

/// The repairs that have not been refused.
pub(super) fn accepted(repairs: &[Repair]) -> impl Iterator<Item = (RepairId, &Repair)> {
    (0..).map(RepairId).zip(repairs).filter(|(_, repair)| !repair.is_refused())
}

#[derive(Default)]
pub(crate) struct Attempt {
    pub(crate) edits: Vec<Edit>,
    pub(super) new_files: Vec<(AssetId, Recipe)>,
}

impl Repair {
    pub(super) fn new(subject: SubjectId, mends: Vec<Key>, work: Work) -> Self {
        Self {
            subject,
            mends,
            work,
            attempt: Attempt::default(),
            by_hand: Vec::new(),
            state: State::FirstChoice,
        }
    }

    /// Why the repair is not made, if it is not.
    pub(crate) fn refusal(&self) -> Option<&Refusal> {
        if let State::Refused(why) | State::Failed(why) = &self.state { Some(why) } else { None }
    }

    pub(super) fn is_refused(&self) -> bool {
        self.refusal().is_some()
    }

    pub(crate) fn has_failed(&self) -> bool {
        matches!(self.state, State::Failed(_))
    }

    /// The edits to show in a finding: those that the repair writes or, if refused, those to make by hand.
    pub(crate) fn shown_edits(&self) -> &[Edit] {
        if self.is_of_gltf() {
            &[]
        } else if self.is_refused() {
            &self.by_hand
        } else if self.pixel_safety().is_some() {
            &[]
        } else {
            &self.attempt.edits
        }
    }

    /// Whether the repair writes glTF. Its edits then stand for new images and tangents, and are not for typing.
    pub(super) fn is_of_gltf(&self) -> bool {
        self.attempt.edits.iter().chain(&self.by_hand).any(|edit| edit.layer.layer.is_gltf())
    }

    /// The safety of the new images that this repair writes; `None` if it writes none.
    pub(crate) fn pixel_safety(&self) -> Option<Safety> {
        Some(self.remedy().filter(|_| !self.is_refused())?.1.pixels.as_ref()?.safety)
    }

    pub(crate) fn writes_negative_scale(&self) -> bool {
        !self.is_refused() && self.remedy().is_some_and(|(_, remedy)| remedy.writes_negative_scale)
    }

    /// The use that is mended, and the remedy that is being tried.
    pub(super) fn remedy(&self) -> Option<(UseId, &Remedy)> {
        let Work::Use(number, ways) = &self.work else { return None };
        Some((*number, &ways.front()?.0))
    }

    /// The files that the repair changes, followed by the files that it adds.
    pub(super) fn files(&self) -> impl Iterator<Item = &AssetId> {
        self.changed_files().chain(self.attempt.new_files.iter().map(|(id, _)| id))
    }

    pub(super) fn changed_files(&self) -> impl Iterator<Item = &AssetId> {
        let whole = match &self.work {
            Work::Use(..) => None,
            Work::Repack(package) => Some(package),
            Work::SaveAsUtf8(layer) => Some(&layer.id),
        };
        self.attempt.edits.iter().map(|edit| &edit.layer.id).chain(whole)
    }

    /// Adds the repair's changes to `revision`. New images are left out: they are made only when written.
    pub(super) fn add_to(&self, revision: &mut Revision) {
        match &self.work {
            Work::Use(..) => self.attempt.edits.iter().for_each(|edit| edit.add_to(revision)),
            Work::Repack(package) => revision.repack(package.clone()),
            Work::SaveAsUtf8(layer) => revision.save_as_utf8(layer),
        }
    }

    /// Gives up the way that is being tried.
    pub(super) fn give_up(&mut self, why: Refusal) {
        let first_reason = match std::mem::replace(&mut self.state, State::FirstChoice) {
            State::FirstChoice => {
                if matches!(why, Refusal::Unwritable { .. }) && self.attempt.new_files.is_empty() {
                    self.by_hand = self.attempt.edits.clone();
                }
                why
            }
            State::FallenBack(earlier) | State::Refused(earlier) | State::Failed(earlier) => earlier,
        };
        self.state = match &mut self.work {
            Work::Use(_, ways) if ways.len() > 1 => {
                ways.pop_front();
                State::FallenBack(first_reason)
            }
            _ => State::Refused(first_reason),
        };
    }

    pub(super) fn refuse(&mut self, why: Refusal) {
        self.state = State::Refused(why);
    }

    pub(super) fn fail(&mut self, why: Refusal) {
        self.state = State::Failed(why);
    }
}

impl Attempt {
    pub(super) fn new(
        subject: &Subject,
        measured: &MeasuredUse,
        (remedy, destination): &(Arc<Remedy>, Destination),
        names: &NewNames,
    ) -> Result<Self, Refusal> {
        remedy.refusal.clone().map_or(Ok(()), Err)?;
        let file = &measured.usage.file;
        let place = |assignment: &Assignment| {
            Edit::of(assignment, file, destination)
                .ok_or_else(|| Refusal::Ineffective(subject.id.file_name()))
        };
        let mut edits = remedy.assignments.iter().map(place).collect::<Result<Vec<_>, _>>()?;
        let Some(pixels) = &remedy.pixels else { return Ok(Self { edits, new_files: Vec::new() }) };
        if !file.can_be_authored() {
            return Err(Refusal::FixedPath);
        }
        let in_gltf = measured.textures.first().filter(|_| measured.usage.is_gltf());
        let (beside, spell) = in_gltf.map(|old| gltf::new_image(&measured.usage, &old.id)).unzip();
        let (name, mut new_files) = names.free_for(&subject.library, measured, pixels, beside.as_ref());
        let mut edit = place(&Assignment::Value {
            input: file.clone(),
            type_name: "asset".into(),
            value: Value::Blocked,
        })?;
        let path = &measured.usage.asset_path;
        let is_in_place = file.place().file() == &edit.layer.id;
        let is_as_written = file.value().and_then(Value::as_asset) == Some(path) && !path.ends_with(']');
        let folder = match &new_files[..] {
            _ if spell.is_some() => String::new(),
            _ if is_in_place && is_as_written => {
                path[..path.rfind(['/', '\\']).map_or(0, |at| at + 1)].to_owned()
            }
            [(id, _), ..] if !is_in_place => folder_from(&edit.layer.id, id).ok_or(Refusal::FixedPath)?,
            _ => return Err(Refusal::FixedPath),
        };
        edit.value =
            Value::Asset(spell.map_or_else(|| format!("{folder}{name}").into(), |spell| spell(&name)));
        edits.push(edit);
        new_files.retain(|(id, _)| !subject.library.is_taken(id));
        Ok(Self { edits, new_files })
    }
}

/// The relative path from a layer to the folder of a file, if both are loose or in the same package.
fn folder_from(layer: &AssetId, file: &AssetId) -> Option<String> {
    let folders = |id: &AssetId| {
        let path = id.entry().map_or(id.file(), std::path::Path::new);
        Some(path.parent()?.iter().map(|name| name.to_string_lossy().into_owned()).collect::<Vec<_>>())
    };
    let (from, to) = (folders(layer)?, folders(file).filter(|_| layer.package() == file.package())?);
    let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
    let up = if shared == from.len() { "./".to_owned() } else { "../".repeat(from.len() - shared) };
    Some(to[shared..].iter().fold(up, |path, name| format!("{path}{name}/")))
}
