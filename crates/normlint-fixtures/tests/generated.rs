//! The committed fixtures, and the promises that other crates' tests rely on.

use std::io::{Cursor, Read};
use std::path::Path;

use normlint_fixtures::{Relief, cube_files, gltf_files, rule_files, usdz};

/// What a file means, whatever version of a compressor wrote it.
fn content(name: &str, bytes: &[u8]) -> Vec<u8> {
    if bytes.starts_with(b"\x89PNG") {
        let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        pixels
    } else if name.ends_with(".usdz") {
        let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
        let entry_content = |index| {
            let (mut entry, mut bytes) = (zip.by_index(index).unwrap(), Vec::new());
            entry.read_to_end(&mut bytes).unwrap();
            [entry.name_raw(), &content(&String::from_utf8_lossy(entry.name_raw()), &bytes)].concat()
        };
        (0..zip::ZipArchive::new(Cursor::new(bytes)).unwrap().len()).flat_map(entry_content).collect()
    } else {
        bytes.to_vec()
    }
}

#[test]
fn committed_fixtures_are_what_the_generator_writes() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures");
    let sets = [("cubes", cube_files()), ("rules", rule_files()), ("gltf", gltf_files())];
    let all = sets.into_iter().flat_map(|(set, files)| files.into_iter().map(move |file| (set, file)));
    for (set, (name, generated)) in all {
        let folder = folder.join(set);
        let committed = std::fs::read(folder.join(&name)).unwrap();
        assert!(
            content(&name, &committed) == content(&name, &generated),
            "{name}: run `cargo run --example write_fixtures`"
        );
    }
}

#[test]
fn package_entries_start_at_multiples_of_64_bytes() {
    let package = usdz(&[("a.usda", b"first"), ("a/longer/name.png", b"second")]);
    for data in [&b"first"[..], b"second"] {
        assert_eq!(package.windows(data.len()).position(|bytes| bytes == data).unwrap() % 64, 0);
    }
}

#[test]
fn bumps_follow_their_seed_and_have_steep_texels() {
    let normals = |seed| Relief::bumps(seed, 96, 64).normals();
    assert_eq!(normals(1), normals(1));
    assert_ne!(normals(1), normals(2));
    assert!(normals(1).iter().filter(|normal| normal[2] < 0.8).count() > 96 * 64 / 5);
}

#[test]
fn ground_that_rises_up_the_image_faces_down_it() {
    let [x, y, _] = Relief::from_fn(3, 3, |_, row| -(row as f32)).normals()[4];
    assert!(x == 0.0 && y < -0.7);
}
