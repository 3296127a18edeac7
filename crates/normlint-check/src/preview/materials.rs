//! Reads the images of a preview, and turns looks into materials.

use std::collections::BTreeSet;
use std::sync::Arc;

use normlint_mesh::render::{Cutout, Material, NormalDecode, Texture, TextureMap, Wrap};
use normlint_texture::ImageFacts;
use normlint_usd::{AssetId, Library, Stage};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Preview;
use super::look::{self, Look, Lookup};
use super::reading::{Readings, texel_decode};
use crate::Target;
use crate::declared::Reader;
use crate::evidence::{Map, decode_image};

/// All textures together are reduced to this many texels, which take 700 MiB with their mip levels.
const TEXEL_BUDGET: usize = 64 << 20;

pub(super) struct Palette<'a> {
    stage: &'a Stage,
    target: Target,
    images: FxHashMap<AssetId, (Arc<Texture>, ImageFacts)>,
}

impl<'a> Palette<'a> {
    /// An image that cannot be read is left out. For a normal map, the examination has said why.
    pub(super) fn load(
        stage: &'a Stage,
        library: &Library,
        target: Target,
        files: BTreeSet<&AssetId>,
        max_side: u32,
    ) -> Self {
        let max_side = max_side.min((TEXEL_BUDGET / files.len().max(1)).isqrt() as u32);
        let read = |&id: &&AssetId| {
            let image = decode_image(library, id).ok()?;
            Some((id.clone(), (Arc::new(Texture::new(&image, max_side)), *image.facts())))
        };
        // A batch at a time bounds how many images are in memory at full size.
        let files: Vec<_> = files.into_iter().collect();
        let batches = files.chunks(rayon::current_num_threads());
        let images =
            batches.flat_map(|batch| batch.par_iter().filter_map(read).collect::<Vec<_>>()).collect();
        Self { stage, target, images }
    }

    /// Also tells the preview what the material's two readings differ in.
    pub(super) fn material(&self, look: &Look, preview: &mut Preview) -> Material {
        let mut material =
            Material::with_readings(look.normal.map(|map| self.readings(map, preview)).unwrap_or_default());
        material.color = look.color.unwrap_or(material.color);
        material.color_map = look.color_map.as_ref().and_then(|lookup| self.paint(lookup));
        let opacity = look.opacity_map.as_ref().and_then(|lookup| self.paint(lookup));
        material.cutout = opacity.map(|opacity| Cutout { opacity, threshold: look.opacity_threshold });
        material
    }

    fn paint(&self, lookup: &Lookup) -> Option<TextureMap<normlint_mesh::TexelDecode>> {
        let tile = |(number, id): &(Option<u32>, AssetId)| {
            let (texture, facts) = self.images.get(id)?;
            Some((*number, texture.clone(), lookup.decode(facts)))
        };
        texture_map(lookup.files.iter().filter_map(tile).collect(), lookup.wrap)
    }

    fn readings(&self, map: &Map, preview: &mut Preview) -> Vec<Option<TextureMap<NormalDecode>>> {
        let shader = map.declared.shader();
        preview.normal_maps += 1;
        if matches!(map.declared.reader, Reader::Mdl) {
            preview.notes.push(format!(
                "how {} decodes its map is not known, so both views are as measured",
                shader.path()
            ));
        }
        if map.textures.is_empty() {
            return vec![self.fallback(map), None];
        }
        let mut views: [Vec<_>; Preview::VIEWS] = Default::default();
        for sample in map.samples(self.target) {
            let Some((texture, (image, _))) =
                sample.texture.and_then(|file| Some((file, self.images.get(&file.id)?)))
            else {
                continue;
            };
            let readings = Readings::of(&sample, texture);
            if readings.views[1].is_none() {
                let name = sample.name();
                preview.notes.push(format!(
                    "{name} holds no normals that fit, so the second view is drawn without it"
                ));
            }
            preview.corrected.extend(readings.corrected);
            preview.uncorrected.extend(readings.uncorrected);
            for (tiles, decode) in views.iter_mut().zip(readings.views) {
                tiles.extend(decode.map(|decode| (texture.tile, image.clone(), decode)));
            }
        }
        views.map(|tiles| texture_map(tiles, look::wrap(self.stage, shader))).into()
    }

    /// What UsdUVTexture gives when it has no image: its fallback, scaled and biased.
    fn fallback(&self, map: &Map) -> Option<TextureMap<NormalDecode>> {
        let applies = self.target == Target::Usd && map.declared.scale_and_bias().is_some();
        let texel = look::vector(self.stage, map.declared.shader(), "inputs:fallback")
            .unwrap_or([0.0, 0.0, 0.0, 1.0]);
        let decode = NormalDecode::Tangent(texel_decode(map.declared.rendered_decode(), false));
        applies.then(|| TextureMap::single(Arc::new(Texture::constant(texel)), decode))
    }
}

fn texture_map<D>(mut tiles: Vec<(Option<u32>, Arc<Texture>, D)>, wrap: [Wrap; 2]) -> Option<TextureMap<D>> {
    if tiles.first()?.0.is_none() {
        return tiles.pop().map(|(_, texture, decode)| TextureMap::single(texture, decode).wrapped(wrap));
    }
    Some(TextureMap::udim(
        tiles.into_iter().filter_map(|(number, texture, decode)| Some((number?, texture, decode))),
    ))
}
