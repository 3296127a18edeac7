//! Chooses, for each fault, the first way to repair it that no user objects to.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use normlint_usd::{AssetId, LayoutFault, Overlay, Revision};
use rayon::iter::Either;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::attempt::{Attempt, Repair, Work, accepted};
use super::edit::{Aim, Edit};
use super::harm::Trial;
use super::ids::{RepairId, SubjectId};
use super::pixels::NewNames;
use super::propose::{self, Request};
use super::subject::{Project, Purpose, Subject};
use super::users::{Reach, Users, is_package};
use super::{Refusal, gltf};
use crate::files::{check_replaceable, real};

/// Holds the assets that repairs concern, so that several plans can be made from one reading of them.
pub(crate) struct Planner<'a> {
    pub(super) project: &'a dyn Project,
    /// First the faulty assets, and then their layers' other users as they are found.
    pub(super) subjects: Vec<Subject>,
    faulty_count: usize,
    ids: FxHashMap<AssetId, SubjectId>,
    /// The assets to search for users of a layer. They are read when the first layer is to be edited.
    given: Vec<AssetId>,
    reach: Reach,
    purpose: Purpose,
    users: Users,
    /// Whether the files on disk are the ones to be replaced.
    is_in_place: bool,
}

pub(crate) struct Plan {
    pub(crate) repairs: Vec<Repair>,
    /// The only layer that may be edited.
    confined_to: Option<AssetId>,
}

impl<'a> Planner<'a> {
    pub(crate) fn new(
        project: &'a dyn Project,
        faulty: &BTreeSet<AssetId>,
        given: Vec<AssetId>,
        reach: Reach,
        purpose: Purpose,
    ) -> Self {
        let mut planner = Self {
            project,
            subjects: Vec::new(),
            faulty_count: faulty.len(),
            ids: FxHashMap::default(),
            given,
            reach,
            purpose,
            users: Users::default(),
            is_in_place: true,
        };
        planner.open(faulty);
        planner
    }

    /// Skips the check that files can be replaced, for a repair written elsewhere or by another program.
    pub(crate) fn not_in_place(self) -> Self {
        Self { is_in_place: false, ..self }
    }

    pub(crate) fn plan(&mut self, request: &Request) -> Plan {
        let images = request.wanted.iter().map(|key| key.subject()).collect();
        let propose =
            |(number, subject)| propose::repairs(self.project, SubjectId(number), subject, request, &images);
        let repairs =
            self.subjects[..self.faulty_count].par_iter().enumerate().flat_map_iter(propose).collect();
        let mut plan =
            Plan { repairs, confined_to: request.overriding.filter(|_| request.is_confined).cloned() };
        self.settle(&mut plan);
        plan
    }

    /// The asset that asks for a repair.
    pub(crate) fn asset_of(&self, repair: &Repair) -> &AssetId {
        &self.subject_of(repair).id
    }

    pub(super) fn subject_of(&self, repair: &Repair) -> &Subject {
        &self.subjects[repair.subject.0]
    }

    fn is_faulty(&self, asset: &AssetId) -> bool {
        self.ids.get(asset).is_some_and(|id| id.0 < self.faulty_count)
    }

    /// Drops each way that would fail or harm an asset, and repeats until none does: the next way of one
    /// repair can make another repair harmful.
    pub(super) fn settle(&mut self, plan: &mut Plan) {
        loop {
            let mut names = NewNames::default();
            for repair in plan.repairs.iter_mut().filter(|repair| !repair.is_refused()) {
                self.find_way(repair, &mut names, plan.confined_to.as_ref());
            }
            let objections: BTreeMap<RepairId, Refusal> =
                self.objections(&plan.repairs).into_iter().rev().collect();
            if objections.is_empty() {
                return;
            }
            objections.into_iter().for_each(|(id, why)| plan.repairs[id.0].give_up(why));
        }
    }

    /// Moves a repair on to its first way whose files can be written.
    fn find_way(&self, repair: &mut Repair, names: &mut NewNames, confined_to: Option<&AssetId>) {
        let subject = self.subject_of(repair);
        while !repair.is_refused() {
            let attempt = match &repair.work {
                Work::Use(number, ways) => match ways.front() {
                    Some(way) => Attempt::new(subject, subject.measured(self.project, *number), way, names),
                    None => Err(Refusal::NoRemedy),
                },
                _ => Ok(Attempt::default()),
            };
            match attempt {
                Ok(attempt) => {
                    repair.attempt = attempt;
                    let Err(why) = self.check_files(subject, repair, confined_to) else {
                        return names.claim(&repair.attempt.new_files);
                    };
                    repair.give_up(why);
                }
                Err(why) => repair.give_up(why),
            }
        }
    }

    fn check_files(
        &self,
        subject: &Subject,
        repair: &Repair,
        confined_to: Option<&AssetId>,
    ) -> Result<(), Refusal> {
        let is_outside = |id: &&AssetId| is_package(subject.id.file()) && id.file() != subject.id.file();
        if let Some(id) = repair.files().find(is_outside) {
            return Err(Refusal::OutsidePackage(subject.names.of(id)));
        }
        // A file that is itself among the faulty assets has a project of its own.
        let is_ours = |id: &&AssetId| {
            let file = AssetId::new(id.file());
            gltf::is_in_project(id, &subject.id) || (self.is_faulty(&file) && gltf::is_in_project(id, &file))
        };
        if let Some(id) =
            repair.changed_files().filter(|_| repair.is_of_gltf() && self.is_in_place).find(|id| !is_ours(id))
        {
            return Err(Refusal::OutsideProject(subject.names.of(&id.real())));
        }
        if let Some(only) = confined_to.filter(|only| repair.files().any(|id| id != *only)) {
            return Err(Refusal::Ineffective(only.file_name()));
        }
        let packages =
            repair.files().flat_map(|id| std::iter::successors(Some(id.clone()), AssetId::package));
        for package in packages.filter(|id| is_package(id.file_name().as_ref())) {
            let faults = subject
                .library
                .open_package(&package)
                .map(|opened| opened.layout_faults())
                .unwrap_or_default();
            let is_lossy = |fault: &LayoutFault| {
                matches!(
                    fault,
                    LayoutFault::DuplicateName(_)
                        | LayoutFault::Encrypted(_)
                        | LayoutFault::UnknownCompression(_)
                )
            };
            faults.into_iter().find(is_lossy).map_or(Ok(()), |fault| Err(Refusal::Package(fault)))?;
        }
        let in_packages = repair.attempt.new_files.iter().map(|(id, _)| id).filter(|id| id.entry().is_some());
        repair.changed_files().chain(in_packages).filter(|_| self.is_in_place).try_for_each(|id| {
            check_replaceable(id.file())
                .map_err(|error| Refusal::unwritable(subject.names.on_disk(id).display().to_string(), error))
        })
    }

    fn objections(&mut self, repairs: &[Repair]) -> Vec<(RepairId, Refusal)> {
        let tried = || accepted(repairs);
        let mut edits = FxHashMap::<Aim, Vec<(RepairId, &Edit)>>::default();
        let mut revision = Revision::default();
        for (repair_id, repair) in tried() {
            repair
                .attempt
                .edits
                .iter()
                .for_each(|edit| edits.entry(edit.aim()).or_default().push((repair_id, edit)));
            repair.add_to(&mut revision);
        }
        let is_contested = |all: &&Vec<(RepairId, &Edit)>| {
            all.iter().any(|(_, edit)| edit.contradicts(all[0].1) || edit.contradicts(all[all.len() - 1].1))
        };
        let contested = edits.values().filter(is_contested).flatten();
        let contested: Vec<_> =
            contested.map(|(repair_id, edit)| (*repair_id, Refusal::Contested(edit.name.clone()))).collect();
        if !contested.is_empty() {
            return contested;
        }
        let mut concerned = BTreeSet::new();
        let mut searched = FxHashSet::default();
        for (repair_id, repair) in tried() {
            let asset = self.asset_of(repair).clone();
            for edit in repair
                .attempt
                .edits
                .iter()
                .filter(|edit| searched.insert((edit.layer.id.clone(), repair.subject.0)))
            {
                match self.users_of(&edit.layer.id, &asset) {
                    Ok(users) => concerned.extend(users),
                    Err(why) => return vec![(repair_id, why)],
                }
            }
            concerned.extend(Some(asset).filter(|_| repair.remedy().is_some()));
        }
        let edited = match self.edited_layers(repairs, &revision) {
            Ok(edited) => edited,
            Err(failures) => return failures,
        };
        self.open(&concerned);
        let mut revised = FxHashMap::default();
        for library in concerned.iter().map(|id| &self.subjects[self.ids[id].0].library) {
            revised.entry(Arc::as_ptr(library).addr()).or_insert_with(|| library.revised(&edited));
        }
        let trial = Trial {
            project: self.project,
            subjects: &self.subjects,
            repairs,
            gltf_askers: gltf::askers(&self.subjects, repairs),
            edited_prims: edits.values().flatten().map(|(_, edit)| (&edit.layer.id, &edit.prim)).collect(),
            claimed_paths: &edits.values().map(|all| all[0].1.prim.property(&all[0].1.name)).collect(),
            claims: &edits
                .into_iter()
                .map(|(aim, all)| (aim, all.iter().map(|(repair_id, _)| *repair_id).collect()))
                .collect(),
        };
        let object = |id: &AssetId| {
            let subject = self.ids[id];
            trial.objections(subject, &revised[&Arc::as_ptr(&self.subjects[subject.0].library).addr()])
        };
        concerned.par_iter().flat_map_iter(object).collect()
    }

    /// The layers as the repairs would leave them, or a refusal for each repair whose layer cannot be edited.
    fn edited_layers(
        &self,
        repairs: &[Repair],
        revision: &Revision,
    ) -> Result<Overlay, Vec<(RepairId, Refusal)>> {
        let mut editors = BTreeMap::<&AssetId, Vec<RepairId>>::new();
        for (repair_id, repair) in accepted(repairs) {
            repair
                .attempt
                .edits
                .iter()
                .for_each(|edit| editors.entry(&edit.layer.id).or_default().push(repair_id));
        }
        let edit = |(id, editors): (&AssetId, Vec<RepairId>)| {
            let subject = self.subject_of(&repairs[editors[0].0]);
            match revision.revised(&subject.library, id) {
                Ok(bytes) => Either::Left((id.clone(), bytes)),
                Err(error) => {
                    let why = Refusal::unwritable(subject.names.of(id), error);
                    Either::Right(editors.into_iter().map(|repair_id| (repair_id, why.clone())).collect())
                }
            }
        };
        let (edited, failures): (Vec<_>, Vec<Vec<_>>) = editors.into_par_iter().partition_map(edit);
        if failures.is_empty() { Ok(edited.into_iter().collect()) } else { Err(failures.concat()) }
    }

    /// The assets that an edit to `layer` can affect: the layer itself and all that use it, directly or not.
    fn users_of(&mut self, layer: &AssetId, asset: &AssetId) -> Result<BTreeSet<AssetId>, Refusal> {
        let is_on_disk = layer.file().is_absolute() && layer.file().exists();
        if !is_on_disk {
            return Ok(BTreeSet::new());
        }
        let names = [AssetId::new(layer.file()), AssetId::new(&real(layer))];
        self.users.read(self.project, self.given.drain(..).chain(names.iter().cloned()));
        for file in names.iter().chain([asset]).filter(|_| self.reach == Reach::Project) {
            self.users.read_project_of(self.project, file.file())?;
        }
        Ok(self.users.of(layer))
    }

    fn open(&mut self, assets: &BTreeSet<AssetId>) {
        let new: Vec<_> = assets.iter().filter(|id| !self.ids.contains_key(id)).collect();
        for subject in
            new.into_par_iter().map(|id| Subject::new(self.project, id, self.purpose)).collect::<Vec<_>>()
        {
            self.ids.insert(subject.id.clone(), SubjectId(self.subjects.len()));
            self.subjects.push(subject);
        }
    }
}

impl Plan {
    pub(super) fn accepted(&self) -> impl Iterator<Item = (RepairId, &Repair)> {
        accepted(&self.repairs)
    }

    pub(crate) fn refuse_all(&mut self, why: &Refusal) {
        self.repairs.iter_mut().for_each(|repair| repair.refuse(why.clone()));
    }
}
