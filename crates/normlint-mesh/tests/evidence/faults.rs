use normlint_mesh::Interpolation::{Constant, FaceVarying, Uniform, Vertex};
use normlint_mesh::{
    BoundFaces, MeshError, Normals, NormalsFault, Polygons, Primvar, Shape, UvFault, UvReach, UvTransform,
    Uvs,
};

use crate::surfaces::{Model, rectangle, square};

const UP: [f32; 3] = [0.0, 0.0, 1.0];
const DOWN: [f32; 3] = [0.0, 0.0, -1.0];

/// A unit square, and beside it a face nine times as large.
fn small_and_large() -> Polygons {
    let points = [0.0, 1.0].into_iter().flat_map(|y| [0.0, 1.0, 10.0].map(|x| [x, y, 0.0])).collect();
    Polygons::new(points, vec![4, 4], vec![0, 1, 4, 3, 1, 2, 5, 4])
}

fn with_faces<T>(polygons: Polygons, subset: Option<&[i32]>, ask: impl FnOnce(&BoundFaces) -> T) -> T {
    ask(&BoundFaces::new(&Shape::as_rendered(polygons, false).unwrap(), subset).unwrap())
}

fn reach(uvs: Uvs<'_>) -> UvReach {
    with_faces(square(), None, |faces| faces.mapped(uvs).unwrap().reach([256; 2]))
}

fn normals_fault(mut polygons: Polygons, normals: Primvar<[f32; 3]>) -> Option<NormalsFault> {
    polygons.normals = Normals::Authored(normals);
    with_faces(polygons, None, |faces| faces.normals_fault())
}

#[test]
fn coordinates_that_place_nothing_are_named() {
    let fault =
        |uvs: Primvar<[f32; 2]>| with_faces(square(), None, |faces| faces.mapped((&uvs).into()).err());
    let good = rectangle([0.0; 2], [1.0; 2]).values;
    assert_eq!(fault(Primvar::new(Vertex, good.repeat(2))), None);
    assert!(matches!(
        fault(Primvar::new(Vertex, good[..3].into())),
        Some(UvFault::Arrays(MeshError::PrimvarLength { expected: 4, found: 3, .. }))
    ));
    assert!(matches!(
        fault(Primvar::indexed(FaceVarying, good.clone(), vec![0, 1, 2, 4])),
        Some(UvFault::Arrays(MeshError::IndexOutOfRange { index: 4, .. }))
    ));
    assert_eq!(fault(Primvar::new(Constant, good)), Some(UvFault::Interpolation(Constant)));
    assert_eq!(fault(rectangle([0.5; 2], [0.5; 2])), Some(UvFault::AllEqual));
    assert_eq!(fault(rectangle([0.0, 0.5], [1.0, 0.5])), Some(UvFault::NoArea { share: 1.0 }));
}

#[test]
fn faces_without_uv_area_count_by_their_surface_and_only_where_bound() {
    let is_faulty = |u: [f32; 3], subset| {
        let uvs = Primvar::new(Vertex, [0.0, 1.0].into_iter().flat_map(|v| u.map(|u| [u, v])).collect());
        with_faces(small_and_large(), subset, |faces| faces.mapped((&uvs).into()).is_err())
    };
    assert!(!is_faulty([0.0, 0.0, 1.0], None));
    assert!(is_faulty([0.0, 1.0, 1.0], None));
    assert!(!is_faulty([0.0, 1.0, 1.0], Some(&[0])));
}

#[test]
fn the_share_outside_is_taken_on_each_axis_after_the_transform() {
    let primvar = rectangle([0.0; 2], [1.0; 2]);
    let mut uvs = Uvs::from(&primvar);
    uvs.transform = UvTransform::new([4.0, 2.0], 0.0, [0.0, -1.0]);
    let reach = reach(uvs);
    let found = [reach.outside_u, reach.outside_v, reach.outside, reach.beyond_tiles, reach.tiles[&1004]];
    assert!(found.iter().zip([0.75, 0.5, 0.875, 0.5, 0.125]).all(|(a, b)| (a - b).abs() < 0.02), "{reach:?}");
    assert_eq!(Vec::from_iter(reach.tiles.into_keys()), [1001, 1002, 1003, 1004]);
}

#[test]
fn a_hair_outside_is_inside() {
    let reach = reach((&rectangle([-0.003; 2], [1.003; 2])).into());
    assert_eq!((reach.outside, reach.beyond_tiles), (0.0, 0.0));
    assert_eq!(Vec::from_iter(reach.tiles.into_keys()), [1001]);
}

#[test]
fn bad_normals_are_named() {
    let fault = |normal, count| normals_fault(square(), Primvar::new(Vertex, vec![normal; count]));
    assert_eq!(fault(UP, 4), None);
    assert!(matches!(fault(UP, 3), Some(NormalsFault::Dropped(MeshError::PrimvarLength { .. }))));
    assert_eq!(fault([0.0; 3], 4), Some(NormalsFault::Zero { share: 1.0 }));
    assert_eq!(fault(DOWN, 4), Some(NormalsFault::AgainstWinding { share: 1.0 }));
}

#[test]
fn left_handed_faces_foliage_and_a_few_strays_are_no_fault() {
    let mut left_handed = square();
    left_handed.left_handed = true;
    assert_eq!(normals_fault(left_handed, Primvar::new(Constant, vec![DOWN])), None);
    let two_sided = Polygons::new(square().points, vec![4, 4], vec![0, 1, 2, 3, 3, 2, 1, 0]);
    assert_eq!(normals_fault(two_sided, Primvar::new(Constant, vec![UP])), None);
    assert_eq!(normals_fault(square(), Primvar::new(Constant, vec![[0.0, 1.0, -0.1]])), None);
    assert_eq!(normals_fault(small_and_large(), Primvar::new(Uniform, vec![[0.0; 3], UP])), None);
}

#[test]
fn hard_edges_are_unlike_what_subdivision_gives_and_smooth_normals_are_not() {
    let polygons = Model::tetrahedron().polygons;
    let share = |normals| {
        let mut polygons = polygons.clone();
        polygons.normals = normals;
        with_faces(polygons, None, |faces| faces.share_unlike_smooth())
    };
    let away_from = |point: usize| polygons.points[point].map(|part| -part);
    assert!(
        share(Normals::Authored(Primvar::new(Uniform, [3, 2, 1, 0].map(away_from).into()))).unwrap() > 0.8
    );
    assert_eq!(share(Normals::Smooth), None);
    let mut plane = square();
    plane.normals = Normals::Authored(Primvar::new(Constant, vec![[0.1, 0.0, 1.0]]));
    assert_eq!(with_faces(plane, None, |faces| faces.share_unlike_smooth()), None);
}
