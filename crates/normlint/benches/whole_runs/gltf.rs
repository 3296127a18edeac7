//! A check of glTF, beside the work that no check can do without.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use normlint_fixtures::{Encoding, Gltf, Relief, Tangents};
use normlint_gltf::{BufferError, Document, PrimitiveId};
use serde_json::{Value, json};

use super::{NORMLINT, compare, normlint};

/// On the `.glb` files in `NORMLINT_BENCH_GLTF`, or else on a generated one.
pub(crate) fn run(folder: &Path) {
    let mut files: Vec<PathBuf> = match std::env::var_os("NORMLINT_BENCH_GLTF") {
        Some(given) => Path::new(&given).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect(),
        None => vec![generated(folder)],
    };
    files.retain(|path| path.extension().is_some_and(|found| found == "glb"));
    files.sort();
    for file in files {
        let (maps, bytes) = (normal_maps(&file), bytes::Bytes::from(fs::read(&file).unwrap()));
        let least = || {
            normlint("analyze --jobs 1", &maps);
            decode_draco(bytes.clone());
        };
        let title = format!("check / analyze and Draco, {}", file.file_name().unwrap().display());
        compare(&title, 9, || normlint("check --no-cache --exit-zero --jobs 1", &[&file]), least);
    }
}

/// Two 2K normal maps, each on 20,000 triangles with tangents. A color map and a far larger mesh need not be read.
fn generated(folder: &Path) -> PathBuf {
    let mut gltf = Gltf::default();
    for (seed, encoding, tangents) in
        [(1, Encoding::OPENGL, Tangents::Agreeing), (2, Encoding::DIRECTX, Tangents::Reversed)]
    {
        let texture = gltf.embedded_texture(&Relief::bumps(seed, 2048, 2048).encode(encoding).png());
        let material = gltf.material("Oak", texture);
        gltf.square("Seat", material, tangents, 100);
    }
    let color = gltf.embedded_texture(&Relief::bumps(3, 2048, 2048).grey().png());
    let painted =
        gltf.push("materials", json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": color}}}));
    gltf.square("Floor", painted, Tangents::None, 500);
    let path = folder.join("generated.glb");
    fs::write(&path, gltf.binary()).unwrap();
    path
}

/// The distinct images that a check lists, as `analyze` takes them.
fn normal_maps(file: &Path) -> Vec<String> {
    let output = Command::new(NORMLINT).args(["check", "--format", "json"]).arg(file).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let maps = report["assets"][0]["normal_maps"].as_array().unwrap().iter();
    let paths = maps.filter_map(|map| Some(map["textures"][0]["path"].as_str()?.to_owned()));
    paths.collect::<BTreeSet<_>>().into_iter().collect()
}

/// Decodes the Draco primitives that have a normal map.
fn decode_draco(file: bytes::Bytes) {
    let document = Document::parse(Arc::new(file), |_| Err(BufferError::Remote)).unwrap();
    let root = document.root();
    for (mesh, all) in root.meshes.iter().enumerate() {
        for (index, primitive) in all.primitives.iter().enumerate() {
            let is_mapped =
                primitive.materials().any(|material| root.materials[material].normal_texture.is_some());
            if is_mapped && primitive.extensions.draco.is_some() {
                document.corners(PrimitiveId { mesh, index }).unwrap();
            }
        }
    }
}
