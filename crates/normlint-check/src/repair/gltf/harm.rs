//! Objects to the repairs of glTF that would leave another use of the same tangents, or of the same texture, wrong.
//!
//! New images do not exist yet and cannot be measured, so this reasons from the evidence on the old ones.

use glam::{DMat2, DVec2};
use normlint_usd::Site;
use rustc_hash::FxHashMap;

use super::tangents_of;
use crate::evidence::MeasuredUse;
use crate::model::{BoundMesh, Frame, Idle, Target, Turn, Use};
use crate::repair::Refusal;
use crate::repair::attempt::{Repair, accepted};
use crate::repair::edit::Aim;
use crate::repair::harm::Trial;
use crate::repair::ids::{RepairId, SubjectId, UseId};
use crate::repair::subject::Subject;
use crate::rules::gltf::owners;

/// The repairs that mend each texture of a glTF file, by the opinion that names its image.
pub(crate) fn askers(subjects: &[Subject], repairs: &[Repair]) -> FxHashMap<Aim, Vec<RepairId>> {
    let mut askers = FxHashMap::<_, Vec<_>>::default();
    for (id, repair) in accepted(repairs) {
        let usage = repair.remedy().map(|(usage, _)| subjects[repair.subject.0].usage(usage));
        if let Some(usage) = usage.filter(|usage| usage.is_gltf()) {
            askers.entry(Aim::of(&usage.file.site())).or_default().push(id);
        }
    }
    askers
}

impl Trial<'_> {
    pub(crate) fn gltf_objections(&self, id: SubjectId) -> Vec<(RepairId, Refusal)> {
        let subject = &self.subjects[id.0];
        let mut objections = Vec::new();
        let reads_tangents = |usage: &Use| usage.is_gltf() || usage.frame != Frame::Placed;
        let at_risk =
            subject.distinct_uses().filter(|(_, it)| !self.gltf_askers.is_empty() && reads_tangents(it));
        for (use_id, usage) in at_risk {
            let user = || match usage.file.site().json_pointer() {
                Some(pointer) => format!("{pointer} of {} in {}", owners(usage, &[]), subject.names.asset()),
                None => format!("{} in {}", usage.shader().path(), subject.names.asset()),
            };
            let askers = self.gltf_askers.get(&Aim::of(&usage.file.site())).map_or(&[][..], |all| all);
            let is_own = |repair: &RepairId| {
                let repair = &self.repairs[repair.0];
                repair.subject == id && repair.remedy().is_some_and(|(asker, _)| asker == use_id)
            };
            let asker = askers.iter().copied().find(is_own).or(askers.first().copied());
            let mut turners: Vec<RepairId> =
                usage.meshes.iter().flat_map(|mesh| self.turners(mesh)).collect();
            if (asker.is_none() && turners.is_empty()) || self.leaves_right(subject, use_id, asker) {
                continue;
            }
            turners.retain(|repair| !askers.contains(repair));
            if turners.is_empty() {
                let refusal = Refusal::OtherUse { name: "texture".into(), user: user() };
                objections.extend(askers.iter().map(|&repair| (repair, refusal.clone())));
            }
            objections.extend(turners.into_iter().map(|repair| (repair, Refusal::SharedTangents(user()))));
        }
        objections
    }

    /// The repairs that change the tangents of a mesh.
    fn turners(&self, mesh: &BoundMesh) -> Vec<RepairId> {
        tangents_of(mesh)
            .into_iter()
            .flat_map(|it| self.writers(&it.site).collect::<Vec<_>>())
            .map(|(id, _)| id)
            .collect()
    }

    /// What the repairs do to the tangent and the bitangent of a mesh.
    fn change_to(&self, mesh: &BoundMesh) -> Turn {
        let signs = |site: Site| {
            let (writer, _) = self.writers(&site).next()?;
            let mut edits = self.repairs[writer.0].attempt.edits.iter();
            edits.find(|edit| edit.prim == site.prim().path())?.value.as_tuple::<2>()
        };
        let signs = tangents_of(mesh).and_then(|tangents| signs(tangents.site));
        signs.map_or(Turn::NONE, |signs| Turn(DMat2::from_diagonal(DVec2::from(signs))))
    }

    /// Whether a use is right after the repairs. `asker` is the repair that mends its texture, if any does.
    fn leaves_right(&self, subject: &Subject, use_id: UseId, asker: Option<RepairId>) -> bool {
        let measured = subject.measured(self.project, use_id);
        let is_flat = !measured.textures.is_empty() && measured.textures.iter().all(|it| it.measured.flat);
        if is_flat || measured.usage.idle == Some(Idle::SwitchedOff) {
            return true;
        }
        let Some(repair) = asker.map(|asker| &self.repairs[asker.0]) else { return false };
        let Some((asking_use, remedy)) = repair.remedy() else { return false };
        let has_expected_frame = measured.evidence(Target::Usd).all(|evidence| {
            let mut meshes = evidence.group.into_iter().flat_map(|group| &group.meshes);
            meshes.all(|&mesh| match (remedy.flip, self.change_to(&measured.usage.meshes[mesh])) {
                (Some(flip), change) => evidence.turn.is_some() && evidence.flip().0 * change.0 == flip.0,
                (None, change) => change == Turn::NONE,
            })
        });
        has_expected_frame
            && agrees(measured, self.subjects[repair.subject.0].measured(self.project, asking_use))
    }
}

/// Whether `measured` reads its texture as `asker` does, and its evidence says nothing against that of `asker`.
fn agrees(measured: &MeasuredUse, asker: &MeasuredUse) -> bool {
    let verdict = |it: &MeasuredUse| it.textures.first().and_then(|it| it.convention.known_handedness());
    measured.usage.is_decoded()
        && measured.usage.frame == Frame::Supplied
        && measured.usage.network.decode() == asker.usage.network.decode()
        && verdict(measured).is_none_or(|own| Some(own) == verdict(asker))
}
