//! MaterialX documents as layers, through the public API.

mod definitions;
mod editing;
mod includes;
mod networks;
mod text;

use std::sync::Arc;

use normlint_usd::{AssetId, Authored, Composition, Library, OpenError, Path, Prim, Source, Stage};

const OAK: &str = "/MaterialX/Materials/Oak";
/// A material whose normal comes from the graph `G`.
const MATERIAL: &str = r#"<standard_surface name="Surface" type="surfaceshader">
  <input name="normal" type="vector3" nodegraph="G" output="normal" />
</standard_surface>
<surfacematerial name="Oak" type="material"><input name="surfaceshader" type="surfaceshader" nodename="Surface" /></surfacematerial>"#;
const GRAPH: &str = r#"<nodegraph name="G">
  <image name="tex" type="vector3"><input name="file" type="filename" value="n.png" /></image>
  <normalmap name="map" type="vector3"><input name="in" type="vector3" nodename="tex" /></normalmap>
  <output name="normal" type="vector3" nodename="map" />
</nodegraph>"#;

fn document(body: &str) -> String {
    format!("<materialx version=\"1.39\">\n{body}\n</materialx>\n")
}

fn oak() -> String {
    document(&[GRAPH, MATERIAL].join("\n"))
}

/// Files in a folder of their own. The first is the root.
struct Files {
    folder: tempfile::TempDir,
    root: AssetId,
    library: Library,
}

impl Files {
    fn new(files: &[(&str, impl AsRef<[u8]>)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, contents) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, contents).unwrap();
        }
        Self { root: AssetId::new(&folder.path().join(files[0].0)), folder, library: Library::default() }
    }

    fn one(contents: impl AsRef<[u8]>) -> Self {
        Self::new(&[("oak.mtlx", contents)])
    }

    fn id(&self, name: &str) -> AssetId {
        AssetId::new(&self.folder.path().join(name))
    }

    fn open(&self) -> Result<Stage, OpenError> {
        Composition::open(&self.library, &self.root).map(|(_, stage)| stage)
    }

    fn stage(&self) -> Stage {
        self.open().unwrap()
    }

    fn refusal(&self) -> String {
        self.open().unwrap_err().to_string()
    }
}

fn prim<'a>(stage: &'a Stage, path: &str) -> &'a Arc<Prim> {
    stage.prim(&Path::new(path)).unwrap_or_else(|| panic!("no prim at {path}"))
}

fn source(stage: &Stage, attribute: &str) -> Source {
    stage.source(prim(stage, attribute), attribute.split_once('.').unwrap().1)
}

fn authored(stage: &Stage, attribute: &str) -> Authored {
    match source(stage, attribute) {
        Source::Value(authored) => authored,
        other => panic!("{attribute} is {other:?}"),
    }
}

/// What feeds an attribute, as nested calls: `ND_add_float(in1: 1, in2: ...)`.
fn network(stage: &Stage, attribute: &str) -> String {
    match source(stage, attribute) {
        Source::Value(authored) => authored.value().to_string(),
        Source::Output(output) => {
            let (id, path) =
                (output.shader.value("info:id").unwrap().as_str().unwrap(), output.shader.path());
            assert!(output.shader.property(&format!("outputs:{}", output.name)).is_some());
            let inputs = output.shader.properties("inputs:").into_iter().filter_map(|input| {
                let fed = network(stage, &format!("{path}.{}", input.name()));
                (!fed.is_empty()).then(|| format!("{}: {fed}", &input.name()["inputs:".len()..]))
            });
            format!("{id}({})", inputs.collect::<Vec<_>>().join(", "))
        }
        Source::Broken(broken) => format!("{:?}", broken.fault),
        _ => String::new(),
    }
}

fn normal(stage: &Stage) -> String {
    network(stage, &format!("{OAK}/Surface.inputs:normal"))
}

fn shaders(stage: &Stage) -> Vec<&str> {
    let shaders = stage.top().walk().filter(|prim| prim.type_name() == "Shader" && prim.is_concrete());
    let mut paths: Vec<_> = shaders.map(|prim| prim.path().as_str()).collect();
    paths.sort_unstable();
    paths
}

#[test]
fn each_fixture_leads_to_its_map() {
    let library = Library::default();
    for (name, map) in [
        ("oak_1_38", "opengl.png"),
        ("oak_1_39", "directx.png"),
        ("including", "opengl.png"),
        ("own_definition", "directx.png"),
        ("udim", "bumps.1001.png"),
    ] {
        let id = AssetId::new(format!("../../fixtures/materialx/{name}.mtlx").as_ref());
        let (_, stage) = Composition::open(&library, &id).unwrap();
        let image = shaders(&stage).into_iter().find(|path| path.ends_with("/texels")).unwrap();
        let file = authored(&stage, &format!("{image}.inputs:file"));
        let tiles = library.resolve_tiles(&file.anchor(), file.value().as_asset().unwrap()).unwrap();
        assert_eq!((tiles[0].1.file_name().as_str(), shaders(&stage).len()), (map, 3));
        assert!(normal(&stage).starts_with("ND_normalmap"), "{name}");
    }
}
