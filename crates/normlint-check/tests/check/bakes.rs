//! The beveled cube of `fixtures/baked`, whose image alone does not show its handedness.

use std::io::Cursor;

use normlint_check::{Cache, Witness};
use normlint_texture::{Handedness, Image};

use super::*;

const CUBE: &str = include_str!("../../../../fixtures/baked/cube.usda");
const BAKE: &[u8] = include_bytes!("../../../../fixtures/baked/opengl.png");

pub(crate) fn pixels(file: &[u8]) -> Pixels {
    let image = Image::decode(Cursor::new(file)).unwrap();
    let (width, height) = (image.width() as usize, image.height() as usize);
    let color = |at: usize| {
        let [red, green, blue, _] = image.texel((at % width) as u32, (at / width) as u32);
        [red, green, blue]
    };
    Pixels { width, height, colours: (0..width * height).map(color).collect() }
}

fn cube(change: impl Fn([f32; 3]) -> [f32; 3]) -> Project {
    Project::new()
        .with("a.usda", CUBE.replace("opengl.png", "n.png"))
        .with("n.png", pixels(BAKE).map(change).png())
}

fn green_reversed() -> Project {
    cube(|[red, green, blue]| [red, 1.0 - green, blue])
}

#[test]
fn the_mesh_names_each_channel_and_the_fix_reverses_the_wrong_ones() {
    for (reversed, signs, fault, scale) in [
        ([false, false], "+x+y", None, "(2, 2, 2, 1)"),
        ([false, true], "+x-y", Some(MISMATCH), "(2, -2, 2, 1)"),
        ([true, false], "-x+y", Some(MISMATCH), "(-2, 2, 2, 1)"),
        ([true, true], "-x-y", Some("inverted-relief"), "(-2, -2, 2, 1)"),
    ] {
        let turn = |value: f32, axis: usize| if reversed[axis] { 1.0 - value } else { value };
        let project = cube(|[red, green, blue]| [turn(red, 0), turn(green, 1), blue]);
        let report = project.check();
        let map = &report.assets[0].normal_maps[0];
        assert_eq!((map.signs.as_deref(), faults(&report)), (Some(signs), Vec::from_iter(fault)));
        assert!(map.evidence.contains(&Witness::Mesh));
        assert!(
            report
                .findings
                .iter()
                .filter_map(|finding| finding.fix.as_ref())
                .all(|fix| fix.assumes.is_none())
        );
        assert_eq!(statuses(&project.fix(true)), [Status::Verified]);
        assert!(project.text("a.usda").contains(scale), "{signs}");
    }
}

#[test]
fn without_its_mesh_the_bake_is_undetermined_and_not_passed() {
    let report = green_reversed().edited(|layer| layer.replace("rel material:binding", "rel other")).check();
    assert_eq!((statuses(&report), faults(&report)), (vec![Status::Undetermined], vec![]));
}

#[test]
fn where_only_the_handedness_is_known_the_fix_says_that_it_assumed_green() {
    let report = Project::of(directx(), &as_opengl()).fix(false);
    assert!(report.fixed[0].fix.as_ref().unwrap().assumes.unwrap().starts_with("green is the reversed"));
    let map = &report.assets[0].normal_maps[0];
    assert_eq!(
        (map.handedness, &map.signs, &map.evidence[..]),
        (Handedness::DirectX, &None, &[Witness::Image][..])
    );
}

#[test]
fn a_tiling_map_on_a_smooth_mesh_gives_no_signs() {
    let report = green_reversed().with("n.png", directx().png()).check();
    assert_eq!((faults(&report), &report.assets[0].normal_maps[0].signs), (vec![MISMATCH], &None));
}

#[test]
fn the_mesh_testifies_on_a_udim_tile_and_through_a_placement() {
    let shift = "def Shader \"Shift\" {\nuniform token info:id = \"UsdTransform2d\"\nfloat2 inputs:translation = (1, 0)
        float2 inputs:in.connect = </Cube/Material/Coordinates.outputs:result>\nfloat2 outputs:result\n}";
    let project = green_reversed().edited(|layer| {
        in_material(
            &layer.replace("Coordinates.outputs", "Shift.outputs").replace("n.png", "n.<UDIM>.png"),
            shift,
        )
    });
    let tile = project.files()["n.png"].clone();
    let report = project.with("n.1002.png", tile).check();
    assert_eq!(
        (faults(&report), report.assets[0].normal_maps[0].signs.as_deref()),
        (vec![MISMATCH], Some("+x-y"))
    );
}

#[test]
fn the_cache_tells_meshes_apart() {
    let project = green_reversed();
    let cache = Cache::at(&project.path("cache"));
    let cached = |project: &Project| {
        faults(&Checker::new(Settings::default()).with_cache(cache.clone()).check(&project.assets))
    };
    assert_eq!([cached(&project), cached(&project)], [[MISMATCH]; 2]);
    assert_eq!(
        cached(&project.edited(|layer| layer.replace("normal3f[] normals", "normal3f[] other"))),
        ["bake-mismatch"]
    );
}

#[test]
fn an_exchanged_or_turned_bake_is_put_back_exactly() {
    let exchanged: fn([f32; 3]) -> [f32; 3] = |[red, green, blue]| [green, red, blue];
    for change in [
        exchanged,
        |[red, green, blue]| [green, 1.0 - red, blue],
        |[red, green, blue]| [1.0 - green, red, blue],
    ] {
        let project = cube(change);
        assert_eq!(project.faults(), ["swapped-channels"]);
        assert_eq!(statuses(&project.fix(true)), [Status::Verified]);
        assert!(pixels(&project.files()["n_fixed.png"]).colours == pixels(BAKE).colours);
    }
}

#[test]
fn an_object_space_bake_is_converted_once() {
    let project =
        green_reversed().with("n.png", include_bytes!("../../../../fixtures/baked/object_space.png"));
    assert_eq!(project.faults(), ["object-space-map"]);
    let report = project.fix(true);
    assert_eq!((faults(&report), report.assets[0].normal_maps[0].signs.as_deref()), (vec![], Some("+x+y")));
}

/// Splits each of the cube's 18 quads, which follow its 8 triangles, on the diagonal that the baker did not use, as an exporter's triangulation may.
fn triangulated(layer: &str) -> String {
    let items = |list: &str| -> Vec<String> {
        let (separator, end) = if list.starts_with('(') { ("), ", ")") } else { (", ", "") };
        list.trim_end_matches(')').split(separator).map(|item| format!("{item}{end}")).collect()
    };
    let line = |line: &str| {
        let Some((head, (list, tail))) =
            line.split_once("= [").and_then(|(head, rest)| Some((head, rest.split_once(']')?)))
        else {
            return line.to_owned();
        };
        let items = items(list);
        let split: Vec<String> = if head.contains("faceVertexCounts") {
            vec!["3".into(); 8 + 2 * 18]
        } else if items.len() == 8 * 3 + 18 * 4 {
            let (triangles, quads) = items.split_at(8 * 3);
            let halves =
                quads.chunks(4).flat_map(|quad| [0, 1, 3, 1, 2, 3].map(|corner| quad[corner].clone()));
            triangles.iter().cloned().chain(halves).collect()
        } else {
            items
        };
        format!("{head}= [{}]{tail}", split.join(", "))
    };
    layer.lines().map(line).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_right_bake_on_other_triangles_is_not_fixed() {
    let project = cube(|color| color).edited(triangulated);
    let report = project.fix(true);
    assert!(report.written.is_empty() && report.findings.iter().all(|it| it.rule == "bake-mismatch"));
}

/// Two prims with the cube's material, of which only `Smooth` has the normals that show the map's signs.
fn pieces() -> [String; 2] {
    let flat = "over \"Shape\" {\nnormal3f[] normals = None\n}";
    [("Smooth", ""), ("Flat", flat)]
        .map(|(name, body)| format!("def \"{name}\" (references = @./cube.usda@) {{\n{body}\n}}\n"))
}

#[test]
fn a_shared_material_gets_one_verdict_and_one_fix() {
    let project = green_reversed();
    let (cube, scene) = (project.text("a.usda"), format!("#usda 1.0\n{}", pieces().concat()));
    let project = project.with("cube.usda", cube).with("a.usda", &scene);
    assert_eq!(statuses(&project.check()), [Status::Faulty; 2]);
    // The flat piece is left with a fault of its own.
    let report = project.fix(false);
    assert_eq!(
        (statuses(&report), faults(&report)),
        (vec![Status::Verified, Status::Faulty], vec!["bake-mismatch"])
    );
    assert_eq!(project.text("a.usda"), scene);
}

#[test]
fn an_asset_that_shows_no_signs_does_not_hold_up_the_fix_of_a_shared_material() {
    let project = green_reversed();
    let (cube, [smooth, flat]) = (project.text("a.usda"), pieces().map(|prim| format!("#usda 1.0\n{prim}")));
    let project = project.with("cube.usda", cube).with("a.usda", &smooth).with("flat.usda", flat);
    assert_eq!(statuses(&project.fix(false)), [Status::Verified]);
    assert_eq!(project.text("a.usda"), smooth);
}
