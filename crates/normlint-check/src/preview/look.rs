//! The parts of a material that make an asset recognizable: color and cut-outs.

use std::sync::Arc;

use normlint_mesh::TexelDecode;
use normlint_texture::ImageFacts;
use normlint_usd::{AssetId, Library, Prim, Source, Stage};

use crate::evidence::{MeasuredUse, tiles};
use crate::model::Placement;
use crate::read::{Lookup, Paint, paint};

const SURFACE_OUTPUTS: [&str; 2] = ["outputs:surface", "outputs:mtlx:surface"];
/// The base color inputs of UsdPreviewSurface, of MaterialX's surfaces, and of RealityKit's.
const COLOR_INPUTS: [&str; 3] = ["inputs:diffuseColor", "inputs:base_color", "inputs:baseColor"];
/// The renderer does no blending, so a translucent surface is left out where its opacity is below this.
const CLEAR_OPACITY: f32 = 0.3;

/// A material, before any of its images is read.
#[derive(Default)]
pub(super) struct Look<'a> {
    pub(super) normal: Option<&'a MeasuredUse>,
    pub(super) color: Option<[f32; 3]>,
    pub(super) color_map: Option<PaintMap>,
    pub(super) opacity_map: Option<PaintMap>,
    pub(super) opacity_threshold: f32,
    /// Whether the material is glass, which is left out so as not to hide what lies behind it.
    pub(super) is_clear: bool,
}

/// A texture that feeds something other than the normal, and its files.
pub(super) struct PaintMap {
    pub(super) files: Vec<(Option<u32>, AssetId)>,
    pub(super) lookup: Box<Lookup>,
}

impl<'a> Look<'a> {
    pub(super) fn of(
        stage: &Stage,
        library: &Library,
        material: &Arc<Prim>,
        normal: Option<&'a MeasuredUse>,
    ) -> Self {
        let surface = SURFACE_OUTPUTS.iter().find_map(|name| match stage.source(material, name) {
            Source::Output(output) => Some(output.shader),
            _ => None,
        });
        let Some(surface) = surface else { return Self { normal, ..Self::default() } };
        let constant = |input: &str| match paint(library, stage, &surface, input)? {
            Paint::Constant(numbers) => Some(numbers.map(|number| number as f32)),
            Paint::Texture(_) => None,
        };
        let texture = |input: &str| match paint(library, stage, &surface, input)? {
            Paint::Texture(lookup) => {
                Some(PaintMap { files: tiles(library, &lookup.file).collect(), lookup })
                    .filter(|map| !map.files.is_empty())
            }
            Paint::Constant(_) => None,
        };
        let threshold =
            constant("inputs:opacityThreshold").map(|[first, ..]| first).filter(|&value| value > 0.0);
        let opacity_threshold = threshold.unwrap_or(CLEAR_OPACITY);
        Self {
            normal,
            color: COLOR_INPUTS.into_iter().find_map(constant).map(|[r, g, b, _]| [r, g, b]),
            color_map: COLOR_INPUTS.into_iter().find_map(texture),
            opacity_map: texture("inputs:opacity"),
            opacity_threshold,
            is_clear: normal.is_none()
                && constant("inputs:opacity").is_some_and(|[opacity, ..]| opacity < opacity_threshold),
        }
    }

    pub(super) fn without_color(self) -> Self {
        Self { color: None, color_map: None, ..self }
    }

    /// The normal map's coordinates, and those of color and opacity.
    pub(super) fn uvs(&self) -> [Option<&Placement>; 2] {
        let paint = self.color_map.as_ref().or(self.opacity_map.as_ref());
        [self.normal.map(|map| &map.usage.placement), paint.map(|map| &map.lookup.placement)]
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &AssetId> {
        let paint = self.color_map.iter().chain(&self.opacity_map).flat_map(|map| &map.files);
        self.normal
            .iter()
            .flat_map(|map| &map.textures)
            .map(|texture| &texture.id)
            .chain(paint.map(|(_, id)| id))
    }
}

impl PaintMap {
    pub(super) fn decode(&self, image: &ImageFacts) -> TexelDecode {
        let Lookup { channel, scale, bias, color_space, .. } = &*self.lookup;
        let channels = channel.map_or([0, 1, 2], |channel| [channel; 3]);
        let of_channels = |all: &[f64; 4]| channels.map(|channel| all[channel] as f32);
        let mut decode = TexelDecode::new(of_channels(scale), of_channels(bias));
        decode.channels = channels;
        decode.with_srgb(color_space.is_srgb(image))
    }
}
