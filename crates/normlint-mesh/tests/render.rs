//! Rendered pixels.

use std::io::Cursor;
use std::sync::Arc;

use glam::{DMat4, DVec3};
use normlint_fixtures::{Encoding, Pixels, Relief};
use normlint_mesh::render::{
    Camera, Cutout, Instance, Light, Material, NormalDecode, Picture, Projection, RenderError, Scene,
    Settings, Texture, TextureMap, UpAxis, side_by_side,
};
use normlint_mesh::{Interpolation, MapOnMesh, Mesh, Polygons, Primvar, Shape, TexelDecode};
use normlint_texture::{Image, linear_to_srgb};

const SIZE: u32 = 96;
const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
const BLUE: [f32; 4] = [0.0, 0.0, 1.0, 0.0];

/// A round bump in the middle of the map.
fn dome() -> Relief {
    Relief::from_fn(128, 128, |x, y| {
        30.0 * (-((x as f32 - 63.5).powi(2) + (y as f32 - 63.5).powi(2)) / 900.0).exp()
    })
}

fn image(pixels: Pixels) -> Image {
    Image::decode(Cursor::new(pixels.png())).unwrap()
}

fn reading(image: &Image, decode: NormalDecode) -> Option<TextureMap<NormalDecode>> {
    Some(TextureMap::single(Texture::new(image, 1024).into(), decode))
}

fn declared(encoding: Encoding) -> NormalDecode {
    let (scale, bias) = encoding.scale_and_bias();
    NormalDecode::Tangent(TexelDecode::new(scale, bias))
}

fn dome_material(stored: Encoding, declared_as: Encoding) -> Material {
    Material::with_readings(vec![reading(&image(dome().encode(stored)), declared(declared_as))])
}

fn quad(points: [[f32; 3]; 4], width_in_tiles: f32) -> Mesh {
    let uvs = Primvar::new(
        Interpolation::Vertex,
        vec![[0.0, 0.0], [width_in_tiles, 0.0], [width_in_tiles, 1.0], [0.0, 1.0]],
    );
    Shape::new(Polygons::new(points.into(), vec![4], vec![0, 1, 2, 3]))
        .unwrap()
        .mesh(None, Some((&uvs).into()), None)
        .unwrap()
}

fn wall(z: f32) -> Mesh {
    quad([[-1.0, -1.0, z], [1.0, -1.0, z], [1.0, 1.0, z], [-1.0, 1.0, z]], 1.0)
}

fn painted(width: u32, height: u32, texel: impl FnMut(u32, u32) -> [f32; 4]) -> Material {
    let mut material = Material::default();
    let texture = Texture::new(&Image::from_fn(width, height, texel), 1024);
    material.color_map = Some(TextureMap::single(texture.into(), TexelDecode::IDENTITY));
    material
}

fn views(scene: &Scene, count: usize, light: Light) -> Vec<Picture> {
    let mut settings = Settings::new(SIZE, count);
    settings.light = light;
    scene.render(&settings).unwrap()
}

fn draw(scene: &Scene) -> Picture {
    views(scene, 1, Light::ABOVE).remove(0)
}

/// Seen from the origin, down -Z, over a window two units wide.
fn from_origin(projection: Projection, instances: Vec<Instance>) -> Scene {
    let mut scene = Scene::new(instances);
    scene.camera = Some(Camera::new(DMat4::IDENTITY.to_cols_array_2d(), projection, [2.0, 2.0]));
    scene
}

fn difference(a: &Picture, b: &Picture) -> f32 {
    a.rgb().iter().zip(b.rgb()).map(|(a, b)| f32::from(a.abs_diff(*b))).sum::<f32>() / a.rgb().len() as f32
}

/// How much brighter the dome's slope is on the side at (dx, dy) than on the other.
fn contrast(picture: &Picture, dx: i32, dy: i32) -> i32 {
    let at =
        |side: i32| i32::from(picture.pixel((48 + side * dx * 14) as u32, (48 + side * dy * 14) as u32)[1]);
    at(1) - at(-1)
}

fn is_red(picture: &Picture, x: u32, y: u32) -> bool {
    let [red, _, blue] = picture.pixel(x, y);
    red > blue
}

#[test]
fn a_bump_is_bright_on_the_side_of_the_light() {
    let scene = Scene::new(vec![Instance::new(wall(0.0), dome_material(Encoding::OPENGL, Encoding::OPENGL))]);
    for (light, dx, dy) in
        [(Light::ABOVE, 0, -1), (Light::BELOW, 0, 1), (Light::LEFT, -1, 0), (Light::RIGHT, 1, 0)]
    {
        assert!(contrast(&views(&scene, 1, light)[0], dx, dy) > 60, "{light}");
    }
}

#[test]
fn a_directx_map_declared_as_opengl_is_lit_from_below() {
    let scene =
        Scene::new(vec![Instance::new(wall(0.0), dome_material(Encoding::DIRECTX, Encoding::OPENGL))]);
    assert!(contrast(&draw(&scene), 0, 1) > 60);
}

#[test]
fn a_bump_stays_a_bump_when_mirrored_turned_or_seen_from_behind() {
    let transforms = [
        DMat4::from_scale(DVec3::new(-1.0, 1.0, 1.0)),
        DMat4::from_scale(DVec3::new(1.0, -1.0, 5.0)),
        DMat4::from_rotation_z(1.0),
        DMat4::from_rotation_x(std::f64::consts::PI),
    ];
    for transform in transforms {
        let mut instance = Instance::new(wall(0.0), dome_material(Encoding::OPENGL, Encoding::OPENGL));
        instance.transform = (DMat4::from_translation(DVec3::NEG_Z) * transform).to_cols_array_2d();
        assert!(
            contrast(&draw(&from_origin(Projection::Orthographic, vec![instance])), 0, -1) > 60,
            "{transform}"
        );
    }
}

#[test]
fn every_encoding_of_one_relief_draws_the_same_picture() {
    let (sphere, opengl) = (Mesh::sphere(), || dome().encode(Encoding::OPENGL));
    let (plain, axes) = (image(opengl()), "+g-b-r".parse().unwrap());
    let mut x_in_alpha = TexelDecode::SIGNED;
    (x_in_alpha.channels, x_in_alpha.derive_z) = ([3, 1, 2], true);
    let swizzled = Image::from_fn(128, 128, |x, y| [0.0, plain.texel(x, y)[1], 0.0, plain.texel(x, y)[0]]);
    let mut readings = vec![
        None,
        reading(&plain, declared(Encoding::OPENGL)),
        reading(&swizzled, NormalDecode::Tangent(x_in_alpha)),
        reading(
            &image(opengl().map(|c| c.map(linear_to_srgb))),
            NormalDecode::Tangent(TexelDecode::SIGNED.with_srgb(true)),
        ),
        reading(
            MapOnMesh::new(&plain, &[&sphere]).to_object_space(axes).unwrap().image(),
            NormalDecode::ObjectSpace(TexelDecode::SIGNED, axes),
        ),
    ];
    readings.extend(
        [Encoding::DIRECTX, Encoding::REVERSED_X_UNSIGNED_Z]
            .map(|e| reading(&image(dome().encode(e)), declared(e))),
    );
    let count = readings.len();
    let pictures = views(
        &Scene::new(vec![Instance::new(sphere, Material::with_readings(readings))]),
        count,
        Light::ABOVE,
    );
    assert!(difference(&pictures[0], &pictures[1]) > 5.0);
    for (index, picture) in pictures.iter().enumerate().skip(2) {
        assert!(difference(picture, &pictures[1]) < 0.5, "reading {index}");
    }
}

#[test]
fn white_in_a_height_map_is_raised() {
    let material = Material::with_readings(vec![reading(&image(dome().grey()), NormalDecode::Height)]);
    let scene = Scene::new(vec![Instance::new(wall(0.0), material)]);
    assert!(contrast(&draw(&scene), 0, -1) > 10 && contrast(&views(&scene, 1, Light::LEFT)[0], -1, 0) > 10);
}

#[test]
fn each_udim_tile_has_its_own_decode() {
    let up = Arc::new(Texture::constant([0.5, 0.8, 0.9, 1.0]));
    let tiles = [(1001, up.clone(), declared(Encoding::OPENGL)), (1003, up, declared(Encoding::DIRECTX))];
    let strip = quad([[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]], 3.0);
    let picture = draw(&Scene::new(vec![Instance::new(
        strip,
        Material::with_readings(vec![Some(TextureMap::udim(tiles))]),
    )]));
    let [first, missing, third] = [20, 48, 76].map(|x| picture.pixel(x, 48)[0]);
    assert!(first > missing + 20 && missing > third + 20);
}

#[test]
fn the_nearer_surface_wins_in_either_order_except_through_its_cutout() {
    let mut front = painted(1, 1, |_, _| RED);
    let mut alpha = TexelDecode::IDENTITY;
    alpha.channels = [3; 3];
    let left_half = Texture::new(&Image::from_fn(8, 1, |x, _| if x < 4 { RED } else { BLUE }), 8);
    front.cutout = Some(Cutout { opacity: TextureMap::single(left_half.into(), alpha), threshold: 0.5 });
    let mut instances =
        vec![Instance::new(wall(-1.0), front), Instance::new(wall(-1.001), painted(1, 1, |_, _| BLUE))];
    for projection in [Projection::Perspective, Projection::Orthographic].repeat(2) {
        let picture = draw(&from_origin(projection, instances.clone()));
        assert!(is_red(&picture, 24, 48) && !is_red(&picture, 72, 48));
        instances.rotate_left(usize::from(projection == Projection::Orthographic));
    }
}

#[test]
fn a_floor_that_passes_the_camera_is_clipped_and_textured_in_perspective() {
    // Its far half starts 4 units away and 1 below, which is a quarter of the way from the horizon to the bottom.
    let floor = quad([[-9.0, -1.0, 4.0], [9.0, -1.0, 4.0], [9.0, -1.0, -12.0], [-9.0, -1.0, -12.0]], 1.0);
    let material = painted(64, 64, |_, y| if y < 32 { BLUE } else { RED });
    let picture = draw(&from_origin(Projection::Perspective, vec![Instance::new(floor, material)]));
    let red_rows: Vec<u32> = (54..SIZE).filter(|&y| is_red(&picture, 48, y)).collect();
    assert_eq!(red_rows, (60..SIZE).collect::<Vec<_>>());
    assert_eq!(picture.pixel(48, 40), picture.pixel(0, 0));
}

#[test]
fn an_edge_through_a_pixel_blends_the_two_sides() {
    let edge = 1.0 / SIZE as f32 * 0.8;
    let half = quad([[-1.0, -1.0, -1.0], [edge, -1.0, -1.0], [edge, 1.0, -1.0], [-1.0, 1.0, -1.0]], 1.0);
    let picture =
        draw(&from_origin(Projection::Orthographic, vec![Instance::new(half, Material::default())]));
    let [inside, on_edge, outside] = [47, 48, 49].map(|x| picture.pixel(x, 30)[0]);
    assert!(inside > on_edge + 20 && on_edge > outside + 20);
}

#[test]
fn a_flat_asset_is_seen_upright_from_its_front_whichever_way_it_lies() {
    let facing = |rotation: DMat4, up| {
        let mut instance =
            Instance::new(wall(0.0), painted(2, 2, |x, y| if x + y == 0 { RED } else { BLUE }));
        instance.transform = rotation.to_cols_array_2d();
        let mut scene = Scene::new(vec![instance]);
        scene.up = up;
        draw(&scene)
    };
    let (front, quarter) = (facing(DMat4::IDENTITY, UpAxis::Y), std::f64::consts::FRAC_PI_2);
    assert!(is_red(&front, 26, 26) && !is_red(&front, 70, 26) && !is_red(&front, 26, 70));
    for (rotation, up) in [
        (DMat4::from_rotation_y(2.5), UpAxis::Y),
        (DMat4::from_rotation_x(-quarter), UpAxis::Y),
        (DMat4::from_rotation_x(quarter), UpAxis::Z),
        (DMat4::IDENTITY, UpAxis::Z),
    ] {
        assert!(difference(&facing(rotation, up), &front) < 0.1, "{rotation} {up:?}");
    }
}

#[test]
fn the_number_of_threads_changes_no_pixel() {
    let scene = Scene::on_cubes(vec![dome_material(Encoding::OPENGL, Encoding::OPENGL); 3]);
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| draw(&scene))
    };
    assert!(on(1) == on(5));
}

#[test]
fn scenes_that_show_nothing_are_errors() {
    let error = |scene: Scene, size| scene.render(&Settings::new(size, 1)).unwrap_err();
    let behind = || from_origin(Projection::Perspective, vec![Instance::new(wall(1.0), Material::default())]);
    assert_eq!(error(Scene::default(), SIZE), RenderError::Empty);
    assert_eq!(error(behind(), SIZE), RenderError::OutOfView);
    assert_eq!(error(behind(), 0), RenderError::Size(0));
}

#[test]
fn a_sheet_holds_both_views_under_their_labels() {
    let (a, b) = (
        draw(&Scene::on_cubes(vec![Material::default()])),
        draw(&Scene::on_cubes(vec![painted(1, 1, |_, _| RED)])),
    );
    let sheet = |label, light| side_by_side(&[(label, &a), ("B", &b)], light);
    let first = sheet("A", Light::ABOVE);
    let (right, top) = (first.width() - b.width(), first.height() - a.height());
    assert_eq!(
        (first.pixel(40, top + 50), first.pixel(right + 40, top + 50)),
        (a.pixel(40, 50), b.pixel(40, 50))
    );
    assert!(first != sheet("C", Light::ABOVE) && first != sheet("A", Light::BELOW));
    assert_eq!(Image::decode(Cursor::new(first.png())).unwrap().width(), first.width());
}

#[test]
fn lights_are_named_or_given_in_degrees() {
    assert_eq!("left".parse(), Ok(Light::LEFT));
    assert_eq!("-30, 12.5".parse(), Ok(Light { azimuth: -30.0, elevation: 12.5 }));
    assert!(["up", "10", "0,91", "nan,0", "1,2,3"].iter().all(|text| text.parse::<Light>().is_err()));
}
