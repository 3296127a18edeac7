use std::process::{Command, Stdio};

use normlint_fixtures::{Encoding, cube_files, one_material, usdz};

use crate::rules::text_without_figures;
use crate::{Folder, map};

fn cubes() -> Folder {
    Folder::of_files(&cube_files())
}

#[test]
fn the_broken_cube_is_pointed_at() {
    let run = cubes().run("check cubes_broken.usdz --ignore viewer-dependent-decode");
    assert!(run.code == 1 && run.out.contains("measured: DirectX (green down), with high confidence"));
    insta::assert_snapshot!(text_without_figures(&run.out));
}

#[test]
fn a_binary_layer_and_a_syntax_error_are_shown_as_text() {
    let folder = Folder::with(&[("n.png", map(Encoding::DIRECTX))]);
    folder.write("a.usdc", include_bytes!("../../../normlint-usd/tests/layers/material-0.8.usdc"));
    folder.write("b.usda", b"#usda 1.0\ndef \"A\" {\n\tfloat4 x = (1, 2\n}\n");
    insta::assert_snapshot!(text_without_figures(&folder.run("check").out));
}

#[test]
fn exit_codes_follow_the_findings() {
    let folder = cubes();
    folder.write(
        "warned.usda",
        one_material("./opengl.png", &Encoding::OPENGL.declaration())
            .replace("primvars:st", "primvars:uv")
            .as_bytes(),
    );
    for (line, code) in [
        ("check cubes.usda cubes.usdz --strict", 0),
        ("check cubes_broken.usda", 1),
        ("check cubes_broken.usda --exit-zero", 0),
        ("check cubes_broken.usda --select srgb-decode", 0),
        ("check cubes.usdz --target arkit", 1),
        ("check warned.usda", 0),
        ("check warned.usda --strict", 1),
        ("check gone.usda --exit-zero", 2),
        ("check --select handedness", 2),
        ("check --unsafe-fixes", 2),
        ("check cubes.usda --output cubes.usdz", 2),
        ("check cubes_broken.usdz --fix-output cubes.usdz", 2),
    ] {
        assert_eq!(folder.run(line).code, code, "{line}");
    }
}

#[test]
fn the_report_is_the_same_for_any_number_of_jobs() {
    let folder = cubes();
    let [one, many] =
        [1, 5].map(|jobs| folder.run(&format!("check --no-cache --format json --jobs {jobs}")).out);
    assert!(one.contains("handedness-mismatch") && one == many);
}

#[test]
fn a_folder_run_honors_gitignore_and_survives_a_loop_of_links() {
    let folder = cubes();
    folder.write(".gitignore", b"*_broken.*\n");
    #[cfg(unix)]
    std::os::unix::fs::symlink(".", folder.at("again")).unwrap();
    assert!(folder.succeed("check").contains("Checked 2 assets"));
}

#[test]
fn a_closed_pipe_keeps_the_exit_code() {
    let (folder, (reader, writer)) = (cubes(), std::io::pipe().unwrap());
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_normlint"));
    let output = command
        .args(["check", "--no-cache"])
        .current_dir(&folder.0)
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}

#[test]
fn fixing_the_broken_scene_gives_the_right_one() {
    let folder = cubes();
    assert!(
        folder
            .run("check cubes_broken.usda --diff")
            .out
            .contains("+                float4 inputs:scale = (2, -2, 2, 1)")
    );
    assert!(folder.succeed("check cubes_broken.usda --fix").contains("Fixed handedness-mismatch"));
    assert_eq!(folder.read("cubes_broken.usda"), folder.read("cubes.usda"));
    folder.succeed("check cubes.usdz --fix-output shipped.usdz");
    assert_eq!(folder.read("shipped.usdz"), folder.read("cubes.usdz"));
}

/// A limit on file size stops the write part way: by an error if its signal is ignored, and else by killing the process.
#[cfg(unix)]
#[test]
fn a_write_that_fails_or_is_killed_leaves_the_original_whole() {
    let layer = one_material("./n.png", &Encoding::OPENGL.declaration());
    let package = usdz(&[("a.usda", layer.as_bytes()), ("n.png", &map(Encoding::DIRECTX).png())]);
    for (trap, code) in [("trap '' XFSZ;", Some(1)), ("", None)] {
        let folder = Folder::with(&[]);
        folder.write("a.usdz", &package);
        let script = format!("{trap} ulimit -c 0; ulimit -f 4; exec \"$0\" check --no-cache --fix a.usdz");
        let output = Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_normlint")])
            .current_dir(&folder.0)
            .output()
            .unwrap();
        assert_eq!(output.status.code(), code);
        assert!(code.is_none() || String::from_utf8_lossy(&output.stdout).contains("Not fixed"));
        assert_eq!(folder.read("a.usdz"), package);
        folder.succeed("check --fix");
    }
}

#[test]
fn a_report_replaces_an_older_report_and_nothing_that_a_check_may_read() {
    let folder = Folder::with(&[("n.png", map(Encoding::OPENGL))]);
    let layer = one_material("./texels", &Encoding::OPENGL.declaration());
    folder.write("a.usda", layer.as_bytes());
    folder.write("layer.txt", layer.as_bytes());
    folder.write("texels", &folder.read("n.png"));
    folder.succeed("check a.usda --write-baseline accepted.json");
    for input in ["n.png", "texels", "layer.txt", "a.usda", "accepted.json"] {
        let before = folder.read(input);
        folder.fail(&format!("check a.usda --output {input}"), 2, "--output is for the report");
        assert_eq!(folder.read(input), before);
    }
    folder.fail("analyze n.png --texels n.png --force", 2, "is an input");
    for _ in 0..2 {
        folder.succeed("check a.usda --output report.txt");
    }
    let report = String::from_utf8(folder.read("report.txt")).unwrap();
    assert!(report.ends_with("Coverage: 1 verified, 0 faulty, 0 undetermined, 0 unchecked.\n"), "{report}");
}

#[cfg(unix)]
#[test]
fn a_folder_that_cannot_be_listed_and_a_tile_that_leads_nowhere_are_findings() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with(&[("n.1001.png", map(Encoding::DIRECTX))]);
    folder.write("a.usda", one_material("./n.<UDIM>.png", &Encoding::OPENGL.declaration()).as_bytes());
    let (locked, tile) = (folder.at("locked"), folder.at("n.1002.png"));
    symlink("gone.png", tile).unwrap();
    fs::create_dir(&locked).unwrap();
    fs::set_permissions(&locked, fs::Permissions::from_mode(0o000)).unwrap();
    // Nothing is locked to the superuser.
    let is_locked = locked.read_dir().is_err();
    let report = folder.succeed("check --exit-zero --format concise");
    fs::set_permissions(&locked, fs::Permissions::from_mode(0o700)).unwrap();
    assert!(
        report.contains("handedness-mismatch") && report.contains("n.1002.png@ does not resolve"),
        "{report}"
    );
    assert_eq!(report.contains("unreadable-asset"), is_locked, "{report}");
}
