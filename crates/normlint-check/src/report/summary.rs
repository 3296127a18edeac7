//! A whole report, and its counts.

use schemars::JsonSchema;
use serde::Serialize;

use super::finding::Finding;
use super::normal_map::{AssetReport, Status};
use crate::model::Severity;
use crate::repair::Resized;

const VERSION: u32 = 1;

/// Everything that a check found.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format. Fields may be added without changing it.
    pub version: u32,
    /// The assets, in the order given.
    pub assets: Vec<AssetReport>,
    /// What is wrong or could not be checked; after a fix, what is left.
    pub findings: Vec<Finding>,
    /// The findings that a fix removed.
    pub fixed: Vec<Finding>,
    /// The files that a fix wrote.
    pub written: Vec<String>,
    /// The images that a fix replaced with new ones, and left where they were.
    pub replaced: Vec<String>,
    /// How a fix of glTF changed the size of each file that it wrote.
    pub resized: Vec<Resized>,
    /// What a fix would change, when only that was asked for.
    pub diff: Option<String>,
    /// Counts of the above.
    pub summary: Summary,
    /// Why no asset was checked, if none was.
    pub why_empty: Option<String>,
    /// What is amiss with the run itself, such as a pattern of a configuration that matches nothing.
    pub run_warnings: Vec<String>,
    /// The findings that another part of the repository reports, which may affect these assets too.
    #[serde(skip)]
    pub(crate) in_other_parts: Vec<Finding>,
}

/// Counts of assets and findings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Summary {
    /// Assets checked.
    pub assets: usize,
    /// Normal maps found in them.
    pub normal_maps: usize,
    /// Findings that are errors.
    pub errors: usize,
    /// Findings that are warnings.
    pub warnings: usize,
    /// Findings that are notes.
    pub notes: usize,
    /// Assets that a configuration excluded.
    pub excluded: usize,
    /// glTF files that a folder search passed by, since glTF was not asked for.
    pub gltf_passed_by: usize,
    /// Findings that the baseline hid.
    pub baselined: usize,
    /// Entries of the baseline whose fault or asset is gone.
    pub stale_baseline_entries: usize,
    /// What came of the distinct normal maps.
    pub coverage: Coverage,
}

/// How many normal maps have each status. A texture node with its decode and its image counts once, however many
/// prims and assets reach it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Coverage {
    /// The evidence agrees with the decode.
    pub verified: usize,
    /// An error or a warning names them, or would if it were not ignored, suppressed or in a baseline.
    pub faulty: usize,
    /// The evidence does not show their handedness.
    pub undetermined: usize,
    /// Their decode is not known.
    pub unchecked: usize,
}

impl Coverage {
    pub(crate) fn of(statuses: impl Iterator<Item = Status>) -> Self {
        let mut counts = Self::default();
        for status in statuses {
            *match status {
                Status::Verified => &mut counts.verified,
                Status::Faulty => &mut counts.faulty,
                Status::Undetermined => &mut counts.undetermined,
                Status::Unchecked => &mut counts.unchecked,
            } += 1;
        }
        counts
    }
}

impl Report {
    pub(crate) fn new(assets: Vec<AssetReport>, findings: Vec<Finding>) -> Self {
        let mut report = Self {
            version: VERSION,
            assets,
            findings,
            fixed: Vec::new(),
            written: Vec::new(),
            replaced: Vec::new(),
            resized: Vec::new(),
            diff: None,
            summary: Summary::default(),
            why_empty: None,
            run_warnings: Vec::new(),
            in_other_parts: Vec::new(),
        };
        report.retain(|_| true);
        report
    }

    /// Keeps some of the findings, and counts them anew.
    pub fn retain(&mut self, keep: impl FnMut(&Finding) -> bool) {
        self.findings.retain(keep);
        let count = |severity| self.findings.iter().filter(|finding| finding.severity == severity).count();
        self.summary = Summary {
            assets: self.assets.len(),
            normal_maps: self.assets.iter().map(|asset| asset.normal_maps.len()).sum(),
            errors: count(Severity::Error),
            warnings: count(Severity::Warning),
            notes: count(Severity::Note),
            ..self.summary
        };
    }
}
