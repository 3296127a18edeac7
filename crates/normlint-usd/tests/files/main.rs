//! Files that are huge, and that change while they are read.

mod module_order;
mod revisions;

use std::fs::{self, File};
use std::io::{Cursor, Read, Write};
use std::sync::Arc;

use normlint_usd::{AssetId, Composition, ContentHash, Layer, LayerFile, Library, Package, Path, Value};
use tempfile::TempDir;
use zip::write::SimpleFileOptions;

const TEXT: &[u8] = include_bytes!("../layers/material.usda");
const BINARY: &[u8] = include_bytes!("../layers/classic-0.8.usdc");
/// Enough that a file is left on disk until its bytes are asked for.
const LARGE: usize = 1 << 20;

struct OnDisk {
    _folder: TempDir,
    id: AssetId,
    library: Library,
}

impl OnDisk {
    fn new(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(name), contents).unwrap();
        Self { id: AssetId::new(&folder.path().join(name)), _folder: folder, library: Library::default() }
    }

    fn layer(&self) -> Arc<LayerFile> {
        self.library.layer(&self.id).unwrap()
    }

    fn resize(&self, length: u64) {
        File::options().write(true).open(self.id.file()).unwrap().set_len(length).unwrap();
    }
}

/// A package of a root layer and a large `n.png`.
fn package(root: &[u8]) -> Vec<u8> {
    let options =
        SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored).with_alignment(64);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in [("root.usd", root), ("n.png", &vec![7; LARGE])] {
        archive.start_file(name, options).unwrap();
        archive.write_all(contents).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Every default on a stage, with the contents of its arrays.
fn values(file: &OnDisk) -> Vec<String> {
    let (_, stage) = Composition::open(&file.library, &file.id).unwrap();
    let properties = stage.top().walk().flat_map(|prim| prim.properties(""));
    let spell = |authored: normlint_usd::Authored| match authored.value() {
        Value::Array(array) => format!("{:?}", authored.site.file().layer.numbers(*array).unwrap()),
        value => value.to_string(),
    };
    properties.filter_map(|property| property.authored()).map(spell).collect()
}

#[test]
fn a_layer_that_is_left_on_disk_reads_as_one_in_memory_does() {
    let expected = values(&OnDisk::new("a.usdc", BINARY));
    assert!(expected.len() > 10);
    assert_eq!(values(&OnDisk::new("a.usdz", package(BINARY))), expected);
}

#[test]
fn a_package_that_is_cut_short_after_it_was_opened_gives_an_error() {
    let file = OnDisk::new("a.usdz", package(BINARY));
    let (layer, texture) = (file.layer(), file.layer().id.with_file_name("n.png"));
    let mut stream = file.library.stream(&texture).unwrap();
    stream.read_exact(&mut [0; 16]).unwrap();
    file.resize(100);
    let error = stream.read_to_end(&mut Vec::new()).unwrap_err();
    assert_eq!(error.to_string(), "the file changed while it was being read");
    assert!(layer.content_hash().is_err());
}

#[cfg(unix)]
#[test]
fn a_huge_file_that_is_no_layer_is_refused_unread() {
    for (name, start, expected) in [
        ("a.usd", "", "not a USD layer"),
        ("a.usd", "# notes", "the first line must be"),
        ("a.usd", "#usda 1.0\n", "limit of 4 GiB"),
        ("a.usd", "PXR-USDC\0\x08", "table of contents is missing"),
        ("a.usdz", "PK\x03\x04", "its directory is missing"),
        ("a.mtlx", "<svg/>", "not a MaterialX document"),
    ] {
        let file = OnDisk::new(name, start);
        file.resize(50 << 30);
        let error = file.library.layer(&file.id).unwrap_err().to_string();
        assert!(error.contains(expected), "{start}: {error}");
    }
}

#[test]
fn a_layers_hash_is_that_of_its_file_as_it_was_read() {
    for (name, contents) in [("a.usda", TEXT.to_vec()), ("a.usdz", package(TEXT))] {
        let file = OnDisk::new(name, &contents);
        let (layer, before) = (file.layer(), ContentHash::of_file(file.id.file()).unwrap());
        let saving = file.id.file().with_file_name("saving");
        fs::write(&saving, [&contents[..], b"\n"].concat()).unwrap();
        fs::rename(saving, file.id.file()).unwrap();
        assert_eq!(layer.content_hash().unwrap(), before);
        assert_ne!(ContentHash::of_file(file.id.file()).unwrap(), before);
    }
}

#[test]
fn a_large_text_layer_is_read_whole() {
    let points: Vec<_> = (0..250_000).map(|n| [n as f32, 0.25, -0.5]).collect();
    let listed: Vec<_> = points.iter().map(|[x, y, z]| format!("({x}, {y}, {z})")).collect();
    let text = format!("#usda 1.0\ndef Mesh \"M\" {{\npoint3f[] points = [{}]\n}}\n", listed.join(", "));
    assert!(text.len() > 4 << 20);
    let file = OnDisk::new("a.usda", text);
    let (_, stage) = Composition::open(&file.library, &file.id).unwrap();
    assert!(stage.prim(&Path::new("/M")).unwrap().mesh().unwrap().points == points);
}
