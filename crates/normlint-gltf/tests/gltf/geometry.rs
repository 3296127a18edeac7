//! Every way to store triangles and attributes.

use serde_json::json;

use super::*;

fn tangents(gltf: &Gltf) -> Vec<[f32; 4]> {
    open(gltf).attribute(FIRST, "TANGENT").unwrap()
}

fn set_tangents(gltf: &mut Gltf, accessor: serde_json::Value) {
    let accessor = gltf.push("accessors", accessor);
    gltf.primitive(0)["attributes"]["TANGENT"] = accessor.into();
}

#[test]
fn strips_and_fans_keep_their_winding() {
    for (mode, indices, corners) in
        [(5, [0, 1, 2, 3], [0, 1, 2, 1, 3, 2]), (6, [0, 1, 3, 2], [1, 3, 0, 3, 2, 0])]
    {
        let mut gltf = square();
        gltf.primitive(0)["indices"] = gltf.indices(&indices).into();
        gltf.primitive(0)["mode"] = mode.into();
        assert_eq!(open(&gltf).corners(FIRST).unwrap(), corners);
    }
}

#[test]
fn without_indices_the_vertices_are_taken_in_order() {
    let mut gltf = square();
    gltf.primitive(0).as_object_mut().unwrap().remove("indices");
    assert_eq!(open(&gltf).corners(FIRST).unwrap(), [0, 1, 2]);
}

#[test]
fn a_primitive_gives_only_its_own_part_of_a_shared_accessor() {
    let mut gltf = square();
    gltf.primitive(0)["indices"] = gltf.indices(&[1, 3, 2]).into();
    let document = open(&gltf);
    assert_eq!(document.corners(FIRST).unwrap(), [0, 2, 1]);
    assert_eq!(
        document.attribute(FIRST, "POSITION").unwrap(),
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]]
    );
}

#[test]
fn interleaved_bytes_are_normalized() {
    let mut gltf = square();
    let view = gltf.view(&[9, 9, 9, 9, 127, 0, 0, 128].repeat(4));
    gltf.json["bufferViews"][view]["byteStride"] = 8.into();
    let accessor = json!({"bufferView": view, "byteOffset": 4, "componentType": 5120, "normalized": true, "count": 4, "type": "VEC4"});
    set_tangents(&mut gltf, accessor);
    assert_eq!(tangents(&gltf), [[1.0, 0.0, 0.0, -1.0]; 4]);
}

#[test]
fn sparse_values_replace_stored_ones_or_zeros() {
    for (base, rest) in [(Some(4), [1.0, 0.0, 0.0, -1.0]), (None, [0.0; 4])] {
        let mut gltf = square();
        let (places, values) = (gltf.view(&[2]), gltf.view(&[0.5_f32.to_le_bytes(); 4].concat()));
        let indices = json!({"bufferView": places, "componentType": 5121});
        let sparse = json!({"count": 1, "indices": indices, "values": {"bufferView": values}});
        set_tangents(
            &mut gltf,
            json!({"bufferView": base, "componentType": 5126, "count": 4.0, "type": "VEC4", "sparse": sparse}),
        );
        assert_eq!(tangents(&gltf), [rest, rest, [0.5; 4], rest]);
    }
}

#[test]
#[cfg(all(feature = "draco", feature = "meshopt"))]
fn each_codec_gives_the_square_with_its_tangents() {
    for name in ["draco.glb", "ext_meshopt.glb", "khr_meshopt.glb"] {
        let document = parse(compressed(name)).unwrap();
        assert_eq!(document.corners(FIRST).unwrap().len(), 6, "{name}");
        let tangents = document.attribute::<4>(FIRST, "TANGENT").unwrap();
        assert!(tangents.len() == 4 && tangents.iter().all(|[x, .., w]| *x > 0.99 && *w < -0.99), "{name}");
    }
}

#[test]
fn a_required_extension_on_a_primitive_is_named_and_not_guessed_at() {
    let mut gltf = square();
    gltf.extend("/meshes/0/primitives/0", "ACME_packing", json!({}));
    assert!(open(&gltf).corners(FIRST).is_ok());
    gltf.push("extensionsRequired", "ACME_packing".into());
    assert!(open(&gltf).corners(FIRST).unwrap_err().to_string().contains("needs ACME_packing"));
}
