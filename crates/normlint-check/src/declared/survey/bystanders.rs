//! The shader inputs that are no part of a normal map, and that an edit to one could reach.

use std::sync::Arc;

use normlint_usd::{Prim, Source, Stage, Value};
use rustc_hash::FxHashSet;

use super::Surveyor;
use crate::declared::{Declared, Slot, asset_path, trace};

const DECODE_INPUTS: [&str; 4] = ["inputs:file", "inputs:scale", "inputs:bias", "inputs:sourceColorSpace"];

impl Surveyor<'_> {
    pub(super) fn take_bystanders(&mut self, stage: &Stage, maps: &[Declared]) {
        let in_chain: FxHashSet<_> =
            maps.iter().flat_map(Declared::slots).map(|slot| slot.shader.path()).collect();
        let mut inputs_found = Vec::new();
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
                    _ => inputs_found.extend(Slot::read(stage, shader, name)),
                }
            }
        }
        // A template's texture, which has no file yet and feeds only a normal, has nothing that an edit could break.
        let is_template = |shader: &Arc<Prim>| {
            shader.value("info:id").and_then(Value::as_str).is_some_and(|id| id.contains("UsdUVTexture"))
                && !self.survey.shared_textures.contains(shader.path())
                && Slot::read(stage, shader, "inputs:file")
                    .is_ok_and(|file| asset_path(&file).is_ok_and(|path| path.is_empty()))
        };
        inputs_found.retain(|slot| !is_template(&slot.shader));
        self.survey.bystanders.append(&mut inputs_found);
    }
}
