//! What each step of a node does to a signal.

use std::rc::Rc;
use std::sync::Arc;

use normlint_usd::{Site, Token, Value};

use super::{End, Evaluator, Signal, Source, Space, channel_named, gap};
use crate::model::Arithmetic::{self, Add, Divide, Multiply, Subtract};
use crate::model::{Cause, Input, Knob, Place, Role, Shape, Term, Widening};
use crate::read::graph::{Feed, Node};
use crate::read::image::Image;
use crate::read::nodes::{Color, IN, Port, Reader, Step, WIDE_FORMS};

/// A flat texel that comes out within this of unit length is as good as normalized already.
const UNIT_TOLERANCE: f64 = 0.02;

/// Whether a step changes values, other than by a texture node's own scale and bias.
pub(super) fn computes(step: &Step) -> bool {
    !matches!(
        step,
        Step::Read(_) | Step::Take(..) | Step::Convert | Step::Apply(_, _, Role::Scale | Role::Bias)
    )
}

/// The node at work, and the connection that leads to it.
#[derive(Clone, Copy)]
struct At<'a> {
    node: &'a Node,
    connection: &'a Site,
}

impl At<'_> {
    fn unknown(self, signal: Signal, why: &str) -> Signal {
        signal.behind(gap(self.connection, format!("{}{why}", self.node.describe())))
    }

    fn computed(self, signal: Signal, name: &str, place: Place) -> Signal {
        signal.behind(gap(place, format!("{name} of {}, which is not a plain value", self.node.prim.path())))
    }
}

impl Evaluator<'_> {
    pub(super) fn step(&mut self, signal: Signal, step: &Step, node: &Node, connection: &Site) -> Signal {
        let at = At { node, connection };
        match *step {
            Step::Read(reader) => self.read(at, reader),
            Step::Take(port, role) => self.operand(at, port, role),
            Step::Apply(operation, port, role @ (Role::Scale | Role::Bias | Role::Fixed)) => {
                let amount = self.amount(at, port, role);
                self.combine(at, operation, signal, amount)
            }
            Step::Apply(operation, port, role) => {
                let operand = self.operand(at, port, role);
                self.combine(at, operation, signal, operand)
            }
            Step::Signed => self.linear(at, signal, 2.0, -1.0),
            Step::Flip(axis, port) => {
                let flag = self.amount(at, port, Role::Flip(axis));
                let sign = self.linear(at, flag, -2.0, 1.0);
                self.scale_axes(at, signal, sign, &[axis])
            }
            Step::Strength(port) => {
                let strength = self.amount(at, port, Role::Factor);
                self.scale_axes(at, signal, strength, &[0, 1])
            }
            Step::Remap(ports) => self.remap(at, signal, ports),
            Step::Mix(background, share) => self.mix(at, signal, background, share),
            Step::Extract(port) => match self.graph.numbers(node, port).map(|[index, ..]| index as usize) {
                Some(index @ 0..4) => self.pick(at, signal, &[Ok(index)]),
                _ => at.unknown(signal, ", whose index is not known"),
            },
            Step::Append(port) => self.append(at, signal, port),
            Step::Swizzle(port) => self.swizzle(at, signal, port),
            Step::Convert => self.convert(at, signal),
            Step::Normalize => self.normalize(signal),
            Step::ToWorld => self.take_to_world(at, signal),
        }
    }

    fn read(&mut self, at: At, reader: &'static Reader) -> Signal {
        let image = match Image::read_by(self.graph, at.node, reader) {
            Ok(image) => image,
            Err((name, place)) => {
                let behind = match self.graph.feed(at.node, reader.file) {
                    Feed::Output(output) => self.output(&output),
                    feed => {
                        let held = Image::held_by(at.node, &feed).map(Rc::new);
                        Signal {
                            sources: Vec::from_iter(held.map(|image| Source { image, end: End::Open })),
                            ..self.constant(0.0)
                        }
                    }
                };
                return at.computed(Signal { components: 3, ..behind }, name, place);
            }
        };
        let own = std::iter::once(&image.file).chain(image.color_space.input());
        self.inputs.extend(own.map(|input| (input.shader.path().clone(), input.name.clone())));
        let components = at.node.shape.map_or(4, |shape| shape.components);
        let mut term = self.push(Term::Texel);
        if components == 1 {
            term = self.push(Term::Pick([(term, 0); 4]));
        }
        Signal {
            sources: vec![Source { image: Rc::new(image), end: End::Open }],
            ..Signal::of(term, components)
        }
    }

    /// An input that may carry texels.
    fn operand(&mut self, at: At, port: Port, role: Role) -> Signal {
        self.inputs.push((at.node.prim.path().clone(), port.0.into()));
        match self.graph.feed(at.node, port.0) {
            Feed::Value(input) => self.knob(at.node, input, port, role),
            Feed::Output(output) => self.output(&output),
            Feed::Broken(broken, fallback) => {
                if fallback.value().is_none() || port.0 == IN {
                    self.faults.push(Cause::Broken(broken));
                }
                self.knob(at.node, fallback, port, role)
            }
            Feed::Computed(place) => at.computed(self.constant(0.0), port.0, place),
        }
    }

    /// An input that only says how much. An image there is a mask, and no normal map.
    fn amount(&mut self, at: At, port: Port, role: Role) -> Signal {
        self.inputs.push((at.node.prim.path().clone(), port.0.into()));
        match self.graph.feed(at.node, port.0) {
            Feed::Value(input) | Feed::Broken(_, input) => self.knob(at.node, input, port, role),
            Feed::Computed(place) => at.computed(self.constant(0.0), port.0, place),
            Feed::Output(output) => match self.output(&output) {
                signal if signal.sources.is_empty() && signal.gap.is_none() => signal,
                _ => at.computed(self.constant(0.0), port.0, output.connection.into()),
            },
        }
    }

    fn knob(&mut self, node: &Node, input: Input, Port(name, default): Port, role: Role) -> Signal {
        let typed = node.shape.unwrap_or(Shape::FLOAT);
        let is_reader = matches!(node.steps(), [Step::Read(_), ..]);
        let shape = match (role, input.value()) {
            (Role::Flip(_), _) => Shape::FLAG,
            (Role::Scale | Role::Bias, _) => {
                let is_usd = matches!(node.steps(), [Step::Read(Reader { color: Color::Token, .. }), ..]);
                Shape { type_name: if is_usd { "float4" } else { "color4f" }, components: 4 }
            }
            (_, Some(Value::Tuple(numbers))) => Shape { components: numbers.len().min(4), ..typed },
            (_, Some(_)) => Shape::FLOAT,
            // The second operand of an `FA` node is a float, and so is each part of what is combined.
            _ if is_reader || node.id.starts_with("ND_combine") => Shape::FLOAT,
            _ if node.id.ends_with("FA") && name != "inputs:in1" && name != IN => Shape::FLOAT,
            _ => typed,
        };
        self.knobs.push(Knob { input, default, shape, role, widening: None });
        Signal::of(self.push(Term::Knob(self.knobs.len() - 1)), shape.components)
    }

    /// Lets the node's single numbers become vectors, if each is the node's own and so can change its type.
    pub(super) fn offer_wide_form(&mut self, node: &Node, first_knob: usize) {
        let listed = WIDE_FORMS.iter().find(|(narrow, _)| *narrow == node.id).map(|(_, wide)| *wide);
        let wide_id = listed.unwrap_or(node.id.trim_end_matches("FA"));
        let is_arithmetic = matches!(node.steps(), [Step::Take(..), Step::Apply(..) | Step::Remap(_)]);
        let shape = match node.shape {
            _ if listed.is_some() => Shape { type_name: "float2", components: 2 },
            Some(shape) if is_arithmetic && shape.components >= 3 => shape,
            _ => return,
        };
        let is_single =
            |knob: &&mut Knob| Arc::ptr_eq(&knob.input.shader, &node.prim) && knob.shape == Shape::FLOAT;
        let singles: Vec<_> = self.knobs[first_knob..].iter_mut().filter(is_single).collect();
        let is_fed = |port: &Port| matches!(self.graph.feed(node, port.0), Feed::Output(_));
        let has_fed_range = matches!(node.steps(), [_, Step::Remap(ports)] if ports.iter().any(is_fed));
        if has_fed_range
            || singles.iter().any(|knob| knob.input.interface.is_some() || knob.input.time().is_some())
        {
            return;
        }
        let id =
            Input::new(&node.prim, "info:id", node.prim.property("info:id").and_then(|id| id.authored()));
        let widening = Arc::new(Widening { id, wide_id: Token::from(wide_id), shape });
        singles.into_iter().for_each(|knob| knob.widening = Some(widening.clone()));
    }

    fn combine(&mut self, at: At, operation: Arithmetic, mut a: Signal, b: Signal) -> Signal {
        let is_sum = matches!(operation, Add | Subtract);
        let (both_vary, divides_by_texels) = (a.is_open() && b.is_open(), operation == Divide && b.is_open());
        let shifts_direction = is_sum && [&a, &b].iter().any(|side| side.space == Space::Normalized);
        let adds_normals = operation == Add && a.is_world() && b.is_world();
        let is_world = a.is_world() || b.is_world();
        a.term = self.push(Term::Arithmetic(operation, [a.term, b.term]));
        (a.components, a.whole) = (a.components.max(b.components), None);
        if b.space != Space::Local && a.space == Space::Local {
            a.space = b.space.clone();
        }
        let signal = joined(a, b);
        if adds_normals {
            signal
        } else if let Some(gap) = signal.gap.clone() {
            signal.behind(gap)
        } else if is_world {
            at.unknown(signal, ", which changes a world-space normal")
        } else if shifts_direction || divides_by_texels || (both_vary && !is_sum) {
            at.unknown(signal, ", which is not linear in the texels")
        } else {
            one_image(at, signal)
        }
    }

    fn linear(&mut self, at: At, signal: Signal, factor: f64, offset: f64) -> Signal {
        let (factor, offset) = (self.constant(factor), self.constant(offset));
        let scaled = self.combine(at, Multiply, signal, factor);
        self.combine(at, Add, scaled, offset)
    }

    fn scale_axes(&mut self, at: At, signal: Signal, factors: Signal, axes: &[usize]) -> Signal {
        let one = self.constant(1.0).term;
        let picks = [0, 1, 2, 3].map(|axis| (if axes.contains(&axis) { factors.term } else { one }, axis));
        let factors = Signal { term: self.push(Term::Pick(picks)), components: 1, ..factors };
        self.combine(at, Multiply, signal, factors)
    }

    fn remap(&mut self, at: At, signal: Signal, ports: [Port; 4]) -> Signal {
        let [in_low, in_high, out_low, out_high] = [0, 1, 2, 3]
            .map(|index| self.operand(at, ports[index], if index < 2 { Role::Fixed } else { Role::Factor }));
        let above = self.combine(at, Subtract, signal, in_low.clone());
        let in_span = self.combine(at, Subtract, in_high, in_low);
        let out_span = self.combine(at, Subtract, out_high, out_low.clone());
        let share = self.combine(at, Divide, above, in_span);
        let stretched = self.combine(at, Multiply, share, out_span);
        self.combine(at, Add, stretched, out_low)
    }

    fn mix(&mut self, at: At, foreground: Signal, background: Port, share: Port) -> Signal {
        let background = self.operand(at, background, Role::Fixed);
        // However two finished normals are weighed, each is as right or as wrong as it was.
        if (foreground.is_world() || background.is_world()) && !foreground.is_open() && !background.is_open()
        {
            let space = if foreground.is_world() { &foreground } else { &background }.space.clone();
            return Signal { space, components: 3, ..joined(foreground, background) };
        }
        let share = self.amount(at, share, Role::Blend);
        let difference = self.combine(at, Subtract, foreground, background.clone());
        let part = self.combine(at, Multiply, difference, share);
        self.combine(at, Add, part, background)
    }

    /// Each new component is one of the signal's, or else a constant.
    fn pick(&mut self, at: At, signal: Signal, from: &[Result<usize, f64>]) -> Signal {
        if signal.is_world() {
            return at.unknown(signal, ", which changes a world-space normal");
        }
        let picks = [0, 1, 2, 3].map(|index| match from[index.min(from.len() - 1)] {
            Ok(component) => (signal.term, component),
            Err(number) => (self.constant(number).term, 0),
        });
        Signal { term: self.push(Term::Pick(picks)), components: from.len(), whole: None, ..signal }
    }

    fn append(&mut self, at: At, signal: Signal, port: Port) -> Signal {
        let next = self.operand(at, port, Role::Offset);
        let is_world = signal.is_world() || next.is_world();
        let picks = [0, 1, 2, 3].map(|index: usize| match index.checked_sub(signal.components) {
            Some(component) => (next.term, component),
            None => (signal.term, index),
        });
        let (term, components) = (self.push(Term::Pick(picks)), (signal.components + next.components).min(4));
        match joined(Signal { term, components, whole: None, ..signal }, next) {
            signal if let Some(gap) = signal.gap.clone() => signal.behind(gap),
            signal if is_world => at.unknown(signal, ", which changes a world-space normal"),
            signal => one_image(at, signal),
        }
    }

    fn swizzle(&mut self, at: At, signal: Signal, port: &str) -> Signal {
        let pattern = self.graph.setting(at.node, port).ok();
        let component = |letter: char| match letter {
            '0' | '1' => Some(Err(f64::from(letter == '1'))),
            _ => channel_named(letter.encode_utf8(&mut [0; 4])).map(Ok),
        };
        let from = pattern
            .as_ref()
            .and_then(Input::text)
            .and_then(|text| text.chars().map(component).collect::<Option<Vec<_>>>());
        match from.filter(|from| (1..=4).contains(&from.len())) {
            Some(from) => self.pick(at, signal, &from),
            None => at.unknown(signal, ", whose channels are not known"),
        }
    }

    fn convert(&mut self, at: At, signal: Signal) -> Signal {
        match (signal.components, at.node.shape.map_or(signal.components, |shape| shape.components)) {
            (2, components @ 3..) => self.pick(at, signal, &[Ok(0), Ok(1), Err(0.0), Err(1.0)][..components]),
            (2.., 1) => at.unknown(signal, ""),
            (_, components) => Signal { components, whole: None, ..signal },
        }
    }

    fn normalize(&mut self, signal: Signal) -> Signal {
        if signal.is_world() {
            return signal;
        }
        let [x, y, z] = self.network(signal.term).decode().flat(0.5);
        let is_unit = x.hypot(y).hypot(z - 1.0) < UNIT_TOLERANCE;
        Signal { space: if is_unit { signal.space.clone() } else { Space::Normalized }, ..signal }
    }

    fn take_to_world(&mut self, at: At, signal: Signal) -> Signal {
        let is_object_space =
            self.graph.setting(at.node, "inputs:space").is_ok_and(|space| space.text() == Some("object"));
        let ended = match self.graph.feed(at.node, IN) {
            _ if is_object_space => at.unknown(signal, ", which is set to object space"),
            _ if self.reverses_its_frame(at.node) => {
                at.unknown(signal, ", whose tangent or bitangent is reversed")
            }
            Feed::Output(output) => self.take_as_tangent(signal, &output),
            _ => signal.clone().ending(&End::Decoded(signal.term)),
        };
        Signal { space: Space::World(Some(at.node.id.clone())), components: 3, whole: None, ..ended }
    }

    /// Negating the bitangent is another way to read a DirectX map, and one that the decode does not show.
    fn reverses_its_frame(&self, node: &Node) -> bool {
        ["inputs:tangent", "inputs:bitangent"].iter().any(|axis| {
            let Feed::Output(output) = self.graph.feed(node, axis) else { return false };
            let feeder = self.graph.node(&output.shader);
            let is_negative = |port: &Port| self.graph.numbers(&feeder, *port).is_some_and(|by| by[0] < 0.0);
            match feeder.steps() {
                [Step::Take(a, _), Step::Apply(Multiply, b, _)] => is_negative(a) || is_negative(b),
                steps => matches!(steps, [_, Step::Apply(Subtract, ..)]),
            }
        })
    }
}

/// `a`, with the images and any gap of `b` too.
fn joined(mut a: Signal, b: Signal) -> Signal {
    a.join(b.sources);
    Signal { gap: a.gap.clone().or(b.gap), ..a }
}

/// A formula is in the texels of one image.
fn one_image(at: At, signal: Signal) -> Signal {
    let open = signal.sources.iter().filter(|source| matches!(source.end, End::Open)).count();
    if open > 1 { at.unknown(signal, ", which blends several images") } else { signal }
}
