//! What is known of MaterialX's standard library, which is not at hand.

use super::{Document, Element, ElementId};

/// The standard categories that can bear on a normal map and that the library implements as graphs.
#[rustfmt::skip]
const CATEGORIES: &[&str] = &[
    "bump", "convert", "extract", "hextiledimage", "hextilednormalmap", "normalmap", "open_pbr_surface", "place2d",
    "separate2", "separate3", "separate4", "standard_surface", "tiledimage", "triplanarprojection",
];
/// How the names of whole families of such categories start.
const FAMILIES: [&str; 4] = ["Lama", "Usd", "disney_", "gltf_"];
const LIBRARY_FOLDERS: [&str; 5] = ["stdlib", "pbrlib", "nprlib", "cmlib", "bxdf"];
const LIBRARY_SURFACES: [&str; 5] =
    ["standard_surface", "open_pbr_surface", "gltf_pbr", "usd_preview_surface", "disney_principled"];

/// Whether an include names a file of the standard library, which applications supply themselves.
pub(crate) fn is_library_file(href: &str) -> bool {
    let mut names = href.rsplit(['/', '\\']);
    let stem = names.next().and_then(|name| name.strip_suffix(".mtlx")).unwrap_or_default();
    let part =
        stem.strip_suffix("_defs").or(stem.strip_suffix("_ng")).map(|part| part.trim_start_matches("mx_"));
    LIBRARY_SURFACES.contains(&stem)
        || part.is_some_and(|part| part == "lights" || LIBRARY_FOLDERS.contains(&part))
        || names.any(|folder| LIBRARY_FOLDERS.contains(&folder))
}

/// Whether a `nodedef` is a copy of a standard one.
pub(super) fn is_definition(nodedef: &Element) -> bool {
    let category = nodedef.get("node").unwrap_or_default();
    let is_standard =
        CATEGORIES.contains(&category) || FAMILIES.iter().any(|family| category.starts_with(family));
    is_standard && nodedef.name().starts_with("ND_")
}

/// The inputs through which a standard surface takes its normals.
pub(super) fn normal_inputs(category: &str) -> &'static [&'static str] {
    match category {
        "standard_surface" => &["normal", "coat_normal"],
        "open_pbr_surface" => &["geometry_normal", "geometry_coat_normal"],
        "gltf_pbr" => &["normal", "clearcoat_normal"],
        "UsdPreviewSurface" => &["normal"],
        _ => &[],
    }
}

/// The name of a node's definition. Where the library tells overloads apart by a suffix such as `FA`, the
/// suffix is left out.
pub(super) fn identifier(document: &Document, node: ElementId) -> String {
    let element = &document[node];
    if let Some(name) = element.get("nodedef") {
        return name.to_owned();
    }
    let type_of = |input| document.input(node, input).and_then(|input| document[input].get("type"));
    let category = element.category();
    let output = if element.tag == "shaderref" { "surfaceshader" } else { element.type_name() };
    let input = type_of("in").unwrap_or("vector3");
    match category {
        "normalmap" if document.version() < (1, 39) => "ND_normalmap".to_owned(),
        "normalmap" => format!("ND_normalmap_{}", type_of("scale").unwrap_or("float")),
        "convert" | "swizzle" => format!("ND_{category}_{input}_{output}"),
        "extract" | "separate2" | "separate3" | "separate4" => format!("ND_{category}_{input}"),
        "displacement" => format!("ND_displacement_{}", type_of("displacement").unwrap_or("float")),
        _ if category.starts_with("Lama") => {
            let words =
                category.chars().map(|c| if c.is_uppercase() { format!("_{c}") } else { c.to_string() });
            format!("ND{}", words.collect::<String>().to_lowercase().replace("s_s_s", "sss"))
        }
        "UsdUVTexture" | "UsdTransform2d" => format!("ND_{category}"),
        _ if matches!(output, "" | "multioutput") => format!("ND_{category}"),
        _ => format!("ND_{category}_{output}"),
    }
}
