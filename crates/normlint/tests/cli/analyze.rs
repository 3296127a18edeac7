use normlint_fixtures::Encoding;
use serde_json::{Value, json};

use crate::{Folder, color_texture, map, relief, shortened};

#[test]
fn json_gives_the_path_as_typed_the_verdicts_and_the_decode() {
    let folder = Folder::with(&[("n.png", map(Encoding { unsigned_z: true, ..Encoding::DIRECTX }))]);
    let texture = folder.analyze("./n.png");
    let fields = ["path", "kind", "z_range", "handedness", "confidence", "class"].map(|name| &texture[name]);
    assert_eq!(fields, ["./n.png", "tangent", "unsigned", "directx", "high", "pristine"]);
    assert_eq!(
        texture["decode"],
        json!({ "scale": [2, -2, 1, 1], "bias": [-1, 1, 0, 0], "source_color_space": "raw" })
    );
}

#[test]
fn the_text_report_explains_a_map_and_gives_the_lines_to_write() {
    let out = Folder::with(&[("n.png", map(Encoding::DIRECTX))]).succeed("analyze n.png");
    for expected in [
        "n.png  PNG, 128 x 128, 8-bit RGB\n",
        "Handedness  DirectX, green down  (high confidence)\n",
        "16,384         counted\n",
        "float4 inputs:scale = (2, -2, 2, 1)\n",
        "float4 inputs:bias = (-1, 1, -1, 0)\n",
    ] {
        assert!(out.contains(expected), "{expected} in {out}");
    }
}

#[test]
fn a_folder_is_searched_and_its_files_are_grouped_by_class() {
    let mut strays = map(Encoding::DIRECTX);
    strays.colours[..8].fill([0.5, 0.5, 0.9]);
    let folder = Folder::with(&[
        ("t/a.png", color_texture()),
        ("t/b.png", relief().grey()),
        ("t/c.png", map(Encoding::OPENGL).map(|[red, green, _]| [red, green, 0.0])),
        ("t/d.png", shortened()),
        ("t/e.png", strays),
        ("t/f/g.PNG", map(Encoding::UNSIGNED_Z)),
    ]);
    folder.write("t/notes.txt", b"not an image");
    let expected = "\
Pristine (1)
  t/f/g.PNG  OpenGL, unsigned Z
Nearly right (1)
  t/e.png    DirectX
Needs cleaning (1)
  t/d.png    OpenGL
XY-only (1)
  t/c.png    OpenGL
Height or other gray (1)
  t/b.png
Not a normal map (1)
  t/a.png
";
    for jobs in [1, 3] {
        assert_eq!(
            folder.succeed(&format!("analyze t --summary --jobs {jobs}")).replace('\\', "/"),
            expected
        );
    }
}

#[test]
fn an_unreadable_image_is_listed_with_its_cause_and_the_run_goes_on() {
    let folder = Folder::with(&[("b.png", map(Encoding::OPENGL))]);
    folder.write("a.png", b"");
    for format in ["text", "csv", "json"] {
        let run = folder.run(&format!("analyze . --format {format}"));
        assert!(
            run.code == 1 && run.out.contains("the file is empty") && run.out.contains("tangent"),
            "{run:?}"
        );
    }
    let report: Value = serde_json::from_str(&folder.run("analyze . --format json").out).unwrap();
    assert_eq!(report["textures"][0]["class"], "unreadable");
    folder.fail("analyze missing.png", 2, "cannot find missing.png");
}

#[test]
fn csv_has_a_value_for_each_column_and_no_formula() {
    let folder = Folder::with(&[("=n.png", map(Encoding::DIRECTX))]);
    let out = folder.succeed("analyze . --format csv");
    let row = out.lines().nth(1).unwrap();
    assert!(
        row.starts_with("'=n.png,pristine,tangent,signed,directx,high,,false,false,false,png,128,128,8,-"),
        "{row}"
    );
    assert!(row.ends_with(r#","(2, -2, 2, 1)","(-1, 1, -1, 0)",raw,,handedness,,,"#), "{row}");
    // Each of the two quoted tuples holds three commas.
    assert_eq!(row.matches(',').count() - 6, out.lines().next().unwrap().matches(',').count(), "{row}");
}

#[test]
fn swapped_channels_are_named_in_every_format_and_get_no_decode() {
    let folder =
        Folder::with(&[("n.png", map(Encoding::OPENGL).map(|[red, green, blue]| [green, red, blue]))]);
    let texture = folder.analyze("n.png");
    let fields =
        [&texture["class"], &texture["swap"]["kind"], &texture["handedness"], &texture["confidence_in"]];
    assert_eq!(fields, ["swapped-channels", "exchanged", "undetermined", "kind"]);
    assert!(texture["decode"].is_null());
    assert!(
        folder.succeed("analyze n.png").contains("Channels    red and green exchanged  (high confidence)")
    );
    assert!(folder.succeed("analyze n.png --format csv").ends_with(",kind,exchanged,high,\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_jpeg_too_large_for_the_address_space_is_an_error_and_not_an_abort() {
    // The headers of a 16K progressive JPEG with three full components, and enough bytes to hold it.
    let table = [&b"\xff\xdb\0\x43\0"[..], &[1; 64]].concat();
    let frame = b"\xff\xc2\0\x11\x08\x40\0\x40\0\x03\x01\x11\0\x02\x11\0\x03\x11\0";
    let scan = b"\xff\xda\0\x0c\x03\x01\0\x02\0\x03\0\0\0\0";
    let folder = Folder::with(&[]);
    folder.write("n.jpg", &[&b"\xff\xd8"[..], &table, frame, scan, &vec![0; 2 << 20], b"\xff\xd9"].concat());
    let script = r#"ulimit -v 2097152 && exec "$0" analyze --jobs 1 "$1""#;
    let mut shell = std::process::Command::new("sh");
    let run =
        shell.args(["-c", script, env!("CARGO_BIN_EXE_normlint")]).arg(folder.at("n.jpg")).output().unwrap();
    assert_eq!(run.status.code(), Some(1), "{run:?}");
    assert!(
        String::from_utf8_lossy(&run.stdout).contains("MiB of memory, which the system will not give"),
        "{run:?}"
    );
}

#[test]
fn assumptions_and_tolerances_change_the_verdict() {
    let folder = Folder::with(&[("n.png", map(Encoding::OPENGL)), ("short.png", shortened())]);
    assert_eq!(folder.analyze("n.png --assume-kind xy-only")["class"], "xy-only");
    assert_eq!(folder.analyze("n.png --assume-z unsigned")["z_range"], "unsigned");
    assert_eq!(folder.analyze("short.png --tolerance 50")["class"], "pristine");
    assert_eq!(folder.analyze("short.png --max-faulty 100")["class"], "nearly-right");
    folder.fail("analyze n.png --tolerance nan", 2, "expected a number");
}

#[test]
fn heatmaps_mirror_the_folder_and_are_not_overwritten_or_analyzed() {
    let folder = Folder::with(&[("a/n.png", shortened()), ("color.png", color_texture())]);
    assert!(folder.succeed("analyze . --heatmap maps").contains("X and Y too long"));
    assert!(folder.has("maps/a/n.png.faults.png") && folder.has("maps/a/n.png.handedness.png"));
    assert!(!folder.has("maps/color.png.faults.png"));
    folder.fail("analyze . --heatmap maps", 2, "--force");
    folder.succeed("analyze . --heatmap maps --force");
    assert!(!folder.has("maps/maps"));
}

#[test]
fn the_texel_list_holds_every_texel_or_only_the_bad_ones() {
    let mut pixels = map(Encoding::OPENGL);
    pixels.colours[128 * 2 + 5] = [0.8, 0.6, 0.2];
    let folder = Folder::with(&[("n.png", pixels)]);
    let rows = || {
        String::from_utf8(folder.read("t.csv")).unwrap().lines().skip(1).map(String::from).collect::<Vec<_>>()
    };
    folder.succeed("analyze n.png --texels t.csv");
    assert_eq!(rows().len(), 128 * 128);
    folder.fail("analyze n.png --texels t.csv --only-bad", 2, "--force");
    folder.succeed("analyze n.png --texels t.csv --only-bad --force");
    assert_eq!(rows(), ["n.png,5,2,204,153,51,255,0.60000,0.20000,-0.60000,0.87178,-175,invalid negative_z"]);
}

#[test]
fn one_texel_is_decoded_under_each_z_range() {
    let folder = Folder::with(&[]);
    let out = folder.succeed("analyze --rgb 246,127,175");
    assert!(out.contains("0.929  -0.004   0.373   1.001  a valid normal"), "{out}");
    assert!(out.contains("0.929  -0.004   0.686   1.155  blue is 81 levels too high"), "{out}");
    folder.fail("analyze --rgb 256,0,0", 2, "from 0 to 255");
}
