//! Bad input, and input as people really save it.

use serde_json::{Value, json};

use super::*;

fn error(file: impl Into<Bytes>) -> String {
    parse(file).unwrap_err().to_string()
}

#[test]
fn impossible_json_is_refused_with_its_pointer() {
    let cases: [(&str, Value, &str); 7] = [
        (
            "/accessors/0/count",
            json!(4_000_000_000_u64),
            "/accessors/0 has a count of 4000000000, which runs past",
        ),
        ("/bufferViews/1/byteLength", json!(1e18), "/bufferViews/1 ends at byte"),
        ("/nodes/0", json!({"children": [0]}), "/nodes/0 is in or below a cycle"),
        ("/materials/0/normalTexture/index", json!(7), "/materials/0 names /textures/7, which is not there"),
        (
            "/accessors/0",
            json!({"componentType": 5126, "count": 1e9, "type": "VEC3"}),
            "unpacks to more than 128 MiB",
        ),
        ("/meshes/0/primitives/0/indices", json!(-1), "-1 is not a whole number"),
        ("/asset/version", json!("1.0"), "the file is glTF 1.0"),
    ];
    for (pointer, value, expected) in cases {
        let mut gltf = square();
        *gltf.json.pointer_mut(pointer).unwrap() = value;
        assert!(error(gltf.binary()).contains(expected), "{}", error(gltf.binary()));
    }
}

#[test]
fn a_compressed_view_that_inflates_past_the_limit_is_refused_unread() {
    let mut gltf = square();
    let stream = json!({"buffer": 0, "byteLength": 8, "byteStride": 16, "count": 1e9, "mode": "ATTRIBUTES"});
    gltf.extend("/bufferViews/4", "EXT_meshopt_compression", stream);
    assert!(error(gltf.binary()).starts_with("/bufferViews/4 is too large"));
}

#[test]
fn a_file_that_is_cut_anywhere_says_so() {
    for file in [square().binary(), square().inline().trim_end().into()] {
        for length in 4..file.len() {
            assert!(error(file[..length].to_vec()).contains("cut short"), "{length}");
        }
    }
}

#[test]
fn a_buffer_that_is_cut_short_makes_its_geometry_unreadable() {
    let file = Arc::new(Bytes::from(square().text("old%20oak.bin")));
    let document = Document::parse(file, |path| {
        assert_eq!(path, "old oak.bin");
        Ok(Arc::new(Bytes::from_static(b"short")))
    });
    assert!(document.unwrap().corners(FIRST).unwrap_err().to_string().starts_with("/buffers/0 is cut short"));
}

#[test]
fn an_index_past_the_vertices_is_named() {
    let mut gltf = square();
    gltf.primitive(0)["indices"] = gltf.indices(&[0, 1, 9]).into();
    assert_eq!(
        open(&gltf).corners(FIRST).unwrap_err().to_string(),
        "the index 9 is past the last of 4 vertices"
    );
}

#[test]
fn a_mark_a_code_page_and_nulls_are_read_and_utf_16_is_named() {
    let mut gltf = square();
    gltf.json["materials"][0]["extensions"] = Value::Null;
    let text = gltf.inline().replace('\n', "\r\n");
    let (before, after) = text.split_once("Oak").unwrap();
    let saved = [b"\xef\xbb\xbf", before.as_bytes(), b"Ch\xeane", after.as_bytes()].concat();
    assert_eq!(parse(saved).unwrap().root().materials[0].name.as_deref(), Some("Ch?ne"));
    assert!(error(Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))).contains("UTF-16"));
}

#[test]
fn damage_to_compressed_geometry_never_panics() {
    for name in ["draco.glb", "khr_meshopt.glb"] {
        let file = compressed(name);
        let document = parse(file.clone()).unwrap();
        let buffer = 28 + document.json().len().next_multiple_of(4);
        let image = document.embedded_image(0).unwrap();
        let image_start = file.windows(16).position(|bytes| bytes == &image[..16]).unwrap();
        let is_refused = |at: &usize| {
            let mut damaged = file.clone();
            damaged[*at] ^= 0xff;
            parse(damaged).unwrap().attribute::<4>(FIRST, "TANGENT").is_err()
        };
        let geometry = (buffer..image_start).chain(image_start + image.len()..file.len());
        assert!(geometry.filter(is_refused).count() > 0, "{name}");
    }
}
