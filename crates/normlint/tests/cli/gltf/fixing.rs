//! Repairs, and their refusals.

use serde_json::json;

use super::*;

fn refusal(report: &Value) -> &Value {
    &report["findings"][0]["fix"]["refused"]
}

fn holds(file: &[u8], part: &[u8]) -> bool {
    file.windows(part.len()).any(|bytes| bytes == part)
}

#[test]
fn a_safe_fix_ends_in_a_file_that_survives_conversion_and_is_not_fixed_again() {
    let cases = [
        (directx(), Tangents::None, "usd"),
        (opengl(), Tangents::Reversed, "usd"),
        (directx(), Tangents::Reversed, "arkit"),
    ];
    for (image, tangents, target) in cases {
        let folder = with_glb(Gltf::embedding(&image, tangents).binary());
        folder.succeed(&format!("check a.glb --fix --target {target}"));
        let (fixed, after) = (folder.read("a.glb"), report(&folder, "a.glb --fix --target arkit"));
        assert_eq!((found(&after).len(), status(&after)), (0, "verified"));
        assert_eq!(folder.read("a.glb"), fixed);
        assert_eq!(holds(&fixed, &image), image == opengl(), "only a DirectX map is replaced");
    }
}

#[test]
fn a_map_that_is_right_through_its_tangents_is_left_alone_by_default() {
    let file = Gltf::embedding(&directx(), Tangents::Reversed).binary();
    let folder = with_glb(file.clone());
    folder.succeed("check a.glb --fix --unsafe-fixes");
    assert_eq!(folder.read("a.glb"), file);
}

#[test]
fn a_loose_image_and_a_buffer_are_never_written_over() {
    let mut gltf = Gltf::naming("n.png", Tangents::None);
    gltf.square("Back", 0, Tangents::Reversed, 1);
    let folder = with_loose_files(&gltf);
    assert_eq!(report(&folder, "a.gltf --fix")["written"], json!(["a.gltf", "n_fixed.png"]));
    assert_eq!(found(&report(&folder, "a.gltf --target arkit")), [""; 0]);
    assert!(folder.read("n.png") == directx() && folder.read("a.bin") == gltf.buffer);
}

#[test]
fn a_diff_shows_the_new_uri_and_writes_nothing() {
    let folder = with_loose_files(&Gltf::naming("n.png", Tangents::None));
    folder.write("a.glb", &Gltf::embedding(&opengl(), Tangents::Reversed).binary());
    let diff = &report(&folder, "a.gltf a.glb --diff")["diff"];
    assert_says(diff, "+      \"uri\": \"n_fixed.png\"");
    assert_says(diff, "In a.glb, /meshes/0/primitives/0 gets tangents that agree");
    assert!(!folder.has("n_fixed.png"));
}

#[test]
fn a_lossy_image_takes_unsafe_fixes_stays_small_and_has_its_growth_reported() {
    let file = compressed("jpeg.glb");
    let folder = with_glb(file.clone());
    assert_eq!(report(&folder, "a.glb --fix")["findings"][0]["fix"]["safety"], "unsafe");
    assert_eq!(folder.read("a.glb"), file);
    assert!(
        folder.succeed("check a.glb --unsafe-fixes --fix-output b.glb").contains("than what it replaces")
    );
    let resized = &report(&folder, "a.glb --fix --unsafe-fixes")["resized"];
    let size = folder.read("a.glb").len();
    assert_eq!(*resized, json!([{"file": "a.glb", "before": file.len(), "after": size}]));
    assert!(size < file.len() * 5 / 4 && folder.read("b.glb") == folder.read("a.glb"));
}

#[test]
fn what_cannot_be_written_is_refused_with_the_reason() {
    let mut anisotropic = Gltf::embedding(&directx(), Tangents::Reversed);
    anisotropic.extend("/materials/0", "KHR_materials_anisotropy", json!({"anisotropyStrength": 1}));
    let mut coated = Gltf::embedding(&directx(), Tangents::Reversed);
    let ridges = normlint_fixtures::Relief::from_fn(128, 128, |_, row| (row as f32 / 2.0).sin());
    let coat = json!({"index": coated.embedded_texture(&ridges.encode(Encoding::OPENGL).png())});
    let coat = json!({"clearcoatFactor": 1, "clearcoatNormalTexture": coat});
    coated.extend("/materials/0", "KHR_materials_clearcoat", coat);
    for (file, reason) in [
        (compressed("uastc.glb"), "the image is KTX2"),
        (anisotropic.binary(), "anisotropy"),
        (coated.binary(), "the same tangents also serve /materials/0/extensions/KHR_materials_clearcoat"),
    ] {
        let folder = with_glb(file.clone());
        assert_says(refusal(&report(&folder, "a.glb --fix --unsafe-fixes --target arkit")), reason);
        assert_eq!(folder.read("a.glb"), file);
    }
}

#[test]
fn where_a_coat_needs_the_reversed_tangents_the_base_map_is_made_to_suit_them() {
    let mut gltf = Gltf::embedding(&opengl(), Tangents::Reversed);
    let coat =
        json!({"clearcoatFactor": 1, "clearcoatNormalTexture": {"index": gltf.embedded_texture(&directx())}});
    gltf.extend("/materials/0", "KHR_materials_clearcoat", coat);
    let folder = with_glb(gltf.binary());
    assert_eq!(found(&report(&folder, "a.glb --fix")), [FRAGILE; 2]);
    assert_eq!(found(&report(&folder, "a.glb --fix --target arkit")), [""; 0]);
}

#[test]
fn a_height_map_under_reversed_tangents_becomes_a_right_normal_map() {
    let folder = with_glb(Gltf::embedding(&crate::relief().grey().png(), Tangents::Reversed).binary());
    let after = report(&folder, "a.glb --fix --unsafe-fixes");
    assert_eq!((found(&after).len(), status(&after)), (0, "verified"));
}

#[test]
fn nothing_is_written_outside_the_project() {
    let folder = Folder::of_files(&[("outside/n.png".into(), directx())]);
    folder.put("project/normlint.toml", "");
    folder.put("project/a.gltf", Gltf::naming("../outside/n.png", Tangents::None).inline());
    assert_eq!(
        report(&folder, "project/a.gltf --fix")["written"],
        json!(["project/a.gltf", "project/n_fixed.png"])
    );

    folder.write("outside/a.glb", &Gltf::embedding(&directx(), Tangents::None).binary());
    folder.put("project/scene.usda", "#usda 1.0\ndef \"Chair\" (references = @../outside/a.glb@) {}\n");
    assert_says(refusal(&report(&folder, "project/scene.usda --fix")), "outside the project");
}

#[test]
fn a_glb_that_is_written_elsewhere_gets_no_loose_image() {
    let folder = with_glb(Gltf::naming("n.png", Tangents::None).binary());
    folder.write("n.png", &directx());
    assert_says(refusal(&report(&folder, "a.glb --fix-output b.glb")), "n.png is a file of its own");
    assert!(!folder.has("n_fixed.png"));
    folder.fail("check a.glb --fix-output b.usdz", 2, "one .glb");
}

#[test]
fn a_fault_that_a_layer_brings_in_is_fixed_in_the_gltf_file_and_not_by_an_override() {
    let folder = with_glb(Gltf::embedding(&directx(), Tangents::Reversed).binary());
    let scene = "#usda 1.0\ndef \"A\" (references = @./a.glb@) {}\ndef \"B\" (payload = @./a.glb@) {}\n";
    folder.put("scene.usda", scene);
    folder.put("other.usda", scene);
    let report = report(&folder, "scene.usda --fix --target arkit");
    assert_eq!((found(&report).len(), &report["written"]), (0, &json!(["a.glb"])));
}
