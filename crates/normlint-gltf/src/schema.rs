//! The parts of glTF's JSON that bear on normal maps, under the specification's names. Everything else is skipped.
//!
//! In a [`Document`](crate::Document), every index here has been checked against its array.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer};

/// An index, a count or a size. The specification lets it be written as `2.0` or `2e0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Int(pub usize);

impl<'de> Deserialize<'de> for Int {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let number = f64::deserialize(deserializer)?;
        if number < 0.0 || number.fract() != 0.0 {
            return Err(serde::de::Error::custom(format_args!("{number} is not a whole number from 0 up")));
        }
        Ok(Self(number as usize))
    }
}

/// Some exporters write `null` for what they have none of.
fn null_as_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(from: D) -> Result<T, D::Error> {
    Option::deserialize(from).map(Option::unwrap_or_default)
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Root {
    pub asset: Asset,
    #[serde(default, deserialize_with = "null_as_default")]
    pub extensions_required: Vec<String>,
    pub scene: Option<Int>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub scenes: Vec<Scene>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub nodes: Vec<Node>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub meshes: Vec<Mesh>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub materials: Vec<Material>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub textures: Vec<Texture>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub samplers: Vec<Sampler>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub images: Vec<Image>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub accessors: Vec<Accessor>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub buffer_views: Vec<BufferView>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub buffers: Vec<Buffer>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub extensions: RootExtensions,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Asset {
    pub version: String,
}

#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct RootExtensions {
    #[serde(default, rename = "KHR_materials_variants")]
    pub variants: Variants,
}

#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Variants {
    #[serde(default)]
    pub variants: Vec<Variant>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Variant {
    pub name: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Scene {
    #[serde(default, deserialize_with = "null_as_default")]
    pub nodes: Vec<Int>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Node {
    pub name: Option<String>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub children: Vec<Int>,
    pub mesh: Option<Int>,
    pub matrix: Option<[f64; 16]>,
    pub translation: Option<[f64; 3]>,
    pub rotation: Option<[f64; 4]>,
    pub scale: Option<[f64; 3]>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Mesh {
    pub name: Option<String>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub primitives: Vec<Primitive>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Primitive {
    pub attributes: BTreeMap<String, Int>,
    pub indices: Option<Int>,
    pub material: Option<Int>,
    pub mode: Option<Int>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub targets: Vec<BTreeMap<String, Int>>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub extensions: PrimitiveExtensions,
}

#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct PrimitiveExtensions {
    #[serde(rename = "KHR_draco_mesh_compression")]
    pub draco: Option<Draco>,
    #[serde(default, rename = "KHR_materials_variants")]
    pub variants: Mappings,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Draco {
    pub buffer_view: Int,
    /// The identifier of each attribute in the compressed stream.
    pub attributes: BTreeMap<String, Int>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Mappings {
    #[serde(default)]
    pub mappings: Vec<Mapping>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Mapping {
    pub material: Int,
    pub variants: Vec<Int>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Material {
    pub name: Option<String>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub pbr_metallic_roughness: Pbr,
    pub normal_texture: Option<TextureInfo>,
    pub occlusion_texture: Option<TextureInfo>,
    pub alpha_mode: Option<String>,
    pub alpha_cutoff: Option<f64>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub extensions: MaterialExtensions,
}

#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Pbr {
    pub base_color_factor: Option<[f64; 4]>,
    pub base_color_texture: Option<TextureInfo>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct MaterialExtensions {
    #[serde(rename = "KHR_materials_clearcoat")]
    pub clearcoat: Option<Clearcoat>,
    #[serde(rename = "KHR_materials_unlit")]
    pub unlit: Option<Present>,
    #[serde(rename = "KHR_materials_anisotropy")]
    pub anisotropy: Option<Present>,
}

/// An extension of which only the presence matters.
#[derive(Debug, Deserialize)]
#[serde(expecting = "an object")]
pub struct Present {}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Clearcoat {
    #[serde(default)]
    pub clearcoat_factor: f64,
    pub clearcoat_normal_texture: Option<TextureInfo>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct TextureInfo {
    pub index: Int,
    #[serde(default)]
    pub tex_coord: Int,
    pub scale: Option<f64>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub extensions: TextureInfoExtensions,
}

#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct TextureInfoExtensions {
    #[serde(rename = "KHR_texture_transform")]
    pub transform: Option<TextureTransform>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct TextureTransform {
    #[serde(default)]
    pub offset: [f64; 2],
    #[serde(default)]
    pub rotation: f64,
    pub scale: Option<[f64; 2]>,
    pub tex_coord: Option<Int>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Texture {
    pub sampler: Option<Int>,
    pub source: Option<Int>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Sampler {
    pub wrap_s: Option<Int>,
    pub wrap_t: Option<Int>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Image {
    pub uri: Option<String>,
    pub mime_type: Option<String>,
    pub buffer_view: Option<Int>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Accessor {
    pub buffer_view: Option<Int>,
    #[serde(default)]
    pub byte_offset: Int,
    pub component_type: Component,
    #[serde(default)]
    pub normalized: bool,
    pub count: Int,
    #[serde(rename = "type")]
    pub shape: Shape,
    pub sparse: Option<Sparse>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Sparse {
    pub count: Int,
    pub indices: SparseIndices,
    pub values: SparseValues,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct SparseIndices {
    pub buffer_view: Int,
    #[serde(default)]
    pub byte_offset: Int,
    pub component_type: Component,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct SparseValues {
    pub buffer_view: Int,
    #[serde(default)]
    pub byte_offset: Int,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct BufferView {
    pub buffer: Int,
    #[serde(default)]
    pub byte_offset: Int,
    pub byte_length: Int,
    pub byte_stride: Option<Int>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub extensions: BufferViewExtensions,
}

#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct BufferViewExtensions {
    #[serde(rename = "EXT_meshopt_compression")]
    pub ext_meshopt: Option<Meshopt>,
    #[serde(rename = "KHR_meshopt_compression")]
    pub khr_meshopt: Option<Meshopt>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Meshopt {
    pub buffer: Int,
    #[serde(default)]
    pub byte_offset: Int,
    pub byte_length: Int,
    pub byte_stride: Int,
    pub count: Int,
    pub mode: String,
    pub filter: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object")]
pub struct Buffer {
    pub uri: Option<String>,
    pub byte_length: Int,
}

/// An accessor's `componentType`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(try_from = "Int")]
pub enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

/// An accessor's `type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Shape {
    Scalar,
    Vec2,
    Vec3,
    Vec4,
    Mat2,
    Mat3,
    Mat4,
}

impl TryFrom<Int> for Component {
    type Error = String;

    fn try_from(Int(code): Int) -> Result<Self, String> {
        match code {
            5120 => Ok(Self::I8),
            5121 => Ok(Self::U8),
            5122 => Ok(Self::I16),
            5123 => Ok(Self::U16),
            5125 => Ok(Self::U32),
            5126 => Ok(Self::F32),
            _ => Err(format!("{code} is not a componentType")),
        }
    }
}

impl Component {
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }
}

impl Accessor {
    /// The numbers in one element.
    pub(crate) fn width(&self) -> usize {
        match self.shape {
            Shape::Scalar => 1,
            Shape::Vec2 => 2,
            Shape::Vec3 => 3,
            Shape::Vec4 | Shape::Mat2 => 4,
            Shape::Mat3 => 9,
            Shape::Mat4 => 16,
        }
    }

    /// The bytes of one element, leaving out the padding in small matrices.
    pub(crate) fn element_bytes(&self) -> usize {
        self.width() * self.component_type.bytes()
    }

    /// The bytes from one element to the next in `view`. Old exporters write a stride of 0 for none.
    pub(crate) fn stride(&self, view: &BufferView) -> usize {
        view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0).unwrap_or(self.element_bytes())
    }

    /// The bytes from the start of the first element to the end of the last, for `count` elements in `view`.
    pub(crate) fn extent(&self, view: &BufferView, count: usize) -> usize {
        let to_last = |last: usize| last.saturating_mul(self.stride(view));
        count.checked_sub(1).map_or(0, |last| to_last(last).saturating_add(self.element_bytes()))
    }
}

impl BufferView {
    /// The view's compressed form, with the name of its extension.
    pub(crate) fn meshopt(&self) -> Option<(&'static str, &Meshopt)> {
        let khr = self.extensions.khr_meshopt.as_ref().map(|stream| ("KHR_meshopt_compression", stream));
        khr.or(self.extensions.ext_meshopt.as_ref().map(|stream| ("EXT_meshopt_compression", stream)))
    }

    /// The buffer and the range in it that hold the view's bytes, compressed if the view is.
    pub(crate) fn stored(&self) -> (usize, std::ops::Range<usize>) {
        let (buffer, offset, length) = match self.meshopt() {
            Some((_, stream)) => (stream.buffer, stream.byte_offset, stream.byte_length),
            None => (self.buffer, self.byte_offset, self.byte_length),
        };
        (buffer.0, offset.0..offset.0.saturating_add(length.0))
    }
}

impl Primitive {
    /// Each material that the primitive can have: its own, and those of variants.
    pub fn materials(&self) -> impl Iterator<Item = usize> {
        let of_variants = self.extensions.variants.mappings.iter().map(|mapping| mapping.material);
        self.material.into_iter().chain(of_variants).map(|material| material.0)
    }
}
