//! What a rule is, and how one is applied to each thing that it can see.

use std::cmp::Reverse;

use normlint_texture::Confidence;

use super::{Change, Diagnostic, RuleId, degrees, gltf};
use crate::evidence::{Evidence, MeasuredUse};
use crate::model::{BoundMesh, Cause, Context, Problem, Severity, Target};

/// One thing that normlint looks for.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rule {
    /// Which rule this is.
    pub id: RuleId,
    /// The name used in reports, options and configuration.
    pub name: &'static str,
    /// One of [`Rule::GROUPS`].
    pub group: &'static str,
    /// The severity of its findings at high confidence.
    pub severity: Severity,
    /// When it applies, in one line.
    pub summary: &'static str,
    /// Why it matters, with a bad and a good example and the fix, in Markdown.
    pub explanation: &'static str,
    pub(super) checks: &'static [Check],
}

/// A pure function of one of the things that a rule can see.
#[derive(Debug)]
pub(super) enum Check {
    /// A use with the evidence on one of its files.
    Use(fn(&Evidence) -> Option<Diagnostic>),
    /// A mesh that the use lies on.
    Mesh(fn(&MeasuredUse, &BoundMesh) -> Option<Diagnostic>),
    Problem(fn(&Cause) -> Option<Diagnostic>),
}

impl Rule {
    pub(crate) fn on_problem(&self, problem: &Problem) -> Option<Diagnostic> {
        let found = self.checks.iter().find_map(|check| match check {
            Check::Problem(check) => check(&problem.cause),
            _ => None,
        })?;
        let (texture, context) = (problem.cause.texture().cloned(), problem.context.clone());
        Some(Diagnostic { rule: self.id, texture, context, ..found })
    }

    pub(crate) fn on_evidence(&self, evidence: &Evidence) -> Option<Diagnostic> {
        let mut found = self.checks.iter().find_map(|check| match check {
            Check::Use(check) => check(evidence),
            _ => None,
        })?;
        found.degrees = found.degrees.or_else(|| degrees::mended_by(found.change?, evidence));
        // If the map is rotated against its tangents, changing signs can make the error worse, so offer no
        // fix.
        if evidence.is_askew()
            && matches!(found.change, Some(Change::Signs(_) | Change::InvertRelief(_) | Change::Exchange(_)))
        {
            (found.change, found.assumption) = (None, None);
            found.advice = "Mend the turn of the placement first; see rotated-normal-map.".into();
        }
        let is_of_the_decode = found.change.is_some_and(Change::is_of_the_decode);
        let found = if is_of_the_decode && evidence.ignores_declaration() {
            in_pixels(found, evidence)
        } else {
            found
        };
        let texture = evidence.texture.map(|texture| texture.id.clone());
        let found = Diagnostic { rule: self.id, texture, context: evidence.usage.context(), ..found };
        Some(if evidence.usage.is_gltf() { gltf::of_map(found, evidence) } else { found })
    }

    pub(super) fn on_mesh(&self, measured: &MeasuredUse, mesh: &BoundMesh) -> Option<Diagnostic> {
        let found = self.checks.iter().find_map(|check| match check {
            Check::Mesh(check) => check(measured, mesh),
            _ => None,
        })?;
        let usage = &measured.usage;
        let context = Context {
            prim: Some(usage.shader().path().clone()),
            variants: mesh.variants.clone(),
            meshes: vec![mesh.binding.path.clone()],
            shader: Some(usage.shader().site()),
            is_partial: usage.is_partial,
            idle: usage.idle,
        };
        let found = Diagnostic { rule: self.id, context, ..found };
        Some(if usage.is_gltf() { gltf::of_mesh(found, usage, mesh) } else { found })
    }

    /// The fault of a whole use, from the UDIM tile that shows it most surely.
    pub(super) fn on_use(&self, measured: &MeasuredUse, target: Target) -> Option<Diagnostic> {
        let on_tile = |evidence: Evidence| {
            Some((self.on_evidence(&evidence)?, evidence.texture.and_then(|it| it.tile)))
        };
        let mut all: Vec<_> = measured.evidence(target).filter_map(on_tile).collect();
        all.sort_by_key(|(found, _)| Reverse((found.confidence, found.severity.unwrap_or(self.severity))));
        let mut all = all.into_iter();
        let (mut found, _) = all.next()?;
        let more = all.filter(|(other, _)| other.confidence > Confidence::Low).filter_map(|(_, tile)| tile);
        let tiles: Vec<_> = more.map(|tile| tile.to_string()).collect();
        if !tiles.is_empty() {
            found.title += &format!(" (also in tile {})", tiles.join(", "));
        }
        if matches!(found.change, Some(Change::Signs(_))) && measured.tiles_disagree() {
            found.advice += " The tiles differ, so no declaration suits them all: convert the odd ones.";
        }
        Some(found)
    }
}

/// Rewords a fault of the decode for a viewer that ignores declarations, where only new pixels can help.
fn in_pixels(found: Diagnostic, evidence: &Evidence) -> Diagnostic {
    let (place, label, assumption) = (evidence.usage.file.place(), "read as OpenGL".into(), found.assumption);
    Diagnostic { place, label, is_absence: false, ..found }
        .declared("nothing that counts: RealityKit reads every normal map as OpenGL, with Z in -1..1")
        .advice("Convert the image to that encoding.")
        .assuming(assumption)
}
