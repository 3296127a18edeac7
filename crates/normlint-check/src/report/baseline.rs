//! The findings that a repository has accepted for now, so that only new ones fail a run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::finding::Finding;
use super::summary::Report;
use crate::files::text_file::{self, unknown_version};
use crate::files::{FileError, Folder, write_atomically};
use crate::model::Severity;
use crate::text::inert;

const FORMAT: &str = "normlint-baseline";
const VERSION: i64 = 1;

/// A baseline file, in memory.
///
/// A run may cover only part of what the baseline does, so the methods take the rules that were `skipped`
/// this time. The entries of those rules, and of assets that exist but were not checked, are neither stale
/// nor dropped.
#[derive(Clone, Debug)]
pub struct Baseline {
    path: PathBuf,
    folder: Folder,
    /// Each accepted finding, with the severity at which it was accepted.
    entries: BTreeMap<Key, Severity>,
}

/// Identifies an entry. The order of the fields is the sort order of the file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Key {
    asset: String,
    prim: Option<String>,
    /// A string, since a baseline may outlive a rule.
    rule: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    key: Key,
    severity: Severity,
}

/// Parsed before the rest of the file, since a later version may store its findings differently.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: i64,
}

#[derive(Deserialize)]
struct Body {
    findings: Vec<Entry>,
}

impl Baseline {
    /// Reads a baseline.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let text = text_file::read(path)?;
        let refuse = |cause: String| FileError::new(path, None, cause);
        match serde_json::from_str::<Header>(&text) {
            Ok(Header { format, version }) if format == FORMAT && version != VERSION => {
                return Err(refuse(unknown_version(version, VERSION)));
            }
            Ok(Header { format, .. }) if format == FORMAT => {}
            Err(_) if text.contains(&format!("\"{FORMAT}\"")) => {}
            _ => return Err(refuse("this is not a normlint baseline".into())),
        }
        if let Some(line) = text.lines().position(|line| line.starts_with("<<<<<<<")) {
            return Err(FileError::new(
                path,
                Some(line + 1),
                "the baseline has an unresolved merge conflict",
            ));
        }
        let damaged = |error| refuse(format!("the baseline is damaged: {error}"));
        serde_json::from_str::<Header>(&text).map_err(damaged)?;
        let Body { findings } = serde_json::from_str(&text).map_err(damaged)?;
        Ok(Self {
            entries: most_severe(findings.into_iter().map(|entry| (entry.key, entry.severity))),
            ..Self::empty(path)
        })
    }

    /// As [`open`](Self::open), but a file that is absent or empty gives an empty baseline.
    pub fn open_or_start(path: &Path) -> Result<Self, FileError> {
        if path.metadata().is_ok_and(|about| about.len() > 0 || !about.is_file()) {
            Self::open(path)
        } else {
            Ok(Self::empty(path))
        }
    }

    /// Accepts the findings of a report in place of the entries that it makes stale, and writes the file.
    pub fn record(&mut self, report: &Report, skipped: &BTreeSet<&str>) -> Result<(), FileError> {
        let found = self.found_in(report);
        let kept: Vec<_> = {
            let is_covered = self.coverage(report, skipped);
            self.entries.clone().into_iter().filter(|(key, _)| !is_covered(key)).collect()
        };
        self.entries = most_severe(kept.into_iter().chain(found));
        write_atomically(&self.path, self.text().as_bytes(), true)
            .map_err(|error| FileError::new(&self.path, None, format!("cannot write it: {error}")))
    }

    /// Removes the accepted findings from a report, and counts them and the stale entries in its summary.
    ///
    /// A finding stays if it has grown more severe, or affects an asset that it was not accepted for.
    pub fn apply(&self, report: &mut Report, skipped: &BTreeSet<&str>) {
        let found = self.found_in(report);
        let stale = {
            let is_covered = self.coverage(report, skipped);
            self.entries.keys().filter(|key| !found.contains_key(key) && is_covered(key)).count()
        };
        let before = report.findings.len();
        report.findings.retain_mut(|finding| {
            let is_accepted = |key: &Key| self.entries.get(key).is_some_and(|&was| finding.severity <= was);
            let (old, new): (Vec<_>, Vec<_>) =
                self.keys(finding).zip(&finding.affects).partition(|(key, _)| is_accepted(key));
            let Some((_, first)) = new.first() else { return false };
            if !old.is_empty() {
                let others =
                    if new.len() > 1 { format!(" or {} more", new.len() - 1) } else { String::new() };
                finding.help = format!(
                    "The baseline has this fault, but not for {}{others}. {}",
                    inert(first),
                    finding.help
                );
            }
            true
        });
        report.retain(|_| true);
        report.summary.baselined = before - report.findings.len();
        report.summary.stale_baseline_entries = stale;
    }

    fn empty(path: &Path) -> Self {
        Self { path: path.to_owned(), folder: Folder::of(path), entries: BTreeMap::new() }
    }

    /// One key for each asset that has the fault, so that it does not matter which asset a run reports it on.
    fn keys<'a>(&'a self, finding: &'a Finding) -> impl Iterator<Item = Key> + 'a {
        finding.affects.iter().zip(&finding.affected).map(|(asset, (_, prim))| Key {
            asset: self.folder.way_to(Path::new(asset)),
            prim: prim.as_ref().map(ToString::to_string),
            rule: finding.rule.to_owned(),
        })
    }

    fn found_in(&self, report: &Report) -> BTreeMap<Key, Severity> {
        let findings = report.findings.iter().chain(&report.in_other_parts);
        most_severe(findings.flat_map(|finding| self.keys(finding).map(|key| (key, finding.severity))))
    }

    /// Whether the run would have found an entry's fault, were it still there.
    fn coverage(&self, report: &Report, skipped: &BTreeSet<&str>) -> impl Fn(&Key) -> bool {
        let checked: BTreeSet<_> =
            report.assets.iter().map(|asset| self.folder.way_to(Path::new(&asset.path))).collect();
        move |key| {
            if checked.contains(&key.asset) {
                !skipped.contains(key.rule.as_str())
            } else {
                !self.folder.join(&key.asset).exists()
            }
        }
    }

    /// JSON with one entry on each line, so that a diff shows whole findings.
    fn text(&self) -> String {
        let line = |(key, &severity): (&Key, _)| {
            format!("\n    {}", serde_json::json!(Entry { key: key.clone(), severity }))
        };
        let lines: Vec<_> = self.entries.iter().map(line).collect();
        format!(
            "{{\n  \"format\": \"{FORMAT}\",\n  \"version\": {VERSION},\n  \"findings\": [{}\n  ]\n}}\n",
            lines.join(",")
        )
    }
}

fn most_severe(all: impl Iterator<Item = (Key, Severity)>) -> BTreeMap<Key, Severity> {
    let mut entries = BTreeMap::new();
    for (key, severity) in all {
        let known = entries.entry(key).or_insert(severity);
        *known = severity.max(*known);
    }
    entries
}
