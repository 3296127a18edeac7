//! Right maps on meshes that are not the ones that were baked.

use normlint_fixtures::BakedBox;

use super::*;

const RULE: &str = "bake-mismatch";

fn project(mesh: BakedBox, map: Pixels) -> Project {
    Project::new().with("a.usda", mesh.layer("./n.png")).with("n.png", map.png())
}

/// The title and the degrees of the only finding, which has no fix.
fn only_finding(project: &Project) -> (String, f32) {
    let report = project.fix(true);
    assert_eq!(
        (faults(&report), statuses(&report), report.written.len()),
        (vec![RULE], vec![Status::Faulty], 0)
    );
    (report.findings[0].title.clone(), report.findings[0].degrees.unwrap())
}

#[test]
fn the_finding_names_the_normals_of_the_bake_in_either_handedness() {
    for (mesh, bake, words) in [
        (BakedBox::Flat, BakedBox::Smooth, "for smooth normals"),
        (BakedBox::Smooth, BakedBox::Flat, "for flat normals"),
    ] {
        let (title, degrees) = only_finding(&project(mesh, bake.map()));
        assert!(title.contains(words) && (25.0..45.0).contains(&degrees), "{title}: {degrees}");
        let directx = bake.map().map(|[red, green, blue]| [red, 1.0 - green, blue]);
        assert!(project(mesh, directx).faults().contains(&RULE));
    }
}

#[test]
fn a_mesh_that_lost_its_normals_is_subdivided() {
    // The sides share their points, as a subdivided cube's do.
    let welded = |layer: &str| {
        let (head, rest) = layer.split_once("faceVertexIndices = [").unwrap();
        let points: Vec<_> = layer
            .lines()
            .find(|line| line.contains("points ="))
            .unwrap()
            .split('(')
            .skip(1)
            .map(|it| it.split(')').next())
            .collect();
        let indices: Vec<_> =
            points.iter().map(|point| points.iter().position(|other| other == point).unwrap()).collect();
        format!("{head}faceVertexIndices = {indices:?}{}", rest.split_once(']').unwrap().1)
            .replace("\"vertex\"", "\"faceVarying\"")
    };
    let project = project(BakedBox::Flat, BakedBox::Flat.map()).edited(welded);
    assert_eq!(project.faults(), CLEAN);
    let (title, _) = only_finding(
        &project.edited(|layer| layer.replace("uniform token subdivisionScheme = \"none\"", "")),
    );
    assert!(title.contains("has no normals, so USD subdivides it"), "{title}");
}

#[test]
fn quads_that_were_split_the_other_way_are_noticed() {
    let project = project(BakedBox::Smooth, BakedBox::Smooth.map()).edited(|layer| {
        let quads = Vec::from_iter(0..24);
        let triangles: Vec<_> =
            quads.chunks(4).flat_map(|quad| [0, 1, 3, 1, 2, 3].map(|at| quad[at])).collect();
        layer
            .replace(&format!("{quads:?}"), &format!("{triangles:?}"))
            .replace("[4, 4, 4, 4, 4, 4]", &format!("{:?}", [3; 12]))
    });
    assert!(only_finding(&project).0.contains("on the other diagonal"));
}

#[test]
fn a_tiling_or_flat_map_was_baked_for_no_mesh() {
    for mesh in [BakedBox::Flat, BakedBox::Smooth] {
        for strength in [0.0, 0.2, 1.0] {
            assert_eq!(project(mesh, relief().scaled(strength).encode(Encoding::OPENGL)).faults(), CLEAN);
        }
    }
}
