//! What each step of a node does to a signal.

use std::sync::Arc;

use normlint_usd::{Site, Token, Value};

use super::{End, Evaluator, ImageSource, Signal, Space, channel_named, gap};
use crate::model::Arithmetic::{self, Add, Divide, Multiply, Subtract};
use crate::model::{Cause, Input, Knob, Place, Role, Term, ValueType, Widening};
use crate::read::frame;
use crate::read::graph::{Feed, Node};
use crate::read::image::Image;
use crate::read::nodes::{Color, IN, Port, Reader, Step, WIDE_FORMS};

/// If a flat texel decodes to within this distance of (0, 0, 1), a `normalize` node is ignored.
const UNIT_TOLERANCE: f64 = 0.02;

/// Authored bounds are single floats, so a value may pass one by its rounding.
const CLAMP_TOLERANCE: f64 = 1e-4;

/// Why a node is not followed: a formula can describe the texels of only one image.
pub(super) const SEVERAL_IMAGES: &str = ", which blends several images";

/// Whether a step changes values, other than by a texture node's own scale and bias.
pub(super) fn computes(step: &Step) -> bool {
    !matches!(
        step,
        Step::Read(_)
            | Step::Take(..)
            | Step::Convert
            | Step::Switch(_)
            | Step::Apply(_, _, Role::Scale | Role::Bias)
    )
}

/// The node at work, and the connection that leads to it.
#[derive(Clone, Copy)]
pub(super) struct At<'a> {
    pub(super) node: &'a Node,
    connection: &'a Site,
}

impl At<'_> {
    pub(super) fn unknown(self, signal: Signal, why: &str) -> Signal {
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
            Step::Switch(which) => self.switch(at, which),
            Step::Clamp(bounds, flag) => self.clamp(at, signal, bounds, flag),
            Step::Requires(port) if self.graph.numbers(node, port) == Some([port.1; 4]) => signal,
            Step::Requires(Port(name, default)) => {
                at.unknown(signal, &format!(", whose {name} is not {default}"))
            }
            Step::Slopes => self.slopes(signal),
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
                        let sources = Vec::from_iter(Image::held_by(at.node, &feed).map(ImageSource::open));
                        Signal { sources, ..self.constant(0.0) }
                    }
                };
                return at.computed(Signal { components: 3, ..behind }, name, place);
            }
        };
        let own = std::iter::once(&image.file).chain(image.color_space.input());
        self.inputs.extend(own.map(|input| (input.shader.path().clone(), input.name.clone())));
        let components = at.node.value_type.map_or(4, |value_type| value_type.components);
        let mut term = self.push(Term::Texel);
        if components == 1 {
            term = self.push(Term::Pick([(term, 0); 4]));
        }
        Signal { sources: vec![ImageSource::open(image)], ..Signal::of(term, components) }
    }

    /// An input that may carry texels.
    pub(super) fn operand(&mut self, at: At, port: Port, role: Role) -> Signal {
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

    /// Evaluates an input that sets an amount. An image there is a mask, not a normal map, and is not
    /// followed.
    pub(super) fn amount(&mut self, at: At, port: Port, role: Role) -> Signal {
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
        let typed = node.value_type.unwrap_or(ValueType::FLOAT);
        let is_reader = matches!(node.steps(), [Step::Read(_), ..]);
        let value_type = match (role, input.value()) {
            (Role::Flip(_), _) => ValueType::FLAG,
            (Role::Scale | Role::Bias, _) => {
                let is_usd = matches!(node.steps(), [Step::Read(Reader { color: Color::Token, .. }), ..]);
                ValueType { type_name: if is_usd { "float4" } else { "color4f" }, components: 4 }
            }
            (_, Some(Value::Tuple(numbers))) => ValueType { components: numbers.len().min(4), ..typed },
            (_, Some(_)) => ValueType::FLOAT,
            // The second operand of an `FA` node is a float, and so is each part of what is combined.
            _ if is_reader || node.id.starts_with("ND_combine") => ValueType::FLOAT,
            _ if node.id.ends_with("FA") && name != "inputs:in1" && name != IN => ValueType::FLOAT,
            _ if name != IN && self.has_single_numbers(node) => ValueType::FLOAT,
            _ => typed,
        };
        let knob = Knob { input, default, value_type, role, widening: None };
        let signal = Signal::of(self.push(Term::Knob(self.knobs.len())), value_type.components);
        // No color space changes black or white.
        let is_changed =
            ![[0.0; 3], [1.0; 3]].contains(&[0, 1, 2].map(|i| knob.value()[i])) && knob.is_converted();
        let gap = is_changed.then(|| {
            gap(knob.input.place(), format!("{name} of {}, which is converted as a color", node.prim.path()))
        });
        self.knobs.push(knob);
        Signal { gap, ..signal }
    }

    /// Whether a `remap` or a `range` has its `FA` form, which a document shows only by the types of the
    /// inputs.
    fn has_single_numbers(&self, node: &Node) -> bool {
        let is_single = |port: &Port| {
            self.graph
                .setting(node, port.0)
                .is_ok_and(|input| input.value().is_some_and(|value| !matches!(value, Value::Tuple(_))))
        };
        matches!(node.steps(), [_, Step::Remap(ports), ..] if ports.iter().any(is_single))
    }

    /// Offers to widen the node's scalar knobs to vectors, unless one is animated or shared through an
    /// interface and so cannot change its type.
    pub(super) fn offer_wide_form(&mut self, node: &Node, first_knob: usize) {
        let listed = WIDE_FORMS.iter().find(|(narrow, _)| *narrow == node.id).map(|(_, wide)| *wide);
        let wide_id = listed.unwrap_or(node.id.trim_end_matches("FA"));
        let is_arithmetic = matches!(node.steps(), [Step::Take(..), Step::Apply(..) | Step::Remap(_)]);
        let value_type = match node.value_type {
            _ if listed.is_some() => ValueType { type_name: "float2", components: 2 },
            Some(value_type) if is_arithmetic && value_type.components >= 3 => value_type,
            _ => return,
        };
        let is_single = |knob: &&mut Knob| {
            Arc::ptr_eq(&knob.input.shader, &node.prim) && knob.value_type == ValueType::FLOAT
        };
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
        let widening = Arc::new(Widening { id, wide_id: Token::from(wide_id), value_type });
        singles.into_iter().for_each(|knob| knob.widening = Some(widening.clone()));
    }

    pub(super) fn combine(&mut self, at: At, operation: Arithmetic, mut a: Signal, b: Signal) -> Signal {
        let is_sum = matches!(operation, Add | Subtract);
        let (both_vary, divides_by_texels) = (a.is_open() && b.is_open(), operation == Divide && b.is_open());
        let shifts_direction = is_sum && [&a, &b].iter().any(|side| side.space == Space::Normalized);
        let adds_normals = operation == Add && a.is_world() && b.is_world();
        let (is_world, is_one_image) = (a.is_world() || b.is_world(), a.varies_as(&b));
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
        } else if is_one_image {
            signal
        } else {
            at.unknown(signal, SEVERAL_IMAGES)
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

    /// A clamp is followed only where it changes no texel.
    fn clamp(&mut self, at: At, signal: Signal, bounds: [Port; 2], flag: Option<Port>) -> Signal {
        if flag.is_some_and(|flag| self.graph.steady_number(at.node, flag) == Some(0.0)) {
            return signal;
        }
        let [Some(low), Some(high)] = bounds.map(|port| self.graph.numbers(at.node, port)) else {
            return at.unknown(signal, ", whose bounds are not known");
        };
        let stays_within = |source: &ImageSource| {
            let decode = self.network(signal.term, source).decode();
            decode.0.iter().enumerate().all(|(axis, [weights @ .., bias])| {
                let end =
                    |pick: fn(f64, f64) -> f64| bias + weights.iter().map(|&it| pick(it, 0.0)).sum::<f64>();
                end(f64::min) >= low[axis] - CLAMP_TOLERANCE && end(f64::max) <= high[axis] + CLAMP_TOLERANCE
            })
        };
        if !signal.is_world() && signal.open_sources().all(stays_within) {
            signal
        } else {
            at.unknown(signal, ", which cuts some values off")
        }
    }

    /// The normals of the slopes take the place of the texels.
    fn slopes(&mut self, mut heights: Signal) -> Signal {
        for source in heights.sources.iter_mut().filter(|source| matches!(source.end, End::Open)) {
            (source.is_height, source.branches) = (true, Vec::new());
        }
        Signal { term: self.push(Term::Texel), components: 3, space: Space::Local, whole: None, ..heights }
    }

    /// Rearranges components: `Ok` in `from` is a component of `signal`, and `Err` is a constant.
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
        let (is_world, is_one_image) = (signal.is_world() || next.is_world(), signal.varies_as(&next));
        let picks = [0, 1, 2, 3].map(|index: usize| match index.checked_sub(signal.components) {
            Some(component) => (next.term, component),
            None => (signal.term, index),
        });
        let (term, components) = (self.push(Term::Pick(picks)), (signal.components + next.components).min(4));
        match joined(Signal { term, components, whole: None, ..signal }, next) {
            signal if let Some(gap) = signal.gap.clone() => signal.behind(gap),
            signal if is_world => at.unknown(signal, ", which changes a world-space normal"),
            signal if is_one_image => signal,
            signal => at.unknown(signal, SEVERAL_IMAGES),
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
        match (
            signal.components,
            at.node.value_type.map_or(signal.components, |value_type| value_type.components),
        ) {
            (2, components @ 3..) => self.pick(at, signal, &[Ok(0), Ok(1), Err(0.0), Err(1.0)][..components]),
            (2.., 1) => at.unknown(signal, ""),
            (_, components) => Signal { components, whole: None, ..signal },
        }
    }

    fn normalize(&mut self, signal: Signal) -> Signal {
        if signal.is_world() {
            return signal;
        }
        let is_unit = signal.open_sources().all(|source| {
            let [x, y, z] = self.network(signal.term, source).decode().flat(0.5);
            x.hypot(y).hypot(z - 1.0) < UNIT_TOLERANCE
        });
        Signal { space: if is_unit { signal.space.clone() } else { Space::Normalized }, ..signal }
    }

    fn take_to_world(&mut self, at: At, signal: Signal) -> Signal {
        let frame = frame::of_node(self.graph, at.node);
        let ended = match self.graph.feed(at.node, IN) {
            Feed::Output(output) => self.take_as_tangent(signal, &output, frame),
            _ => signal.clone().ending(&End::Decoded(signal.term, frame)),
        };
        Signal { space: Space::World(Some(at.node.id.clone())), components: 3, whole: None, ..ended }
    }
}

/// `a`, with the images and any gap of `b` too.
pub(super) fn joined(mut a: Signal, b: Signal) -> Signal {
    a.join(b.sources);
    Signal { gap: a.gap.clone().or(b.gap), ..a }
}
