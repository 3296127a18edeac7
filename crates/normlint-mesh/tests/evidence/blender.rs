//! The cube in `fixtures/baked`, which Blender baked in both spaces.

use std::io::Cursor;

use normlint_mesh::{
    Axes, BoundFaces, Evidence, ImageLayout, Interpolation, MapOnMesh, Normals, Polygons, Primvar, UsedCells,
    Wrap,
};
use normlint_texture::Image;
use normlint_usd::{AssetId, Composition, Library, Path};

use crate::surfaces::{Model, vector};
use crate::witness::assert_tells_every_pair_of_signs;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/baked");
const SIDE: u32 = 256;

fn cube() -> Model {
    let library = Library::default();
    let (_, stage) =
        Composition::open(&library, &AssetId::new(format!("{FOLDER}/cube.usda").as_ref())).unwrap();
    let prim = stage.prim(&Path::new("/Cube/Shape")).unwrap();
    let arrays = prim.mesh().unwrap();
    let mut polygons = Polygons::new(arrays.points, arrays.face_vertex_counts, arrays.face_vertex_indices);
    polygons.normals =
        Normals::Authored(Primvar::new(Interpolation::FaceVarying, arrays.normals.unwrap().values));
    Model {
        polygons,
        uvs: Primvar::new(Interpolation::FaceVarying, prim.primvar("st").unwrap().unwrap().values),
    }
}

fn bake(name: &str) -> Image {
    Image::decode(Cursor::new(std::fs::read(format!("{FOLDER}/{name}")).unwrap())).unwrap()
}

fn layout() -> ImageLayout {
    ImageLayout::wrapped([SIDE; 2], [Wrap::Black; 2])
}

#[test]
fn the_mesh_shows_both_signs() {
    let cube = cube();
    assert_tells_every_pair_of_signs(
        &cube.probes_with(None, (&cube.uvs).into(), layout()),
        &bake("opengl.png"),
    );
}

#[test]
fn the_object_space_bake_converts_to_the_tangent_space_one() {
    let (cube, source, truth) = (cube(), bake("object_space.png"), bake("opengl.png"));
    let shape = cube.shape();
    let meshes = [&shape.mesh(None, Some((&cube.uvs).into()), None).unwrap()];
    let map = MapOnMesh::new(&source, &meshes);
    assert_eq!(Evidence::gather(&map).solve().unwrap().axes(), Ok(Axes::IDENTITY));
    let converted = map.to_tangent_space(Axes::IDENTITY).unwrap();

    let faces = BoundFaces::new(&shape, None).unwrap();
    let mask = UsedCells::new(&[faces.mapped((&cube.uvs).into()).unwrap()], layout()).unwrap();
    let angle =
        |i| vector(converted.image(), i % SIDE, i / SIDE).angle_between(vector(&truth, i % SIDE, i / SIDE));
    let angles: Vec<f32> = (0..SIDE * SIDE).filter(|&i| mask.used[i as usize]).map(angle).collect();
    let mean = (angles.iter().sum::<f32>() / angles.len() as f32).to_degrees();
    assert!(mean < 0.5, "{mean}");
}
