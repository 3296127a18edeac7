//! What an asset says about its normal maps, gathered without opening an image.

mod companion;
mod nodes;
mod obstacle;
mod slot;
mod storage;
mod survey;
mod trace;
mod uv;

use std::sync::Arc;

use normlint_texture::ImageFacts;
use normlint_usd::{Binding, Path, Prim, Selection, Site, Token};

pub(crate) use companion::CompanionMap;
pub(crate) use obstacle::{Obstacle, Problem};
pub(crate) use slot::{Slot, usda_line};
pub(crate) use storage::storage_obstacles;
pub(crate) use survey::{Depth, Survey};
pub(crate) use trace::asset_path;
pub(crate) use uv::{Uv, coordinate_sets};

use crate::decode::Decode;

/// One texture on its way to one normal input, at one time and under one choice of variants.
#[derive(Clone, Debug)]
pub(crate) struct Declared {
    pub(crate) file: Slot,
    /// The file's asset path, with any variable expression evaluated.
    pub(crate) asset_path: Token,
    pub(crate) reader: Reader,
    pub(crate) remap: Remap,
    pub(crate) uv: Uv,
    pub(crate) material: Option<Path>,
    pub(crate) companions: Vec<CompanionMap>,
    pub(crate) variants: Vec<Selection>,
    /// The geometry that is bound to the material.
    pub(crate) meshes: Vec<Path>,
    pub(crate) bindings: Vec<Binding>,
    /// False under a class or an `over`, where other layers are expected to supply what is missing.
    pub(crate) concrete: bool,
}

/// The node that opens the file.
#[derive(Clone, Debug)]
pub(crate) enum Reader {
    /// UsdUVTexture.
    Preview { scale: Slot, bias: Slot, color_space: Slot },
    /// MaterialX's UsdUVTexture, which takes its colour space from the file's metadata.
    PreviewX { scale: Slot, bias: Slot, color_space: Option<Token> },
    /// A MaterialX image node. Only those of a colour type have a colour space.
    Image { color_space: Option<Token> },
    /// An input of an MDL material, whose decode is not known.
    Mdl,
}

/// The node between the reader and the surface.
#[derive(Clone, Debug)]
pub(crate) enum Remap {
    None,
    /// RealityKit's `2c - 1`.
    Fixed,
    /// MaterialX's `2c - 1`, with X and Y then multiplied by `scale`.
    NormalMap {
        scale: Slot,
        id: Slot,
    },
}

impl Declared {
    /// The shader that opens the file.
    pub(crate) fn shader(&self) -> &Arc<Prim> {
        &self.file.shader
    }

    pub(crate) fn scale_and_bias(&self) -> Option<[&Slot; 2]> {
        match &self.reader {
            Reader::Preview { scale, bias, .. } | Reader::PreviewX { scale, bias, .. } => Some([scale, bias]),
            Reader::Image { .. } | Reader::Mdl => None,
        }
    }

    pub(crate) fn color_space_slot(&self) -> Option<&Slot> {
        if let Reader::Preview { color_space, .. } = &self.reader { Some(color_space) } else { None }
    }

    /// Every input that bears on the decode, the file first.
    pub(crate) fn slots(&self) -> Vec<&Slot> {
        let mut slots = vec![&self.file];
        slots.extend(self.scale_and_bias().into_iter().flatten().chain(self.color_space_slot()));
        if let Remap::NormalMap { scale, id } = &self.remap {
            slots.extend([scale, id]);
        }
        slots
    }

    pub(crate) fn slots_mut(&mut self) -> Vec<&mut Slot> {
        let mut slots = vec![&mut self.file];
        match &mut self.reader {
            Reader::Preview { scale, bias, color_space } => slots.extend([scale, bias, color_space]),
            Reader::PreviewX { scale, bias, .. } => slots.extend([scale, bias]),
            Reader::Image { .. } | Reader::Mdl => {}
        }
        if let Remap::NormalMap { scale, id } = &mut self.remap {
            slots.extend([scale, id]);
        }
        slots
    }

    /// From texel to tangent-space normal as the author meant it, taking values of the wrong type at their word.
    pub(crate) fn decode(&self) -> Decode {
        self.decode_from(|_| true)
    }

    /// The same as a renderer does it.
    pub(crate) fn rendered_decode(&self) -> Decode {
        self.decode_from(|slot| !slot.is_ignored_for_its_type())
    }

    fn decode_from(&self, counts: impl Fn(&Slot) -> bool) -> Decode {
        let read =
            |slot: &Slot, default| slot.vector(default).filter(|_| counts(slot)).unwrap_or([default; 4]);
        let own = |[scale, bias]: [&Slot; 2]| Decode { scale: read(scale, 1.0), bias: read(bias, 0.0) };
        let texture = self.scale_and_bias().map_or(Decode::IDENTITY, own);
        match &self.remap {
            Remap::None => texture,
            Remap::Fixed => texture.then(Decode::STANDARD),
            Remap::NormalMap { scale, .. } => {
                let [x, y, ..] = scale.vector(1.0).unwrap_or([1.0; 4]);
                texture.then(Decode::STANDARD).times([x, y])
            }
        }
    }

    /// What the texture lacks to decode its texels, in words.
    pub(crate) fn missing_decode(&self) -> Option<&'static str> {
        let authored =
            self.scale_and_bias().map_or([false; 2], |both| both.map(|slot| slot.value().is_some()));
        match (authored, &self.remap) {
            ([false, false], Remap::None) => Some("scale or bias"),
            ([false, true], Remap::None) => Some("scale"),
            ([true, false], Remap::None) => Some("bias"),
            _ => None,
        }
    }

    /// The opinion to point at when the signs or the range of the decode are wrong.
    pub(crate) fn decode_site(&self) -> Site {
        match (&self.remap, self.scale_and_bias()) {
            (Remap::NormalMap { scale, .. }, _) => scale.site(),
            (_, Some([scale, _])) => scale.site(),
            _ => self.file.site(),
        }
    }

    pub(crate) fn color_space(&self) -> Option<&str> {
        match &self.reader {
            Reader::Preview { color_space, .. } => color_space.text(),
            Reader::PreviewX { color_space, .. } | Reader::Image { color_space } => color_space.as_deref(),
            Reader::Mdl => None,
        }
    }

    /// Whether a renderer passes this image through the sRGB curve.
    pub(crate) fn reads_as_srgb(&self, image: &ImageFacts) -> bool {
        match (&self.reader, self.color_space()) {
            (Reader::Preview { .. }, Some("raw")) => false,
            (Reader::Preview { .. }, Some("sRGB")) => !image.float,
            (Reader::Preview { .. }, _) => image.usd_auto_is_srgb(),
            (_, space) => space.is_some_and(|name| {
                ["srgb", "sRGB", "g22", "gamma22"].iter().any(|curve| name.starts_with(curve))
            }),
        }
    }

    /// A problem with this map.
    pub(crate) fn obstacle(&self, problem: Problem) -> Obstacle {
        Obstacle {
            problem,
            prim: Some(self.shader().path().clone()),
            variants: self.variants.clone(),
            meshes: self.meshes.clone(),
            shader: Some(self.shader().site()),
            concrete: self.concrete,
        }
    }

    /// One copy for each time at which an input changes.
    fn over_time(self) -> Vec<Self> {
        let mut times: Vec<f64> = self.slots().into_iter().flat_map(Slot::times).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        // Between its samples a value is blended, so scale and bias are compared only where both are known exactly.
        if let Some([scale, bias]) =
            self.scale_and_bias().filter(|both| both.iter().all(|slot| slot.times().count() > 1))
        {
            let sampled =
                |slot: &Slot| slot.times().map(f64::to_bits).collect::<std::collections::HashSet<_>>();
            let (of_scale, of_bias) = (sampled(scale), sampled(bias));
            let first = times[0];
            times.retain(|&time| {
                time == first || of_scale.contains(&time.to_bits()) == of_bias.contains(&time.to_bits())
            });
        }
        if times.len() < 2 {
            return vec![self];
        }
        let at = |time| {
            let mut then = self.clone();
            then.slots_mut().into_iter().for_each(|slot| slot.seek(time));
            then
        };
        times.into_iter().map(at).collect()
    }
}
