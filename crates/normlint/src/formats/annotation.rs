//! A finding as code hosts want it: on a file of the repository, under an identity that outlasts edits.

use std::collections::HashMap;
use std::path::{MAIN_SEPARATOR, Path};

use normlint_check::{Finding, Report};
use normlint_usd::AssetId;
use twox_hash::XxHash3_128;

use super::{concise, names};
use crate::terminal::inert;

pub(super) struct Annotation<'a> {
    pub(super) finding: &'a Finding,
    /// The file on disk, with forward slashes: from the top of the repository, or absolute if it lies
    /// outside.
    pub(super) path: String,
    /// The line and column in that file, which a binary layer or a package does not have.
    pub(super) position: Option<(usize, usize)>,
    /// A hash that is stable as long as the rule, the layer, the opinion's path and the texture are
    /// unchanged.
    pub(super) fingerprint: String,
}

pub(super) fn annotations<'a>(report: &'a Report) -> Vec<Annotation<'a>> {
    let working = std::env::current_dir().unwrap_or_default();
    let top = repository_of(&working).unwrap_or(&working);
    let mut seen = HashMap::new();
    let annotate = |finding: &'a Finding| {
        let Finding { rule, location, texture, .. } = finding;
        let texture = texture.as_deref().map(|texture| portable(texture, top)).unwrap_or_default();
        let spec = location.path.as_deref().unwrap_or_default();
        let identity = [rule, portable(&location.layer, top).as_str(), spec, &texture].join("\0");
        // Number the repeats: GitLab drops duplicate fingerprints, and one layer can have two broken arcs.
        let repeat = seen.entry(identity.clone()).and_modify(|count| *count += 1).or_insert(0_usize);
        let id = AssetId::new(Path::new(&location.file));
        Annotation {
            finding,
            path: slashed(id.file().strip_prefix(top).unwrap_or(id.file())),
            position: location.line.zip(location.column).filter(|_| location.layer == location.file),
            fingerprint: format!("{:032x}", XxHash3_128::oneshot(format!("{identity}\0{repeat}").as_bytes())),
        }
    };
    report.findings.iter().map(annotate).collect()
}

impl Annotation<'_> {
    /// The place inside a package or a binary layer, which the host cannot point at.
    pub(super) fn inner_position(&self) -> Option<String> {
        let position = concise::position(&self.finding.location);
        (self.position.is_none() && position != self.finding.location.file).then_some(position)
    }

    /// The message, the places that it concerns, and the help.
    pub(super) fn lines(&self) -> Vec<String> {
        let finding = self.finding;
        let places = [
            ("In", self.inner_position()),
            ("Prim", finding.prim.clone()),
            ("Affects", names::affected(finding)),
        ];
        let places = places.into_iter().filter_map(|(name, place)| Some(format!("{name}: {}", place?)));
        let lines = [finding.message.clone()]
            .into_iter()
            .chain(places)
            .chain(finding.help.lines().map(str::to_owned));
        lines.map(|line| inert(&line).into_owned()).collect()
    }
}

fn repository_of(path: &Path) -> Option<&Path> {
    path.ancestors().find(|folder| folder.join(".git").exists())
}

/// A name for a file that does not depend on where the repository is checked out.
fn portable(file: &str, top: &Path) -> String {
    let id = AssetId::new(Path::new(file));
    let base = Some(top).filter(|top| id.file().starts_with(top)).or_else(|| repository_of(id.file()));
    base.and_then(|base| id.file().strip_prefix(base).ok()).map_or_else(|| id.file_name(), slashed)
}

fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}
