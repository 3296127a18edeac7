//! The names that a glTF file's shaders, primvars and images have on a stage.

use normlint_gltf::{Document, Uri};

use crate::Token;

/// The `info:id` of a material's surface. Its normal inputs take a tangent-space vector.
pub const SURFACE: &str = "glTF_material";
/// The `info:id` of a normal texture, which gives that vector.
pub const NORMAL_TEXTURE: &str = "glTF_normalTexture";
/// The `info:id` of any other texture.
pub const TEXTURE: &str = "glTF_texture";
/// The primvar with the X, Y and Z of a primitive's `TANGENT`.
///
/// Setting it to a pair of signs, in a [`Revision`](crate::Revision), multiplies the tangent and the bitangent.
pub const TANGENTS: &str = "tangents";
/// The primvar with the W of a primitive's `TANGENT`.
pub const TANGENT_SIGNS: &str = "tangentSigns";
/// Metadata on [`TANGENTS`]: a material of the primitive has anisotropy, whose direction follows the tangents.
pub const HAS_ANISOTROPY: &str = "anisotropy";

/// Names are cut to this many bytes, in prim paths and in messages.
const MAX_NAME_BYTES: usize = 100;

pub(super) fn shortened(name: &str) -> &str {
    &name[..name.floor_char_boundary(MAX_NAME_BYTES)]
}

/// The primvar that holds `TEXCOORD_0`, `TEXCOORD_1` and so on.
pub(super) fn coordinates(set: usize) -> String {
    if set == 0 { "st".to_owned() } else { format!("st{set}") }
}

/// The attribute, such as `TEXCOORD_0`, that a primvar of texture coordinates holds.
pub fn coordinates_attribute(primvar: &str) -> Option<String> {
    let set = primvar.strip_prefix("st")?;
    Some(format!("TEXCOORD_{}", if set.is_empty() { 0 } else { set.parse::<usize>().ok()? }))
}

/// The asset path of the file that a `uri` names; `None` for a data URI.
pub(crate) fn asset_path(uri: &Uri) -> Option<Token> {
    Some(match uri {
        Uri::Data { .. } => return None,
        Uri::Remote(url) if url.starts_with("//") => format!("https:{url}").into(),
        Uri::Remote(url) => (*url).into(),
        // Unguarded, USD would take these for an embedded image, an expression and a URL.
        Uri::Path(path) if path.starts_with(['[', '`']) || matches!(Uri::parse(path), Uri::Remote(_)) => {
            format!("./{path}").into()
        }
        Uri::Path(path) => path.into(),
    })
}

/// The asset path of an image: that of its file or, for an embedded one, its entry in brackets.
pub(super) fn image_path(document: &Document, index: usize) -> Token {
    let image = &document.root().images[index];
    let uri = image.uri.as_deref().filter(|_| image.buffer_view.is_none()).map(Uri::parse);
    uri.and_then(|uri| asset_path(&uri)).unwrap_or_else(|| format!("[{}]", entry(document, index)).into())
}

/// The entry that an asset path in a glTF layer names, if the path is that of an embedded image.
pub fn embedded(asset_path: &str) -> Option<&str> {
    asset_path.strip_prefix('[')?.strip_suffix(']')
}

/// The name of an embedded image as an entry of its file, as in `chair.glb[image2.png]`.
fn entry(document: &Document, index: usize) -> String {
    let image = &document.root().images[index];
    let media_type = match image.uri.as_deref().map(Uri::parse) {
        Some(Uri::Data { media_type, .. }) if image.mime_type.is_none() => media_type,
        _ => image.mime_type.as_deref().unwrap_or_default(),
    };
    match media_type.strip_prefix("image/") {
        Some("jpeg") => format!("image{index}.jpg"),
        Some(extension @ ("png" | "webp" | "avif" | "ktx2")) => format!("image{index}.{extension}"),
        _ => format!("image{index}"),
    }
}

/// The index of the embedded image that has this name as an entry.
pub(crate) fn image_named(document: &Document, name: &str) -> Option<usize> {
    let index = name.strip_prefix("image")?.split('.').next()?.parse().ok()?;
    (index < document.root().images.len() && embedded(&image_path(document, index)) == Some(name))
        .then_some(index)
}
