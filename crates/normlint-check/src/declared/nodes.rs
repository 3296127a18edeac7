//! The shader nodes that are understood.

use normlint_usd::{Prim, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    /// A surface whose normal inputs take a tangent-space vector in -1..1.
    TangentSurface,
    UvTexture,
    UvTextureX,
    Image {
        is_color: bool,
    },
    /// An image node that gives fewer than three channels.
    NarrowImage,
    NormalMap,
    NormalMapDecode,
    /// Changes the type of three or four channels, and nothing else.
    Convert,
    /// The geometry's own normal.
    GeometricNormal,
    Transform2d,
    PrimvarReader {
        name_input: &'static str,
    },
    /// Any other MaterialX node. Their normal inputs take world-space vectors.
    OtherMaterialX,
    Mdl,
    Unknown,
}

pub(super) fn id(shader: &Prim) -> Option<&str> {
    shader.value("info:id")?.as_str()
}

pub(super) fn mdl_module(shader: &Prim) -> Option<&str> {
    let module = shader.value("info:mdl:sourceAsset").or_else(|| shader.value("module"));
    module.and_then(Value::as_asset).map(|path| path.as_str())
}

impl Node {
    pub(super) fn of(shader: &Prim) -> Self {
        let Some(id) = id(shader) else {
            return if mdl_module(shader).is_some() { Self::Mdl } else { Self::Unknown };
        };
        let image_type = ["ND_image_", "ND_tiledimage_", "ND_RealityKitTexture2D_"]
            .iter()
            .find_map(|node| id.strip_prefix(node));
        match id {
            "UsdPreviewSurface"
            | "ND_UsdPreviewSurface_surfaceshader"
            | "ND_realitykit_pbr_surfaceshader" => Self::TangentSurface,
            "UsdUVTexture" => Self::UvTexture,
            "ND_UsdUVTexture" | "ND_UsdUVTexture_23" => Self::UvTextureX,
            "ND_normalmap" | "ND_normalmap_float" | "ND_normalmap_vector2" => Self::NormalMap,
            "ND_normal_map_decode" => Self::NormalMapDecode,
            "ND_convert_color3_vector3" | "ND_convert_color4_vector3" | "ND_convert_vector4_vector3" => {
                Self::Convert
            }
            "ND_normal_vector3" => Self::GeometricNormal,
            "UsdTransform2d" | "ND_UsdTransform2d" => Self::Transform2d,
            "ND_geompropvalue_vector2" => Self::PrimvarReader { name_input: "inputs:geomprop" },
            _ if id.starts_with("UsdPrimvarReader_") || id.starts_with("ND_UsdPrimvarReader_") => {
                Self::PrimvarReader { name_input: "inputs:varname" }
            }
            _ => match image_type {
                Some("vector3" | "vector4") => Self::Image { is_color: false },
                Some("color3" | "color4") => Self::Image { is_color: true },
                Some("float" | "vector2") => Self::NarrowImage,
                _ if id.starts_with("ND_") => Self::OtherMaterialX,
                _ if mdl_module(shader).is_some() => Self::Mdl,
                _ => Self::Unknown,
            },
        }
    }
}
