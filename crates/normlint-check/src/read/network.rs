//! From a shader's normal inputs to the uses of the images that feed them.

use std::collections::HashSet;
use std::sync::Arc;

use normlint_usd::{Output, Path, Prim, Site, Stage, Token, gltf};
use rustc_hash::FxHashSet;

use super::evaluator::{End, Evaluator, ImageSource, Signal, Space, gap};
use super::graph::{Feed, Graph, Node};
use super::image::Image;
use super::nodes::{self, BASE_NORMAL, Kind, Port, Step};
use super::{other_textures, placement};
use crate::model::{
    Cause, Context, Coordinates, Decode, Decoding, Frame, Idle, Input, Network, Placement, Problem, Use,
};

/// The inputs that weigh the coat of a preview surface or glTF PBR, of a standard surface, and of OpenPBR.
const COAT_WEIGHTS: [&str; 3] = ["inputs:clearcoat", "inputs:coat", "inputs:coat_weight"];

/// What the normal inputs of some shaders lead to.
#[derive(Default)]
pub(super) struct Found {
    /// The uses, each with the shader path and input name that it feeds.
    pub(super) uses: Vec<((Path, Token), Use)>,
    /// The problems that belong to no image.
    pub(super) problems: Vec<Problem>,
    /// The inputs that bear on a normal in a known way.
    pub(super) inputs: FxHashSet<(Path, Token)>,
    /// The specs of the shaders that feed a normal input.
    pub(super) shaders: FxHashSet<Site>,
    /// The materials in which something is connected to a normal input, rightly or not.
    pub(super) fed_materials: FxHashSet<Path>,
}

/// One normal input.
struct Root<'a> {
    graph: Graph<'a>,
    surface: &'a Node,
    input: &'a str,
}

impl Found {
    /// Follows each normal input of a shader.
    pub(super) fn follow(&mut self, graph: Graph, surface: &Node) {
        let maps = surface.call.as_ref().and_then(|call| call.maps).unwrap_or_default();
        let mut followed = Vec::new();
        for map in maps {
            let [Step::Read(reader), ..] = map.steps else { continue };
            followed.push(reader.file);
            if map.switch.is_none_or(|switch| graph.numbers(surface, switch) != Some([0.0; 4])) {
                self.follow_steps(Root { graph, surface, input: reader.file }, &map.steps);
            }
        }
        let before = self.uses.len();
        for input in normal_inputs(surface).iter().filter(|input| !followed.contains(&input.as_str())) {
            self.follow_input(Root { graph, surface, input });
        }
        if let Some(call) = &surface.call
            && call.maps.is_none()
            && call.may_hold_textures()
            && self.uses.len() == before
        {
            let cause = Cause::unfollowed(surface.prim.site(), format!("the MDL module @{}@", call.module));
            self.problems.push(cause.within(context(graph, &surface.prim)));
        }
    }

    /// Follows a node that makes a normal for no surface, as in a library of node graphs.
    pub(super) fn follow_alone(&mut self, graph: Graph, node: &Node) {
        self.follow_steps(Root { graph, surface: node, input: "outputs:out" }, node.steps());
    }

    fn follow_steps(&mut self, root: Root, steps: &[Step]) {
        let mut evaluator = Evaluator::new(root.graph);
        let signal = evaluator.run(root.surface, steps, &root.surface.prim.site());
        let end = End::Decoded(signal.term(), Frame::Placed);
        self.take(&root, evaluator, signal.ending(&end), None);
    }

    fn follow_input(&mut self, root: Root) {
        let mut evaluator = Evaluator::new(root.graph);
        let output = match root.graph.feed(root.surface, root.input) {
            Feed::Output(output) => output,
            Feed::Broken(broken, _) => {
                self.fed_materials.extend(root.material().map(|material| material.path().clone()));
                return self.problems.push(root.problem(Cause::Broken(broken)));
            }
            feed => {
                let Some(image) = Image::held_by(root.surface, &feed) else { return };
                let what = root.surface.describe();
                let decoding = Decoding::Unknown { place: image.file.place(), what };
                return self.add(&root, root.usage(&image, decoding, Network::default()));
            }
        };
        self.inputs.insert((root.surface.prim.path().clone(), root.input.into()));
        let signal = evaluator.output(&output);
        let (signal, world) = root.receive(&mut evaluator, signal, &output);
        self.take(&root, evaluator, signal, world);
    }

    /// Records a use for each image in `signal`. `world` is the connection, if any, that takes the signal for
    /// a world-space normal.
    fn take(&mut self, root: &Root, mut evaluator: Evaluator, signal: Signal, world: Option<Site>) {
        let problems: Vec<_> = evaluator.faults.drain(..).map(|cause| root.problem(cause)).collect();
        let before = self.uses.len();
        for source in &signal.sources {
            let mut usage = root.usage_of(source, &evaluator, signal.term(), world.as_ref());
            usage.problems.splice(..0, problems.iter().cloned());
            if source.is_off || root.is_switched_off() || has_no_strength(&usage) {
                usage.mark_idle(Idle::SwitchedOff);
            }
            self.add(root, usage);
        }
        if self.uses.len() == before {
            self.problems.extend(problems);
        }
        if let Some(gap) = signal
            .gap
            .as_ref()
            .filter(|_| !signal.sources.iter().any(|source| matches!(source.end, End::Unknown(_))))
        {
            self.problems.push(root.problem(Cause::unfollowed(&gap.place, &gap.what)));
        }
        // An MDL material's maps are followed even when unset, so they do not show that the material is fed.
        if root.surface.call.is_none() {
            self.fed_materials.extend(root.material().map(|material| material.path().clone()));
        }
        self.shaders.extend(evaluator.shaders().map(|shader| shader.site()));
        self.inputs.extend(evaluator.inputs);
    }

    /// Adds a copy of the use for each time sample at which it names a file.
    fn add(&mut self, root: &Root, usage: Use) {
        for mut usage in over_time(usage) {
            let cause = match usage.file.asset_path() {
                Ok(path) if !path.is_empty() => {
                    usage.asset_path = path;
                    self.fed_materials.extend(usage.material.clone());
                    self.uses.push(((root.surface.prim.path().clone(), root.input.into()), usage));
                    continue;
                }
                // Templates leave the file empty. That is a fault only if a UsdUVTexture's fallback is not
                // flat.
                Ok(_) if usage.fallback.is_none() || !usage.is_decoded() || usage.has_flat_fallback() => {
                    continue;
                }
                Ok(_) => Cause::NoFile { place: usage.file.place() },
                Err(error) => Cause::unfollowed(usage.file.place(), error.to_string()),
            };
            self.problems.push(cause.within(context(root.graph, usage.shader())));
        }
    }
}

impl Root<'_> {
    fn material(&self) -> Option<&Arc<Prim>> {
        material_of(self.graph.stage, &self.surface.prim)
    }

    /// Checks the space of `signal` against the space that the input takes. Also returns the connection if it
    /// takes a local vector for a world-space normal.
    fn receive(&self, evaluator: &mut Evaluator, signal: Signal, output: &Output) -> (Signal, Option<Site>) {
        let site = output.connection.clone();
        match (self.surface.kind, &signal.space) {
            (Some(Kind::TangentSurface(_)), Space::World(Some(id))) if signal.gap.is_none() => {
                evaluator.faults.push(Cause::WorldSpaceOutput { site, id: id.clone() });
                (signal, None)
            }
            (_, Space::World(_)) => (signal, None),
            (Some(Kind::TangentSurface(tangents)), _) => {
                (evaluator.take_as_tangent(signal, output, tangents.frame()), None)
            }
            (Some(Kind::WorldSurface | Kind::Operation(_)), _) => {
                let is_vector = evaluator.whole_vector(&signal, output) == Some(signal.term());
                (signal, is_vector.then_some(site))
            }
            _ => {
                let what = format!(
                    "{} into {}",
                    self.graph.node(&output.shader).describe(),
                    self.surface.describe()
                );
                (signal.ending(&End::Unknown(gap(site, what))), None)
            }
        }
    }

    /// Whether the input is the normal of a coat whose weight is authored as zero, or of an unlit glTF material.
    fn is_switched_off(&self) -> bool {
        let is_zero =
            |name: &&'static str| self.graph.steady_number(self.surface, Port(name, 1.0)) == Some(0.0);
        let is_unlit =
            self.surface.id == gltf::SURFACE && self.surface.prim.property("inputs:unlit").is_some();
        is_unlit || (self.input.contains("coat") && COAT_WEIGHTS.iter().any(is_zero))
    }

    /// The use of one image. If the image is still open, `open_term` is its value, and `world` is the
    /// connection that takes the value for a world-space normal.
    fn usage_of(
        &self,
        source: &ImageSource,
        evaluator: &Evaluator,
        open_term: usize,
        world: Option<&Site>,
    ) -> Use {
        let image = &*source.image;
        let unknown = |place, what| self.usage(image, Decoding::Unknown { place, what }, Network::default());
        let undecoded_heights = |site: Site| {
            let mut usage = self.usage(image, Decoding::Miswired, Network::default());
            usage.problems.push(self.problem(Cause::UndecodedHeights { site }));
            usage
        };
        match (&source.end, world) {
            (End::Decoded(term, frame), _) => {
                let (network, path) = (evaluator.network(*term, source), image.node.prim.path());
                let decode = network.decode();
                if !decode.keeps_channels_apart() || network.formula.reads_alpha(&network.values()) {
                    unknown(
                        image.file.place(),
                        format!("a network that mixes or reorders the channels of {path}"),
                    )
                } else if !source.is_height {
                    Use { frame: frame.clone(), ..self.usage(image, Decoding::Tangent, network) }
                } else if decode == Decode::diagonal([1.0; 3], [0.0; 3]) {
                    undecoded_heights(self.surface.prim.site())
                } else if keeps_slopes(decode) && *frame == Frame::MESH_UVS {
                    self.usage(image, Decoding::Heights, Network::default())
                } else {
                    unknown(
                        image.file.place(),
                        format!("a network that changes the normals made from the heights of {path}"),
                    )
                }
            }
            (End::Open, Some(site)) if source.is_height => undecoded_heights(site.clone()),
            (End::Open, Some(site)) => {
                self.usage(image, Decoding::World(site.clone()), evaluator.network(open_term, source))
            }
            (End::Unknown(gap), _) => unknown(gap.place.clone(), gap.what.clone()),
            (End::Open | End::Miswired, _) => self.usage(image, Decoding::Miswired, Network::default()),
        }
    }

    fn usage(&self, image: &Image, decoding: Decoding, network: Network) -> Use {
        let mut usage = unconnected(self.graph, image, self.material());
        usage.is_base_normal =
            !["coat", "detail"].iter().any(|layer| self.input.to_lowercase().contains(layer));
        usage.is_partial |= !self.surface.prim.is_concrete();
        if matches!(decoding, Decoding::Tangent) {
            usage.companions =
                other_textures::companions(self.graph, self.surface, self.material(), &usage.placement);
        }
        if let Coordinates::Missing { site, why } = usage.placement.coordinates.clone() {
            usage.problems.push(Cause::NoCoordinates { site, why }.within(usage.context()));
        }
        Use { decoding, network, ..usage }
    }

    fn problem(&self, cause: Cause) -> Problem {
        let is_fragment = |prim: &Arc<Prim>| prim.is_active() && !prim.is_concrete();
        let leads_to_fragment = matches!(&cause, Cause::Broken(broken) if self.graph.stage.prim(&broken.target).is_some_and(is_fragment));
        let mut context = context(self.graph, &self.surface.prim);
        context.is_partial |= leads_to_fragment;
        cause.within(context)
    }
}

/// Whether a decode gives the slopes of an OpenGL map at any strength, even a negative one (a depth map).
fn keeps_slopes(decode: Decode) -> bool {
    let [x, y, _] = decode.scale();
    decode.is_centered(0.5) && decode.flat(0.5)[2] > 0.0 && x * y >= 0.0 && !decode.exchanges_xy()
}

/// Whether every texel decodes to a flat normal, as under a strength of zero.
fn has_no_strength(usage: &Use) -> bool {
    let decode = usage.network.rendered_decode();
    usage.is_decoded() && decode.0[..2] == [[0.0; 4]; 2] && decode.flat(0.5)[2] > 0.0
}

/// A use with only what the image's own node tells. Callers fill in the decoding and the network.
pub(super) fn unconnected(graph: Graph, image: &Image, material: Option<&Arc<Prim>>) -> Use {
    Use {
        file: image.file.clone(),
        asset_path: Token::default(),
        color_space: image.color_space.clone(),
        decoding: Decoding::Unconnected,
        network: Network::default(),
        placement: image
            .reader
            .map_or(Placement::UNKNOWN, |reader| placement::of(graph, &image.node, reader)),
        frame: Frame::Placed,
        is_base_normal: true,
        fallback: image
            .color_space
            .input()
            .and_then(|_| graph.numbers(&image.node, Port("inputs:fallback", 0.0))),
        material: material.map(|material| material.path().clone()),
        companions: Vec::new(),
        variants: graph.stage.selections().to_vec(),
        meshes: Vec::new(),
        problems: Vec::new(),
        is_partial: !image.node.prim.is_concrete(),
        idle: None,
    }
}

pub(super) fn material_of<'a>(stage: &'a Stage, shader: &Prim) -> Option<&'a Arc<Prim>> {
    stage.lineage(shader.path()).into_iter().rfind(|prim| prim.type_name() == "Material")
}

fn context(graph: Graph, shader: &Prim) -> Context {
    Context {
        prim: Some(shader.path().clone()),
        variants: graph.stage.selections().to_vec(),
        meshes: Vec::new(),
        shader: Some(shader.site()),
        is_partial: !shader.is_concrete(),
        idle: None,
    }
}

/// The names of the inputs that take a normal, in order.
fn normal_inputs(node: &Node) -> Vec<Token> {
    match node.kind {
        Some(kind) if kind.gives_world_space() => vec![BASE_NORMAL.into()],
        Some(Kind::TangentSurface(_) | Kind::WorldSurface) | None => {
            let authored = node.prim.properties("inputs:");
            let arguments = node.call.iter().flat_map(|call| call.argument_names()).map(Token::as_str);
            let names = authored.iter().map(|input| input.name()).chain(arguments);
            let mut names: Vec<_> = names.filter(|name| nodes::takes_normal(name)).map(Token::from).collect();
            names.sort();
            names.dedup();
            names
        }
        Some(_) => Vec::new(),
    }
}

/// One copy of the use for each time at which one of its inputs changes.
fn over_time(usage: Use) -> Vec<Use> {
    let mut times: Vec<f64> = usage.inputs().flat_map(Input::times).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    // Values are interpolated between samples, so keep only the times at which all animated knobs have a
    // sample, or none does.
    let sampled = usage.network.knobs.iter().map(|knob| knob.input.times().map(f64::to_bits).collect());
    let animated: Vec<HashSet<u64>> = sampled.filter(|times: &HashSet<_>| times.len() > 1).collect();
    let first = times.first().copied();
    times.retain(|&time| {
        let having = animated.iter().filter(|times| times.contains(&time.to_bits())).count();
        Some(time) == first || having == 0 || having == animated.len()
    });
    if times.len() < 2 {
        return vec![usage];
    }
    let at = |time| {
        let mut then = usage.clone();
        then.inputs_mut().for_each(|input| input.seek(time));
        then
    };
    times.into_iter().map(at).collect()
}
