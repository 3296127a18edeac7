//! Rendered pixels of the fixture scene, and of small assets.

use std::io::Cursor;

use normlint_fixtures::{Encoding, QUAD, cube_files, one_material, one_material_on};
use normlint_texture::{Image, linear_to_srgb};

use super::{Folder, map, relief};

/// The fixture's camera gives each cube a third of a view this wide, and a height of two fifths of it.
const WIDTH: u32 = 600;
const HEIGHT: u32 = 240;
/// Mean differences in 8-bit levels. A flat green of 128 leans a little, and the other way in a DirectX map.
const ALIKE: f32 = 0.8;
const UNLIKE: f32 = 2.0;

/// The brightness of a rectangle of pixels, row by row.
type Patch = Vec<f32>;

struct Sheet(Image);

impl Sheet {
    fn of(folder: &Folder, arguments: &str) -> Self {
        folder.succeed(&format!("preview {arguments} --size {WIDTH} -o out.png --force"));
        Self(Image::decode(Cursor::new(folder.read("out.png"))).unwrap())
    }

    /// Part of the lowest rows of the first or the second view.
    fn patch(&self, view: u32, left: u32, width: u32) -> Patch {
        let (left, top) = (left + view * (self.0.width() - WIDTH), self.0.height() - HEIGHT);
        (0..width * HEIGHT).map(|i| self.0.texel(left + i % width, top + i / width)[1] * 255.0).collect()
    }

    fn cubes(&self, view: u32) -> [Patch; 3] {
        [0, 1, 2].map(|cube| self.patch(view, cube * WIDTH / 3, WIDTH / 3))
    }

    fn view(&self, view: u32) -> Patch {
        self.patch(view, 0, WIDTH)
    }
}

fn difference(a: &Patch, b: &Patch) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f32>() / a.len() as f32
}

fn all_alike([first, second, third]: &[Patch; 3]) -> bool {
    difference(first, second) < ALIKE && difference(first, third) < ALIKE
}

/// How much brighter the upper edge of the letter's top bar is than its lower edge.
fn upper_minus_lower_edge(cube: &Patch) -> f32 {
    let at = |row: u32| cube[(row * WIDTH / 3 + 92) as usize];
    at(96) - at(111)
}

fn fixtures() -> Folder {
    Folder::of_files(&cube_files())
}

#[test]
fn the_three_correctly_declared_cubes_match_under_every_light() {
    let folder = fixtures();
    let lit = ["above", "left", "right"]
        .map(|light| Sheet::of(&folder, &format!("cubes.usdz --light {light}")).cubes(0));
    assert!(lit.iter().all(all_alike));
    assert!(difference(&lit[1][0], &lit[2][0]) > UNLIKE);
}

#[test]
fn the_broken_cube_is_lit_from_below_until_it_is_fixed() {
    let folder = fixtures();
    for asset in ["cubes_broken.usda", "cubes_broken.usdz"] {
        let broken = Sheet::of(&folder, asset);
        let [opengl, reversed_x, directx] = broken.cubes(0).each_ref().map(upper_minus_lower_edge);
        assert!(opengl > 80.0 && reversed_x > 80.0 && directx < -80.0, "{opengl} {reversed_x} {directx}");
        assert!(all_alike(&broken.cubes(1)));

        folder.succeed(&format!("check {asset} --fix"));
        let fixed = Sheet::of(&folder, asset);
        assert!(all_alike(&fixed.cubes(0)));
        assert!(difference(&fixed.view(0), &broken.view(1)) < ALIKE);
    }
}

#[test]
fn arkit_lights_a_correctly_declared_directx_cube_from_below() {
    let sheet = Sheet::of(&fixtures(), "cubes.usda --target arkit");
    assert!(upper_minus_lower_edge(&sheet.cubes(0)[2]) < -80.0);
    assert!(all_alike(&sheet.cubes(1)));
}

#[test]
fn every_fault_is_drawn_as_declared_and_corrected_as_measured() {
    let opengl = Encoding::OPENGL.declaration();
    let folder = Folder::with(&[("right.png", map(Encoding::OPENGL))]);
    folder.write("right.usda", one_material("./right.png", &opengl).as_bytes());
    let truth = Sheet::of(&folder, "right.usda").view(0);
    let faults = [
        ("nothing declared", map(Encoding::DIRECTX), String::new()),
        ("read as sRGB", map(Encoding::OPENGL), opengl.replace("raw", "auto")),
        ("ignored type", map(Encoding::OPENGL), opengl.replace("float4", "double4")),
        ("unsigned Z", map(Encoding::UNSIGNED_Z), opengl.clone()),
        ("gamma", map(Encoding::OPENGL).map(|colour| colour.map(linear_to_srgb)), opengl.clone()),
        ("no Z", map(Encoding::OPENGL).map(|[red, green, _]| [red, green, 0.0]), opengl.clone()),
    ];
    for (fault, pixels, inputs) in faults {
        folder.write("n.png", &pixels.png());
        folder.write("faulty.usda", one_material("./n.png", &inputs).as_bytes());
        let sheet = Sheet::of(&folder, "faulty.usda");
        let [declared, measured] = [0, 1].map(|view| difference(&sheet.view(view), &truth));
        assert!(declared > UNLIKE && measured < 1.0, "{fault}: {declared} and {measured}");
    }
}

#[test]
fn a_material_without_a_mesh_and_a_bare_image_are_drawn_on_the_same_cube() {
    let folder = Folder::with(&[("n.png", map(Encoding::DIRECTX))]);
    let unbound =
        one_material("./n.png", &Encoding::OPENGL.declaration()).replace("rel material:binding", "rel other");
    folder.write("a.usda", unbound.as_bytes());
    let (material, image) = (Sheet::of(&folder, "a.usda"), Sheet::of(&folder, "n.png"));
    assert!(difference(&image.view(0), &image.view(1)) > UNLIKE);
    assert!([0, 1].into_iter().all(|view| difference(&material.view(view), &image.view(view)) < ALIKE));
}

#[test]
fn the_primvar_that_the_material_names_is_the_one_drawn() {
    let folder = Folder::with(&[("n.png", map(Encoding::OPENGL))]);
    let inputs = Encoding::OPENGL.declaration();
    let decoy = "texCoord2f[] primvars:st = [(0, 0), (0, 1), (1, 1), (1, 0)] (interpolation = \"vertex\")";
    let two_sets = format!("{}\n{decoy}", QUAD.replace("primvars:st", "primvars:detail"));
    folder.write("a.usda", one_material("./n.png", &inputs).as_bytes());
    folder.write(
        "b.usda",
        one_material_on(&two_sets, "./n.png", &inputs).replace("= \"st\"", "= \"detail\"").as_bytes(),
    );
    assert_eq!(Sheet::of(&folder, "a.usda").view(0), Sheet::of(&folder, "b.usda").view(0));
}

#[test]
fn a_subset_takes_its_faces_from_the_material_of_its_mesh() {
    let folder = Folder::with(&[("n.png", map(Encoding::DIRECTX))]);
    let two_squares = r#"int[] faceVertexCounts = [4, 4]
        int[] faceVertexIndices = [0, 1, 4, 3, 1, 2, 5, 4]
        point3f[] points = [(0, 0, 0), (1, 0, 0), (2, 0, 0), (0, 1, 0), (1, 1, 0), (2, 1, 0)]
        texCoord2f[] primvars:st = [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1)] (interpolation = "vertex")
        def GeomSubset "Right" (prepend apiSchemas = ["MaterialBindingAPI"]) {
            int[] indices = [1]
            rel material:binding = </Plain>
        }"#;
    let layer = one_material_on(two_squares, "./n.png", &Encoding::OPENGL.declaration());
    folder.write("a.usda", format!("{layer}def Material \"Plain\" {{}}\n").as_bytes());
    let sheet = Sheet::of(&folder, "a.usda");
    let change = |left| difference(&sheet.patch(0, left, 200), &sheet.patch(1, left, 200));
    assert!(change(80) > UNLIKE && change(320) == 0.0);
}

#[test]
fn a_transform_node_places_the_map_as_moved_coordinates_would() {
    let folder = Folder::with(&[("n.png", map(Encoding::OPENGL))]);
    let inputs = Encoding::OPENGL.declaration();
    let placement = r#"def Shader "Place" {
            uniform token info:id = "UsdTransform2d"
            float2 inputs:in.connect = </Asset/Material/Coordinates.outputs:result>
            float2 inputs:scale = (2, 1)
            float inputs:rotation = 90
            float2 inputs:translation = (0.25, 0)
            float2 outputs:result
        }
        def Shader "Surface""#;
    let layer = one_material("./n.png", &inputs).replace("Coordinates.outputs", "Place.outputs");
    folder.write("a.usda", layer.replace("def Shader \"Surface\"", placement).as_bytes());
    let moved =
        QUAD.replace("(0, 0), (1, 0), (1, 1), (0, 1)", "(0.25, 0), (0.25, 2), (-0.75, 2), (-0.75, 0)");
    folder.write("b.usda", one_material_on(&moved, "./n.png", &inputs).as_bytes());
    assert!(difference(&Sheet::of(&folder, "a.usda").view(0), &Sheet::of(&folder, "b.usda").view(0)) < ALIKE);
}

#[test]
fn a_prim_a_material_and_a_shader_each_select_their_cube() {
    let folder = fixtures();
    let select =
        |prim: &str| folder.succeed(&format!("preview cubes_broken.usda --size 128 --force --prim {prim}"));
    for below in ["", "/Material", "/Material/NormalMap"] {
        assert!(select(&format!("/Cubes/DirectX{below}")).contains("corrects handedness-mismatch"));
        assert!(select(&format!("/Cubes/OpenGL{below}")).contains("nothing to correct in 1 normal map"));
    }
    assert!(folder.has("cubes_broken-preview.png"));
}

#[test]
fn mistakes_are_refused_and_no_file_is_lost() {
    let folder = Folder::with(&[("n.png", map(Encoding::OPENGL)), ("kept.png", relief().grey())]);
    let layer = one_material("./n.png", "");
    folder.write("a.usda", layer.as_bytes());
    folder.write("torn.usda", layer.replace("[0, 1, 2, 3]", "[0, 1, 2, 9]").as_bytes());
    folder.write("junk.usda", b"junk");
    folder.fail("preview a.usda -o kept.png", 2, "--force");
    folder.fail("preview n.png -o n.png --force", 2, "is an input");
    folder.fail("preview a.usda -o n.png --force", 2, "is an input");
    folder.fail("preview a.usda -o out.jpg", 2, "a preview is a .png file");
    folder.fail("preview absent.usda", 2, "cannot find");
    folder.fail("preview a.usda --prim /Nowhere", 2, "no prim at /Nowhere");
    folder.fail("preview a.usda --camera /Asset", 2, "no camera at /Asset");
    folder.fail("preview a.usda --light up", 2, "AZ,EL");
    folder.fail("preview junk.usda", 1, "cannot be read");
    folder.fail("preview torn.usda", 1, "face vertex index 9 is out of range");
    assert_eq!(folder.read("kept.png"), relief().grey().png());
}
