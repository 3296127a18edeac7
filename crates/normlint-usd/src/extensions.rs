//! The file extensions of what this crate opens, in lower case.

/// USD layers, text or binary.
pub const LAYERS: [&str; 3] = ["usd", "usda", "usdc"];
/// A package.
pub const PACKAGE: &str = "usdz";
/// A MaterialX document.
pub const MATERIALX: &str = "mtlx";
/// An MDL module, which a shader may name.
pub const MDL: &str = "mdl";
/// glTF, as JSON or binary. It opens as a stage too, but a folder search takes it only when asked to.
pub const GLTF: [&str; 2] = ["gltf", GLB];
/// Binary glTF.
pub const GLB: &str = "glb";
/// What a folder search takes for assets.
pub const ASSETS: [&str; 5] = [LAYERS[0], LAYERS[1], LAYERS[2], PACKAGE, MATERIALX];
/// Formats that OpenUSD reads through plugins, and this crate does not.
pub const PLUGIN_FORMATS: [&str; 8] = ["abc", "drc", "obj", "fbx", "ply", "stl", "spz", "sbsar"];
/// Images that a material may name, whether or not they can be decoded.
pub const IMAGES: [&str; 13] =
    ["png", "jpg", "jpeg", "tga", "exr", "tif", "tiff", "bmp", "webp", "hdr", "avif", "ktx2", "dds"];

/// What follows the last dot of a path's last name, in lower case.
pub fn of(path: &str) -> Option<String> {
    let (_, extension) = path.rsplit(['/', '\\']).next()?.rsplit_once('.')?;
    Some(extension.to_ascii_lowercase())
}

/// Whether a path ends in one of `extensions`, in any letter case.
pub fn matches(path: &str, extensions: &[&str]) -> bool {
    of(path).is_some_and(|extension| extensions.contains(&extension.as_str()))
}
