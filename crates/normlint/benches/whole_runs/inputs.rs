//! The generated workloads.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use normlint_fixtures::{Encoding, Pixels, Relief, one_material, one_material_on};

fn write(path: PathBuf, contents: impl AsRef<[u8]>) -> PathBuf {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, contents).unwrap();
    path
}

fn map(seed: u64, side: usize) -> Pixels {
    Relief::bumps(seed, side, side).encode(Encoding::OPENGL)
}

fn material(file: &str) -> String {
    one_material(file, &Encoding::OPENGL.declaration())
}

/// Eight 2K maps, as PNG or as JPEG.
pub(crate) fn maps(folder: &Path, extension: &str) -> Vec<PathBuf> {
    fs::create_dir_all(folder).unwrap();
    let save = |seed| {
        let path = folder.join(format!("{seed}.{extension}"));
        image::save_buffer(&path, &map(seed, 2048).rgb8(), 2048, 2048, image::ColorType::Rgb8).unwrap();
        path
    };
    (0..8).map(save).collect()
}

pub(crate) fn huge_map(folder: &Path) -> PathBuf {
    write(folder.join("8k.png"), map(1, 8192).png())
}

/// One asset with 21 materials, each with a 256-texel map of its own.
pub(crate) fn many_maps(folder: &Path) -> PathBuf {
    let mut scene = "#usda 1.0\n".to_owned();
    for index in 0..21 {
        write(folder.join(format!("{index}.png")), map(index, 256).png());
        let layer = material(&format!("./{index}.png"));
        let body = &layer[layer.find("def Xform").unwrap()..];
        scene += &body.replace("Asset", &format!("Asset{index}"));
    }
    write(folder.join("scene.usda"), scene)
}

/// References to one model of six prims, which declares an OpenGL map whatever the map's `encoding` is.
pub(crate) fn many_prims(folder: &Path, prims: usize, encoding: Encoding) -> PathBuf {
    write(folder.join("n.png"), Relief::bumps(1, 256, 256).encode(encoding).png());
    write(folder.join("model.usda"), material("./n.png"));
    let mut scene = "#usda 1.0\n".to_owned();
    for index in 0..prims / 6 {
        writeln!(scene, "def \"Copy{index}\" (references = @./model.usda@) {{ double3 xformOp:translate = ({index}, 0, 0); }}").unwrap();
    }
    write(folder.join("scene.usda"), scene)
}

/// A text layer of 34 MB, nearly all of it one mesh.
pub(crate) fn dense_text(folder: &Path) -> PathBuf {
    const POINTS: usize = 540_000;
    let list = |count, item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<Vec<_>>().join(", ");
    let number =
        |index: usize, axis: usize| format!("{:.6}", ((index * 3 + axis) as f64 * 0.618_033_988).fract());
    let mesh = format!(
        "int[] faceVertexCounts = [{}]\nint[] faceVertexIndices = [{}]\npoint3f[] points = [{}]\ntexCoord2f[] primvars:st = [{}]",
        list(POINTS / 3, &|_| "3".into()),
        list(POINTS, &|index| index.to_string()),
        list(POINTS, &|i| format!("({}, {}, {})", number(i, 0), number(i, 1), number(i, 2))),
        list(POINTS, &|i| format!("({}, {})", number(i, 0), number(i, 1))),
    );
    write(folder.join("n.png"), map(1, 256).png());
    write(folder.join("dense.usda"), one_material_on(&mesh, "./n.png", &Encoding::OPENGL.declaration()))
}

/// Assets in folders of their own. A few bytes after its end make each copy of the map a distinct file to measure.
pub(crate) fn repository(folder: &Path, assets: usize, side: usize) -> PathBuf {
    let (png, layer) = (map(1, side).png(), material("./n.png"));
    for index in 0..assets {
        let own = folder.join(format!("{}/{index}", index / 100));
        write(own.join("n.png"), [&png[..], &index.to_le_bytes()].concat());
        write(own.join("asset.usda"), &layer);
    }
    folder.to_owned()
}
