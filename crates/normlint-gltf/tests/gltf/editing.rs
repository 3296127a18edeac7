//! New images and tangents, and all that must stay as it was.

use normlint_gltf::{Edits, NewImage};
use serde_json::{Value, json};

use super::*;

const NEW: &[u8] = b"\xff\xd8 a new image, which is longer";
const SLOT: &str = "/materials/0/normalTexture";
const SECOND: PrimitiveId = PrimitiveId { mesh: 1, index: 0 };

fn with_image(document: &Document, new: NewImage) -> Bytes {
    let images = [(SLOT.to_owned(), [(0, new)].into())].into();
    document.edited(&Edits { images, ..Edits::default() }).unwrap()
}

fn embedding(document: &Document) -> Document {
    parse(with_image(document, NewImage::Embedded(NEW.into()))).unwrap()
}

fn with_w_reversed(document: &Document) -> Bytes {
    document.edited(&Edits { tangents: [(FIRST, [false, true])].into(), ..Edits::default() }).unwrap()
}

fn w(document: &Document, id: PrimitiveId) -> f32 {
    document.attribute::<4>(id, "TANGENT").unwrap()[3][3]
}

fn json_of(document: &Document) -> Value {
    serde_json::from_str(document.json()).unwrap()
}

/// The bytes of the first image of the texture at a pointer.
fn image_at(document: &Document, slot: &str) -> Bytes {
    let texture = json_of(document).pointer(slot).unwrap()["index"].as_u64().unwrap();
    document.embedded_image(document.images_of(texture as usize)[0]).unwrap()
}

#[test]
fn a_new_image_takes_the_place_of_the_old_bytes_and_the_geometry_moves_along() {
    for file in [square().binary(), square().inline().into()] {
        let (old, new) = (parse(file.clone()).unwrap(), embedding(&parse(file).unwrap()));
        assert_eq!(image_at(&new, SLOT), NEW);
        assert_eq!(json_of(&new)["images"], json!([{"mimeType": "image/jpeg", "bufferView": 0}]));
        assert_eq!(new.attribute::<3>(FIRST, "POSITION").unwrap(), old.attribute(FIRST, "POSITION").unwrap());
        assert!(new.root().buffer_views.iter().all(|view| view.byte_offset.0 % 4 == 0));
        assert!(new.root().buffers[0].byte_length.0 < old.root().buffers[0].byte_length.0 + NEW.len());
    }
}

#[test]
fn only_the_uri_changes_in_the_text() {
    let text = Gltf::naming("n.png", Tangents::None).inline().replace('\n', "\r\n");
    let odd = r#"{"extras": {"z": 1.10, "id": 123456789012345678901234567890, "a": 1e400, "é": "\u00e9"},"#;
    let text = format!("\u{feff}{odd}{}", &text[1..]);
    let written = with_image(&parse(text.clone()).unwrap(), NewImage::File("old oak.png".into()));
    assert_eq!(written, text.replace("n.png", "old%20oak.png"));
}

#[test]
fn other_users_keep_the_old_image_even_in_an_unknown_extension() {
    let by_texture = |gltf: &mut Gltf| json!({"index": gltf.push("textures", json!({"source": 0}))});
    for info in [by_texture, |_: &mut Gltf| json!({"index": 0})] {
        let mut gltf = square();
        let info = info(&mut gltf);
        gltf.extend("/materials/0", "ACME_glitter", json!({"flakes": info}));
        let new = embedding(&open(&gltf));
        assert_eq!(image_at(&new, SLOT), NEW);
        assert_eq!(image_at(&new, "/materials/0/extensions/ACME_glitter/flakes"), IMAGE);
    }
}

#[test]
fn no_view_moves_if_an_unknown_extension_may_hold_its_offset() {
    let mut gltf = square();
    gltf.extend("/bufferViews/2", "ACME_offsets", json!({"at": 64}));
    let new = embedding(&open(&gltf));
    assert_eq!(image_at(&new, SLOT), NEW);
    assert_eq!(json_of(&new)["bufferViews"][2], gltf.json["bufferViews"][2]);
}

#[test]
fn a_new_image_leaves_the_extension_of_a_webp_one() {
    let mut gltf = square();
    gltf.json["textures"][0] = json!({"extensions": {"EXT_texture_webp": {"source": 0}}, "name": "Grain"});
    assert_eq!(json_of(&embedding(&open(&gltf)))["textures"], json!([{"name": "Grain", "source": 0}]));
}

#[test]
fn a_further_chunk_is_kept() {
    let (mut file, chunk) = (square().binary(), b"\x04\0\0\0ACMEdata");
    file.extend(chunk);
    let length = file.len() as u32;
    file[8..12].copy_from_slice(&length.to_le_bytes());
    let written = with_image(&parse(file).unwrap(), NewImage::Embedded(NEW.into()));
    assert!(written.ends_with(chunk));
    assert_eq!(written[8..12], (written.len() as u32).to_le_bytes());
}

#[test]
fn tangents_are_reversed_where_they_lie_and_their_bounds_follow() {
    let (old, new) = (open(&square()), parse(with_w_reversed(&open(&square()))).unwrap());
    assert_eq!(w(&new, FIRST), 1.0);
    assert_eq!(json_of(&new)["accessors"][3]["min"], json!([1, 0, 0, 1]));
    assert_eq!(json_of(&new)["buffers"], json_of(&old)["buffers"]);
}

#[test]
fn other_users_keep_the_old_tangents() {
    let alias = |gltf: &mut Gltf| gltf.push("accessors", gltf.json["accessors"][3].clone());
    for accessor in [alias, |_: &mut Gltf| 3] {
        let mut gltf = square();
        gltf.square("Back", 0, Tangents::None, 1);
        gltf.primitive(1)["attributes"]["TANGENT"] = accessor(&mut gltf).into();
        let new = parse(with_w_reversed(&open(&gltf))).unwrap();
        assert_eq!([w(&new, FIRST), w(&new, SECOND)], [1.0, -1.0]);
    }
}

#[test]
fn tangents_in_another_file_are_copied_into_the_document() {
    let gltf = square();
    let open =
        |text: Bytes| Document::parse(Arc::new(text), |_| Ok(Arc::new(Bytes::from(gltf.buffer.clone()))));
    let new = open(with_w_reversed(&open(gltf.text("a.bin").into()).unwrap())).unwrap();
    assert_eq!(w(&new, FIRST), 1.0);
    assert_eq!(json_of(&new)["buffers"][0]["uri"], "a.bin");
}

#[test]
#[cfg(all(feature = "draco", feature = "meshopt"))]
fn compressed_geometry_stays_compressed() {
    let draco = parse(compressed("draco.glb")).unwrap();
    let new = parse(with_w_reversed(&draco)).unwrap();
    assert!(!new.json().contains("TANGENT") && new.corners(FIRST).unwrap() == draco.corners(FIRST).unwrap());

    let meshopt = parse(compressed("ext_meshopt.glb")).unwrap();
    let new = embedding(&parse(with_w_reversed(&meshopt)).unwrap());
    assert_eq!(w(&new, FIRST), 1.0);
    assert_eq!(new.attribute::<3>(FIRST, "POSITION").unwrap(), meshopt.attribute(FIRST, "POSITION").unwrap());
}
