//! glTF, through every command.

mod bakes;
mod fixing;
mod judging;
mod selecting;

use normlint_fixtures::{Encoding, Gltf, Tangents};
use serde_json::Value;

use crate::{Folder, map};

fn opengl() -> Vec<u8> {
    map(Encoding::OPENGL).png()
}

fn directx() -> Vec<u8> {
    map(Encoding::DIRECTX).png()
}

fn compressed(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../fixtures/gltf/compressed/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// A folder with this file as `a.glb`.
fn with_glb(file: Vec<u8>) -> Folder {
    Folder::of_files(&[("a.glb".into(), file)])
}

/// A folder with `a.gltf` and `a.bin`, and `n.png`, which is a DirectX map.
fn with_loose_files(gltf: &Gltf) -> Folder {
    let files = [("a.gltf", gltf.text("a.bin").into()), ("a.bin", gltf.buffer.clone()), ("n.png", directx())];
    Folder::of_files(&files.map(|(name, bytes)| (name.to_owned(), bytes)))
}

fn report(folder: &Folder, arguments: &str) -> Value {
    let run = folder.run(&format!("check --format json {arguments}"));
    serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{run:?}"))
}

/// Each finding, as `severity[rule]`.
fn found(report: &Value) -> Vec<String> {
    let tag = |it: &Value| format!("{}[{}]", it["severity"].as_str().unwrap(), it["rule"].as_str().unwrap());
    report["findings"].as_array().unwrap().iter().map(tag).collect()
}

fn status(report: &Value) -> &str {
    report["assets"][0]["normal_maps"][0]["status"].as_str().unwrap()
}

#[track_caller]
fn assert_says(text: &Value, words: &str) {
    assert!(text.as_str().is_some_and(|text| text.contains(words)), "{text} lacks {words}");
}

const WRONG: &str = "error[handedness-mismatch]";
const FRAGILE: &str = "note[viewer-dependent-decode]";
const UNCHECKED: &str = "note[unchecked-material]";
