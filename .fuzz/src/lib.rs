//! What every fuzz target does with its input.

use std::hint::black_box;
use std::io;
use std::sync::Arc;

use normlint_check::{Checker, Settings};
use normlint_usd::{Composition, Host, Library, Prim, Revision, Stage, Value};

/// The only file there is. Its name is short, so that mutation can make a layer refer to itself.
const NAME: &str = "a";
/// Enough to edit neighbors together, and few enough to stay quick.
const EDITED_SHADERS: usize = 64;

/// A host that holds a single file.
pub struct OneFile {
    pub name: &'static str,
    pub bytes: Vec<u8>,
}

impl Host for OneFile {
    fn exists(&self, path: &str) -> bool {
        path == self.name
    }

    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        if self.exists(path) { Ok(self.bytes.clone()) } else { Err(io::ErrorKind::NotFound.into()) }
    }
}

/// Opens a layer or package, composes it with each of its variants, and reads every value.
pub fn read_everything(file: &[u8]) {
    let library = Library::hosted(Arc::new(OneFile { name: NAME, bytes: file.to_vec() }));
    let Ok((mut composition, stage)) = Composition::open(&library, &library.identify(NAME.as_ref())) else {
        return;
    };
    read_stage(&stage);
    let _ = composition.vary(&stage, |stage| {
        read_stage(stage);
        Vec::new()
    });
}

/// A module, and a layer whose shader is the material `Oak` of it.
struct WithShader(OneFile);

impl WithShader {
    const LAYER: &str = "layer.usda";
    const TEXT: &str = r#"#usda 1.0
def Shader "Oak" {
    uniform token info:implementationSource = "sourceAsset"
    uniform asset info:mdl:sourceAsset = @a@
    uniform token info:mdl:sourceAsset:subIdentifier = "Oak"
}"#;
}

impl Host for WithShader {
    fn exists(&self, path: &str) -> bool {
        path == Self::LAYER || self.0.exists(path)
    }

    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        if path == Self::LAYER { Ok(Self::TEXT.into()) } else { self.0.read(path) }
    }
}

/// Checks a shader that an MDL module defines, down to the wording of its findings.
pub fn check_module(module: &[u8]) {
    let checker = Checker::new(Settings::default())
        .with_host(Arc::new(WithShader(OneFile { name: NAME, bytes: module.to_vec() })));
    black_box(checker.check(&[WithShader::LAYER.into()]));
}

/// Gives every shader a scale and a file. An edit may be refused, but must not panic.
pub fn edit_shaders(file: &[u8]) {
    let library = Library::hosted(Arc::new(OneFile { name: NAME, bytes: file.to_vec() }));
    let id = library.identify(NAME.as_ref());
    let Ok((_, stage)) = Composition::open(&library, &id) else { return };
    let mut revision = Revision::default();
    for shader in stage.top().walk().filter(|prim| prim.type_name() == "Shader").take(EDITED_SHADERS) {
        revision.set(&shader.site(), "inputs:scale", "float2", None, Value::Tuple([1.0, -1.0].into()));
        revision.set(&shader.site(), "inputs:file", "asset", None, Value::Asset("é.<UDIM>.png".into()));
    }
    let _ = black_box(revision.revised(&library, &id));
}

fn read_stage(stage: &Stage) {
    black_box(stage.bindings());
    for prim in stage.top().walk() {
        read_prim(stage, prim);
    }
}

/// Follows the connections of a prim, and reads its arrays and time samples.
pub fn read_prim(stage: &Stage, prim: &Arc<Prim>) {
    // A mesh's arrays have quicker readers of their own.
    if prim.type_name() == "Mesh" {
        let _ = black_box((prim.mesh(), prim.primvar::<2>("st"), prim.mesh_hash()));
    }
    for property in prim.properties("") {
        black_box((property.site().line_and_column(), stage.source(prim, property.name())));
        let Some(authored) = property.authored() else { continue };
        for (_, value) in &authored.samples {
            black_box(value.to_string());
            if let Value::Array(array) = value {
                let _ = black_box(authored.site.file().layer.numbers(*array));
            }
        }
    }
}
