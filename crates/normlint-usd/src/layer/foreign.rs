//! Names the files that turn up under a layer's name.

use super::LayerError;

const SIGNATURES: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a zip archive; a package needs the extension .usdz"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"GIF8", "a GIF image"),
    (b"II*\0", "a TIFF image"),
    (b"MM\0*", "a TIFF image"),
    (b"v/1\x01", "an OpenEXR image"),
    (b"\x1f\x8b", "gzip data"),
    (b"glTF", "a binary glTF model; it needs the extension .glb"),
    (b"Kaydara FBX", "an FBX model"),
    (b"Ogawa", "an Alembic archive"),
    (b"%PDF", "a PDF document"),
    (b"#usda", "a text layer; it needs the extension .usda or .usd"),
    (b"PXR-USDC", "a binary layer; it needs the extension .usdc or .usd"),
    (b"\xff\xfe\0\0", "UTF-32 text"),
];

/// A sentence on what a file is, if that can be told, when it should have been `expected`.
pub(crate) fn describe(bytes: &[u8], expected: &'static str) -> Option<String> {
    let content = content(bytes);
    if content.is_empty() {
        return Some("the file is empty".into());
    }
    if is_lfs_pointer(bytes) {
        return Some(LayerError::LfsPointer { expected }.to_string());
    }
    if content.len() < bytes.len() && content.starts_with(b"#usda") {
        return Some("nothing may come before `#usda`, not even a blank line".into());
    }
    let kind = match SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        Some((_, kind)) => kind,
        None if is_html(bytes) => "an HTML page, as a failed download leaves behind",
        None if opens_with(bytes, b"<?xml") => "an XML document",
        None => return None,
    };
    Some(format!("the file is not {expected} but {kind}"))
}

/// Why these bytes are not the layer that was `expected`. `unknown` words the case that nothing can be told of them.
pub(crate) fn layer_error(
    bytes: &[u8],
    expected: &'static str,
    unknown: impl FnOnce() -> String,
) -> LayerError {
    if is_lfs_pointer(bytes) {
        LayerError::LfsPointer { expected }
    } else {
        LayerError::Unreadable(describe(bytes, expected).unwrap_or_else(unknown))
    }
}

pub(crate) fn is_lfs_pointer(bytes: &[u8]) -> bool {
    content(bytes).starts_with(b"version https://git-lfs")
}

pub(crate) fn is_html(bytes: &[u8]) -> bool {
    opens_with(bytes, b"<!doctype html") || opens_with(bytes, b"<html")
}

fn content(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start()
}

/// Markup is compared without regard to letter case or leading white space.
fn opens_with(bytes: &[u8], tag: &[u8]) -> bool {
    content(bytes).get(..tag.len()).is_some_and(|start| start.eq_ignore_ascii_case(tag))
}
