//! The shader inputs that are no part of a normal map, and that an edit to one could reach.

use normlint_usd::{Source, Stage};
use rustc_hash::FxHashSet;

use super::Surveyor;
use crate::declared::{Declared, Slot, trace};

const DECODE_INPUTS: [&str; 4] = ["inputs:file", "inputs:scale", "inputs:bias", "inputs:sourceColorSpace"];

impl Surveyor<'_> {
    pub(super) fn take_bystanders(&mut self, stage: &Stage, maps: &[Declared]) {
        let in_chain: FxHashSet<_> =
            maps.iter().flat_map(Declared::slots).map(|slot| slot.shader.path()).collect();
        for shader in stage.top().walk().filter(|prim| prim.type_name() == "Shader" && prim.is_concrete()) {
            let inputs = shader.properties("inputs:");
            let names = inputs.iter().map(|input| input.name());
            let judged = |name: &str| in_chain.contains(shader.path()) && DECODE_INPUTS.contains(&name);
            for name in names.chain(DECODE_INPUTS).filter(|name| !judged(name)) {
                match stage.source(shader, name) {
                    Source::Output(output)
                        if output.name != "a" && !trace::is_normal_input(name) && name != "inputs:in" =>
                    {
                        self.survey.shared_textures.insert(output.shader.path().clone());
                    }
                    _ => self.survey.bystanders.extend(Slot::read(stage, shader, name)),
                }
            }
        }
    }
}
