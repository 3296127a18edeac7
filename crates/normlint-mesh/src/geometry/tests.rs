use glam::{Vec2, Vec3};
use proptest::prelude::*;

use super::*;
use crate::Interpolation::{Constant, FaceVarying, Uniform, Varying, Vertex};

/// Two unit squares side by side, facing +Z. Points 0 to 2 are the bottom row.
fn two_squares() -> Polygons {
    let points = (0..6).map(|i| [(i % 3) as f32, (i / 3) as f32, 0.0]).collect();
    Polygons::new(points, vec![4, 4], vec![0, 1, 4, 3, 1, 2, 5, 4])
}

fn mesh(polygons: Polygons, uvs: &Primvar<[f32; 2]>) -> Mesh {
    Shape::new(polygons).unwrap().mesh(None, Some(uvs.into()), None).unwrap()
}

fn untextured(polygons: Polygons) -> Mesh {
    Shape::new(polygons).unwrap().mesh(None, None, None).unwrap()
}

/// UVs for `two_squares` with these U values in its three columns.
fn columns(u: [f32; 3]) -> Primvar<[f32; 2]> {
    Primvar::new(Vertex, (0..6).map(|i| [u[i % 3], (i / 3) as f32]).collect())
}

#[track_caller]
fn assert_frames(mesh: &Mesh, triangle: usize, expected: [Vec3; 3]) {
    for Frame { tangent, bitangent, normal } in mesh.triangle(triangle).map(|vertex| vertex.frame) {
        let found = [tangent, bitangent, normal];
        assert!((0..3).all(|axis| found[axis].abs_diff_eq(expected[axis], 1e-5)), "{found:?}");
    }
}

fn areas(mesh: &Mesh) -> Vec<f32> {
    let area = |[a, b, c]: [Vec3; 3]| (b - a).cross(c - a).z / 2.0;
    mesh.each_triangle().map(|corners| area(corners.map(|corner| corner.position))).collect()
}

#[test]
fn a_mirrored_island_keeps_its_own_tangents_on_the_mirror_line() {
    let mesh = mesh(two_squares(), &columns([0.0, 1.0, 0.0]));
    assert_frames(&mesh, 0, [Vec3::X, Vec3::Y, Vec3::Z]);
    assert_frames(&mesh, 3, [Vec3::NEG_X, Vec3::Y, Vec3::Z]);
}

#[test]
fn tangents_split_at_a_seam() {
    let square = vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let mesh = mesh(two_squares(), &Primvar::indexed(FaceVarying, square, vec![0, 1, 2, 3, 3, 0, 1, 2]));
    assert_frames(&mesh, 0, [Vec3::X, Vec3::Y, Vec3::Z]);
    assert_frames(&mesh, 3, [Vec3::Y, Vec3::NEG_X, Vec3::Z]);
}

#[test]
fn a_face_without_uv_area_borrows_its_neighbors_tangent() {
    let mesh = mesh(two_squares(), &columns([1.0, 0.0, 0.0]));
    assert_eq!(mesh.triangle(2)[0].frame.tangent, Vec3::NEG_X);
}

#[test]
fn tangents_follow_the_transformed_coordinates() {
    let primvar = columns([0.0, 1.0, 2.0]);
    let transform = UvTransform::new([2.0, 3.0], 90.0, [10.0, 5.0]);
    let mesh = Shape::new(two_squares())
        .unwrap()
        .mesh(None, Some(Uvs { primvar: &primvar, transform }), None)
        .unwrap();
    assert!(mesh.triangle(0)[2].uv.abs_diff_eq(Vec2::new(7.0, 7.0), 1e-5));
    assert_frames(&mesh, 0, [Vec3::NEG_Y, Vec3::X, Vec3::Z]);
}

#[test]
fn a_transform_is_the_same_from_its_rows() {
    assert_eq!(
        UvTransform::from_rows([[2.0, 0.0, 4.0], [0.0, 3.0, 5.0]]),
        UvTransform::new([2.0, 3.0], 0.0, [4.0, 5.0])
    );
}

#[test]
fn left_handed_faces_point_the_other_way() {
    for normals in [Normals::Flat, Normals::Smooth] {
        let polygons = Polygons { left_handed: true, normals, ..two_squares() };
        assert_frames(&mesh(polygons, &columns([0.0, 1.0, 2.0])), 0, [Vec3::X, Vec3::Y, Vec3::NEG_Z]);
    }
}

#[test]
fn smooth_normals_halve_a_fold_and_flat_ones_keep_it() {
    let normal_on_fold = |normals| {
        let mut polygons = Polygons { normals, ..two_squares() };
        (polygons.points[2], polygons.points[5]) = ([1.0, 0.0, -1.0], [1.0, 1.0, -1.0]);
        untextured(polygons).triangle(2)[0].frame.normal
    };
    assert!(normal_on_fold(Normals::Smooth).abs_diff_eq(Vec3::new(1.0, 0.0, 1.0).normalize(), 1e-6));
    assert_eq!(normal_on_fold(Normals::Flat), Vec3::X);
}

#[test]
fn each_interpolation_picks_its_own_element() {
    // The last corner of the second face is corner 7, at point 4.
    for (interpolation, length, element) in
        [(Constant, 1, 0), (Uniform, 2, 1), (Varying, 6, 4), (Vertex, 6, 4), (FaceVarying, 8, 7)]
    {
        let values: Vec<[f32; 2]> = (0..length).map(|i| [i as f32, 0.0]).collect();
        let last_u = |primvar| mesh(two_squares(), &primvar).triangle(3)[2].uv.x as i32;
        assert_eq!(last_u(Primvar::new(interpolation, values.clone())), element);
        assert_eq!(
            last_u(Primvar::indexed(interpolation, values, (0..length).rev().collect())),
            length - 1 - element
        );
    }
}

#[test]
fn a_concave_polygon_is_covered_exactly_from_any_first_corner() {
    let outline = [[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]]
        .map(|[x, y]| [x as f32, y as f32, 0.0]);
    for first in 0..8 {
        let areas = areas(&untextured(Polygons::new(
            outline.into(),
            vec![8],
            (first..first + 8).map(|i| i % 8).collect(),
        )));
        assert!(areas.iter().all(|&area| area >= 0.0));
        assert_eq!(areas.iter().sum::<f32>(), 7.0);
    }
}

#[test]
fn a_convex_polygon_loses_every_second_corner_first() {
    let hexagon: Vec<Vec3> = (0..6).map(|i| Vec2::from_angle(i as f32).extend(0.0)).collect();
    assert_eq!(triangulate(&hexagon), [[5, 0, 1], [1, 2, 3], [3, 4, 5], [5, 1, 3]]);
}

#[test]
fn a_face_has_the_same_frames_alone_as_among_thousands_of_unwelded_ones() {
    const SIDE: usize = 70;
    let at = |quad: usize| {
        let origin = Vec2::new((quad % SIDE) as f32, (quad / SIDE) as f32);
        [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|corner| origin + corner)
    };
    let corners = (0..SIDE * SIDE).flat_map(at);
    let uvs = corners.clone().map(|at| [at.x, at.y + 0.3 * at.x.sin() * at.y.cos()]).collect();
    let points = corners.map(|at| at.extend(0.0).into()).collect();
    let polygons =
        Polygons::new(points, vec![4; SIDE * SIDE], (0..4 * SIDE * SIDE).map(|i| i as i32).collect());
    let (shape, uvs) = (Shape::new(polygons).unwrap(), Primvar::new(Vertex, uvs));
    let mesh = |faces: Option<&[i32]>| shape.mesh(faces, Some((&uvs).into()), None).unwrap();
    let whole = mesh(None);
    for face in [0, 4095, 4096] {
        assert_eq!(mesh(Some(&[face as i32])).triangle(1), whole.triangle(2 * face + 1));
    }
}

#[test]
fn a_fan_of_thousands_of_triangles_gets_its_frames() {
    const RIM: i32 = 5000;
    let rim = (0..RIM).map(|i| Vec2::from_angle(i as f32 / RIM as f32 * std::f32::consts::TAU));
    let uvs: Vec<[f32; 2]> = rim.chain([Vec2::ZERO]).map(Into::into).collect();
    let points = uvs.iter().map(|&[u, v]| [-v, u, 0.0]).collect();
    let indices = (0..RIM).flat_map(|i| [RIM, i, (i + 1) % RIM]).collect();
    let mesh = mesh(Polygons::new(points, vec![3; RIM as usize], indices), &Primvar::new(Vertex, uvs));
    assert!(mesh.vertices.iter().all(|vertex| vertex.frame.tangent.abs_diff_eq(Vec3::Y, 1e-3)));
}

#[test]
fn holes_and_faces_outside_the_subset_are_left_out() {
    let shape = Shape::new(Polygons { holes: vec![0], ..two_squares() }).unwrap();
    let triangles = |faces| shape.mesh(faces, None, None).unwrap().triangle_count();
    assert_eq!([None, Some(&[0][..]), Some(&[1, 1][..])].map(triangles), [2, 0, 2]);
}

#[test]
fn inconsistent_arrays_are_named() {
    let error = |polygons| Shape::new(polygons).unwrap_err().to_string();
    assert_eq!(
        error(Polygons { face_vertex_counts: vec![4, 3], ..two_squares() }),
        "the face vertex counts add up to 7, but there are 8 face vertex indices"
    );
    assert_eq!(
        error(Polygons { face_vertex_counts: vec![9, -1], ..two_squares() }),
        "face 1 has a vertex count of -1"
    );
    assert_eq!(
        error(Polygons { holes: vec![2], ..two_squares() }),
        "hole index 2 is out of range for 2 elements"
    );
    assert_eq!(
        error(Polygons {
            normals: Normals::Authored(Primvar::new(FaceVarying, vec![[0.0; 3]; 6])),
            ..two_squares()
        }),
        "faceVarying interpolation needs 8 normal values, but there are 6"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_polygon_gets_orthonormal_frames(
        corners in prop::collection::vec((prop::array::uniform3(awkward()), prop::array::uniform2(awkward())), 0..9),
    ) {
        let (count, (points, uvs)) = (corners.len() as i32, corners.into_iter().unzip());
        let polygons = Polygons { normals: Normals::Smooth, ..Polygons::new(points, vec![count], (0..count).collect()) };
        for vertex in mesh(polygons, &Primvar::new(Vertex, uvs)).vertices {
            let Frame { tangent, bitangent, normal } = vertex.frame;
            prop_assert!((tangent.cross(bitangent).dot(normal).abs() - 1.0).abs() < 1e-3, "{:?}", vertex.frame);
        }
    }
}

fn awkward() -> impl Strategy<Value = f32> {
    prop_oneof![30 => (-1..3).prop_map(|i| i as f32), 1 => prop::sample::select(&[f32::NAN, f32::MAX, 1e-30][..])]
}
