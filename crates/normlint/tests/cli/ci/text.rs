//! The text report of a repository.

use normlint_fixtures::{Encoding, one_material};

use super::{layer, repository, user};
use crate::Folder;
use crate::rules::text_without_figures;

const POINTER: &str = "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n";

fn next(report: &str) -> Option<&str> {
    report.lines().rev().nth(1)?.strip_prefix("Next: ")
}

/// Six layers, `a0.usda` to `a5.usda`, each with the texture path that `texture` gives its number.
fn six(texture: impl Fn(&Folder, usize) -> String) -> Folder {
    let folder = repository();
    (0..6).for_each(|number| folder.put(&format!("a{number}.usda"), layer(&texture(&folder, number))));
    folder
}

fn mixed() -> Folder {
    let folder = repository();
    folder.put("a.usda", layer("./dx.png"));
    folder.put("b.usda", one_material("./dx.png", ""));
    folder.put("set.usda", user("Set", "./b.usda"));
    folder.put("apple1.usda", one_material("./dx.png", &Encoding::DIRECTX.declaration()));
    folder.put("apple2.usda", one_material("./dx.png", &Encoding::DIRECTX.declaration()));
    folder.put("sound.usda", layer("./gl.png"));
    folder
}

#[test]
fn findings_are_grouped_by_asset_with_the_first_of_each_rule_in_full() {
    insta::assert_snapshot!(text_without_figures(&mixed().check("").out));
}

#[test]
fn verbose_shows_every_finding_in_full() {
    let folder = mixed();
    let (text, findings) = (folder.check("--verbose").out, folder.findings(""));
    assert_eq!(text.matches("╭─[").count(), findings.len());
    assert!(!text.contains("--verbose shows") && folder.check("").out.contains("--verbose shows"));
}

#[test]
fn a_milder_finding_does_not_stand_in_for_a_more_severe_one() {
    let folder = repository();
    folder.put("a/normlint.toml", "severity.handedness-mismatch = 'note'");
    ["a/a.usda", "b/b.usda"].iter().for_each(|name| folder.put(name, layer("../dx.png")));
    let text = folder.check("").out;
    assert!(text.contains("╭─[b/b.usda") && text.contains("╭─[a/a.usda"), "{text}");
}

#[test]
fn git_lfs_pointers_are_one_cause_whether_images_or_layers() {
    let folder = six(|folder, number| {
        folder.put(&format!("n{number}.png"), POINTER);
        format!("./n{number}.png")
    });
    folder.put("big.usdc", POINTER);
    folder.put("big.usdz", POINTER);
    let text = folder.check("").out;
    assert_eq!(next(&text), Some("git lfs pull"));
    insta::assert_snapshot!(text);
}

#[test]
fn other_causes_that_many_files_share_are_said_once() {
    let empty = six(|folder, number| {
        folder.put(&format!("n{number}.png"), "");
        format!("./n{number}.png")
    });
    let marked = repository();
    (0..6).for_each(|number| marked.put(&format!("a{number}.usda"), "\u{feff}#usda 1.0\n"));
    for (folder, said) in [
        (empty, "6 findings like this one: cannot read n0.png: the file is empty"),
        (marked, "6 findings like this one: a0.usda starts with a byte-order mark"),
        (
            six(|_, number| format!("./maps/../textures/n{number}.png")),
            "6 asset paths lead to no file in textures\n",
        ),
        (six(|_, number| format!("/home/artist/n{number}.png")), "lead to no file in /home/artist\n"),
        (six(|_, number| format!("./n{number}.<UVTILE>.png")), "6 findings like this one"),
    ] {
        let text = folder.check("").out;
        let is_once = text.matches("help:").count() == 1 && text.matches("error[").count() == 1;
        assert!(text.contains(said) && text.contains("a3.usda and 2 more") && is_once, "{text}");
    }
}

#[test]
fn faults_with_causes_of_their_own_name_every_asset() {
    let torn = repository();
    (0..6).for_each(|number| torn.put(&format!("a{number}.usda"), "#usda 1.0\ndef {"));
    for folder in [torn, six(|_, number| format!("./folder{number}/n.png")), six(|_, _| "./dx.png".into())] {
        let text = folder.check("").out;
        assert!((0..6).all(|number| text.lines().any(|line| line == format!("a{number}.usda"))), "{text}");
    }
}

#[test]
fn why_the_fixes_of_an_asset_were_not_made_is_said_once() {
    let folder = repository();
    ["a.usda", "b.usda"].iter().for_each(|name| folder.put(name, one_material("./dx.png", "")));
    for name in ["a.usda", "b.usda"] {
        let mut permissions = folder.at(name).metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(folder.at(name), permissions).unwrap();
    }
    let text = folder.check("--fix").out;
    assert_eq!(text.matches("b.usda cannot be written").count(), 1, "{text}");
    assert!(text.contains("Not fixed (3 of these)"), "{text}");
}

#[test]
fn a_map_that_many_assets_use_counts_once() {
    let folder = repository();
    folder.put("look.usda", layer("./gl.png"));
    ["a", "b"].iter().for_each(|name| folder.put(&format!("{name}.usda"), user(name, "./look.usda")));
    assert_eq!(
        folder.check("").out,
        "Checked 3 assets with 1 normal map: nothing wrong.\n\
         Coverage: 1 verified, 0 faulty, 0 undetermined, 0 unchecked.\n"
    );
    assert_eq!(folder.report("")["summary"]["normal_maps"], 3);
    for format in ["concise", "github"] {
        assert_eq!(folder.check(&format!("--format {format}")).out, folder.check("").out);
    }
}

#[test]
fn a_hidden_fault_is_not_called_nothing_wrong() {
    let folder = repository();
    folder.put("a.usda", layer("./dx.png"));
    folder.put("normlint.toml", "select = []");
    assert!(folder.check("").out.starts_with("Checked 1 asset with 1 normal map: nothing to report.\n"));
}

#[test]
fn the_next_command_keeps_the_options_given() {
    let folder = mixed();
    folder.put("gone.usda", layer("./gone.png"));
    folder.write("xy.png", include_bytes!("../../../../../fixtures/rules/unpacked_from_bc5.png"));
    folder.put("xy.usda", layer("./xy.png"));
    for (options, expected) in [
        (
            "--strict a.usda --ignore srgb-decode,inverted-z",
            "a.usda --ignore srgb-decode,inverted-z --strict --fix",
        ),
        ("a.usda --diff --jobs 1 --no-cache", "a.usda --fix"),
        ("apple1.usda --target arkit", "apple1.usda --target arkit --fix"),
        ("xy.usda --fix", "xy.usda --diff --unsafe-fixes"),
        (
            "apple1.usda --target arkit --diff --unsafe-fixes",
            "apple1.usda --target arkit --unsafe-fixes --fix",
        ),
        ("a.usda --write-baseline known.json", "a.usda --baseline known.json"),
    ] {
        assert_eq!(
            next(&folder.check(options).out),
            Some(&*format!("normlint check {expected}")),
            "{options}"
        );
    }
    assert_eq!(next(&folder.check("gone.usda").out), Some("normlint rule missing-texture"));
    folder.check("a.usda -oreport.txt");
    assert_eq!(
        next(&String::from_utf8(folder.read("report.txt")).unwrap()),
        Some("normlint check a.usda --fix")
    );
}

#[cfg(unix)]
#[test]
fn the_next_command_can_be_pasted_into_a_shell() {
    let (folder, name) = (repository(), "-it's a $NAME ##[x].usda");
    folder.put(name, layer("./dx.png"));
    let output = folder.check_command("", "--").arg(name).output().unwrap();
    let script = next(str::from_utf8(&output.stdout).unwrap()).unwrap().replacen("normlint", "\"$0\"", 1);
    let mut shell = std::process::Command::new("sh");
    let fixed =
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_normlint")]).current_dir(folder.at("")).output();
    assert!(
        fixed.unwrap().status.success() && folder.findings("--ignore viewer-dependent-decode").is_empty()
    );
}

#[cfg(target_os = "linux")]
#[test]
fn the_report_fits_a_terminal_and_ignores_its_width_in_a_pipe() {
    use std::io::Read;
    use std::os::fd::{FromRawFd, OwnedFd};
    use std::ptr::{null, null_mut};

    let folder = mixed();
    let size = libc::winsize { ws_row: 24, ws_col: 64, ws_xpixel: 0, ws_ypixel: 0 };
    let (mut reader, mut writer) = (0, 0);
    // SAFETY: the pointers are valid or null, and nothing else owns the two new descriptors.
    let (mut reader, writer) = unsafe {
        assert_eq!(libc::openpty(&mut reader, &mut writer, null_mut(), null(), &size), 0);
        (std::fs::File::from_raw_fd(reader), OwnedFd::from_raw_fd(writer))
    };
    let piped = folder.check_command("", "").stdin(writer.try_clone().unwrap()).env("COLUMNS", "64").output();
    assert_eq!(String::from_utf8(piped.unwrap().stdout).unwrap(), folder.check("").out);

    let mut child = folder.check_command("", "").stdout(writer).spawn().unwrap();
    let (mut bytes, mut chunk) = (Vec::new(), [0; 4096]);
    while !bytes.ends_with(b" unchecked.\r\n") {
        let length = reader.read(&mut chunk).unwrap();
        bytes.extend_from_slice(&chunk[..length]);
    }
    child.wait().unwrap();
    let text = String::from_utf8(bytes).unwrap();
    assert!(text.contains("╭─[") && text.lines().all(|line| line.chars().count() <= 64), "{text}");
}

#[test]
fn misspelled_references_are_listed_by_their_paths() {
    let folder = repository();
    folder.put("looks/oak.usda", layer("../gl.png"));
    (0..6).for_each(|number| folder.put(&format!("a{number}.usda"), user("A", ".\\looks\\oak.usda")));
    let report = folder.check("").out;
    assert!(
        report.contains("6 findings like this one") && report.contains("  files:  .\\looks\\oak.usda\n"),
        "{report}"
    );
}

#[test]
fn an_image_is_sent_to_analyze_and_a_page_is_html() {
    let folder = mixed();
    assert_eq!(next(&folder.check("dx.png").out), Some("normlint analyze dx.png"));
    folder.check("a.usda -o report.html");
    assert!(folder.read("report.html").starts_with(b"<!"));
}

#[test]
fn a_pattern_that_matches_nothing_draws_a_warning_on_a_whole_run() {
    let folder = mixed();
    folder.put("normlint.toml", "exclude = [\"b.usda\", \"vendr\"]\n[[texture]]\npaths = [\"dx.png\", \"*.jpg\"]\nz-range = \"signed\"");
    let warnings = folder.check("").err;
    assert_eq!(warnings.lines().count(), 2, "{warnings}");
    assert!(warnings.contains("\"vendr\" in exclude matches no asset") && warnings.contains("\"*.jpg\""));
    assert_eq!(folder.check("a.usda").err, "");
}

#[test]
fn the_image_that_a_finding_names_in_a_package_can_be_analyzed_and_converted() {
    let folder = repository();
    let entries: [(&str, &[u8]); 2] =
        [("a.usda", &layer("./n.png").into_bytes()), ("n.png", &folder.read("dx.png"))];
    folder.write("chair.usdz", &normlint_fixtures::usdz(&entries));
    assert_eq!(next(&folder.check("chair.usdz").out), Some("normlint check chair.usdz --target arkit --fix"));
    assert!(folder.succeed("analyze chair.usdz[n.png]").contains("DirectX"));
    folder.succeed("convert chair.usdz[n.png] --to opengl -o out");
    assert!(folder.succeed("analyze out/n.png").contains("OpenGL"));
    assert_eq!(folder.run("analyze chair.usdz[gone.png]").code, 2);
}
