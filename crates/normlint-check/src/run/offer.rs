//! Plans a fix without writing it, so that each finding can say what `--fix` would do.

use std::collections::{BTreeMap, BTreeSet};

use normlint_usd::AssetId;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::check::Checked;
use super::session::Session;
use crate::files::real;
use crate::model::Safety;
use crate::repair::{Plan, Planner, Project, Purpose, Reach, Refusal, Repair, Request};
use crate::report::{Edit, Finding, Report};
use crate::rules::Key;
use crate::text::inert;

const NEGATIVE_SCALE: &str = "Quick Look and RealityKit ignore a negative scale, and OpenUSD's validator warns of one. \
     With --target arkit, --fix changes the image instead.";

/// Fills in each finding's fix. Only the run's assets are consulted, so that a report does not depend on
/// unrelated files nearby.
pub(super) fn with_fixes(session: &Session, Checked { mut report, layers }: Checked) -> Report {
    if report.findings.iter().all(|finding| finding.fix.is_none()) {
        return report;
    }
    let group_of = groups(&layers);
    let mut groups = BTreeMap::<usize, (Vec<AssetId>, Vec<&mut Finding>)>::new();
    for finding in report.findings.iter_mut().filter(|finding| finding.fix.is_some()) {
        groups.entry(group_of[&finding.affected[0].0]).or_default().1.push(finding);
    }
    for (asset, group) in &group_of {
        groups.get_mut(group).into_iter().for_each(|(assets, _)| assets.push((*asset).clone()));
    }
    groups.into_par_iter().for_each(|(_, (assets, findings))| {
        let planner = Planner::new(
            session,
            &faulty(findings.iter().map(|it| &**it)),
            assets,
            Reach::Given,
            Purpose::Offer,
        );
        let mut planner = if session.environment.host.is_some() { planner.not_in_place() } else { planner };
        let wanted = wanted(findings.iter().map(|finding| &**finding));
        let safe = planner.plan(&Request::new(&wanted, Safety::Safe));
        let by_safe = Repairs::of(&safe);
        let bold = wanted
            .iter()
            .any(|key| !by_safe.are_made(key))
            .then(|| planner.plan(&Request::new(&wanted, Safety::Unsafe)));
        let by_bold = bold.as_ref().map(Repairs::of).unwrap_or_default();
        for finding in findings {
            describe(session, &planner, finding, [&by_safe, &by_bold], "--fix cannot repair this");
        }
    });
    report
}

/// Describes a finding's fix from the `first` plan, or from the unsafe `second` if only that has a way.
pub(super) fn describe(
    session: &Session,
    planner: &Planner,
    finding: &mut Finding,
    [first, second]: [&Repairs; 2],
    lead: &str,
) {
    let key = &finding.key;
    // A write that failed would fail for any plan.
    let has_failed = first.mending(key).iter().any(|repair| repair.has_failed());
    // Where the first plan has no way at all, the reason that the second gives is the more telling one.
    let lacks_remedy = |repair: &&Repair| matches!(repair.refusal(), Some(Refusal::NoRemedy));
    let has_no_way = first.mending(key).iter().all(|it| lacks_remedy(it) && !second.mending(key).is_empty());
    let is_second = !first.are_made(key) && !has_failed && (second.are_made(key) || has_no_way);
    let repairs = if is_second { second } else { first };
    let rounds_pixels =
        repairs.mending(key).iter().any(|repair| repair.pixel_safety() == Some(Safety::Unsafe));
    if let Some(fix) = finding.fix.as_mut().filter(|_| is_second || rounds_pixels) {
        fix.safety = Safety::Unsafe;
    }
    repairs.describe(session, planner, finding, lead);
    let objection = first.mending(&finding.key).iter().find_map(|repair| repair.refusal());
    if let Some(why) = objection.filter(|why| is_second && !matches!(why, Refusal::NoRemedy)) {
        finding.help =
            format!("{}\nThis takes --unsafe-fixes, since {}.", finding.help, inert(&why.to_string()));
    }
}

pub(super) fn wanted<'a>(findings: impl Iterator<Item = &'a Finding>) -> FxHashSet<Key> {
    findings.filter(|finding| finding.fix.is_some()).map(|finding| finding.key.clone()).collect()
}

pub(super) fn faulty<'a>(findings: impl Iterator<Item = &'a Finding>) -> BTreeSet<AssetId> {
    let fixable = findings.filter(|finding| finding.fix.is_some());
    fixable.flat_map(|finding| finding.affected.iter().map(|(asset, _)| asset.clone())).collect()
}

/// The repairs of a plan, by the faults that they mend.
#[derive(Default)]
pub(super) struct Repairs<'a>(FxHashMap<&'a Key, Vec<&'a Repair>>);

impl<'a> Repairs<'a> {
    pub(super) fn of(plan: &'a Plan) -> Self {
        let mut by_key = FxHashMap::<_, Vec<_>>::default();
        for repair in &plan.repairs {
            repair.mends.iter().for_each(|key| by_key.entry(key).or_default().push(repair));
        }
        Self(by_key)
    }

    pub(super) fn mending(&self, key: &Key) -> &[&'a Repair] {
        self.0.get(key).map_or(&[], |all| all)
    }

    /// Whether the fault has repairs, and none of them is refused.
    pub(super) fn are_made(&self, key: &Key) -> bool {
        self.0.get(key).is_some_and(|all| all.iter().all(|repair| repair.refusal().is_none()))
    }

    /// Puts the plan's edits in a finding's fix and help. A refusal goes in the help, prefixed by `lead`.
    fn describe(&self, session: &Session, planner: &Planner, finding: &mut Finding, lead: &str) {
        let (Some(repairs), Some(fix)) = (self.0.get(&finding.key), &mut finding.fix) else {
            finding.fix = None;
            return;
        };
        let asset = &finding.affected[0].0;
        let own = repairs.iter().filter(|repair| planner.asset_of(repair) == asset);
        let (names, mut lines) = (session.names(asset), Vec::new());
        fix.refused = repairs.iter().find_map(|repair| repair.refusal()).map(ToString::to_string);
        for edit in own
            .filter(|repair| repair.refusal().is_some() == fix.refused.is_some())
            .flat_map(|repair| repair.shown_edits())
        {
            let published = Edit::new(edit, &names);
            if fix.edits.contains(&published) {
                continue;
            }
            // Most edits go where the finding points. An override goes elsewhere, so it gets a heading.
            let heading = format!("# {} in {}", edit.prim, published.layer);
            if edit.is_override && !lines.contains(&heading) {
                lines.push(heading);
            }
            lines.extend(edit.line());
            fix.edits.push(published);
        }
        if let Some(why) = &fix.refused {
            finding.help = format!("{lead}: {}.\n{}", inert(why), finding.help);
        }
        if repairs.iter().any(|repair| repair.writes_negative_scale()) && !lines.is_empty() {
            fix.cost = Some(NEGATIVE_SCALE);
        }
        if !lines.is_empty() {
            finding.help += " Write:";
            finding.help.extend(lines.iter().map(|line| format!("\n    {}", inert(line))));
        }
        finding.help.extend(fix.cost.map(|cost| format!("\n{cost}")));
    }
}

/// Numbers the assets so that those which share a file, directly or through others, have the same number.
fn groups(layers: &[(AssetId, Vec<AssetId>)]) -> FxHashMap<&AssetId, usize> {
    let mut leaders: Vec<usize> = (0..layers.len()).collect();
    let leader = |leaders: &mut Vec<usize>, mut at: usize| {
        while leaders[at] != at {
            (leaders[at], at) = (leaders[leaders[at]], leaders[at]);
        }
        at
    };
    let (mut first_user, mut real_paths) = (FxHashMap::default(), FxHashMap::default());
    for (number, (asset, used)) in layers.iter().enumerate() {
        for id in used.iter().chain([asset]) {
            let file = real_paths.entry(id.file()).or_insert_with(|| real(id)).clone();
            let (a, b) = (
                leader(&mut leaders, number),
                leader(&mut leaders, *first_user.entry(file).or_insert(number)),
            );
            leaders[a.max(b)] = a.min(b);
        }
    }
    layers.iter().enumerate().map(|(number, (asset, _))| (asset, leader(&mut leaders, number))).collect()
}
