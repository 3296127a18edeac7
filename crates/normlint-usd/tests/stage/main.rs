//! Composition, variants, shading and geometry, through the public API.

mod ambiguities;
mod arcs;
mod bindings;
mod bombs;
mod classes;
mod connections;
mod geometry;
mod limits;
mod resolving;
mod variants;

use std::sync::Arc;

use normlint_usd::{AssetId, Composition, Library, OpenError, Path, Prim, Stage};

/// Layers in a folder of their own. The first is the root.
struct Scene {
    folder: tempfile::TempDir,
    root: AssetId,
    library: Library,
}

impl Scene {
    /// Each text is a layer without its `#usda` line, or the line break that a closing brace needs before it.
    fn new(layers: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in layers {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            let text = text.replace(" }", "\n}");
            std::fs::write(path, format!("#usda 1.0\n{text}\n")).unwrap();
        }
        Self { root: AssetId::new(&folder.path().join(layers[0].0)), folder, library: Library::default() }
    }

    fn open(&self) -> Result<(Composition<'_>, Stage), OpenError> {
        Composition::open(&self.library, &self.root)
    }
}

fn stage(layers: &[(&str, &str)]) -> Stage {
    Scene::new(layers).open().unwrap().1
}

fn prim<'a>(stage: &'a Stage, path: &str) -> &'a Arc<Prim> {
    stage.prim(&Path::new(path)).unwrap_or_else(|| panic!("no prim at {path}"))
}

/// An attribute's default as usda text, or an empty string.
fn value(stage: &Stage, attribute: &str) -> String {
    stage
        .property(&Path::new(attribute))
        .and_then(|found| found.default())
        .map(ToString::to_string)
        .unwrap_or_default()
}

fn errors(stage: &Stage) -> Vec<String> {
    stage.errors().iter().map(ToString::to_string).collect()
}

/// The specs of a prim as `layer/path`, strongest first.
fn order(stage: &Stage, path: &str) -> Vec<String> {
    prim(stage, path).sites().map(|site| format!("{}{}", site.file().id.file_name(), site.path())).collect()
}
