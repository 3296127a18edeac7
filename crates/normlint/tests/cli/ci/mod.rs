//! `normlint check` over a repository of assets.

mod baseline;
mod cache;
mod config;
mod formats;
mod hooks;
mod html;
mod parts;
mod reference;
mod text;

use std::process::Command;

use normlint_fixtures::{Encoding, one_material};
use serde_json::Value;

use crate::{Folder, Run, map};

/// A folder with an OpenGL map, `gl.png`, and a DirectX one, `dx.png`.
fn repository() -> Folder {
    let folder = Folder::with(&[("gl.png", map(Encoding::OPENGL)), ("dx.png", map(Encoding::DIRECTX))]);
    folder.write(".git/HEAD", b"");
    folder
}

/// A layer that decodes `texture` as OpenGL.
fn layer(texture: &str) -> String {
    one_material(texture, &Encoding::OPENGL.declaration())
}

/// A layer whose one prim references another layer.
fn user(prim: &str, of: &str) -> String {
    format!("#usda 1.0\ndef \"{prim}\" (references = @{of}@) {{}}\n")
}

/// A layer like [`layer`], with a height map too.
fn with_height(texture: &str, height: &str) -> String {
    let shader = format!(
        r#"def Shader "Height" {{
            uniform token info:id = "UsdUVTexture"
            asset inputs:file = @{height}@
            float2 inputs:st.connect = </Asset/Material/Coordinates.outputs:result>
            float outputs:r
        }}
        def Shader "Coordinates""#
    );
    let input = "float inputs:displacement.connect = </Asset/Material/Height.outputs:r>\nnormal3f";
    layer(texture).replace("normal3f", input).replace("def Shader \"Coordinates\"", &shader)
}

/// Each finding of a JSON report, as "asset severity rule".
fn listed(report: &Value) -> Vec<String> {
    let describe =
        |finding: &Value| ["asset", "severity", "rule"].map(|key| finding[key].as_str().unwrap()).join(" ");
    report["findings"].as_array().unwrap().iter().map(describe).collect()
}

impl Folder {
    /// `normlint check` in a subfolder, with a cache of this folder's own.
    fn check_command(&self, subfolder: &str, options: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_normlint"));
        command.arg("check").args(options.split_whitespace()).current_dir(self.at(subfolder));
        command
            .env("NO_COLOR", "1")
            .env_remove("NORMLINT_NO_CACHE")
            .env("NORMLINT_CACHE_DIR", self.at(".cache"));
        command
    }

    fn check_in(&self, subfolder: &str, options: &str) -> Run {
        self.check_command(subfolder, options).output().unwrap().into()
    }

    fn check(&self, options: &str) -> Run {
        self.check_in("", options)
    }

    #[track_caller]
    fn report(&self, options: &str) -> Value {
        self.check(&format!("--format json {options}")).json()
    }

    #[track_caller]
    fn findings(&self, options: &str) -> Vec<String> {
        listed(&self.report(options))
    }
}

impl Run {
    #[track_caller]
    fn json(&self) -> Value {
        assert!(self.code < 2, "{self:?}");
        serde_json::from_str(&self.out).unwrap()
    }
}
