//! Files that are huge, that change while they are read, and that are revised.

use std::fs::{self, File};
use std::io::{Cursor, Read, Write};
use std::sync::Arc;

use normlint_usd::{
    AssetId, Composition, ContentHash, Layer, LayerFile, Library, Package, Path, Revision, Value,
};
use tempfile::TempDir;
use zip::write::SimpleFileOptions;

const TEXT: &[u8] = include_bytes!("layers/material.usda");
const BINARY: &[u8] = include_bytes!("layers/classic-0.8.usdc");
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

    fn revised(&self, revise: impl FnOnce(&mut Revision, &Arc<LayerFile>)) -> Result<Vec<u8>, String> {
        let mut revision = Revision::default();
        revise(&mut revision, &self.layer());
        revision.contents(&self.library, &self.id)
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
fn an_entry_can_be_removed_unless_it_is_the_root_layer() {
    let file = OnDisk::new("a.usdz", package(TEXT));
    let without = |name| file.revised(|revision, layer| revision.remove_file(layer.id.with_file_name(name)));
    let smaller = Package::open(without("n.png").unwrap().into()).unwrap();
    assert_eq!(smaller.names().collect::<Vec<_>>(), ["root.usd"]);
    assert!(without("root.usd").unwrap_err().contains("root layer"));
}

fn set_flag(revision: &mut Revision, layer: &Arc<LayerFile>, prim: &str) {
    revision.set_override(layer, &Path::new(prim), "flag", "bool", Value::Bool(true));
}

#[test]
fn saving_as_utf8_goes_with_other_edits() {
    let text = "#usda 1.0\ndef \"A\" { string s = \"é\"; }\n";
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in
        [format!("\u{feff}{text}").into_bytes(), utf16, text.chars().map(|letter| letter as u8).collect()]
    {
        let written = OnDisk::new("a.usda", saved).revised(|revision, layer| {
            revision.save_as_utf8(layer);
            set_flag(revision, layer, "/A");
        });
        assert_eq!(written.clone().unwrap(), text.replace("; }", "; bool flag = true; }").as_bytes());
        assert_eq!(Layer::parse(written.unwrap().into()).unwrap().encoding_fault(), None);
    }
}

#[test]
fn an_override_adds_the_overs_that_are_missing_and_keeps_every_other_byte() {
    for (prim, marked) in [
        (
            "/A/B/C",
            "def \"A\" {\n\tint a\n«\n\tover \"B\"\n\t{\n\t\tover \"C\"\n\t\t{\n\t\t\tFLAG\n\t\t}\n\t}\n»}\n",
        ),
        ("/A/B", "def \"A\" {«\n    over \"B\"\n    {\n        FLAG\n    }\n»}"),
        ("/B", "def \"A\" {} # last«\nover \"B\"\n{\n    FLAG\n}\n»"),
    ] {
        for end in ["\n", "\r\n"] {
            let marked =
                format!("#usda 1.0\n{marked}").replace("FLAG", "bool flag = true").replace('\n', end);
            let before: String = marked.split(['«', '»']).step_by(2).collect();
            let written =
                OnDisk::new("a.usda", before).revised(|revision, layer| set_flag(revision, layer, prim));
            assert_eq!(String::from_utf8(written.unwrap()).unwrap(), marked.replace(['«', '»'], ""));
        }
    }
}

#[test]
fn overrides_and_edits_reach_their_prims_in_both_formats() {
    for contents in [TEXT, include_bytes!("layers/material-0.8.usdc")] {
        let file = OnDisk::new("a.usd", contents);
        let (_, stage) = Composition::open(&file.library, &file.id).unwrap();
        let (first, last) = (stage.top().walk().nth(2).unwrap(), stage.top().walk().last().unwrap());
        let new = [format!("{}/X/Y", first.path()), format!("{}/X/Z", first.path()), "/New".to_owned()];
        let written = file.revised(|revision, layer| {
            new.iter().for_each(|prim| set_flag(revision, layer, prim));
            revision.set(&last.site(), "flag", "bool", None, Value::Bool(true));
        });
        let revised = OnDisk::new("a.usd", written.unwrap());
        let (_, stage) = Composition::open(&revised.library, &revised.id).unwrap();
        for prim in new.iter().map(|prim| Path::new(prim)).chain([last.path().clone()]) {
            assert_eq!(stage.prim(&prim).unwrap().value("flag"), Some(&Value::Bool(true)), "{prim}");
        }
    }
}

#[test]
fn an_override_needs_the_path_of_a_prim() {
    for path in ["/", "/A.size", "/A{look=oak}B", "relative", "/3"] {
        assert!(
            OnDisk::new("a.usda", TEXT).revised(|revision, layer| set_flag(revision, layer, path)).is_err(),
            "{path}"
        );
    }
}
