use std::io::{Cursor, Write};

use bytes::Bytes;
use proptest::prelude::*;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{LayoutFault, Package};
use crate::layer::tests::{damaged, seeded};

const DEFLATED: SimpleFileOptions =
    SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated);
const UNALIGNED: SimpleFileOptions = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored);
const ALIGNED: SimpleFileOptions = UNALIGNED.with_alignment(64);

/// An archive in which each entry holds its own place in the list.
fn zipped(names: &[&str], options: SimpleFileOptions) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (i, name) in names.iter().enumerate() {
        writer.start_file(name, options).unwrap();
        write!(writer, "entry {i}").unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn open(archive: Vec<u8>) -> Package {
    Package::open(archive.into()).unwrap()
}

fn replaced(mut archive: Vec<u8>, old: &[u8], new: &[u8]) -> Vec<u8> {
    while let Some(at) = memchr::memmem::find(&archive, old) {
        archive[at..at + old.len()].copy_from_slice(new);
    }
    archive
}

/// Overwrites a field of the first entry in the central directory.
fn with_directory_field(mut archive: Vec<u8>, offset: usize, value: &[u8]) -> Vec<u8> {
    let at = memchr::memmem::find(&archive, b"PK\x01\x02").unwrap() + offset;
    archive[at..at + value.len()].copy_from_slice(value);
    archive
}

fn faults(package: &Package) -> Vec<(String, bool)> {
    package.layout_faults().iter().map(|fault| (fault.to_string(), fault.is_repairable())).collect()
}

#[test]
fn a_sound_package_is_read_in_place() {
    let archive = Bytes::from(zipped(&["a.usdc", "maps/é.PNG"], ALIGNED));
    let package = Package::open(archive.clone()).unwrap();
    assert_eq!((package.root_layer(), package.layout_faults()), (Some("a.usdc"), vec![]));
    let file = package.read("maps/é.PNG").unwrap();
    assert!(file == "entry 1" && archive.as_ptr_range().contains(&file.as_ptr()));
    assert!(!package.contains("maps/é.png") && package.read("maps/é.png").is_err());
}

#[test]
fn sizes_that_openusd_cannot_find_are_a_fault_that_a_rewrite_repairs() {
    let mut streamed = ZipWriter::new_stream(Vec::new());
    streamed.start_file("a.usda", ALIGNED).unwrap();
    write!(streamed, "entry 0").unwrap();
    for archive in [streamed.finish().unwrap().into_inner(), zipped(&["a.usda"], ALIGNED.large_file(true))] {
        let package = open(archive);
        assert_eq!(package.layout_faults(), [LayoutFault::HiddenSize(vec!["a.usda".into()])]);
        let repaired = open(package.rewritten(&[]).unwrap());
        assert_eq!((repaired.layout_faults(), repaired.read("a.usda").unwrap()), (vec![], "entry 0".into()));
    }
}

#[test]
fn each_breach_is_named_and_says_whether_a_rewrite_repairs_it() {
    let cases = [
        (
            zipped(&["a.usda", "b.png"], DEFLATED),
            "`a.usda` and `b.png` are compressed, which usdz forbids",
            true,
        ),
        (
            zipped(&["a.usda", "b.png", "c.png", "d.png", "e.png"], UNALIGNED),
            "`a.usda`, `b.png`, `c.png` and 2 more are not aligned to 64 bytes",
            true,
        ),
        (
            zipped(&["b.png", "sub/c.usda", "a.usda"], ALIGNED),
            "the first entry must be the root layer, `a.usda`, but is `b.png`",
            true,
        ),
        (
            zipped(&["b.png", "c.usd", "a.usd"], ALIGNED),
            "the first entry must be the root layer, but is `b.png`",
            false,
        ),
        (zipped(&[], ALIGNED), "the package is empty", false),
        (zipped(&["a.usda", "b.tga"], ALIGNED), "`b.tga` is of a file type that usdz does not allow", false),
        (zipped(&["a.usda", "../b.png"], ALIGNED), "`../b.png` is on a path that leaves the package", false),
    ];
    for (archive, sentence, is_repairable) in cases {
        let package = open(archive);
        assert_eq!(faults(&package), [(sentence.to_owned(), is_repairable)]);
        let left = faults(&open(package.rewritten(&[]).unwrap()));
        assert!(!is_repairable || left.is_empty(), "{sentence}");
    }
}

#[test]
fn a_zipped_folder_is_read_and_repaired() {
    let names =
        ["chair/", "chair/maps\\n.png", "__MACOSX/._a.usda", "chair/.DS_Store", "./chair/a.usda", "cafX.png"];
    // 0x82 is é in code page 437.
    let package = open(replaced(zipped(&names, DEFLATED), b"cafX", b"caf\x82"));
    assert!(package.layout_faults().iter().all(LayoutFault::is_repairable));
    let repaired = open(package.rewritten(&[]).unwrap());
    assert_eq!(Vec::from_iter(repaired.names()), ["chair/a.usda", "chair/maps/n.png", "café.png"]);
    assert_eq!((repaired.read("café.png").unwrap(), repaired.layout_faults()), ("entry 5".into(), vec![]));
}

#[test]
fn a_nested_package_is_the_root_only_if_it_is_first_or_there_is_no_layer() {
    let cases = [(["b.usdz", "a.usda"], "b.usdz"), (["top/", "b.usdz"], "b.usdz")];
    for (names, root) in cases {
        assert_eq!(open(zipped(&names, ALIGNED)).root_layer(), Some(root));
    }
    assert_eq!(open(zipped(&["top/", "b.usdz", "top/a.usda"], ALIGNED)).root_layer(), Some("top/a.usda"));
}

#[test]
fn a_package_cut_short_is_not_taken_for_the_one_inside_it() {
    let inner = [("b.usdz".to_owned(), zipped(&["c.usda"], ALIGNED).into())];
    let outer = open(zipped(&["a.usda"], ALIGNED)).rewritten(&inner).unwrap();
    let error = Package::open(outer[..outer.len() - 30].to_vec().into()).unwrap_err();
    assert!(error.to_string().contains("cut short"));
}

#[test]
fn data_descriptors_and_zip64_are_read() {
    let mut writer = ZipWriter::new_stream(Vec::new());
    writer.start_file("a.usda", DEFLATED).unwrap();
    writer.write_all(b"entry 0").unwrap();
    for archive in [writer.finish().unwrap().into_inner(), zipped(&["a.usda"], UNALIGNED.large_file(true))] {
        assert_eq!(open(archive).read("a.usda").unwrap(), "entry 0");
    }
}

#[test]
fn a_name_stored_twice_is_a_fault_and_stops_a_rewrite() {
    let package = open(replaced(zipped(&["a.usda", "b.png", "c.png"], ALIGNED), b"c.png", b"b.png"));
    assert_eq!(package.layout_faults(), [LayoutFault::DuplicateName(vec!["b.png".into()])]);
    assert!(package.rewritten(&[]).unwrap_err().to_string().contains("would lose a file"));
}

#[test]
fn an_encrypted_entry_is_a_fault_and_cannot_be_read() {
    const FLAGS: usize = 8;
    let package = open(with_directory_field(zipped(&["a.usda"], ALIGNED), FLAGS, &[1]));
    assert_eq!(package.layout_faults(), [LayoutFault::Encrypted(vec!["a.usda".into()])]);
    assert_eq!(package.read("a.usda").unwrap_err().to_string(), "`a.usda` is encrypted");
}

#[test]
fn an_entry_inflates_only_to_its_stated_size_and_within_the_limit() {
    const SIZE: usize = 24;
    let read = |size: u32| {
        let archive = with_directory_field(zipped(&["a.usda"], DEFLATED), SIZE, &size.to_le_bytes());
        open(archive).read("a.usda").unwrap_err().to_string()
    };
    assert_eq!(read(3 << 30), "`a.usda` inflates to more than the limit of 1024 MiB");
    assert!(read(2).contains("damaged") && read(200).contains("damaged"));
}

#[test]
fn what_is_not_a_whole_package_is_refused_with_its_cause() {
    let refusal = |file: &[u8]| Package::open(file.to_vec().into()).unwrap_err().to_string();
    assert!(refusal(&zipped(&["a.usda"], ALIGNED)[..80]).contains("cut short"));
    assert!(refusal(b"version https://git-lfs.github.com/spec/v1").contains("Git LFS pointer"));
}

#[test]
fn a_rewrite_replaces_and_adds_files_and_is_stable() {
    let files = [("z.png".to_owned(), Bytes::from("added")), ("a.usda".to_owned(), Bytes::from("replaced"))];
    let written = open(zipped(&["a.usda", "b.png"], DEFLATED)).rewritten(&files).unwrap();
    let package = open(written.clone());
    let contents = Vec::from_iter(package.names().map(|name| (name, package.read(name).unwrap())));
    assert_eq!(
        contents,
        [("a.usda", "replaced".into()), ("b.png", "entry 1".into()), ("z.png", "added".into())]
    );
    assert_eq!(package.rewritten(&[]).unwrap(), written);
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_damaged_package_that_can_be_rewritten_keeps_its_files(
        archive in damaged([ALIGNED, DEFLATED].map(|options| zipped(&["a.usda", "b/c.png"], options)).into())
    ) {
        if let Ok(package) = Package::open(archive.into()) && let Ok(written) = package.rewritten(&[]) {
            let rewritten = open(written);
            prop_assert!(package.names().all(|name| package.read(name) == rewritten.read(name)));
        }
    }
}
