//! The shader inputs that are no part of a normal map, and that an edit to one could reach.

use normlint_usd::{Source, Stage};
use rustc_hash::FxHashSet;

use super::Surveyor;
use crate::declared::{Declared, Slot, asset_path, trace};

const DECODE_INPUTS: [&str; 4] = ["inputs:file", "inputs:scale", "inputs:bias", "inputs:sourceColorSpace"];

impl Surveyor<'_> {
    pub(super) fn take_bystanders(&mut self, stage: &Stage, maps: &[Declared]) {
        let in_chain: FxHashSet<_> =
            maps.iter().flat_map(Declared::slots).map(|slot| slot.shader.path()).collect();
        let (mut slots, mut feed_normals) = (Vec::new(), FxHashSet::default());
        for shader in stage.top().walk().filter(|prim| prim.type_name() == "Shader" && prim.is_concrete()) {
            let inputs = shader.properties("inputs:");
            let names = inputs.iter().map(|input| input.name());
            let judged = |name: &str| in_chain.contains(shader.path()) && DECODE_INPUTS.contains(&name);
            for name in names.chain(DECODE_INPUTS).filter(|name| !judged(name)) {
                match stage.source(shader, name) {
                    Source::Output(output) if trace::is_normal_input(name) => {
                        feed_normals.insert(output.shader.path().clone());
                    }
                    Source::Output(output) if output.name != "a" && name != "inputs:in" => {
                        self.survey.shared_textures.insert(output.shader.path().clone());
                    }
                    _ => slots.extend(Slot::read(stage, shader, name)),
                }
            }
        }
        // A template's texture, which feeds only a normal and has no file yet, has nothing that an edit could break.
        let is_template = |Slot { shader, .. }: &Slot| {
            let is_empty = |file: Slot| asset_path(&file).is_ok_and(|path| path.is_empty());
            feed_normals.contains(shader.path())
                && !self.survey.shared_textures.contains(shader.path())
                && Slot::read(stage, shader, "inputs:file").is_ok_and(is_empty)
        };
        slots.retain(|slot| !is_template(slot));
        self.survey.bystanders.append(&mut slots);
    }
}
