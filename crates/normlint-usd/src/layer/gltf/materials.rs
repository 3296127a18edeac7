//! A Material for each material: its normal textures, its occlusion map, and the color that a preview shows.

use normlint_gltf::schema::{Int, Material, TextureInfo};

use super::specs::{Specs, name_or};
use super::{Origin, names};
use crate::layer::SpecId;
use crate::{LayerError, Path, Value};

const CLAMP_TO_EDGE: usize = 33071;
const MIRRORED_REPEAT: usize = 33648;
const COAT_SLOT: &str = "extensions/KHR_materials_clearcoat/clearcoatNormalTexture";
/// The specification's default for `alphaCutoff`.
const ALPHA_CUTOFF: f64 = 0.5;

/// A material whose shaders are being added.
#[derive(Clone, Copy)]
struct Network {
    index: usize,
    prim: SpecId,
    surface: SpecId,
}

fn tuple(numbers: &[f64]) -> Value {
    Value::Tuple(numbers.into())
}

impl Specs<'_> {
    /// Returns the path of each material.
    pub(super) fn materials(&mut self, asset: SpecId) -> Result<Vec<Path>, LayerError> {
        let scope = self.prim(asset, "Materials", "Scope", Origin::Document)?;
        let materials = &self.document.root().materials;
        let add = |(index, material): (usize, &Material)| {
            let name = name_or(&material.name, "material", index);
            let prim = self.prim(scope, &name, "Material", Origin::Material(index))?;
            let surface = self.shader(prim, "surface", names::SURFACE, Origin::Material(index))?;
            let output = self.output(surface, "surface", "token")?;
            self.link(prim, "outputs:surface", "token", output)?;
            self.add_normals(Network { index, prim, surface }, material)?;
            self.add_color(Network { index, prim, surface }, material)?;
            Ok(self.path(prim).clone())
        };
        materials.iter().enumerate().map(add).collect()
    }

    fn add_normals(&mut self, network: Network, material: &Material) -> Result<(), LayerError> {
        let (document, Network { index, prim, surface }) = (self.document, network);
        let coat = material.extensions.clearcoat.as_ref();
        if let Some(coat) = coat {
            self.set(surface, "inputs:clearcoat", "float", Value::Float(coat.clearcoat_factor))?;
        }
        if material.extensions.unlit.is_some() {
            self.set(surface, "inputs:unlit", "bool", Value::Bool(true))?;
        }
        let slots = [
            ("inputs:normal", "normalTexture", material.normal_texture.as_ref()),
            (
                "inputs:clearcoatNormal",
                COAT_SLOT,
                coat.and_then(|coat| coat.clearcoat_normal_texture.as_ref()),
            ),
        ];
        for (input, slot, info) in slots {
            let Some(info) = info else { continue };
            // A viewer that lacks a texture's extension shows the fallback, so each image is a normal map.
            for (rank, image) in self.images(info.index.0).into_iter().enumerate() {
                let shader = self.texture(network, (slot, info), image, names::NORMAL_TEXTURE)?;
                self.set(shader, "inputs:scale", "float", Value::Float(info.scale.unwrap_or(1.0)))?;
                let input = if rank == 0 { input.to_owned() } else { format!("{input}:fallback{rank}") };
                let output = self.output(shader, "rgb", "float3")?;
                self.link(surface, &input, "normal3f", output)?;
            }
        }
        // These become shaders of an unknown kind, whose images are measured and not judged.
        for other in document.other_normal_slots(index) {
            let (slot, image) =
                (format!("extensions/{}/{}", other.extension, other.key), self.images(other.texture)[0]);
            let origin = Origin::Texture { material: index, slot, image };
            let shader = self.shader(prim, other.key, other.extension, origin)?;
            self.set(shader, "inputs:normalTexture", "asset", self.file(image))?;
        }
        if let Some(info) = &material.occlusion_texture {
            let image = self.images(info.index.0)[0];
            let shader = self.texture(network, ("occlusionTexture", info), image, names::TEXTURE)?;
            let output = self.output(shader, "r", "float")?;
            self.link(surface, "inputs:occlusion", "float", output)?;
        }
        Ok(())
    }

    fn add_color(&mut self, network: Network, material: &Material) -> Result<(), LayerError> {
        let (surface, pbr) = (network.surface, &material.pbr_metallic_roughness);
        let factor = pbr.base_color_factor.unwrap_or([1.0; 4]);
        let mode = material.alpha_mode.as_deref();
        let has_alpha = matches!(mode, Some("MASK" | "BLEND"));
        if mode == Some("MASK") {
            let cutoff = Value::Float(material.alpha_cutoff.unwrap_or(ALPHA_CUTOFF));
            self.set(surface, "inputs:opacityThreshold", "float", cutoff)?;
        }
        let Some(info) = &pbr.base_color_texture else {
            self.set(surface, "inputs:baseColor", "color3f", tuple(&factor[..3]))?;
            let opacity = Value::Float(if has_alpha { factor[3] } else { 1.0 });
            return self.set(surface, "inputs:opacity", "float", opacity).map(drop);
        };
        let (slot, image) = ("pbrMetallicRoughness/baseColorTexture", self.images(info.index.0)[0]);
        let shader = self.texture(network, (slot, info), image, names::TEXTURE)?;
        self.set(shader, "inputs:scale", "float4", tuple(&factor))?;
        self.set_token(shader, "inputs:sourceColorSpace", "sRGB")?;
        let color = self.output(shader, "rgb", "float3")?;
        self.link(surface, "inputs:baseColor", "color3f", color)?;
        if has_alpha {
            let alpha = self.output(shader, "a", "float")?;
            self.link(surface, "inputs:opacity", "float", alpha)?;
        }
        Ok(())
    }

    /// The images of a texture, the preferred one first. A texture that has none gives one `None`.
    fn images(&self, texture: usize) -> Vec<Option<usize>> {
        let images = self.document.images_of(texture);
        if images.is_empty() { vec![None] } else { images.into_iter().map(Some).collect() }
    }

    fn file(&self, image: Option<usize>) -> Value {
        Value::Asset(image.map_or("[]".into(), |image| names::image_path(self.document, image)))
    }

    /// The shader that reads one image of the texture in a slot, with the shaders that give it coordinates.
    fn texture(
        &mut self,
        network: Network,
        (slot, info): (&str, &TextureInfo),
        image: Option<usize>,
        id: &str,
    ) -> Result<SpecId, LayerError> {
        let root = self.document.root();
        let origin = Origin::Texture { material: network.index, slot: slot.to_owned(), image };
        let name = slot.rsplit('/').next().unwrap_or(slot);
        let shader = self.shader(network.prim, name, id, origin.clone())?;
        self.set(shader, "inputs:file", "asset", self.file(image))?;
        let sampler = root.textures[info.index.0].sampler.map(|sampler| &root.samplers[sampler.0]);
        let modes = sampler.map_or([None; 2], |sampler| [sampler.wrap_s, sampler.wrap_t]);
        for (input, mode) in ["inputs:wrapS", "inputs:wrapT"].into_iter().zip(modes) {
            let mode = match mode {
                Some(Int(CLAMP_TO_EDGE)) => "clamp",
                Some(Int(MIRRORED_REPEAT)) => "mirror",
                _ => "repeat",
            };
            self.set_token(shader, input, mode)?;
        }
        let reader = self.shader(
            network.prim,
            &format!("{name}_texCoord"),
            "UsdPrimvarReader_float2",
            origin.clone(),
        )?;
        self.set(
            reader,
            "inputs:varname",
            "string",
            Value::String(names::coordinates(info.coordinate_set()).into()),
        )?;
        let mut coordinates = self.output(reader, "result", "float2")?;
        if let Some(transform) = &info.extensions.transform {
            // glTF's V runs down from the top, so its origin is USD's (0, 1), and it scales and turns about that.
            let (scale, [right, down]) = (transform.scale.unwrap_or([1.0; 2]), transform.offset);
            let (sin, cos) = transform.rotation.sin_cos();
            let translation = [right + scale[1] * sin, 1.0 - down - scale[1] * cos];
            let node = self.shader(network.prim, &format!("{name}_transform"), "UsdTransform2d", origin)?;
            self.link(node, "inputs:in", "float2", coordinates)?;
            self.set(node, "inputs:scale", "float2", tuple(&scale))?;
            self.set(node, "inputs:rotation", "float", Value::Float(transform.rotation.to_degrees()))?;
            self.set(node, "inputs:translation", "float2", tuple(&translation))?;
            coordinates = self.output(node, "result", "float2")?;
        }
        self.link(shader, "inputs:st", "float2", coordinates)?;
        Ok(shader)
    }

    fn shader(
        &mut self,
        material: SpecId,
        name: &str,
        id: &str,
        origin: Origin,
    ) -> Result<SpecId, LayerError> {
        let shader = self.prim(material, name, "Shader", origin)?;
        self.set_token(shader, "info:id", id).map(|()| shader)
    }

    /// Declares an output, and returns its path.
    fn output(&mut self, shader: SpecId, name: &str, type_name: &str) -> Result<Path, LayerError> {
        let name = format!("outputs:{name}");
        self.add(shader, &name, type_name)?;
        Ok(self.path(shader).property(&name))
    }
}
