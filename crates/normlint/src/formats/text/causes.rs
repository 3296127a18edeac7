//! Finds the causes that many findings share, so that each is said once.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Component, Path, PathBuf};

use normlint_check::{FileFault, Finding, RuleId, Severity};

use super::page::Page;
use crate::formats::names::{LISTED, listed};
use crate::plural::count;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Cause {
    LfsPointer,
    /// Right in USD, and wrong only in viewers that the run does not require.
    AppleViewers,
    /// Right in glTF, and wrong only after a conversion that the run does not require.
    DroppedTangents,
    /// Files are not in the folder where layers look for them.
    MissingFrom(PathBuf),
    /// One rule finds the same fault in different files.
    Alike(RuleId, FileFault),
}

pub(super) struct Shared<'a> {
    cause: Cause,
    /// The findings with this cause, all of one severity.
    findings: Vec<&'a Finding>,
}

/// Splits findings into groups with a shared cause, the most severe first, and those that stand alone.
pub(super) fn fold(findings: Vec<&Finding>) -> (Vec<Shared<'_>>, Vec<&Finding>) {
    let keys: Vec<_> = findings.iter().map(|finding| Some((Cause::of(finding)?, finding.severity))).collect();
    let mut counts = HashMap::<_, usize>::new();
    keys.iter().flatten().for_each(|key| *counts.entry(key).or_default() += 1);

    let (mut shared, mut own, mut places) = (Vec::new(), Vec::new(), HashMap::new());
    for (finding, key) in findings.into_iter().zip(&keys) {
        let Some(key @ (cause, _)) = key.as_ref().filter(|key| counts[key] >= key.0.fewest_to_fold()) else {
            own.push(finding);
            continue;
        };
        let place = *places.entry(key).or_insert_with(|| {
            shared.push(Shared { cause: cause.clone(), findings: Vec::new() });
            shared.len() - 1
        });
        shared[place].findings.push(finding);
    }
    shared.sort_by_key(|shared| Reverse(shared.findings[0].severity));
    (shared, own)
}

pub(super) fn is_lfs_pointer(finding: &Finding) -> bool {
    finding.faulty_file.as_ref().is_some_and(|file| file.fault == FileFault::LfsPointer)
}

impl Cause {
    fn of(finding: &Finding) -> Option<Self> {
        // A finding with a refused fix is never folded, since its reason must be shown.
        if finding.refusal().is_some() {
            return None;
        }
        if finding.rule_id() == RuleId::ViewerDependentDecode && finding.severity == Severity::Note {
            return Some(if finding.is_of_gltf() { Self::DroppedTangents } else { Self::AppleViewers });
        }
        let file = finding.faulty_file.as_ref()?;
        Some(match (&file.fault, &file.asset_path) {
            (FileFault::LfsPointer, _) => Self::LfsPointer,
            (FileFault::Absent, Some(path)) if !finding.is_of_gltf() => {
                Self::MissingFrom(folder_of(path, finding))
            }
            (fault, _) => Self::Alike(finding.rule_id(), fault.clone()),
        })
    }

    /// How many findings it takes to fold this cause. More are needed where each file has its own cure.
    fn fewest_to_fold(&self) -> usize {
        match self {
            Self::LfsPointer | Self::AppleViewers | Self::DroppedTangents => 2,
            Self::MissingFrom(_) | Self::Alike(..) => LISTED + 1,
        }
    }
}

/// The file that is at fault.
fn file_of(finding: &Finding) -> &str {
    let asset_path = finding.faulty_file.as_ref().and_then(|file| file.asset_path.as_deref());
    finding.texture.as_deref().or(asset_path).unwrap_or(&finding.location.layer)
}

/// The folder that an asset path leads into. Only `./` and `../` tie a path to its layer.
fn folder_of(asset_path: &str, finding: &Finding) -> PathBuf {
    let authored = Path::new(asset_path.rsplit_once(['/', '\\']).map_or("", |(folder, _)| folder));
    if !asset_path.starts_with('.') && !authored.as_os_str().is_empty() {
        return authored.to_owned();
    }
    let mut folder = PathBuf::from(finding.location.layer.trim_end_matches(']').replace(".usdz[", ".usdz/"));
    folder.pop();
    for component in authored.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if folder.file_name().is_some() => drop(folder.pop()),
            other => folder.push(other),
        }
    }
    if folder.as_os_str().is_empty() { ".".into() } else { folder }
}

impl Shared<'_> {
    pub(super) fn write(&self, page: &mut Page) -> io::Result<()> {
        let first = self.findings[0];
        let files = self.distinct(|finding| vec![file_of(finding)]);
        let assets = self.distinct(|finding| finding.affects.iter().map(String::as_str).collect());
        let (title, help) = match &self.cause {
            Cause::LfsPointer => (
                format!("Git LFS pointers stand in place of {}", count(files.len(), "file")),
                "Fetch the files with `git lfs pull`. Until then, what they hold is not checked.",
            ),
            Cause::AppleViewers => (
                format!(
                    "{} normal maps rely on their scale and bias, and Apple's viewers ignore them",
                    self.findings.len()
                ),
                first.help.lines().next().unwrap_or_default(),
            ),
            Cause::DroppedTangents => (
                format!(
                    "{} normal maps are read through reversed tangents, which converters to USDZ drop",
                    self.findings.len()
                ),
                first.help.lines().next().unwrap_or_default(),
            ),
            Cause::MissingFrom(folder) => (
                format!("{} asset paths lead to no file in {}", self.findings.len(), folder.display()),
                "Restore the files, or correct the paths. For paths that your pipeline finds through a search path, \
                 give the same folder to --search-path.",
            ),
            Cause::Alike(..) => {
                (format!("{} findings like this one: {}", self.findings.len(), first.title), &*first.help)
            }
        };
        let rules = self.distinct(|finding| vec![finding.rule]).join(", ");
        let tag = page.painted_as(first.severity, &format!("{}[{rules}]", first.severity));
        writeln!(page.out, "{tag}")?;
        page.prose("  ", &title)?;
        let rows =
            [("  files:  ", Some(&files).filter(|files| **files != assets)), ("  assets: ", Some(&assets))];
        for (label, names) in rows {
            names
                .and_then(|names| listed(names, LISTED))
                .map_or(Ok(()), |names| page.prose(label, &names))?;
        }
        page.prose("  help:   ", &help.replace('\n', " "))?;
        writeln!(page.out)
    }

    /// The distinct names that `names_of` gives for the findings, in the order of their first appearance.
    fn distinct(&self, names_of: impl Fn(&Finding) -> Vec<&str>) -> Vec<&str> {
        let mut seen = HashSet::new();
        self.findings.iter().flat_map(|finding| names_of(finding)).filter(|name| seen.insert(*name)).collect()
    }
}
