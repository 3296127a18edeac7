//! The result of a check, as it is published. These types are the JSON contract, and hold plain data only.

mod excerpt;
mod names;

use std::fmt;
use std::sync::Arc;

use normlint_texture::{Confidence, Measured};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use excerpt::Excerpt;
pub(crate) use names::Names;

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
    /// What a fix would change, when only that was asked for.
    pub diff: Option<String>,
    /// Counts of the above.
    pub summary: Summary,
    /// Why no asset was checked, if none was.
    pub why_empty: Option<String>,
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
    /// Findings that the baseline hid.
    pub baselined: usize,
    /// Entries of the baseline whose fault or asset is gone.
    pub stale_baseline_entries: usize,
}

/// One asset and its normal maps.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct AssetReport {
    /// The path as it was given.
    pub path: String,
    /// Each texture shader that feeds a normal input, once for each way that it is declared.
    pub normal_maps: Vec<NormalMap>,
}

/// A normal map as declared and as measured.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct NormalMap {
    /// The shader that reads the file.
    pub prim: String,
    /// The asset path as authored.
    pub file: String,
    /// The scale; null when not authored.
    pub scale: Option<[f32; 4]>,
    /// The bias; null when not authored.
    pub bias: Option<[f32; 4]>,
    /// The colour space; null when not authored.
    pub source_color_space: Option<String>,
    /// For an object-space map, its channels: "-r+b-g" means X = -red, Y = +blue, Z = -green.
    pub object_space_axes: Option<String>,
    /// By how much those axes fit the mesh better than the next best, as a mean cosine.
    pub object_space_margin: Option<f32>,
    /// The variants that must be selected for this declaration, such as `/Chair{look=oak}`.
    pub variants: Vec<String>,
    /// The image, or each UDIM tile.
    pub textures: Vec<TextureReport>,
}

/// One image file and its measurement.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct TextureReport {
    /// The file, such as `chair.usdz[n.png]`.
    pub path: String,
    /// What its pixels hold.
    #[serde(flatten)]
    pub measured: Arc<Measured>,
}

/// How much a finding matters, in rising order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing; never fails a run.
    Note,
    /// Probably wrong, or wrong in a small way.
    Warning,
    /// Wrong.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// One fault, or one thing that could not be checked.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Finding {
    /// The rule's name.
    pub rule: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// How sure the measurement behind it is.
    pub confidence: Confidence,
    /// The asset that it is reported on.
    pub asset: String,
    /// The prim on that asset's stage.
    pub prim: Option<String>,
    /// The image file.
    pub texture: Option<String>,
    /// The fault in one line.
    pub title: String,
    /// The title, what was declared, what was measured and what a viewer shows, as one paragraph.
    pub message: String,
    /// What the asset says.
    pub declared: Option<String>,
    /// What the pixels say, and how surely.
    pub measured: Option<String>,
    /// What a viewer will show.
    pub effect: Option<String>,
    /// What to do, then any lines to write.
    pub help: String,
    /// The opinion that won.
    pub location: Location,
    /// The variants that must be selected to see it, such as `/Chair{look=oak}`; empty if it shows as authored.
    pub variants: Vec<String>,
    /// The geometry that is bound to the material.
    pub meshes: Vec<String>,
    /// Every checked asset that has this same fault, `asset` first.
    pub affects: Vec<String>,
    /// The prim in each of those.
    #[serde(skip)]
    pub(crate) affected_prims: Vec<Option<String>>,
    /// How normlint can repair it.
    pub fix: Option<Fix>,
    /// The text to show with it.
    #[serde(skip)]
    pub excerpt: Option<Excerpt>,
}

/// A place in a layer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Location {
    /// The layer, such as `chair.usdz[chair.usda]`.
    pub layer: String,
    /// The line, from 1; null in a binary layer.
    pub line: Option<usize>,
    /// The column in characters, from 1; null in a binary layer.
    pub column: Option<usize>,
    /// The file on disk: the layer, or the package around it.
    pub file: String,
    /// The prim or property inside the layer.
    pub path: Option<String>,
}

/// A repair that normlint can make.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Fix {
    /// Which option makes it.
    pub safety: Safety,
    /// The values that it writes; empty if it writes new pixels or repacks a package.
    pub edits: Vec<Edit>,
    /// Why it was not made, when it was asked for.
    pub refused: Option<String>,
}

/// Whether a fix can be made without looking at the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Safety {
    /// Changes declarations only, at high confidence.
    Safe,
    /// Writes new pixels, or acts at medium confidence.
    Unsafe,
}

/// One attribute value to write.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Edit {
    /// The layer.
    pub layer: String,
    /// The prim spec inside the layer.
    pub prim: String,
    /// The attribute's name.
    pub attribute: String,
    /// Its type, as usda spells it.
    #[serde(rename = "type")]
    pub type_name: String,
    /// The time of the sample to replace; null for the default value.
    pub time: Option<f64>,
    /// A list of numbers, or a string.
    pub value: serde_json::Value,
    /// The same as a line of usda.
    pub usda: String,
}

impl Report {
    pub(crate) fn new(assets: Vec<AssetReport>, findings: Vec<Finding>) -> Self {
        let mut report = Self {
            version: VERSION,
            assets,
            findings,
            fixed: Vec::new(),
            written: Vec::new(),
            diff: None,
            summary: Summary::default(),
            why_empty: None,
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
