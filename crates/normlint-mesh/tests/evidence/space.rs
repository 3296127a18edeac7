use glam::{Vec2, Vec3};
use normlint_fixtures::Relief;
use normlint_mesh::{
    Axes, ConvertError, Evidence, Interpolation, MapOnMesh, Mesh, Normals, Polygons, Primvar, Space,
};
use normlint_texture::Image;

use crate::surfaces::{Model, SIZE, image, read, rectangle, square, vector};

const GRID: i32 = 16;

/// A patch of the unit sphere, from the plane X = 0 toward +X.
fn on_sphere(uv: Vec2) -> Vec3 {
    let (longitude, latitude) = (uv.x * 2.0, (uv.y - 0.5) * 2.0);
    Vec3::new(latitude.cos() * longitude.sin(), latitude.sin(), latitude.cos() * longitude.cos())
}

/// The patch after a linear `change` of space, which reverses its winding if it is a reflection.
fn patch(change: impl Fn(Vec3) -> Vec3) -> Model {
    let uvs = (0..GRID * GRID).map(|i| Vec2::new((i % GRID) as f32, (i / GRID) as f32) / (GRID - 1) as f32);
    let points: Vec<[f32; 3]> = uvs.clone().map(|uv| change(on_sphere(uv)).into()).collect();
    let quads = (0..GRID * (GRID - 1)).filter(|i| i % GRID != GRID - 1);
    let indices: Vec<i32> = quads.flat_map(|i| [i, i + 1, i + GRID + 1, i + GRID]).collect();
    let mut polygons = Polygons::new(points.clone(), vec![4; indices.len() / 4], indices);
    polygons.left_handed = change(Vec3::X).cross(change(Vec3::Y)).dot(change(Vec3::Z)) < 0.0;
    polygons.normals = Normals::Authored(Primvar::new(Interpolation::Vertex, points));
    Model { polygons, uvs: Primvar::new(Interpolation::Vertex, uvs.map(Into::into).collect()) }
}

fn mesh(model: &Model) -> Mesh {
    model.shape().mesh(None, Some((&model.uvs).into()), None).unwrap()
}

fn bumps(strength: f32) -> Image {
    let normals = Relief::bumps(1, SIZE as usize, SIZE as usize).scaled(strength).normals();
    image(|x, y| normals[(y * SIZE + x) as usize].into())
}

fn baked(model: &Model, axes: Axes) -> Image {
    MapOnMesh::new(&bumps(0.4), &[&mesh(model)]).to_object_space(axes).unwrap().image().clone()
}

fn space(model: &Model, map: &Image) -> Option<Space> {
    read(&model.probes(), |x, y| vector(map, x, y)).solve_space().unwrap().space()
}

#[test]
fn a_bake_far_from_flat_is_still_in_tangent_space() {
    let model = Model::tetrahedron();
    assert_eq!(space(&model, &model.bake()), Some(Space::Tangent));
    assert_eq!(space(&model, &model.object_space_bake()), Some(Space::Object));
}

#[test]
fn a_map_of_a_models_front_is_in_object_space_and_an_overly_strong_one_is_not() {
    let front = patch(|point| point.rotate_y(-1.0));
    assert_eq!(space(&front, &baked(&front, Axes::IDENTITY)), Some(Space::Object));
    assert_eq!(space(&front, &bumps(0.4)), Some(Space::Tangent));
    assert_eq!(space(&Model::tetrahedron(), &bumps(3.0)), Some(Space::Tangent));
}

#[test]
fn a_leaning_map_that_matches_a_tilted_plane_is_not_taken_for_object_space() {
    let tilt = |point: Vec3| point.rotate_x(0.2).rotate_y(0.4);
    let mut polygons = square();
    polygons.points.iter_mut().for_each(|point| *point = tilt(Vec3::from(*point)).into());
    let plane = Model { polygons, uvs: rectangle([0.0; 2], [1.0; 2]) };
    assert_eq!(space(&plane, &image(|_, _| tilt(Vec3::Z))), None);
}

#[test]
fn mirrored_halves_that_share_texels_are_solved_and_converted_whichever_was_baked() {
    let halves = [patch(|point| point), patch(|point| point.reflect(Vec3::X))];
    let (meshes, truth) = (halves.each_ref().map(mesh), bumps(0.4));
    let meshes = meshes.each_ref();
    // A bake of the mirrored half is a bake of the other with X reversed, and is named so.
    for (half, named) in halves.iter().zip(["-r+b-g", "+r+b-g"]) {
        let axes = "-r+b-g".parse().unwrap();
        let source = baked(half, axes);
        let map = MapOnMesh::new(&source, &meshes);
        let solved = Evidence::gather(&map).solve().unwrap().axes().unwrap();
        assert_eq!(solved.to_string(), named);
        for axes in [axes, solved] {
            let converted = map.to_tangent_space(axes).unwrap();
            let angle = |i| {
                vector(converted.image(), i % SIZE, i / SIZE).angle_between(vector(
                    &truth,
                    i % SIZE,
                    i / SIZE,
                ))
            };
            assert!((0..SIZE * SIZE).all(|i| angle(i).to_degrees() < 1.0));
        }
    }
}

#[test]
fn an_overlap_of_mirrored_uvs_on_a_surface_that_is_no_mirror_image_is_refused() {
    let (right, askew) = (patch(|point| point), patch(|point| point.reflect(Vec3::X).rotate_z(0.6)));
    let source = baked(&right, Axes::IDENTITY);
    let result = MapOnMesh::new(&source, &[&mesh(&right), &mesh(&askew)]).to_tangent_space(Axes::IDENTITY);
    assert!(matches!(result, Err(ConvertError::Overlap { .. })));
}
