//! Lists of meshes, assets and files, cut to a readable length.

use std::borrow::Borrow;

use normlint_check::Finding;

/// How many names a list shows before it only counts the rest.
pub(super) const LISTED: usize = 4;

pub(super) fn listed(names: &[impl Borrow<str>], most: usize) -> Option<String> {
    match names.split_at(names.len().min(most)) {
        ([], _) => None,
        (all, []) => Some(all.join(", ")),
        (first, rest) => Some(format!("{} and {} more", first.join(", "), rest.len())),
    }
}

/// The assets that have the finding's fault; empty if the only one is the file that holds the fault.
pub(super) fn affected_assets(finding: &Finding) -> &[String] {
    if finding.affects.len() > 1 || finding.location.file != finding.asset { &finding.affects } else { &[] }
}

pub(super) fn affected(finding: &Finding) -> Option<String> {
    listed(affected_assets(finding), LISTED)
}
