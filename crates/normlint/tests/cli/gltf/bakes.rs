//! Baked maps with wrong islands, and on meshes that are not the ones that were baked.

use normlint_fixtures::BakedBox;

use super::*;

#[test]
fn a_wrong_island_is_reported_on_its_mesh_and_mended() {
    let mut map = BakedBox::Flat.map();
    for (_, color) in map.colours.iter_mut().enumerate().filter(|(at, _)| BakedBox::side_at(*at) == 4) {
        color[1] = 1.0 - color[1];
    }
    let folder = with_glb(BakedBox::Flat.gltf(&map.png()).binary());
    let before = report(&folder, "a.glb");
    assert_eq!(found(&before), ["warning[mixed-handedness]"]);
    assert_says(&before["findings"][0]["message"], r#"around them, on mesh "Seat""#);
    folder.succeed("check a.glb --fix --unsafe-fixes");
    let after = report(&folder, "a.glb --target arkit");
    assert_eq!((found(&after).len(), status(&after)), (0, "verified"));
}

#[test]
fn a_bake_for_other_normals_is_reported_in_the_terms_of_gltf() {
    for (mesh, bake, words) in [
        (BakedBox::Flat, BakedBox::Smooth, "has no normals, so it is shaded flat"),
        (BakedBox::Smooth, BakedBox::Flat, "has other normals"),
    ] {
        let report = report(&with_glb(mesh.gltf(&bake.map().png()).binary()), "a.glb");
        assert_eq!(found(&report), ["warning[bake-mismatch]"]);
        let finding = &report["findings"][0];
        assert_says(&finding["title"], words);
        assert_says(&finding["message"], r#"material "Oak" on mesh "Seat""#);
        assert!(!finding["help"].as_str().unwrap().contains("USD"), "{finding}");
    }
}
