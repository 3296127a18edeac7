//! A surface's other textures: height and occlusion maps as evidence, and color maps for previews.

use std::sync::Arc;

use normlint_texture::{Channel, Companion};
use normlint_usd::{Library, Prim, Stage};

use super::graph::{Feed, Graph, Node};
use super::image::Image;
use super::mdl::Modules;
use super::nodes::{Port, Step};
use super::placement;
use crate::model::{ColorSpace, CompanionMap, Input, Placement, Role};

/// A texture node that feeds an input directly.
pub(crate) struct Lookup {
    pub(crate) file: Input,
    pub(crate) color_space: ColorSpace,
    pub(crate) placement: Placement,
    /// The single channel that is read; `None` for RGB.
    pub(crate) channel: Option<usize>,
    pub(crate) scale: [f64; 4],
    pub(crate) bias: [f64; 4],
}

/// What a surface's input holds.
pub(crate) enum Paint {
    Constant([f64; 4]),
    Texture(Box<Lookup>),
}

/// The constant or texture in a surface's input; `None` if nothing is authored or a network computes it.
pub(crate) fn paint(library: &Library, stage: &Stage, surface: &Arc<Prim>, input: &str) -> Option<Paint> {
    let graph = Graph { stage, modules: &Modules::new(library) };
    let surface = graph.node(surface);
    let constant = graph.setting(&surface, input).ok().and_then(|input| input.vector(1.0));
    constant.map(Paint::Constant).or_else(|| Some(Paint::Texture(Box::new(lookup(graph, &surface, input)?))))
}

fn lookup(graph: Graph, surface: &Node, input: &str) -> Option<Lookup> {
    let Feed::Output(output) = graph.feed(surface, input) else { return None };
    let node = graph.node(&output.shader);
    let reader = node.kind?.reader()?;
    let Image { file, color_space, .. } = Image::read_by(graph, &node, reader).ok()?;
    let own = |wanted: Role, default: f64| {
        let port = node.steps().iter().find_map(|step| match step {
            Step::Apply(_, port, role) if *role == wanted => Some(*port),
            _ => None,
        });
        port.map_or(Some([default; 4]), |port| graph.numbers(&node, port))
    };
    let is_scalar = node.value_type.is_some_and(|value_type| value_type.components == 1);
    Some(Lookup {
        file,
        color_space,
        placement: placement::of(graph, &node, reader),
        channel: super::evaluator::channel_named(&output.name).or(is_scalar.then_some(0)),
        scale: own(Role::Scale, 1.0)?,
        bias: own(Role::Bias, 0.0)?,
    })
}

/// The height and occlusion maps with the normal map's placement. Height, the stronger evidence, comes first.
pub(super) fn companions(
    graph: Graph,
    surface: &Node,
    material: Option<&Arc<Prim>>,
    placement: &Placement,
) -> Vec<CompanionMap> {
    let read = |node: &Node, input: &str, holds: fn(Channel) -> Companion, factor: f64| {
        let found = lookup(graph, node, input).filter(|found| found.placement.matches(placement))?;
        let index = found.channel.unwrap_or(0);
        let channel = [Channel::Red, Channel::Green, Channel::Blue, Channel::Alpha][index];
        Some(CompanionMap {
            is_depth: found.scale[index] * factor < 0.0,
            file: found.file,
            holds: holds(channel),
        })
    };
    let displaced = || {
        let Feed::Output(output) = graph.feed(&graph.node(material?), "outputs:mtlx:displacement") else {
            return None;
        };
        let node = Some(graph.node(&output.shader)).filter(|node| node.id == "ND_displacement_float")?;
        read(
            &node,
            "inputs:displacement",
            Companion::Height,
            graph.numbers(&node, Port("inputs:scale", 1.0))?[0],
        )
    };
    let height = read(surface, "inputs:displacement", Companion::Height, 1.0).or_else(displaced);
    let occlusion = ["inputs:occlusion", "inputs:ambientOcclusion"]
        .into_iter()
        .find_map(|input| read(surface, input, Companion::Occlusion, 1.0));
    height.into_iter().chain(occlusion).collect()
}
