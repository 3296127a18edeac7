use std::io::Cursor;

use normlint_fixtures::{Encoding, Pixels, Relief};
use normlint_texture::{Image, linear_to_srgb};

use crate::{Folder, color_texture, map, relief, shortened};

/// The most that a written file differs from some pixels, in 8-bit levels.
fn difference(folder: &Folder, name: &str, expected: &Pixels) -> f32 {
    let image = Image::decode(Cursor::new(folder.read(name))).unwrap();
    let error = |(index, level): (usize, u8)| {
        let texel = image.texel((index / 3 % expected.width) as u32, (index / 3 / expected.width) as u32);
        (texel[index % 3] * 255.0 - f32::from(level)).abs().round()
    };
    expected.rgb8().into_iter().enumerate().map(error).fold(0.0, f32::max)
}

fn ridges(along_both_axes: bool) -> Pixels {
    let wave = |position: usize| 2.0 * (position as f32 * std::f32::consts::TAU / 16.0).sin();
    Relief::from_fn(128, 128, |x, y| wave(x) + if along_both_axes { wave(y) } else { 0.0 })
        .encode(Encoding::OPENGL)
}

#[test]
fn a_folder_of_mixed_encodings_becomes_standard_opengl() {
    let sources = [
        ("in/gl.png", map(Encoding::OPENGL)),
        ("in/dx.png", map(Encoding::DIRECTX)),
        ("in/deep/unsigned.png", map(Encoding::UNSIGNED_Z)),
        ("in/xy.png", map(Encoding::DIRECTX).map(|[red, green, _]| [red, green, 0.0])),
        ("in/gamma.png", map(Encoding::DIRECTX).map(|colour| colour.map(linear_to_srgb))),
    ];
    let folder = Folder::with(&sources);
    folder.write("in/color.png", &color_texture().png());
    folder.write("in/rough.png", &relief().grey().png());
    let out = folder.succeed("convert in --to opengl,signed-z -o out");
    assert!(out.ends_with("5 written, 2 skipped, 0 failed\n"), "{out}");
    for (name, _) in sources {
        assert!(difference(&folder, &name.replace("in/", "out/"), &map(Encoding::OPENGL)) <= 2.0, "{name}");
    }
}

#[test]
fn what_is_not_named_is_kept() {
    let folder = Folder::with(&[("n.png", map(Encoding::DIRECTX))]);
    folder.succeed("convert n.png --to unsigned-z -o a.png");
    folder.succeed("convert a.png --to opengl -o b.png");
    let verdicts = ["a.png", "b.png"]
        .map(|name| folder.analyze(name))
        .map(|t| format!("{} {}", t["handedness"], t["z_range"]));
    assert_eq!(verdicts, [r#""directx" "unsigned""#, r#""opengl" "unsigned""#]);
}

#[test]
fn a_reversed_red_is_mended_when_it_is_named() {
    let folder = Folder::with(&[("n.png", map(Encoding { reversed_x: true, ..Encoding::OPENGL }))]);
    for options in ["--flip red", "--from reversed-x --to opengl"] {
        folder.succeed(&format!("convert n.png {options} -o out.png --force"));
        assert!(difference(&folder, "out.png", &map(Encoding::OPENGL)) <= 1.0, "{options}");
    }
}

#[test]
fn an_undetermined_handedness_is_asked_for_only_when_it_matters() {
    let folder = Folder::with(&[("grid.png", ridges(true)), ("ridges.png", ridges(false))]);
    folder.fail("convert grid.png --to directx -o a.png", 1, "pass --from opengl or --from directx");
    folder.fail("convert grid.png --to height -o a.png", 1, "pass --from opengl or --from directx");
    assert!(!folder.has("a.png"));
    assert!(
        folder.succeed("convert grid.png --from opengl --to directx -o a.png").contains("OpenGL to DirectX")
    );
    folder.succeed("convert grid.png --clean -o b.png");
    folder.succeed("convert ridges.png --to directx -o c.png");
}

#[test]
fn cleaning_writes_only_the_files_that_need_it() {
    let folder = Folder::with(&[("in/good.png", map(Encoding::OPENGL)), ("in/short.png", shortened())]);
    folder.succeed("convert in --from signed-z --clean-by renormalize --only-needed -o out");
    assert!(!folder.has("out/good.png"));
    assert!(difference(&folder, "out/short.png", &map(Encoding::OPENGL)) <= 2.0);
    assert_eq!(folder.analyze("out/short.png")["class"], "pristine");
    folder.succeed("convert in --clean --only-needed --max-faulty 100 -o none");
    assert!(!folder.has("none"));
}

#[test]
fn negative_z_is_kept_on_request() {
    let mut pixels = map(Encoding::OPENGL);
    pixels.colours[..10].iter_mut().for_each(|colour| colour[2] = 1.0 - colour[2]);
    let folder = Folder::with(&[("n.png", pixels)]);
    folder.succeed("convert n.png --clean -o a.png");
    folder.succeed("convert n.png --clean --keep-negative-z -o b.png");
    assert_eq!(["a.png", "b.png"].map(|name| folder.analyze(name)["quality"]["negative_z"].clone()), [0, 10]);
}

#[test]
fn heights_become_normals_and_come_back() {
    let folder = Folder::with(&[("h.png", relief().grey())]);
    folder.succeed("convert h.png --to directx --strength 12 --filter best-fit-plane --edges wrap -o n.png");
    assert_eq!(folder.analyze("n.png")["handedness"], "directx");
    assert!(folder.succeed("convert n.png --to height -o back.png").contains("16-bit PNG"));
    assert!(difference(&folder, "back.png", &relief().grey()) <= 8.0);
}

#[test]
fn the_format_follows_the_source_unless_it_is_chosen() {
    let folder = Folder::with(&[("n.png", map(Encoding::OPENGL))]);
    folder.succeed("convert n.png --format png16 -o deep");
    folder.succeed("convert deep/n.png --to directx -o kept");
    assert_eq!(folder.analyze("kept/n.png")["image"]["bit_depth"], 16);
    folder.succeed("convert n.png --to signed-float -o float");
    assert_eq!(folder.analyze("float/n.exr")["signed_values"], true);
    folder.succeed("convert float/n.exr -o back.png");
    assert_eq!(difference(&folder, "back.png", &map(Encoding::OPENGL)), 0.0);
}

#[test]
fn nothing_is_overwritten_without_force() {
    let folder = Folder::with(&[("a.png", map(Encoding::DIRECTX)), ("b.png", map(Encoding::DIRECTX))]);
    folder.write("out/b.png", b"precious");
    folder.fail("convert a.png b.png --to opengl -o out", 2, "--force");
    assert!(!folder.has("out/a.png") && folder.read("out/b.png") == b"precious");
    folder.succeed("convert a.png --to opengl -o a.png --force");
    assert_eq!(folder.analyze("a.png")["handedness"], "opengl");
}

#[test]
fn two_inputs_cannot_share_an_output_even_by_force() {
    let folder = Folder::with(&["a/n.png", "b/n.png", "a/N.tif"].map(|name| (name, map(Encoding::OPENGL))));
    for inputs in ["a/n.png b/n.png -o out", "a -o out", "a/n.png b/n.png -o out.png"] {
        folder.fail(&format!("convert {inputs} --force"), 2, "would both be written");
    }
    folder.write("a/n.png", &color_texture().png());
    folder.fail("convert a/n.png b/n.png -o a --force", 2, "which is also an input");
    assert!(!folder.has("out") && !folder.has("out.png"));
}

#[test]
fn a_dry_run_writes_nothing() {
    let folder = Folder::with(&[("n.png", map(Encoding::DIRECTX))]);
    assert!(folder.succeed("convert n.png --to opengl -o out --dry-run").contains("DirectX to OpenGL"));
    assert!(!folder.has("out"));
}

#[test]
fn a_file_that_cannot_be_converted_does_not_stop_the_others() {
    let folder = Folder::with(&[("color.png", color_texture()), ("n.png", map(Encoding::OPENGL))]);
    folder.write("empty.png", b"");
    folder.fail("convert color.png -o out", 1, "not a normal map");
    folder.fail("convert empty.png n.png -o out", 1, "the file is empty");
    assert!(folder.has("out/n.png"));
}

#[test]
fn contradictory_options_are_refused() {
    let folder = Folder::with(&[("n.png", map(Encoding::OPENGL))]);
    for (options, message) in [
        ("--from opengl,directx -o out", "cannot be both opengl and directx"),
        ("--to height,directx -o out", "cannot be both height and directx"),
        ("--flip green --to opengl -o out", "--flip cannot"),
        ("--keep-negative-z -o out", "goes with --clean"),
        ("--to signed-float -o out.png", "need EXR"),
        ("--format exr -o out.png", "--format asks for"),
        ("-o out.jpg", "PNG and EXR"),
    ] {
        folder.fail(&format!("convert n.png {options}"), 2, message);
    }
}

#[test]
fn only_a_dry_run_may_leave_out_the_output() {
    let folder = Folder::with(&[("n.png", map(Encoding::OPENGL))]);
    assert!(folder.succeed("convert n.png --to directx --dry-run").starts_with("n.png: OpenGL to DirectX"));
    folder.fail("convert n.png --to directx", 2, "--output");
}
