//! A preview from polygons to pixels: 100,000 triangles, two views of 1024 pixels, a 2048-texel map.

use std::f32::consts::{PI, TAU};
use std::io::Cursor;
use std::sync::Arc;

use normlint_fixtures::{Encoding, Relief};
use normlint_mesh::render::{Instance, Material, NormalDecode, Scene, Settings, Texture, TextureMap};
use normlint_mesh::{Interpolation, Normals, Polygons, Primvar, Shape, TexelDecode};
use normlint_texture::Image;

const COLUMNS: i32 = 250;
const ROWS: i32 = 200;

fn main() {
    divan::main();
}

fn globe() -> (Polygons, Primvar<[f32; 2]>) {
    let grid = (0..=ROWS)
        .flat_map(|y| (0..=COLUMNS).map(move |x| [x as f32 / COLUMNS as f32, y as f32 / ROWS as f32]));
    let uvs: Vec<[f32; 2]> = grid.collect();
    let point = |&[u, v]: &[f32; 2]| {
        [(v * PI).sin() * (u * TAU).sin(), -(v * PI).cos(), (v * PI).sin() * (u * TAU).cos()]
    };
    let quad = |index| [0, 1, COLUMNS + 2, COLUMNS + 1].map(|step| index + index / COLUMNS + step);
    let corners = (0..COLUMNS * ROWS).flat_map(quad).collect();
    let mut polygons =
        Polygons::new(uvs.iter().map(point).collect(), vec![4; (COLUMNS * ROWS) as usize], corners);
    polygons.normals = Normals::Smooth;
    (polygons, Primvar::new(Interpolation::Vertex, uvs))
}

#[divan::bench(sample_count = 10)]
fn preview_of_100_000_triangles(bencher: divan::Bencher<'_, '_>) {
    let (polygons, uvs) = globe();
    let file = Relief::bumps(1, 2048, 2048).encode(Encoding::OPENGL).png();
    bencher.bench(|| {
        let texture = Arc::new(Texture::new(&Image::decode(Cursor::new(&file)).unwrap(), 2048));
        let decodes = [TexelDecode::SIGNED.with_srgb(true), TexelDecode::SIGNED];
        let readings =
            decodes.map(|decode| Some(TextureMap::single(texture.clone(), NormalDecode::Tangent(decode))));
        let mesh = Shape::new(polygons.clone()).unwrap().mesh(None, Some((&uvs).into()), None).unwrap();
        let scene = Scene::new(vec![Instance::new(mesh, Material::with_readings(readings.into()))]);
        scene.render(&Settings::new(1024, 2)).unwrap()
    });
}
