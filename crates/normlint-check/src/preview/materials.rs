//! Reads the images of a preview, and turns looks into materials.

use std::collections::BTreeSet;
use std::sync::Arc;

use normlint_mesh::render::{Cutout, Material, NormalDecode, Texture, TextureMap};
use normlint_texture::ImageFacts;
use normlint_usd::{AssetId, Library};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Preview;
use super::look::{Look, PaintMap};
use super::views::{Views, texel_decode};
use crate::evidence::{MeasuredUse, decode_image};
use crate::model::{Decoding, Placement, Target};

/// All textures together are reduced to this many texels, which take 700 MiB with their mip levels.
const TEXEL_BUDGET: usize = 64 << 20;

pub(super) struct Palette {
    target: Target,
    images: FxHashMap<AssetId, (Arc<Texture>, ImageFacts)>,
}

impl Palette {
    /// Decodes `files`, skipping any that cannot be read. For a normal map, the use's problems say why.
    pub(super) fn load(library: &Library, target: Target, files: BTreeSet<&AssetId>, max_side: u32) -> Self {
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
        Self { target, images }
    }

    /// Builds the material, and records in `preview` how its two views differ.
    pub(super) fn material(&self, look: &Look, preview: &mut Preview) -> Material {
        let mut material =
            Material::with_readings(look.normal.map(|map| self.views(map, preview)).unwrap_or_default());
        material.color = look.color.unwrap_or(material.color);
        material.color_map = look.color_map.as_ref().and_then(|map| self.paint(map));
        let opacity = look.opacity_map.as_ref().and_then(|map| self.paint(map));
        material.cutout = opacity.map(|opacity| Cutout { opacity, threshold: look.opacity_threshold });
        material
    }

    fn paint(&self, map: &PaintMap) -> Option<TextureMap<normlint_mesh::TexelDecode>> {
        let tile = |(number, id): &(Option<u32>, AssetId)| {
            let (texture, facts) = self.images.get(id)?;
            Some((*number, texture.clone(), map.decode(facts)))
        };
        texture_map(map.files.iter().filter_map(tile).collect(), &map.lookup.placement)
    }

    fn views(&self, map: &MeasuredUse, preview: &mut Preview) -> Vec<Option<TextureMap<NormalDecode>>> {
        let shader = map.usage.shader();
        preview.normal_maps += 1;
        if !matches!(map.usage.decoding, Decoding::Tangent | Decoding::Heights) {
            preview.notes.push(format!(
                "how {} decodes its map is not known, so both views are as measured",
                shader.path()
            ));
        }
        if map.textures.is_empty() {
            return vec![self.fallback(map), None];
        }
        let mut views: [Vec<_>; Preview::VIEWS] = Default::default();
        for evidence in map.evidence(self.target) {
            let Some((texture, (image, _))) =
                evidence.texture.and_then(|file| Some((file, self.images.get(&file.id)?)))
            else {
                continue;
            };
            let found = Views::of(&evidence, texture);
            if found.decodes[1].is_none() {
                let name = evidence.name();
                preview.notes.push(format!(
                    "{name} holds no normals that fit, so the second view is drawn without it"
                ));
            }
            preview.corrected.extend(found.corrected);
            preview.uncorrected.extend(found.uncorrected);
            for (tiles, decode) in views.iter_mut().zip(found.decodes) {
                tiles.extend(decode.map(|decode| (texture.tile, image.clone(), decode)));
            }
        }
        views.map(|tiles| texture_map(tiles, &map.usage.placement)).into()
    }

    /// What UsdUVTexture gives when it has no image: its fallback, scaled and biased.
    fn fallback(&self, map: &MeasuredUse) -> Option<TextureMap<NormalDecode>> {
        let [red, green, blue, _] =
            map.usage.fallback.filter(|_| self.target == Target::Usd && map.usage.is_decoded())?;
        let texel = Texture::constant([red as f32, green as f32, blue as f32, 1.0]);
        let decode = NormalDecode::Tangent(texel_decode(map.usage.network.rendered_decode(), false));
        Some(TextureMap::single(Arc::new(texel), decode))
    }
}

fn texture_map<D>(
    mut tiles: Vec<(Option<u32>, Arc<Texture>, D)>,
    placement: &Placement,
) -> Option<TextureMap<D>> {
    // An unauthored wrap mode repeats, as it does in most viewers.
    let wrap = placement.wrap.map(Option::unwrap_or_default);
    if tiles.first()?.0.is_none() {
        return tiles.pop().map(|(_, texture, decode)| TextureMap::single(texture, decode).wrapped(wrap));
    }
    Some(TextureMap::udim(
        tiles.into_iter().filter_map(|(number, texture, decode)| Some((number?, texture, decode))),
    ))
}
