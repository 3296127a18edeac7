//! The parts of a material that make an asset recognisable: colour and cut-outs.

use std::sync::Arc;

use normlint_mesh::TexelDecode;
use normlint_mesh::render::Wrap;
use normlint_texture::ImageFacts;
use normlint_usd::{AssetId, Library, Prim, Source, Stage};

use crate::declared::{Slot, Uv};
use crate::evidence::{Map, tiles};

const SURFACE_OUTPUTS: [&str; 2] = ["outputs:surface", "outputs:mtlx:surface"];
/// Those of UsdPreviewSurface, of MaterialX's surfaces, and of RealityKit's.
const COLOR_INPUTS: [&str; 3] = ["inputs:diffuseColor", "inputs:base_color", "inputs:baseColor"];
/// Nothing is blended, so a surface that would be is left out where it is clearer than this.
const CLEAR_OPACITY: f32 = 0.3;

/// A material, before any of its images is read.
#[derive(Default)]
pub(super) struct Look<'a> {
    pub(super) normal: Option<&'a Map>,
    pub(super) color: Option<[f32; 3]>,
    pub(super) color_map: Option<Lookup>,
    pub(super) opacity_map: Option<Lookup>,
    pub(super) opacity_threshold: f32,
    /// Glass, which would hide what lies behind it.
    pub(super) is_clear: bool,
}

/// A texture node that feeds something other than the normal.
pub(super) struct Lookup {
    pub(super) files: Vec<(Option<u32>, AssetId)>,
    pub(super) wrap: [Wrap; 2],
    uv: Uv,
    decode: TexelDecode,
    color_space: Option<String>,
}

impl<'a> Look<'a> {
    pub(super) fn of(
        stage: &Stage,
        library: &Library,
        material: &Arc<Prim>,
        normal: Option<&'a Map>,
    ) -> Self {
        let surface = SURFACE_OUTPUTS.iter().find_map(|name| match stage.source(material, name) {
            Source::Output(output) => Some(output.shader),
            _ => None,
        });
        let Some(surface) = surface else { return Self { normal, ..Self::default() } };
        let constant = |name: &str| vector(stage, &surface, name);
        let threshold =
            constant("inputs:opacityThreshold").map(|[first, ..]| first).filter(|&value| value > 0.0);
        let opacity_threshold = threshold.unwrap_or(CLEAR_OPACITY);
        Self {
            normal,
            color: COLOR_INPUTS.into_iter().find_map(constant).map(|[r, g, b, _]| [r, g, b]),
            color_map: COLOR_INPUTS.iter().find_map(|input| Lookup::of(stage, library, &surface, input)),
            opacity_map: Lookup::of(stage, library, &surface, "inputs:opacity"),
            opacity_threshold,
            is_clear: normal.is_none()
                && constant("inputs:opacity").is_some_and(|[opacity, ..]| opacity < opacity_threshold),
        }
    }

    pub(super) fn without_color(self) -> Self {
        Self { color: None, color_map: None, ..self }
    }

    /// The normal map's coordinates, and those of colour and opacity.
    pub(super) fn uvs(&self) -> [Option<&Uv>; 2] {
        let paint = self.color_map.as_ref().or(self.opacity_map.as_ref());
        [self.normal.map(|map| &map.declared.uv), paint.map(|lookup| &lookup.uv)]
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &AssetId> {
        let paint = self.color_map.iter().chain(&self.opacity_map).flat_map(|lookup| &lookup.files);
        self.normal
            .iter()
            .flat_map(|map| &map.textures)
            .map(|texture| &texture.id)
            .chain(paint.map(|(_, id)| id))
    }
}

impl Lookup {
    fn of(stage: &Stage, library: &Library, surface: &Arc<Prim>, input: &str) -> Option<Self> {
        let Source::Output(output) = stage.source(surface, input) else { return None };
        let texture = &output.shader;
        let files = tiles(library, &Slot::read(stage, texture, "inputs:file").ok()?).ok()?;
        let single = ["r", "g", "b", "a"].iter().position(|name| output.name == *name);
        let channels = single.map_or([0, 1, 2], |channel| [channel; 3]);
        let of_channels =
            |name, default| vector(stage, texture, name).map_or([default; 3], |all| channels.map(|c| all[c]));
        let mut decode = TexelDecode::new(of_channels("inputs:scale", 1.0), of_channels("inputs:bias", 0.0));
        decode.channels = channels;
        let color_space = text(stage, texture, "inputs:sourceColorSpace");
        Some(Self { files, wrap: wrap(stage, texture), uv: Uv::of(stage, texture), decode, color_space })
    }

    pub(super) fn decode(&self, image: &ImageFacts) -> TexelDecode {
        self.decode.with_srgb(match self.color_space.as_deref() {
            Some("raw") => false,
            Some("sRGB") => !image.float,
            _ => image.usd_auto_is_srgb(),
        })
    }
}

/// An unauthored mode repeats, as it does in most viewers.
pub(super) fn wrap(stage: &Stage, texture: &Arc<Prim>) -> [Wrap; 2] {
    let inputs = [["inputs:wrapS", "inputs:uaddressmode"], ["inputs:wrapT", "inputs:vaddressmode"]];
    inputs.map(|names| {
        let mode = names.iter().find_map(|name| text(stage, texture, name));
        match mode.as_deref() {
            Some("clamp") => Wrap::Clamp,
            Some("mirror") => Wrap::Mirror,
            Some("black" | "constant") => Wrap::Black,
            _ => Wrap::Repeat,
        }
    })
}

pub(super) fn vector(stage: &Stage, shader: &Arc<Prim>, input: &str) -> Option<[f32; 4]> {
    Some(Slot::read(stage, shader, input).ok()?.vector(1.0)?.map(|number| number as f32))
}

fn text(stage: &Stage, shader: &Arc<Prim>, input: &str) -> Option<String> {
    Slot::read(stage, shader, input).ok()?.text().map(str::to_owned)
}
