//! The height and occlusion maps of the same surface, which know which way is up.

use std::sync::Arc;

use normlint_texture::{Channel, Companion};
use normlint_usd::{Prim, Source, Stage};

use super::nodes::Node;
use super::{Slot, Uv};

#[derive(Clone, Debug)]
pub(crate) struct CompanionMap {
    pub(crate) file: Slot,
    pub(crate) holds: Companion,
    /// The scale is negative, so brighter is lower.
    pub(crate) is_depth: bool,
}

impl CompanionMap {
    /// Those that lie over the surface as the normal map does; height first, since it says more.
    pub(super) fn of(stage: &Stage, surface: &Arc<Prim>, uv: &Uv) -> Vec<Self> {
        let read = |input: &str, role: fn(Channel) -> Companion| {
            let Source::Output(output) = stage.source(surface, input) else { return None };
            let texture = &output.shader;
            if !matches!(Node::of(texture), Node::UvTexture | Node::UvTextureX)
                || !uv.matches(&Uv::of(stage, texture))
            {
                return None;
            }
            let (index, channel) = match output.name.as_str() {
                "r" | "rgb" => (0, Channel::Red),
                "g" => (1, Channel::Green),
                "b" => (2, Channel::Blue),
                "a" => (3, Channel::Alpha),
                _ => return None,
            };
            let scale = Slot::read(stage, texture, "inputs:scale")
                .ok()?
                .vector(1.0)
                .map_or(1.0, |scale| scale[index]);
            let file = Slot::read(stage, texture, "inputs:file").ok()?;
            Some(Self { file, holds: role(channel), is_depth: scale < 0.0 })
        };
        [read("inputs:displacement", Companion::Height), read("inputs:occlusion", Companion::Occlusion)]
            .into_iter()
            .flatten()
            .collect()
    }

    pub(crate) fn role(&self) -> &'static str {
        if matches!(self.holds, Companion::Height(_)) { "height" } else { "occlusion" }
    }
}
