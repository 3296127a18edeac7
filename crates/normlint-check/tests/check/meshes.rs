//! Faults of the mesh or the placement that spoil a right map, and the texels that count.

use super::*;

pub(crate) const UV: &str = "[(0, 0), (1, 0), (1, 1), (0, 1)]";
const LEFT: &str = "[(0, 0), (0.45, 0), (0.45, 1), (0, 1)]";
const RIGHT: &str = "[(0.55, 0), (1, 0), (1, 1), (0.55, 1)]";
pub(crate) const TILED: &str = "[(0, 0), (3, 0), (3, 1), (0, 1)]";
const OUTSIDE: &str = "uv-outside-texture";

fn with_uv(uv: &str, inputs: &str) -> Project {
    Project::of(opengl(), &format!("{}\n{inputs}", as_opengl())).edited(|layer| layer.replace(UV, uv))
}

fn with_lines(lines: &str) -> Project {
    Project::of(opengl(), &as_opengl())
        .edited(|layer| layer.replace("rel material", &format!("{lines}\nrel material")))
}

fn normals(vector: &str, count: usize) -> String {
    format!("normal3f[] normals = [{}] (interpolation = \"vertex\")", vec![vector; count].join(", "))
}

/// OpenGL on the left, and DirectX on the right.
fn halves() -> Pixels {
    let (mut map, right) = (opengl(), directx());
    let width = map.width;
    map.colours
        .iter_mut()
        .zip(right.colours)
        .enumerate()
        .filter(|(at, _)| at % width >= width / 2)
        .for_each(|(_, (texel, other))| *texel = other);
    map
}

#[test]
fn faces_outside_need_a_wrap_mode_on_that_axis() {
    assert_eq!(with_uv(TILED, "").faults(), [OUTSIDE]);
    assert_eq!(with_uv(TILED, "token inputs:wrapT = \"repeat\"").faults(), [OUTSIDE]);
    assert_eq!(with_uv(TILED, "token inputs:wrapS = \"black\"").faults(), [OUTSIDE]);
    for mode in ["repeat", "mirror", "clamp"] {
        assert_eq!(with_uv(TILED, &format!("token inputs:wrapS = \"{mode}\"")).faults(), CLEAN);
    }
    assert_eq!(with_uv("[(-0.001, 0), (1.001, 0), (1, 1), (0, 1)]", "").faults(), CLEAN);
}

pub(crate) fn without_tile_1002() -> Project {
    let project = with_uv(TILED, "").edited(|layer| layer.replace("n.png", "n.<UDIM>.png"));
    project.with("n.1001.png", opengl().png()).with("n.1003.png", opengl().png())
}

#[test]
fn a_tile_that_faces_lie_on_must_be_there() {
    let project = without_tile_1002();
    let report = project.check();
    assert_eq!(faults(&report), [OUTSIDE]);
    assert!(report.findings[0].message.contains("lies on 1002."), "{}", report.findings[0].message);
    assert_eq!(project.with("n.1002.png", opengl().png()).faults(), CLEAN);
}

#[test]
fn coordinates_must_be_enough_and_have_area() {
    for uv in [
        "[]",
        "[(0, 0), (1, 0), (1, 1)]",
        "[(0, 0), (0, 0), (0, 0), (0, 0)]",
        "[(0, 0), (1, 1), (1, 1), (0, 0)]",
    ] {
        assert_eq!(with_uv(uv, "").faults(), ["missing-uv"], "{uv}");
    }
}

#[test]
fn normals_must_fit_the_mesh_and_its_winding() {
    for (vector, count) in [("(0, 0, 1)", 3), ("(0, 0, 0)", 4), ("(0, 0, -1)", 4)] {
        assert_eq!(with_lines(&normals(vector, count)).faults(), ["bad-mesh-normals"], "{vector}");
    }
    let left_handed = format!("{}\nuniform token orientation = \"leftHanded\"", normals("(0, 0, -1)", 4));
    assert_eq!(with_lines(&left_handed).faults(), CLEAN);
}

#[test]
fn subdivision_draws_a_note_only_where_it_changes_the_normals() {
    let subdivided = |vector| {
        with_lines(&normals(vector, 4)).edited(|layer| layer.replace("\"none\"", "\"catmullClark\""))
    };
    assert_eq!(subdivided("(0.6, 0, 0.8)").notes(), ["bad-mesh-normals"]);
    assert_eq!(subdivided("(0, 0, 1)").notes(), CLEAN);
}

#[test]
fn meshes_that_share_a_fault_share_its_finding() {
    let project = with_lines(&normals("(0, 0, 0)", 4)).edited(|layer| {
        let (start, end) = (layer.find("def Mesh").unwrap(), layer.rfind('}').unwrap());
        let copies: String =
            (0..5).map(|at| layer[start..end].replace("Shape", &format!("Copy{at}"))).collect();
        [&layer[..end], &copies, "}\n"].concat()
    });
    let findings = project.check().findings;
    assert_eq!(findings.iter().map(|finding| finding.meshes.len()).collect::<Vec<_>>(), [6]);
}

#[test]
fn only_the_faces_of_the_bound_subset_count() {
    let two_quads = |faces: &str| {
        Project::of(opengl(), &as_opengl()).edited(|layer| {
            let subset = format!("def GeomSubset \"Part\" {{\nint[] indices = {faces}\nrel material:binding = </Asset/Material>\n}}");
            layer
                .replace("[4]", "[4, 4]")
                .replace("[0, 1, 2, 3]", "[0, 1, 2, 3, 0, 1, 2, 3]")
                .replace(&format!("{UV} (interpolation = \"vertex\")"), &format!("{} (interpolation = \"faceVarying\")", [UV, TILED].concat().replace("][", ", ")))
                .replace("rel material:binding = </Asset/Material>", &subset)
        })
    };
    assert_eq!(two_quads("[0]").faults(), CLEAN);
    assert_eq!(two_quads("[1]").faults(), [OUTSIDE]);
}

#[test]
fn a_mesh_whose_arrays_disagree_is_said_to_be_unchecked() {
    let project =
        Project::of(directx(), &as_opengl()).edited(|layer| layer.replace("[0, 1, 2, 3]", "[0, 1, 2, 9]"));
    assert_eq!((project.faults(), project.notes()), (vec![MISMATCH], vec!["unchecked-material"]));
}

#[test]
fn each_user_of_an_atlas_is_judged_by_its_own_texels() {
    let user = |uv, inputs: String| one_material("./n.png", &inputs).replace(UV, uv);
    let project = Project::of(halves(), &as_opengl())
        .with("left.usda", user(LEFT, as_opengl()))
        .with("right.usda", user(RIGHT, as_directx()))
        .with("wrong.usda", user(RIGHT, as_opengl()))
        .checking(&["a.usda", "left.usda", "right.usda", "wrong.usda"]);
    let report = project.check();
    assert_eq!(statuses(&report), [Status::Faulty, Status::Verified, Status::Verified, Status::Faulty]);
    assert_eq!(faults(&report), ["mixed-handedness", MISMATCH]);
    // The first user of an image streams it and the others hold it, which must not show.
    for (asset, together) in project.assets.iter().zip(&report.assets) {
        let alone = Checker::new(Settings::default()).check(std::slice::from_ref(asset));
        assert_eq!(
            alone.assets[0].normal_maps[0].textures[0].measured,
            together.normal_maps[0].textures[0].measured
        );
    }
}
