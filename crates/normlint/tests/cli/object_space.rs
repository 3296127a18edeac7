//! Object-space maps, through `check`, `check --fix` and `convert --mesh`.

use std::io::Cursor;

use normlint_fixtures::{Encoding, Pixels, one_material, one_material_on};
use normlint_texture::Image;
use serde_json::Value;

use super::{Folder, relief};

const SIDE: usize = 128;
const GRID: usize = 24;
/// Degrees of longitude and latitude.
const GLOBE: [f32; 2] = [340.0, 150.0];
/// So little of a sphere that its object-space map is as blue as a tangent-space one.
const CAP: [f32; 2] = [130.0, 110.0];

/// East, north and out, on a part of a sphere that is centered on +Z.
fn frame(span: [f32; 2], uv: [f32; 2]) -> [[f32; 3]; 3] {
    let [(sin_lon, cos_lon), (sin_lat, cos_lat)] =
        [0, 1].map(|i| ((uv[i] - 0.5) * span[i]).to_radians().sin_cos());
    [
        [cos_lon, 0.0, -sin_lon],
        [-sin_lat * sin_lon, cos_lat, -sin_lat * cos_lon],
        [cos_lat * sin_lon, sin_lat, cos_lat * cos_lon],
    ]
}

fn sphere(span: [f32; 2], file: &str) -> String {
    let uvs = (0..GRID * GRID).map(|i| [i % GRID, i / GRID].map(|step| step as f32 / (GRID - 1) as f32));
    let points: Vec<_> = uvs.clone().map(|uv| frame(span, uv)[2]).map(|[x, y, z]| (x, y, z)).collect();
    let first_corners = (0..GRID * (GRID - 1)).filter(|i| i % GRID != GRID - 1);
    let corners: Vec<_> = first_corners.flat_map(|i| [i, i + 1, i + GRID + 1, i + GRID]).collect();
    let geometry = format!(
        "int[] faceVertexCounts = {:?}\nint[] faceVertexIndices = {corners:?}\npoint3f[] points = {points:?}\n\
         normal3f[] normals = {points:?}\ntexCoord2f[] primvars:st = {:?} (interpolation = \"vertex\")",
        vec![4; corners.len() / 4],
        uvs.map(|[u, v]| (u, v)).collect::<Vec<_>>()
    );
    one_material_on(&geometry, file, &Encoding::OPENGL.declaration())
}

fn tangent_map() -> Pixels {
    relief().scaled(0.4).encode(Encoding::OPENGL)
}

/// `channels` says where an object-space vector goes.
fn object_map(span: [f32; 2], channels: fn([f32; 3]) -> [f32; 3]) -> Pixels {
    let colour = |(i, tilt): (usize, [f32; 3])| {
        let [u, down] = [i % SIDE, i / SIDE].map(|step| (step as f32 + 0.5) / SIDE as f32);
        let axes = frame(span, [u, 1.0 - down]);
        Encoding::OPENGL
            .colour(channels([0, 1, 2].map(|c| (0..3).map(|axis| tilt[axis] * axes[axis][c]).sum())))
    };
    let colours = relief().scaled(0.4).normals().into_iter().enumerate().map(colour).collect();
    Pixels { width: SIDE, height: SIDE, colours }
}

/// In the convention `-r+b-g`.
fn globe_map() -> Pixels {
    object_map(GLOBE, |[x, y, z]| [-x, -z, y])
}

fn asset(layer: &str, map: Pixels) -> Folder {
    let folder = Folder::with(&[("n.png", map)]);
    folder.write("a.usda", layer.as_bytes());
    folder
}

fn check(folder: &Folder, flags: &str) -> Value {
    serde_json::from_str(&folder.succeed(&format!("check a.usda --format json --exit-zero{flags}"))).unwrap()
}

#[track_caller]
fn assert_holds(folder: &Folder, file: &str, expected: Pixels) {
    let image = Image::decode(Cursor::new(folder.read(file))).unwrap();
    let error = |(i, colour): (u32, &[f32; 3])| {
        let texel = image.texel(i % image.width(), i / image.width());
        (0..3).map(|c| (texel[c] - colour[c]).abs() * 255.0).fold(0.0, f32::max)
    };
    let levels = (0..).zip(&expected.colours).map(error).sum::<f32>() / expected.colours.len() as f32;
    assert!(levels < 1.5 && !image.facts().has_alpha(), "{file} is off by {levels} levels");
}

#[test]
fn the_axes_are_reported_and_only_an_unsafe_fix_converts_the_map() {
    let folder = asset(&sphere(GLOBE, "./n.png"), globe_map());
    let report = check(&folder, " --fix");
    let (map, finding) = (&report["assets"][0]["normal_maps"][0], &report["findings"][0]);
    assert_eq!(map["object_space_axes"], "-r+b-g");
    assert!(map["object_space_margin"].as_f64().unwrap() > 0.3);
    assert_eq!(finding["rule"], "object-space-map");
    assert!(finding["message"].as_str().unwrap().contains("-r+b-g"), "{finding}");

    assert_eq!(check(&folder, " --fix --unsafe-fixes")["findings"], Value::Array(Vec::new()));
    assert_holds(&folder, "n_fixed.png", tangent_map());
    assert_eq!(folder.read("n.png"), globe_map().png());
}

#[test]
fn the_mesh_decides_the_space_of_a_map_that_could_be_either() {
    let map = || object_map(CAP, |vector| vector);
    let on_cap = asset(&sphere(CAP, "./n.png"), map());
    assert_eq!(on_cap.analyze("n.png")["space_in_doubt"], true);
    let report = check(&on_cap, "");
    assert_eq!(report["findings"][0]["rule"], "object-space-map");
    assert_eq!(report["assets"][0]["normal_maps"][0]["object_space_axes"], "+r+g+b");

    // On a square the same pixels are a dome in tangent space.
    let on_square = check(&asset(&one_material("./n.png", &Encoding::OPENGL.declaration()), map()), "");
    assert_eq!(on_square["assets"][0]["normal_maps"][0]["textures"][0]["kind"], "tangent");
}

#[test]
fn a_mesh_that_cannot_decide_is_said_to_and_nothing_is_written() {
    let folder = asset(&one_material("./n.png", &Encoding::OPENGL.declaration()), globe_map());
    let report = check(&folder, " --fix --unsafe-fixes");
    assert_eq!(report["assets"][0]["normal_maps"][0]["object_space_axes"], Value::Null);
    assert!(report["findings"][0].to_string().contains("Its axes are not known"));
    assert!(!folder.has("n_fixed.png"));
}

#[test]
fn overlapping_uvs_stop_the_fix() {
    let patch = r#"def Mesh "Patch" (prepend apiSchemas = ["MaterialBindingAPI"]) {
        int[] faceVertexCounts = [3]
        int[] faceVertexIndices = [0, 1, 2]
        point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
        texCoord2f[] primvars:st = [(0, 0), (0.3, 0), (0, 0.3)] (interpolation = "vertex")
        rel material:binding = </Asset/Material>
    }
    def Mesh "Shape""#;
    let layer = sphere(GLOBE, "./n.png").replace("def Mesh \"Shape\"", patch);
    let folder = asset(&layer, globe_map());
    for options in ["", " --fix --unsafe-fixes"] {
        assert!(
            check(&folder, options)["findings"][0]["fix"]["refused"].to_string().contains("overlapping UVs")
        );
    }
    assert!(!folder.has("n_fixed.png") && folder.read("a.usda") == layer.as_bytes());
    folder.succeed("convert n.png --mesh a.usda --prim /Asset/Shape -o alone.png");
}

#[test]
fn a_udim_tile_is_solved_and_converted_under_its_own_number() {
    let folder = Folder::with(&[("n.1001.png", globe_map())]);
    folder.write("a.usda", sphere(GLOBE, "./n.<UDIM>.png").as_bytes());
    check(&folder, " --fix --unsafe-fixes");
    assert_holds(&folder, "n_fixed.1001.png", tangent_map());
}

#[test]
fn convert_goes_both_ways() {
    let folder = asset(&sphere(GLOBE, "./n.png"), globe_map());
    assert!(
        folder.succeed("convert n.png --mesh a.usda --to directx -o dx.png").contains("object space -r+b-g")
    );
    assert_holds(&folder, "dx.png", relief().scaled(0.4).encode(Encoding::DIRECTX));
    folder.succeed("convert dx.png --mesh a.usda --to object-space --axes -r+b-g -o back.png");
    assert_holds(&folder, "back.png", globe_map());

    folder.fail("convert dx.png --mesh a.usda -o again.png", 1, "in tangent space already");
    folder.fail("convert dx.png --to object-space -o again.png", 2, "need --mesh");
    folder.fail("convert n.png --mesh absent.usda -o again.png", 2, "cannot find absent.usda");
}

#[test]
fn the_html_report_reads_the_map_with_the_solved_axes() {
    let page = asset(&sphere(GLOBE, "./n.png"), globe_map()).run("check --format html --no-cache a.usda").out;
    assert!(
        page.replace("&quot;", "")
            .contains("channels:[0,2,1],srgb:false,inverseSrgb:false,scale:[-2.0,2.0,-2.0]")
    );
}
