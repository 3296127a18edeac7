//! Folds the nodes behind one normal input into a formula for each image that they read.

mod choices;
mod signal;
mod steps;

use std::rc::Rc;
use std::sync::Arc;

use normlint_usd::{ConnectionFault, Output, Path, Prim, Site, Token};
use rustc_hash::FxHashMap;

pub(super) use signal::{End, Gap, ImageSource, Signal, Space};

use super::graph::{Feed, Graph, Node};
use super::image::Image;
use super::nodes::{self, Kind, Step};
use crate::model::{Cause, Formula, Frame, Knob, Network, PathNode, Place, Term};

/// Real networks are a dozen nodes deep and a few dozen in all.
const MAX_DEPTH: usize = 64;
const MAX_NODES: usize = 1024;

pub(super) struct Evaluator<'a> {
    graph: Graph<'a>,
    formula: Formula,
    /// For each term, the index in `nodes` of the node that made it.
    makers: Vec<usize>,
    knobs: Vec<Knob>,
    nodes: Vec<PathNode>,
    /// The nodes that are being evaluated, as indices into `nodes`.
    stack: Vec<usize>,
    results: FxHashMap<*const Prim, Signal>,
    pub(super) faults: Vec<Cause>,
    /// The inputs of known nodes that were followed or read.
    pub(super) inputs: Vec<(Path, Token)>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(graph: Graph<'a>) -> Self {
        Self {
            graph,
            formula: Formula::default(),
            makers: Vec::new(),
            knobs: Vec::new(),
            nodes: Vec::new(),
            stack: Vec::new(),
            results: FxHashMap::default(),
            faults: Vec::new(),
            inputs: Vec::new(),
        }
    }

    /// What comes out of a shader's output.
    pub(super) fn output(&mut self, output: &Output) -> Signal {
        let node = self.graph.node(&output.shader);
        let key = Arc::as_ptr(&node.prim);
        let signal = match self.results.get(&key) {
            Some(known) => known.clone(),
            None if self.stack.iter().any(|&at| Arc::ptr_eq(&self.nodes[at].shader, &node.prim)) => {
                self.faults.push(Cause::Broken(Box::new(output.clone().broken(ConnectionFault::Cycle))));
                return self.constant(0.0);
            }
            None if self.stack.len() >= MAX_DEPTH || self.nodes.len() >= MAX_NODES => {
                let what =
                    format!("a network over the limit of {MAX_NODES} nodes, or of {MAX_DEPTH} in a row");
                return self.constant(0.0).behind(gap(&output.connection, what));
            }
            None => {
                let signal = match node.kind {
                    Some(Kind::Operation(steps)) => self.run(&node, steps, &output.connection),
                    Some(Kind::Translation(steps)) if output.name == nodes::TRANSLATED_NORMAL => {
                        self.run(&node, steps, &output.connection)
                    }
                    Some(Kind::GeometricNormal) => {
                        Signal { space: Space::World(None), components: 3, ..self.constant(0.0) }
                    }
                    _ => self.search(&node, gap(&output.connection, node.describe())),
                };
                self.results.entry(key).or_insert(signal).clone()
            }
        };
        if node.steps().is_empty() { signal } else { self.select(signal, &node, output) }
    }

    /// Carries out a node's steps. `connection` leads to the node.
    pub(super) fn run(&mut self, node: &Node, steps: &[Step], connection: &Site) -> Signal {
        self.enter(node, steps.iter().any(steps::computes));
        let first_knob = self.knobs.len();
        let mut signal = self.constant(0.0);
        for step in steps {
            signal = self.step(signal, step, node, connection);
        }
        self.offer_wide_form(node, first_knob);
        // Give every node a term of its own, so that even a pass-through node is listed in the network.
        signal.term = self.push(copy_of(signal.term));
        self.stack.pop();
        signal
    }

    /// The network that computes `term`, as if each `mix` and `switch` on the way chose `source` alone.
    pub(super) fn network(&self, term: usize, source: &ImageSource) -> Network {
        let mut chosen = self.formula.clone();
        for &(choice, branch) in &source.branches {
            chosen.0[choice] = copy_of(branch);
        }
        let (mut formula, terms) = chosen.up_to(term);
        let mut knobs = Vec::new();
        for term in &mut formula.0 {
            if let Term::Knob(index) = term {
                knobs.push(self.knobs[*index].clone());
                *index = knobs.len() - 1;
            }
        }
        // A node's last term comes after those of the nodes that feed it.
        let mut makers: Vec<usize> = Vec::new();
        for maker in
            terms.iter().rev().map(|&term| self.makers[term]).filter(|&maker| maker < self.nodes.len())
        {
            makers.extend(Some(maker).filter(|maker| !makers.contains(maker)));
        }
        Network::new(formula, knobs, makers.iter().rev().map(|&at| self.nodes[at].clone()).collect())
    }

    /// Ends the signal's open images as decoded in `frame`, or as miswired if the signal is no whole vector.
    pub(super) fn take_as_tangent(&mut self, signal: Signal, connection: &Output, frame: Frame) -> Signal {
        let whole = self.whole_vector(&signal, connection);
        signal.ending(&whole.map_or(End::Miswired, |term| End::Decoded(term, frame)))
    }

    /// The term to decode. A narrow output is a fault, and gives the term of the whole texture, so that
    /// mending the connection later reveals no new finding.
    pub(super) fn whole_vector(&mut self, signal: &Signal, connection: &Output) -> Option<usize> {
        if signal.components >= 3 || !signal.is_open() {
            return Some(signal.term);
        }
        let output = match channel_named(&connection.name) {
            Some(_) => format!("outputs:{}", connection.name),
            None => format!("the output of {}", self.graph.node(&connection.shader).id),
        };
        self.faults.push(Cause::NarrowOutput { site: connection.connection.clone(), output });
        signal.whole
    }

    /// The shaders that were met.
    pub(super) fn shaders(&self) -> impl Iterator<Item = &Arc<Prim>> {
        self.nodes.iter().map(|node| &node.shader)
    }

    /// Finds the images in and behind a node that is not understood.
    fn search(&mut self, node: &Node, gap: Rc<Gap>) -> Signal {
        self.enter(node, true);
        let mut signal = Signal { components: 3, ..self.constant(0.0) };
        for input in node.prim.properties("inputs:") {
            match self.graph.feed(node, input.name()) {
                // A normal input of an unknown node is followed separately, as a root of its own.
                Feed::Output(_) if nodes::takes_normal(input.name()) && node.steps().is_empty() => {}
                Feed::Output(output) => {
                    // Keep only the images. The inputs behind an unknown node must count as other inputs.
                    let (faults, inputs) = (self.faults.len(), self.inputs.len());
                    signal.join(self.output(&output).sources);
                    self.faults.truncate(faults);
                    self.inputs.truncate(inputs);
                }
                feed => signal.join(Image::held_by(node, &feed).map(ImageSource::open)),
            }
        }
        self.stack.pop();
        signal.behind(gap)
    }

    /// Narrows a node's result to the channels that `output` gives.
    fn select(&mut self, signal: Signal, node: &Node, output: &Output) -> Signal {
        let (site, name) = (output.connection.clone(), output.name.clone());
        let channel = channel_named(&name);
        let is_reader = node.kind.and_then(Kind::reader).is_some();
        // A texture node with no type has named outputs, and no `out`.
        if is_reader
            && node.value_type.is_none()
            && channel.is_none()
            && !matches!(name.as_str(), "rgb" | "rgba")
        {
            self.faults.push(Cause::NoSuchOutput { site, id: node.id.clone(), output: name });
            return signal.ending(&End::Miswired);
        }
        if is_reader && node.prim.property(&format!("outputs:{name}")).is_none() {
            self.faults.push(Cause::UndeclaredOutput {
                site,
                shader: node.prim.path().clone(),
                output: name,
            });
        }
        match channel {
            Some(_) if signal.is_world() => signal.behind(gap(&output.connection, node.describe())),
            Some(channel) => {
                let term = self.push(Term::Pick([(signal.term, channel); 4]));
                Signal { term, components: 1, whole: is_reader.then_some(signal.term), ..signal }
            }
            None if output.name == "rgb" => Signal { components: 3, ..signal },
            None => signal,
        }
    }

    fn enter(&mut self, node: &Node, computes: bool) {
        self.stack.push(self.nodes.len());
        self.nodes.push(PathNode {
            shader: node.prim.clone(),
            id: node.id.clone(),
            computes,
            other_reader: None,
        });
    }

    fn push(&mut self, term: Term) -> usize {
        self.formula.0.push(term);
        self.makers.push(self.stack.last().copied().unwrap_or(usize::MAX));
        self.formula.0.len() - 1
    }

    fn constant(&mut self, number: f64) -> Signal {
        Signal::of(self.push(Term::Constant(number)), 1)
    }
}

fn copy_of(term: usize) -> Term {
    Term::Pick([0, 1, 2, 3].map(|component| (term, component)))
}

pub(super) fn gap(place: impl Into<Place>, what: String) -> Rc<Gap> {
    Rc::new(Gap { place: place.into(), what })
}

/// The component that an output such as `g` or `outy` gives.
pub(super) fn channel_named(output: &str) -> Option<usize> {
    let letter = output.strip_prefix("out").unwrap_or(output);
    ["rgba", "xyzw"].iter().find_map(|letters| letters.find(letter)).filter(|_| letter.len() == 1)
}
