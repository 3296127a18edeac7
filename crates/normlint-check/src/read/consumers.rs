//! Who reads a node's result: nobody, or something other than a normal input.

use std::cell::OnceCell;
use std::sync::Arc;

use normlint_usd::{Path, Prim, Site, Source, Stage};
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, Node};
use super::image::Image;
use super::network::{Found, material_of, unconnected};
use super::nodes::{Kind, TRANSLATED_NORMAL};
use crate::model::Use;

/// An authored input with no known effect on a normal. An edit must not change its value.
pub(crate) struct OtherInput {
    pub(crate) shader: Path,
    /// The opinion that wins.
    pub(crate) site: Site,
}

/// The images that feed nothing, in the materials whose normal inputs are fed by nothing.
pub(super) fn loose_images(graph: Graph, nodes: &[Node], found: &Found) -> Vec<Use> {
    let mut feeding = FxHashMap::default();
    let loose = |node: &Node| {
        let reader = node.kind?.reader().filter(|_| node.prim.is_concrete())?;
        let material =
            material_of(graph.stage, &node.prim).filter(|at| !found.fed_materials.contains(at.path()))?;
        let feeding = feeding.entry(material.path()).or_insert_with(|| upstream(graph.stage, [material]));
        // With no surface there is no normal input either.
        if feeding.is_empty() || feeding.contains(node.prim.path()) {
            return None;
        }
        let usage = unconnected(graph, &Image::read_by(graph, node, reader).ok()?, Some(material));
        Some(Use { asset_path: usage.file.asset_path().ok().filter(|path| !path.is_empty())?, ..usage })
    };
    nodes.iter().filter_map(loose).collect()
}

/// Finds the shaders that feed no material, although they sit in a material that other shaders feed.
pub(super) struct Leftovers<'a> {
    stage: &'a Stage,
    /// The shaders that feed any material. Computed on first use, since few stages need the set.
    feeding: OnceCell<FxHashSet<Path>>,
}

impl<'a> Leftovers<'a> {
    pub(super) fn new(stage: &'a Stage) -> Self {
        Self { stage, feeding: OnceCell::new() }
    }

    pub(super) fn contains(&self, shader: &Prim) -> bool {
        let stage = self.stage;
        let Some(material) = material_of(stage, shader) else { return false };
        let mut targets = material.properties("outputs:").into_iter().flat_map(|output| output.targets());
        if targets.any(|target| target.has_prefix(shader.path())) {
            return false;
        }
        let own = upstream(stage, [material]);
        let of_all = || upstream(stage, stage.top().walk().filter(|prim| prim.type_name() == "Material"));
        !own.is_empty()
            && !own.contains(shader.path())
            && !self.feeding.get_or_init(of_all).contains(shader.path())
    }
}

/// Marks the nodes of each use that also feed something else, and returns the inputs that belong to no use.
pub(super) fn other_inputs(graph: Graph, nodes: &[Node], found: &mut Found) -> Vec<OtherInput> {
    let stage = graph.stage;
    let is_surface =
        |node: &&Node| matches!(node.kind, None | Some(Kind::TangentSurface(_) | Kind::WorldSurface));
    let surfaces = nodes.iter().filter(is_surface).map(|node| &node.prim);
    let materials = stage.top().walk().filter(|prim| prim.type_name() == "Material");
    let feeding = upstream(stage, surfaces.chain(materials));
    let (mut others, mut readers) = (Vec::new(), FxHashMap::default());
    for node in nodes {
        let shader = &node.prim;
        // Skip the original of a node graph that materials reference: at its own path it feeds nothing.
        if !node.steps().is_empty()
            && found.shaders.contains(&shader.site())
            && !feeding.contains(shader.path())
        {
            continue;
        }
        for input in shader.properties("inputs:") {
            if found.inputs.contains(&(shader.path().clone(), input.name().into())) {
                continue;
            }
            match stage.source(shader, input.name()) {
                Source::Value(authored) => {
                    others.push(OtherInput { shader: shader.path().clone(), site: authored.site })
                }
                // The other outputs of a translation graph do not depend on its normal.
                Source::Output(output)
                    if output.name != TRANSLATED_NORMAL
                        && matches!(graph.node(&output.shader).kind, Some(Kind::Translation(_))) => {}
                // No decode touches alpha.
                Source::Output(output) if output.name != "a" => {
                    readers.insert(output.shader.path().clone(), shader.path().property(input.name()));
                }
                _ => {}
            }
        }
    }
    for node in found.uses.iter_mut().flat_map(|(_, usage)| &mut usage.network.nodes) {
        node.other_reader = readers.get(node.shader.path()).cloned();
    }
    others
}

/// The shaders that feed `ends`, directly or not: through a shader's inputs or a material's outputs.
fn upstream<'a>(stage: &Stage, ends: impl IntoIterator<Item = &'a Arc<Prim>>) -> FxHashSet<Path> {
    let (mut waiting, mut reached): (Vec<_>, _) = (ends.into_iter().cloned().collect(), FxHashSet::default());
    while let Some(prim) = waiting.pop() {
        for port in prim.properties(if prim.type_name() == "Material" { "outputs:" } else { "inputs:" }) {
            if !port.targets().is_empty()
                && let Source::Output(output) = stage.source(&prim, port.name())
                && reached.insert(output.shader.path().clone())
            {
                waiting.push(output.shader);
            }
        }
    }
    reached
}
