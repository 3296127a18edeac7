//! Atlases in which some UV islands are wrong.

use normlint_check::Cache;
use normlint_fixtures::BakedBox;

use super::bakes::pixels;
use super::*;

const MIXED: &str = "mixed-handedness";

type Change = fn([f32; 3]) -> [f32; 3];
const GREEN: Change = |[red, green, blue]| [red, 1.0 - green, blue];
const RED: Change = |[red, green, blue]| [1.0 - red, green, blue];
const HALF: Change = |[red, green, blue]| [1.0 - red, 1.0 - green, blue];
const QUARTER: Change = |[red, green, blue]| [green, 1.0 - red, blue];

/// The bake as a file gives it back, with some sides changed.
fn map(cube: BakedBox, sides: &[usize], change: Change) -> Pixels {
    let mut map = pixels(&cube.map().png());
    for (texel, color) in map.colours.iter_mut().enumerate() {
        if sides.contains(&BakedBox::side_at(texel)) {
            *color = change(*color);
        }
    }
    map
}

fn project(cube: BakedBox, sides: &[usize], change: Change) -> Project {
    Project::new().with("a.usda", cube.layer("./n.png")).with("n.png", map(cube, sides, change).png())
}

/// Whether the file holds the true bake. A texel that is flat to within rounding is not rewritten.
fn is_the_bake(file: &[u8], cube: BakedBox) -> bool {
    std::iter::zip(pixels(file).rgb8(), cube.map().rgb8()).all(|(a, b)| a.abs_diff(b) <= 1)
}

#[test]
fn a_right_bake_is_verified_with_both_signs() {
    for cube in [BakedBox::Flat, BakedBox::Smooth] {
        let report = project(cube, &[], GREEN).check();
        assert_eq!((statuses(&report), report.findings.len()), (vec![Status::Verified], 0));
        assert_eq!(report.assets[0].normal_maps[0].signs.as_deref(), Some("+x+y"));
    }
}

#[test]
fn wrong_islands_are_named_and_rewritten_with_their_padding_and_no_other_texel() {
    let ways = [
        (GREEN, "+x-y", "green reversed"),
        (RED, "-x+y", "red reversed"),
        (HALF, "-x-y", "both reversed"),
        (QUARTER, "+y-x", "a quarter"),
    ];
    for cube in [BakedBox::Flat, BakedBox::Smooth] {
        for (change, signs, words) in ways {
            let project = project(cube, &[0, 4], change);
            let report = project.check();
            assert_eq!(
                (faults(&report), statuses(&report)),
                (vec![MIXED], vec![Status::Faulty]),
                "{cube:?} {signs}"
            );
            let Finding { islands, message, .. } = &report.findings[0];
            assert!(message.contains("on 33% of the surface") && message.contains(words), "{message}");
            let bounds: Vec<_> = islands.iter().map(|island| island.uv_bounds).collect();
            assert_eq!(bounds, [[0.0208, 0.5313, 0.3125, 0.9688], [0.3542, 0.0313, 0.6458, 0.4688]]);
            assert!(
                islands.iter().all(|island| island.signs == [signs] && island.meshes == ["/Asset/Shape"])
            );

            assert!(project.fix(false).written.is_empty());
            assert_eq!(statuses(&project.fix(true)), [Status::Verified]);
            let files = project.files();
            assert!(is_the_bake(&files["n_fixed.png"], cube), "{cube:?} {signs}");
            let [old, new] = ["n.png", "n_fixed.png"].map(|name| pixels(&files[name]).colours);
            assert!((0..old.len()).all(|at| old[at] == new[at] || [0, 4].contains(&BakedBox::side_at(at))));
        }
    }
}

#[test]
fn islands_are_mended_toward_the_declaration_which_stays() {
    let project = project(BakedBox::Flat, &[1, 2, 3, 5], GREEN).edited(|layer| {
        layer.replace("(2, 2, 2, 1)", "(2, -2, 2, 1)").replace("(-1, -1, -1, 0)", "(-1, 1, -1, 0)")
    });
    assert_eq!(project.faults(), [MIXED]);
    assert_eq!(statuses(&project.fix(true)), [Status::Verified]);
    assert!(project.text("a.usda").contains("(2, -2, 2, 1)"));
    assert!(is_the_bake(&pixels(&project.files()["n_fixed.png"]).map(GREEN).png(), BakedBox::Flat));
}

#[test]
fn a_flip_of_the_whole_map_does_not_spoil_the_few_right_islands_in_silence() {
    // The one right side is shrunk to a twentieth of the surface.
    let side = "[(-1.0, -1.0, 1.0), (1.0, -1.0, 1.0), (1.0, 1.0, 1.0), (-1.0, 1.0, 1.0),";
    let shrunk = |layer: &str| layer.replace(side, "[(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1),");
    let project = project(BakedBox::Flat, &[1, 2, 3, 4, 5], GREEN).edited(shrunk);
    let report = project.check();
    assert_eq!(faults(&report), [MISMATCH, MIXED]);
    assert!(report.findings[0].help.contains("spoils any that are right now"));
    assert_eq!(faults(&project.fix(false)), [MIXED]);
}

#[test]
fn an_island_that_is_not_fully_decided_is_left_and_said_to_be() {
    let bumps = Relief::bumps(3, 192, 128);
    let mut map = bumps.encode(Encoding::OPENGL);
    let directx = bumps.encode(Encoding::DIRECTX).colours;
    (0..directx.len()).filter(|&at| BakedBox::side_at(at) < 2).for_each(|at| map.colours[at] = directx[at]);
    let project = project(BakedBox::Flat, &[], GREEN).with("n.png", map.png());
    let report = project.fix(true);
    assert_eq!((faults(&report), report.written.len()), (vec![MIXED], 0));
    assert_eq!(report.findings[0].islands[0].signs, ["+x-y", "-x+y"]);
    assert!(report.findings[0].help.contains("more than one correction"));
}

#[test]
fn bevels_tell_a_reversed_red_from_a_reversed_green_on_flat_faces() {
    let project = project(BakedBox::Flat, &[0, 1, 2, 3, 4, 5], RED);
    assert_eq!(project.faults(), [MISMATCH]);
    assert_eq!(statuses(&project.fix(false)), [Status::Verified]);
    assert!(project.text("a.usda").contains("(-2, 2, 2, 1)"));
}

#[test]
fn a_material_learns_the_signs_from_another_on_the_same_atlas() {
    // The second material lies on one side alone, which has no edges to show a bevel.
    let side = "over \"Shape\" {\nint[] faceVertexCounts = [4]\nint[] faceVertexIndices = [0, 1, 2, 3]\n}";
    let scene = format!(
        "#usda 1.0\ndef \"Box\" (references = @./box.usda@) {{\n}}\ndef \"Lid\" (references = @./lid.usda@) {{\n{side}\n}}\n"
    );
    let layer = BakedBox::Flat.layer("./n.png");
    let project = project(BakedBox::Flat, &[0, 1, 2, 3, 4, 5], RED)
        .with("box.usda", &layer)
        .with("lid.usda", &layer)
        .with("a.usda", scene);
    let signs: Vec<_> = project.check().assets[0].normal_maps.iter().map(|map| map.signs.clone()).collect();
    assert_eq!(signs, [Some("-x+y".to_owned()), Some("-x+y".to_owned())]);
}

#[test]
fn stacked_copies_are_one_island_and_the_cache_keeps_the_islands() {
    let project = project(BakedBox::Flat, &[0], GREEN);
    let layer = project.text("a.usda");
    let copy =
        "def \"C\" (references = @./box.usda@</Asset/Shape>) {\nrel material:binding = </A/Material>\n}";
    let scene = format!("#usda 1.0\ndef \"A\" (references = @./box.usda@) {{\n}}\n{copy}\n");
    let project = project.with("box.usda", layer).with("a.usda", scene);
    let cache = Cache::at(&project.path("cache"));
    for _ in 0..2 {
        let report = Checker::new(Settings::default()).with_cache(cache.clone()).check(&project.assets);
        let finding = report.findings.iter().find(|finding| finding.rule == MIXED).unwrap();
        assert_eq!(
            finding.islands.iter().map(|island| island.meshes.clone()).collect::<Vec<_>>(),
            [["/A/Shape", "/C"]]
        );
    }
}

#[test]
fn a_dense_mesh_is_judged_though_no_face_holds_a_loop() {
    // Four plates side by side, each an island of 60 × 60 faces that are smaller than a texel.
    let (mut points, mut uvs, mut indices) = (Vec::new(), Vec::new(), Vec::new());
    for plate in 0..4 {
        for (column, row) in (0..61 * 61).map(|at| (at % 61, at / 61)) {
            if column < 60 && row < 60 {
                indices.extend([0, 1, 62, 61].map(|step| points.len() + step));
            }
            let (u, v) = ((plate * 64 + column) as f32 / 256.0, row as f32 / 256.0);
            points.push((u, v, 0));
            uvs.push((u, v));
        }
    }
    let geometry = format!(
        "int[] faceVertexCounts = {:?}\nint[] faceVertexIndices = {indices:?}\npoint3f[] points = {points:?}\n\
         texCoord2f[] primvars:st = {uvs:?} (interpolation = \"vertex\")",
        vec![4; indices.len() / 4]
    );
    let mut map = opengl();
    map.colours
        .iter_mut()
        .enumerate()
        .filter(|(at, _)| at % 192 >= 144)
        .for_each(|(_, color)| *color = QUARTER(*color));
    let layer = normlint_fixtures::one_material_on(&geometry, "./n.png", &as_opengl());
    let report = Project::new().with("a.usda", layer).with("n.png", map.png()).check();
    assert_eq!(faults(&report), [MIXED]);
    assert_eq!(Vec::from_iter(report.findings[0].islands.iter().map(|island| island.uv_bounds[0])), [0.75]);
}
