//! Reads the images of a preview, and turns looks into materials.

use std::collections::BTreeSet;
use std::sync::Arc;

use normlint_mesh::TexelDecode;
use normlint_mesh::render::{Cutout, Material, NormalDecode, Texture, TextureMap};
use normlint_texture::ImageFacts;
use normlint_usd::{AssetId, Library};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::islands::MarkedMap;
use super::look::{Look, PaintMap};
use super::views::{Views, texel_decode};
use super::{Preview, PreviewOptions};
use crate::evidence::{Evidence, MeasuredUse, decode_image};
use crate::model::{Decoding, Placement, Target};
use crate::rules::{RuleId, diagnose_surroundings};

/// All textures together are reduced to this many texels, which take 700 MiB with their mip levels.
const TEXEL_BUDGET: usize = 64 << 20;

pub(super) struct Palette<'a> {
    library: &'a Library,
    target: Target,
    max_side: u32,
    marked_map_side: u32,
    images: FxHashMap<AssetId, (Arc<Texture>, ImageFacts)>,
}

impl<'a> Palette<'a> {
    /// Decodes `files`, skipping any that cannot be read. For a normal map, the use's problems say why.
    pub(super) fn load(
        library: &'a Library,
        target: Target,
        files: BTreeSet<&AssetId>,
        options: &PreviewOptions,
    ) -> Self {
        let max_side = options.max_texture_side.min((TEXEL_BUDGET / files.len().max(1)).isqrt() as u32);
        let read = |&id: &&AssetId| {
            let image = decode_image(library, id).ok()?;
            Some((id.clone(), (Arc::new(Texture::new(&image, max_side)), *image.facts())))
        };
        // A batch at a time bounds how many images are in memory at full size.
        let files: Vec<_> = files.into_iter().collect();
        let batches = files.chunks(rayon::current_num_threads());
        let images =
            batches.flat_map(|batch| batch.par_iter().filter_map(read).collect::<Vec<_>>()).collect();
        Self { library, target, max_side, marked_map_side: options.marked_map_side, images }
    }

    /// Builds a material for each group of meshes with one frame, and records in `preview` how the two views differ.
    pub(super) fn materials(&self, look: &Look, preview: &mut Preview) -> Vec<Arc<Material>> {
        preview.normal_maps += usize::from(look.normal.is_some());
        let groups = look.normal.map_or(0, |map| map.groups.len()).max(1);
        (0..groups).map(|group| Arc::new(self.material(look, group, preview))).collect()
    }

    fn material(&self, look: &Look, group: usize, preview: &mut Preview) -> Material {
        let mut material =
            look.normal.map(|map| self.with_normal_map(map, group, preview)).unwrap_or_default();
        material.color = look.color.unwrap_or(material.color);
        material.color_map = look.color_map.as_ref().and_then(|map| self.paint(map));
        let opacity = look.opacity_map.as_ref().and_then(|map| self.paint(map));
        material.cutout = opacity.map(|opacity| Cutout { opacity, threshold: look.opacity_threshold });
        material
    }

    fn paint(&self, map: &PaintMap) -> Option<TextureMap<TexelDecode>> {
        let tile = |(number, id): &(Option<u32>, AssetId)| {
            let (texture, facts) = self.images.get(id)?;
            Some((*number, texture.clone(), map.decode(facts)))
        };
        texture_map(map.files.iter().filter_map(tile).collect(), &map.lookup.placement)
    }

    fn with_normal_map(&self, map: &MeasuredUse, group: usize, preview: &mut Preview) -> Material {
        let shader = map.usage.shader();
        if !matches!(map.usage.decoding, Decoding::Tangent | Decoding::Heights) {
            preview.notes.push(format!(
                "how {} decodes its map is not known, so both views are as measured",
                shader.path()
            ));
        }
        if diagnose_surroundings(map).any(|found| found.rule == RuleId::BakeMismatch) {
            preview.uncorrected.insert(RuleId::BakeMismatch.rule().name);
        }
        if map.textures.is_empty() {
            return Material::with_readings(vec![self.fallback(map), None]);
        }
        let mut views: [Vec<_>; Preview::VIEWS] = Default::default();
        let mut marks = Vec::new();
        let is_of_group =
            |evidence: &Evidence| evidence.group.is_none_or(|it| std::ptr::eq(it, &map.groups[group]));
        for evidence in map.evidence(self.target).filter(is_of_group) {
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
            let mut images = [image.clone(), image.clone()];
            if let Some([marked, mended]) = self.islands(&evidence, preview) {
                marks.push((texture.tile, Arc::new(marked), TexelDecode::IDENTITY));
                images[1] = Arc::new(mended);
            }
            for ((tiles, decode), image) in views.iter_mut().zip(found.decodes).zip(images) {
                tiles.extend(decode.map(|decode| (texture.tile, image, decode)));
            }
        }
        let mut material =
            Material::with_readings(views.map(|tiles| texture_map(tiles, &map.usage.placement)).into());
        material.marks = texture_map(marks, &map.usage.placement);
        material
    }

    /// The marks and the mended map, if some islands are wrong. Adds the marked map to `preview`.
    fn islands(&self, evidence: &Evidence, preview: &mut Preview) -> Option<[Texture; 2]> {
        let texture = evidence.texture.filter(|texture| texture.shared_atlas.is_some())?;
        let image = decode_image(self.library, &texture.id).ok()?;
        let marked = MarkedMap::new(evidence, &image)?;
        let picture = (evidence.name(), marked.picture(self.marked_map_side));
        if !preview.marked_maps.contains(&picture) {
            preview.marked_maps.push(picture);
        }
        Some(marked.textures(self.max_side))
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
