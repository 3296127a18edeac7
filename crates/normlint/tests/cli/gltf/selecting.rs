//! Which glTF files a run takes.

use std::process::Command;

use super::*;

fn faulty_folder() -> Folder {
    with_loose_files(&Gltf::naming("n.png", Tangents::Agreeing))
}

#[test]
fn a_folder_search_takes_gltf_only_when_asked_and_says_what_it_passed_by() {
    let folder = faulty_folder();
    folder.write("deep/B.GLB", &Gltf::embedding(&opengl(), Tangents::None).binary());
    folder.fail("check", 0, "passed by 2 glTF files; --gltf checks them");
    assert_eq!(report(&folder, "--gltf")["summary"]["assets"], 2);
    assert_eq!(report(&folder, ". a.gltf")["summary"]["gltf_passed_by"], 1);
    folder.put("normlint.toml", "gltf = true");
    assert_eq!(found(&report(&folder, ".")), [WRONG]);
}

#[test]
fn a_change_to_a_document_its_buffer_or_its_image_selects_it() {
    let folder = faulty_folder();
    folder.put("other.bin", "");
    for (changed, assets) in [("a.gltf", 1), ("a.bin", 1), ("n.png", 1), ("other.bin", 0)] {
        assert_eq!(
            report(&folder, &format!("--gltf --changed {changed}"))["summary"]["assets"],
            assets,
            "{changed}"
        );
    }
    folder.fail("check --changed a.gltf", 0, "passed by 1 glTF file");
    folder.put("scene.usda", "#usda 1.0\ndef \"Chair\" (references = @./a.gltf@) {}\n");
    std::fs::remove_file(folder.at("a.bin")).unwrap();
    assert_eq!(report(&folder, "--changed a.bin")["assets"][0]["path"], "scene.usda");
}

#[test]
fn a_layer_composes_the_gltf_file_that_it_refers_to() {
    let folder = faulty_folder();
    folder.put("scene.usda", "#usda 1.0\ndef \"Chair\" (references = @./a.gltf@) {}\n");
    let finding = &report(&folder, "scene.usda")["findings"][0];
    assert_eq!(finding["prim"], "/Chair/Materials/Oak/normalTexture");
    assert_eq!(finding["location"]["layer"], "a.gltf");
    assert!(folder.succeed("inspect scene.usda").contains("/Chair/Scene/node_0/Seat Mesh"));

    folder.put("scene.usda", "#usda 1.0\ndef \"Chair\" (references = @./a.gltf@</a/Seat>) {}\n");
    assert_eq!(found(&report(&folder, "scene.usda")), [UNCHECKED]);
}

#[test]
fn a_baseline_hides_a_known_fault() {
    let folder = faulty_folder();
    folder.succeed("check --gltf --write-baseline known.json");
    assert_eq!(report(&folder, "--gltf --baseline known.json")["summary"]["baselined"], 1);
}

#[test]
fn the_cache_sees_a_change_to_the_tangents_alone() {
    let folder = faulty_folder();
    let passes = || {
        let mut command = Command::new(env!("CARGO_BIN_EXE_normlint"));
        command.args(["check", "a.gltf"]).current_dir(folder.at(""));
        command.env("NORMLINT_CACHE_DIR", folder.at("cache")).env("NORMLINT_NO_CACHE", "0");
        command.output().unwrap().status.success()
    };
    assert!(!passes() && !passes() && folder.has("cache"));
    folder.write("a.bin", &Gltf::naming("n.png", Tangents::Reversed).buffer);
    assert!(passes());
}

#[test]
fn a_file_that_is_no_gltf_is_named_for_what_it_is() {
    for (bytes, what) in
        [(&b"version https://git-lfs.github.com/spec/v1\n"[..], "Git LFS"), (b"<html>", "HTML page")]
    {
        assert_says(&report(&with_glb(bytes.to_vec()), "a.glb")["findings"][0]["title"], what);
    }
}
