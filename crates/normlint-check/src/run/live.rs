//! For the validator plugins: a stage that is open in another program, whose layers may be unsaved.

use std::path::PathBuf;

use normlint_usd::{AssetId, Path};
use serde::Serialize;

use super::check::check;
use super::checker::Checker;
use super::offer::Repairs;
use super::session::Session;
use crate::model::{Safety, Use};
use crate::repair::{Planner, Project, Purpose, Reach, Request};
use crate::report::{Edit, Report};
use crate::rules::{Key, diagnose};

/// An open stage, given as its layers. normlint proposes the fixes, and the host program writes them.
pub struct LiveStage {
    checker: Checker,
    /// A layer that has the stage's session layer and root layer as its sublayers.
    top: PathBuf,
    root: String,
}

/// What to do about one fault of one shader.
#[derive(Serialize)]
pub struct LiveFix {
    prim: String,
    rule: &'static str,
    edits: Vec<Edit>,
    refused: Option<String>,
}

impl LiveStage {
    /// `top` must be among the `unsaved` layers. `root` is the root layer's identifier.
    pub fn new(mut checker: Checker, unsaved: Vec<(String, String)>, top: PathBuf, root: String) -> Self {
        checker.environment.unsaved = unsaved
            .into_iter()
            .map(|(name, text)| (AssetId::of_identifier(&name), text.into_bytes()))
            .collect();
        Self { checker, top, root }
    }

    /// Checks the stage as normlint composes it.
    pub fn check(&self) -> Report {
        let assets = std::slice::from_ref(&self.top);
        check(&self.checker.session(assets), assets).report
    }

    /// The safe fixes under the variants that are selected; only those of `prim`, and within `layer`, if
    /// these are given.
    pub fn fixes(&self, prim: Option<&str>, layer: Option<&str>) -> Vec<LiveFix> {
        let session = self.checker.session(std::slice::from_ref(&self.top));
        let faults = self.faults(&session, prim);
        let top = session.library_for(&self.top).identify(&self.top);
        let overriding = self.layer_named(&session, layer.unwrap_or(&self.root));
        let wanted = faults.iter().map(|(_, key)| key.clone()).collect();
        let request = Request {
            overriding: Some(&overriding),
            is_confined: layer.is_some(),
            may_write_images: false,
            ..Request::new(&wanted, Safety::Safe)
        };
        let mut planner =
            Planner::new(&session, &[top.clone()].into(), Vec::new(), Reach::Project, Purpose::Fix)
                .not_in_place();
        let plan = planner.plan(&request);
        let (repairs, names) = (Repairs::of(&plan), session.names(&top));
        let fix = |(prim, key): (Path, Key)| {
            let all = repairs.mending(&key);
            // The planner passes over a fault that only a new image can mend.
            let refused = if all.is_empty() {
                Some("it needs a new image, which only `normlint check --fix` writes".to_owned())
            } else {
                all.iter().find_map(|repair| repair.refusal()).map(ToString::to_string)
            };
            let edits = all
                .iter()
                .flat_map(|repair| &repair.attempt.edits)
                .flat_map(|edit| Edit::all_of(edit, &names));
            LiveFix { prim: prim.to_string(), rule: key.rule.rule().name, edits: edits.collect(), refused }
        };
        faults.into_iter().map(fix).collect()
    }

    /// The faults that have a safe fix, each with the path of its shader.
    fn faults(&self, session: &Session, prim: Option<&str>) -> Vec<(Path, Key)> {
        let opened = session.open(&self.top);
        let is_asked = |usage: &Use| {
            usage.variants.is_empty() && prim.is_none_or(|prim| usage.shader().path().as_str() == prim)
        };
        let uses = opened.asset.uses.iter().filter(|measured| is_asked(&measured.usage));
        let diagnostics = uses.flat_map(|measured| diagnose(measured, opened.settings.target));
        let fixable = diagnostics.filter(|diagnostic| diagnostic.safety() == Some(Safety::Safe));
        fixable.filter_map(|diagnostic| Some((diagnostic.context.prim.clone()?, diagnostic.key()))).collect()
    }

    fn layer_named(&self, session: &Session, identifier: &str) -> AssetId {
        let library = session.library_for(&self.top);
        let id = AssetId::of_identifier(identifier);
        library.layer(&id).map_or(id, |file| file.id.clone())
    }
}
