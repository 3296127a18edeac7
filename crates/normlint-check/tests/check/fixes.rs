use std::io::Cursor;

use normlint_fixtures::usdz;
use normlint_texture::{Image, linear_to_srgb};

use crate::networks::udim;
use crate::storage::BINARY;
use crate::*;

/// The mean angle in degrees between an image, read as OpenGL, and the true surface at this strength.
fn error_of(project: &Project, name: &str, strength: f32) -> f32 {
    let image = Image::decode(Cursor::new(&project.files()[name])).unwrap();
    let truth = relief().scaled(strength).normals();
    let angle = |(at, normal): (usize, &[f32; 3])| {
        let [x, y, z, _] =
            image.texel(at as u32 % image.width(), at as u32 / image.width()).map(|c| 2.0 * c - 1.0);
        ((x * normal[0] + y * normal[1] + z * normal[2]) / (x * x + y * y + z * z).sqrt())
            .min(1.0)
            .acos()
            .to_degrees()
    };
    truth.iter().enumerate().map(angle).sum::<f32>() / truth.len() as f32
}

#[test]
fn a_safe_fix_writes_what_the_pixels_call_for_and_nothing_else() {
    for (map, wrong, right) in [
        (directx(), as_opengl(), as_directx()),
        (opengl(), as_directx(), as_opengl()),
        (directx(), String::new(), as_directx()),
        (directx(), decode("1, 1, 2, 2", "-0.5, -0.5, -1, -1"), decode("1, -1, 2, 2", "-0.5, 0.5, -1, -1")),
        (relief().encode(Encoding::UNSIGNED_Z), as_opengl(), Encoding::UNSIGNED_Z.declaration()),
        (opengl(), decode("2, 2, -2, 1", "-1, -1, 1, 0"), as_opengl()),
        (opengl(), as_opengl().replace("float4", "double4"), as_opengl()),
        (directx(), decode("1, -1, 1, 1", "0, 1, 0, 0"), as_directx()),
        (opengl(), decode("inf, nan, 2, 1", "-1, -1, -1, 0"), as_opengl()),
    ] {
        let project = Project::of(map, &wrong);
        let report = project.fix(false);
        assert!(faults(&report).is_empty() && !report.fixed.is_empty(), "{wrong}");
        let lines = |text: &str| {
            text.lines()
                .filter(|line| !line.is_empty())
                .map(str::to_owned)
                .collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(lines(&project.text("a.usda")), lines(&one_material("./n.png", &right)));
        assert_eq!(project.files().len(), 2);
    }
}

#[test]
fn a_right_asset_is_not_written() {
    assert!(Project::of(directx(), &as_directx()).fix(true).written.is_empty());
}

#[test]
fn new_pixels_need_unsafe_fixes_and_never_replace_a_file() {
    let project =
        Project::of(directx().map(|[r, g, _]| [r, g, 0.0]), &as_directx()).with("n_fixed.png", "taken");
    let before = project.files();
    assert_eq!(faults(&project.fix(false)), ["xy-only-map"]);
    assert_eq!(faults(&project.fix(true)), CLEAN);
    assert!(["n.png", "n_fixed.png"].iter().all(|name| before[*name] == project.files()[*name]));
    assert_eq!(project.text("a.usda"), one_material("./n_fixed2.png", &as_opengl()));
    assert!(error_of(&project, "n_fixed2.png", 1.0) < 1.0);
}

#[test]
fn gamma_is_undone_and_heights_become_normals() {
    let project = Project::of(opengl().map(|colour| colour.map(linear_to_srgb)), &as_opengl());
    assert!(project.fix(false).written.is_empty());
    assert_eq!(faults(&project.fix(true)), CLEAN);
    assert!(error_of(&project, "n_fixed.png", 1.0) < 1.0);

    let report = Project::of(relief().grey(), "").fix(true);
    assert_eq!(faults(&report), CLEAN);
    assert_eq!(report.assets[0].normal_maps[0].textures[0].measured.handedness.as_str(), "opengl");
}

#[test]
fn for_arkit_handedness_z_range_and_strength_are_baked() {
    let map = relief().encode(Encoding { unsigned_z: true, ..Encoding::DIRECTX });
    let project = Project::of(map, &decode("1, 1, 2, 1", "-0.5, -0.5, -1, 0")).for_arkit();
    assert!(project.fix(true).findings.is_empty());
    assert_eq!(project.text("a.usda"), one_material("./n_fixed.png", &as_opengl()));
    assert!(error_of(&project, "n_fixed.png", 0.5) < 1.0);
}

#[test]
fn udim_tiles_that_disagree_get_new_pixels() {
    let project = udim(opengl(), directx());
    assert!(project.fix(false).written.is_empty());
    assert_eq!(faults(&project.fix(true)), CLEAN);
    assert!(["n_fixed.1001.png", "n_fixed.1024.png"].iter().all(|tile| error_of(&project, tile, 1.0) < 1.0));
}

fn package() -> Project {
    Project::new()
        .with("a.usdz", usdz(&[("model.usdc", BINARY), ("n.png", &directx().png())]))
        .checking(&["a.usdz"])
}

#[test]
fn a_binary_layer_in_a_package_is_mended_in_place() {
    let report = package().fix(false);
    assert_eq!(report.assets[0].normal_maps[0].scale, Some([2.0, -2.0, 2.0, 1.0]));
    assert!(report.findings[0].location.line.is_none() && faults(&report).is_empty());
}

#[test]
fn a_diff_and_another_output_leave_the_asset_alone() {
    let project = package();
    let (before, checker, mut options) =
        (project.files(), Checker::new(Settings::default()), FixOptions::default());
    options.diff_only = true;
    let diff = checker.fix(&project.assets, &options).diff.unwrap();
    assert!(
        diff.contains("-    float4 inputs:scale = (2, 2, 2, 1)")
            && diff.contains("+    float4 inputs:bias = (-1, 1, -1, 0)")
    );
    assert_eq!(project.files(), before);

    (options.diff_only, options.output) = (false, Some(project.path("b.usdz")));
    assert_eq!(faults(&checker.fix(&project.assets, &options)), CLEAN);
    assert_eq!(project.files()["a.usdz"], before["a.usdz"]);
    assert_eq!(project.checking(&["b.usdz"]).faults(), CLEAN);
}

#[test]
fn a_default_beside_time_samples_follows_them() {
    let project =
        Project::of(directx(), &(as_opengl() + "\nfloat4 inputs:scale.timeSamples = { 1: (2, 2, 2, 1) }"));
    project.fix(false);
    assert_eq!(project.text("a.usda").matches("(2, -2, 2, 1)").count(), 2);
}

#[test]
fn a_diff_for_arkit_shows_the_end_result() {
    let (project, mut options) = (Project::of(directx(), &as_opengl()).for_arkit(), FixOptions::default());
    (options.diff_only, options.unsafe_fixes) = (true, true);
    let diff = Checker::new(project.settings.clone()).fix(&project.assets, &options).diff.unwrap();
    assert!(diff.contains("@./n_fixed.png@") && !diff.contains("(2, -2, 2, 1)"), "{diff}");
}

#[test]
fn the_root_of_a_zipped_folder_is_the_layer_that_no_other_uses() {
    let (library, root) =
        (one_material("./n.png", &as_opengl()), referring("./lib.usda", "", &over(&as_directx())));
    let zipped =
        usdz(&[("n.png", &opengl().png()), ("lib.usda", library.as_bytes()), ("top.usda", root.as_bytes())]);
    let project = Project::new().with("a.usdz", zipped).checking(&["a.usdz"]);
    assert_eq!(project.faults(), ["usdz-layout", "handedness-mismatch"]);
    assert_eq!(faults(&project.fix(false)), CLEAN);
    assert!(project.files()["a.usdz"][30..].starts_with(b"top.usda"));
}

#[test]
fn a_later_fix_reuses_the_image_that_an_earlier_one_made() {
    let project = Project::of(opengl().map(|[r, g, _]| [r, g, 0.0]), &as_opengl());
    let layer = project.text("a.usda");
    project.fix(true);
    let project = project.with("b.usda", layer).checking(&["b.usda"]);
    assert_eq!(project.fix(true).written.len(), 1);
    assert_eq!(project.text("b.usda"), project.text("a.usda"));
}
