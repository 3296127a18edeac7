//! Whatever is kept between runs, the report is that of a run with no cache.

use normlint_check::{Cache, Configs};

use super::meshes::{TILED, UV, without_tile_1002};
use super::*;

/// Checks with the cache in `store` twice, so that the second run finds what the first has kept.
#[track_caller]
fn checked(project: &Project, store: &Project) -> Report {
    let checker = || Configs::nearest().into_checker();
    let expected = checker().check(&project.assets);
    for run in ["first", "second"] {
        let cached = checker().with_cache(Cache::at(&store.path("cache"))).check(&project.assets);
        assert_eq!(serde_json::json!(cached), serde_json::json!(expected), "the {run} run differs");
    }
    expected
}

#[test]
fn each_change_to_a_mesh_or_its_placement_is_seen() {
    let store = Project::new();
    let with = |uv: &str, lines: &str, inputs: &str| {
        let layer = one_material("./n.png", &format!("{}\n{inputs}", as_opengl())).replace(UV, uv);
        let layer = layer.replace("rel material", &format!("{lines}\nrel material"));
        faults(&checked(&Project::new().with("n.png", opengl().png()).with("a.usda", layer), &store))
    };
    let down =
        |interpolation| format!("normal3f[] normals = [(0, 0, -1)] (interpolation = \"{interpolation}\")");
    let left_handed = "\nuniform token orientation = \"leftHanded\"";
    let taken = "def GeomSubset \"All\" {\nint[] indices = [0]\nrel material:binding = </Asset/Other>\n}";
    for (uv, lines, inputs, expected) in [
        (UV, "", "", None),
        (TILED, "", "", Some("uv-outside-texture")),
        (TILED, "", "token inputs:wrapS = \"repeat\"", None),
        (TILED, "int[] holeIndices = [0]", "", None),
        (TILED, taken, "", None),
        (UV, "int[] primvars:st:indices = [0, 0, 0, 0]", "", Some("missing-uv")),
        (UV, &down("constant"), "", Some("bad-mesh-normals")),
        (UV, &(down("constant") + left_handed), "", None),
        (UV, &(down("vertex") + left_handed), "", Some("bad-mesh-normals")),
    ] {
        assert_eq!(with(uv, lines, inputs), Vec::from_iter(expected), "{uv} {lines} {inputs}");
    }
}

#[test]
fn a_tile_that_comes_or_goes_is_seen() {
    let project = without_tile_1002();
    assert_eq!(faults(&checked(&project, &project)), ["uv-outside-texture"]);
    let project = project.with("n.1002.png", opengl().png());
    assert_eq!(faults(&checked(&project, &project)), CLEAN);
}

#[test]
fn known_faces_are_read_after_all_for_a_measurement_that_is_not_known() {
    let project = Project::new()
        .with("a.usda", include_str!("../../../../fixtures/baked/cube.usda"))
        .with("opengl.png", include_bytes!("../../../../fixtures/baked/opengl.png"));
    checked(&project, &project);
    let project = project.with("normlint.toml", "[[texture]]\npaths = [\"*.png\"]\nz-range = \"signed\"\n");
    let report = checked(&project, &project);
    assert!(report.assets[0].normal_maps[0].evidence.contains(&normlint_check::Witness::Mesh));
}
