//! The solver and the conversions, against a sphere whose normals are known in closed form.

use std::f32::consts::{PI, TAU};

use glam::Vec3;
use normlint_fixtures::Relief;
use normlint_mesh::{
    Axes, ConvertError, Evidence, Interpolation, MapOnMesh, Mesh, Placement, Polygons, Primvar, Shape,
    Solution, Space, Undecided,
};
use normlint_texture::Image;

use crate::surfaces::vector;

const SIZE: u32 = 96;

fn image(vector: impl Fn(u32, u32) -> Vec3) -> Image {
    Image::from_fn(SIZE, SIZE, |x, y| (vector(x, y) * 0.5 + 0.5).extend(1.0).into())
}

fn bumps() -> Image {
    let normals = Relief::bumps(1, SIZE as usize, SIZE as usize).scaled(0.4).normals();
    image(|x, y| normals[(y * SIZE + x) as usize].into())
}

fn baked_on_sphere(axes: Axes) -> Image {
    let bumps = bumps();
    image(|x, y| {
        let (longitude, latitude) =
            (((x as f32 + 0.5) / SIZE as f32 - 0.5) * TAU, (0.5 - (y as f32 + 0.5) / SIZE as f32) * PI);
        let normal =
            Vec3::new(latitude.cos() * longitude.sin(), latitude.sin(), latitude.cos() * longitude.cos());
        let (east, tilt) = (Vec3::new(longitude.cos(), 0.0, -longitude.sin()), vector(&bumps, x, y));
        axes.to_channels((east * tilt.x + normal.cross(east) * tilt.y + normal * tilt.z).into()).into()
    })
}

/// A square that spans `right` and `up`, and shows the UVs from `low` to `high`.
fn square(right: Vec3, up: Vec3, low: [f32; 2], high: [f32; 2]) -> Mesh {
    let points = [Vec3::ZERO, right, right + up, up].map(Into::into).into();
    let uvs = Primvar::new(Interpolation::Vertex, vec![low, [high[0], low[1]], high, [low[0], high[1]]]);
    Shape::new(Polygons::new(points, vec![4], vec![0, 1, 2, 3]))
        .unwrap()
        .mesh(None, Some((&uvs).into()), None)
        .unwrap()
}

fn solve(image: &Image, meshes: &[&Mesh]) -> Solution {
    Evidence::gather(&MapOnMesh::new(image, meshes)).solve().unwrap()
}

fn mean_degrees(a: &Image, b: &Image) -> f32 {
    let angle = |i| vector(a, i % SIZE, i / SIZE).angle_between(vector(b, i % SIZE, i / SIZE)).to_degrees();
    (0..SIZE * SIZE).map(angle).sum::<f32>() / (SIZE * SIZE) as f32
}

#[test]
fn axes_name_the_channel_of_each_axis() {
    assert_eq!("-r+b-g".parse::<Axes>().unwrap().to_object([1.0, 2.0, 3.0]), [-1.0, 3.0, -2.0]);
    assert_eq!("+b-r+g".parse::<Axes>().unwrap().to_object([1.0, 2.0, 3.0]), [3.0, -1.0, 2.0]);
    assert!(["+r+r+b", "rgb", "+r+g", ""].iter().all(|text| text.parse::<Axes>().is_err()));
    assert_eq!(Axes::all().map(|axes| axes.to_string()).collect::<std::collections::BTreeSet<_>>().len(), 48);
}

#[test]
fn every_convention_is_solved() {
    let sphere = Mesh::sphere();
    for axes in Axes::all() {
        let solution = solve(&baked_on_sphere(axes), &[&sphere]);
        assert_eq!((solution.axes(), solution.space()), (Ok(axes), Some(Space::Object)));
        assert!(solution.margin > 0.3 && solution.fit > 0.9, "{solution:?}");
    }
}

#[test]
fn a_tangent_space_map_on_a_curved_mesh_is_recognized() {
    let solution = solve(&bumps(), &[&Mesh::sphere()]);
    assert_eq!(solution.space(), Some(Space::Tangent));
    assert!(matches!(solution.axes(), Err(Undecided::NoFit { .. })));
}

#[test]
fn a_flat_mesh_decides_neither_axes_nor_space() {
    let solution = solve(&bumps(), &[&square(Vec3::X, Vec3::NEG_Z, [0.0; 2], [1.0; 2])]);
    assert!(matches!(solution.axes(), Err(Undecided::Tie { .. })));
    assert_eq!(solution.space(), None);
}

#[test]
fn meshes_on_separate_udim_tiles_decide_together() {
    let axes: Axes = "+g-b-r".parse().unwrap();
    let walls =
        [(Vec3::X, Vec3::Y, [0.0, 0.0]), (Vec3::Y, Vec3::Z, [1.0, 0.0]), (Vec3::Z, Vec3::X, [1.0, 2.0])];
    let meshes = walls.map(|(right, up, low)| square(right, up, low, low.map(|c| c + 1.0)));
    let tiles = [(1001, Vec3::Z), (1002, Vec3::X), (1022, Vec3::Y)].map(|(udim, normal)| {
        let (tile, meshes) = (image(|_, _| axes.to_channels(normal.into()).into()), meshes.each_ref());
        let mut map = MapOnMesh::new(&tile, &meshes);
        map.placement = Placement::Tile(udim);
        assert!(mean_degrees(map.to_tangent_space(axes).unwrap().image(), &image(|_, _| Vec3::Z)) < 0.1);
        Evidence::gather(&map)
    });
    assert!(tiles[0].solve().unwrap().axes().is_err());
    assert_eq!((tiles[0] + tiles[1] + tiles[2]).solve().unwrap().axes(), Ok(axes));
}

#[test]
fn conversion_is_right_in_both_directions() {
    let (axes, sphere) = ("-r+b-g".parse().unwrap(), Mesh::sphere());
    let (tangent, object) = (bumps(), baked_on_sphere(axes));
    let to_tangent = MapOnMesh::new(&object, &[&sphere]).to_tangent_space(axes).unwrap();
    let to_object = MapOnMesh::new(&tangent, &[&sphere]).to_object_space(axes).unwrap();
    let errors = [mean_degrees(to_tangent.image(), &tangent), mean_degrees(to_object.image(), &object)];
    assert!(errors.iter().all(|&degrees| degrees < 0.3), "{errors:?}");
}

#[test]
fn an_island_is_padded_and_the_rest_is_flat() {
    let tilted = Vec3::new(0.6, 0.0, 0.8);
    let island = square(Vec3::X, Vec3::Y, [0.25; 2], [0.5; 2]);
    let converted =
        MapOnMesh::new(&image(|_, _| tilted), &[&island]).to_tangent_space(Axes::IDENTITY).unwrap();
    assert!(vector(converted.image(), SIZE / 2 + 2, SIZE * 5 / 8).abs_diff_eq(tilted, 1e-5));
    assert_eq!(vector(converted.image(), SIZE * 3 / 4, SIZE * 5 / 8), Vec3::Z);
}

#[test]
fn uvs_outside_the_unit_square_wrap_and_overlaps_that_agree_are_fine() {
    let (map, floor) = (bumps(), square(Vec3::X, Vec3::Y, [-3.5, 6.25], [-1.0, 7.75]));
    assert!(
        mean_degrees(MapOnMesh::new(&map, &[&floor]).to_tangent_space(Axes::IDENTITY).unwrap().image(), &map)
            < 0.1
    );
}

#[test]
fn conversions_that_have_no_answer_are_refused() {
    let error = |mesh: Mesh| MapOnMesh::new(&bumps(), &[&mesh]).to_object_space(Axes::IDENTITY).unwrap_err();
    assert_eq!(error(Mesh::cube()), ConvertError::Overlap { share: 1.0 });
    assert_eq!(error(square(Vec3::X, Vec3::Y, [0.0; 2], [1e9; 2])), ConvertError::Repeats);
    assert_eq!(error(square(Vec3::X, Vec3::Y, [0.5; 2], [0.5; 2])), ConvertError::NoCoverage);
}
