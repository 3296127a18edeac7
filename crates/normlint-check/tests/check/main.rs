//! Whole checks and repairs of small assets with one known fault each, or none.

mod bake_mismatch;
mod bakes;
mod cache;
mod coverage;
mod decodes;
mod documents;
mod evaluator;
mod fixes;
mod frames;
mod gaps;
mod graph;
mod instances;
mod islands;
mod mdl;
mod meshes;
mod networks;
mod nodes;
mod random_fixes;
mod repositories;
mod shared_opinions;
mod storage;
mod targets;
mod transactions;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use normlint_check::{Checker, Finding, FixOptions, Report, Safety, Settings, Severity, Status, Target};
use normlint_fixtures::{Encoding, Pixels, Relief, one_material};

const RAW: &str = "token inputs:sourceColorSpace = \"raw\"";
const TEXTURE: &str = "/Asset/Material/NormalMap";
const MISMATCH: &str = "handedness-mismatch";
const CLEAN: [&str; 0] = [];

fn relief() -> Relief {
    Relief::bumps(7, 192, 192)
}

fn opengl() -> Pixels {
    relief().encode(Encoding::OPENGL)
}

fn directx() -> Pixels {
    relief().encode(Encoding::DIRECTX)
}

fn as_opengl() -> String {
    Encoding::OPENGL.declaration()
}

fn as_directx() -> String {
    Encoding::DIRECTX.declaration()
}

fn decode(scale: &str, bias: &str) -> String {
    format!("float4 inputs:scale = ({scale})\nfloat4 inputs:bias = ({bias})\n{RAW}")
}

/// `layer` with more text inside its material.
fn in_material(layer: &str, text: &str) -> String {
    layer.replacen("def Shader \"Surface\"", &format!("{text}\ndef Shader \"Surface\""), 1)
}

/// Overrides of the texture shader, to stand inside the asset's root prim.
fn over(inputs: &str) -> String {
    format!("over \"Material\" {{ over \"NormalMap\" {{\n{inputs}\n}}\n}}")
}

/// A layer whose root prim refers to `layer`.
fn referring(layer: &str, metadata: &str, body: &str) -> String {
    format!("#usda 1.0\ndef \"Asset\" (\nreferences = @{layer}@\n{metadata}\n) {{\n{body}\n}}\n")
}

/// Files in a temporary folder. Unless others are named, `a.usda` is the asset.
struct Project {
    folder: tempfile::TempDir,
    assets: Vec<PathBuf>,
    settings: Settings,
}

impl Project {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        // The search for a layer's other users stops at the top of a repository.
        fs::create_dir(folder.path().join(".git")).unwrap();
        Self { assets: vec![folder.path().join("a.usda")], folder, settings: Settings::default() }
    }

    /// One material that reads `n.png` with these inputs.
    fn of(map: Pixels, inputs: &str) -> Self {
        Self::new().with("n.png", map.png()).with("a.usda", one_material("./n.png", inputs))
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    fn edited(self, change: impl FnOnce(&str) -> String) -> Self {
        let (old, new) = (self.text("a.usda"), change(&self.text("a.usda")));
        assert_ne!(old, new, "the edit must change the layer");
        self.with("a.usda", new)
    }

    fn checking(self, names: &[&str]) -> Self {
        Self { assets: names.iter().map(|name| self.path(name)).collect(), ..self }
    }

    fn for_arkit(mut self) -> Self {
        self.settings.target = Target::Arkit;
        self
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The files at the top of the folder.
    fn files(&self) -> BTreeMap<String, Vec<u8>> {
        let entries = self.folder.path().read_dir().unwrap().map(Result::unwrap);
        entries
            .filter_map(|entry| Some((entry.file_name().into_string().ok()?, fs::read(entry.path()).ok()?)))
            .collect()
    }

    fn check(&self) -> Report {
        Checker::new(self.settings.clone()).check(&self.assets)
    }

    /// The rules of the errors and warnings.
    fn faults(&self) -> Vec<&'static str> {
        faults(&self.check())
    }

    fn notes(&self) -> Vec<&'static str> {
        self.check()
            .findings
            .iter()
            .filter(|f| f.severity == Severity::Note)
            .map(|finding| finding.rule)
            .collect()
    }

    /// Also proves that a second fix changes nothing.
    fn fix(&self, unsafe_fixes: bool) -> Report {
        let mut options = FixOptions::default();
        options.unsafe_fixes = unsafe_fixes;
        let checker = Checker::new(self.settings.clone());
        let report = checker.fix(&self.assets, &options);
        let files = self.files();
        assert!(checker.fix(&self.assets, &options).written.is_empty() && files == self.files());
        report
    }
}

fn statuses(report: &Report) -> Vec<Status> {
    report.assets.iter().flat_map(|asset| &asset.normal_maps).map(|map| map.status).collect()
}

fn faults(report: &Report) -> Vec<&'static str> {
    report
        .findings
        .iter()
        .filter(|finding| finding.severity > Severity::Note)
        .map(|finding| finding.rule)
        .collect()
}
