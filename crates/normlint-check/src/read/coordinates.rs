//! Folds the nodes that compute a texture's coordinates into one affine map of the mesh's.

use glam::{DVec2, DVec3};
use normlint_usd::{Output, Site};

use super::evaluator::channel_named;
use super::graph::{Feed, Graph, Node};
use super::nodes::{IN, Kind, Port, Step};
use crate::model::Arithmetic::{self, Add, Divide, Multiply, Subtract};
use crate::model::Coordinates;

/// More nodes than this are taken for a cycle. A node counts each time that it is reached.
const MAX_NODES: usize = 128;

/// A value of up to four components, each as the weights of U, V and 1. What is not known is NaN.
#[derive(Clone, Copy)]
pub(super) struct Affine {
    rows: [DVec3; 4],
    components: usize,
}

impl Affine {
    pub(super) const UNKNOWN: Self = Self { rows: [DVec3::NAN; 4], components: 2 };
    pub(super) const UV: Self = Self { rows: [DVec3::X, DVec3::Y, DVec3::ZERO, DVec3::ZERO], components: 2 };

    pub(super) fn pair(u: f64, v: f64) -> Self {
        Self { rows: [u, v, 0.0, 0.0].map(|number| DVec3::Z * number), components: 2 }
    }

    /// The rows of the first two components, if those are known.
    pub(super) fn rows(self) -> Option<[[f64; 3]; 2]> {
        let [u, v, ..] = self.rows;
        (u.is_finite() && v.is_finite()).then(|| [u.into(), v.into()])
    }

    pub(super) fn then(self, operation: Arithmetic, other: Self) -> Self {
        let rows = std::array::from_fn(|i| match (operation, self.rows[i], other.rows[i]) {
            (Add, a, b) => a + b,
            (Subtract, a, b) => a - b,
            (Multiply, a, b) if constant(a).is_finite() => b * constant(a),
            (Multiply, a, b) => a * constant(b),
            (Divide, a, b) => a / constant(b),
        });
        Self { rows, components: self.components.max(other.components) }
    }

    /// Rotates clockwise, as MaterialX's `rotate2d` does.
    fn clockwise(self, degrees: f64) -> Self {
        let (DVec2 { x: cos, y: sin }, [u, v, z, w]) = (DVec2::from_angle(degrees.to_radians()), self.rows);
        Self { rows: [u * cos + v * sin, v * cos - u * sin, z, w], ..self }
    }

    pub(super) fn number(self) -> f64 {
        constant(self.rows[0])
    }

    fn component(self, index: usize) -> Self {
        Self { rows: [*self.rows.get(index).unwrap_or(&DVec3::NAN); 4], components: 1 }
    }
}

/// The value of a constant row; NaN if the row varies over the surface.
fn constant(row: DVec3) -> f64 {
    if row.x == 0.0 && row.y == 0.0 { row.z } else { f64::NAN }
}

/// The inputs of MaterialX's `place2d`.
pub(super) struct Place2d {
    pub(super) pivot: Affine,
    pub(super) scale: Affine,
    pub(super) degrees: f64,
    pub(super) offset: Affine,
    pub(super) order: f64,
}

impl Place2d {
    pub(super) fn apply(&self, uv: Affine) -> Affine {
        let centered = uv.then(Subtract, self.pivot);
        let moved = if self.order == 0.0 {
            centered.then(Divide, self.scale).clockwise(self.degrees).then(Subtract, self.offset)
        } else {
            centered.then(Subtract, self.offset).clockwise(self.degrees).then(Divide, self.scale)
        };
        moved.then(Add, self.pivot)
    }
}

/// Evaluates the nodes upstream of one texture, and notes which of the mesh's coordinates they start from.
pub(super) struct CoordinateNodes<'a> {
    graph: Graph<'a>,
    nodes: usize,
    pub(super) coordinates: Option<Coordinates>,
}

impl<'a> CoordinateNodes<'a> {
    pub(super) fn new(graph: Graph<'a>) -> Self {
        Self { graph, nodes: 0, coordinates: None }
    }

    /// Evaluates an input that should carry coordinates, and records them as missing if it is not connected.
    pub(super) fn coordinates_at(&mut self, node: &Node, input: &str) -> Affine {
        match self.graph.feed(node, input) {
            Feed::Output(output) => self.output(&output),
            Feed::Broken(broken, _) => {
                self.missing(broken.connection.clone(), format!("{input} is connected to {broken}"))
            }
            _ => self.missing(node.prim.site(), format!("{input} is not connected")),
        }
    }

    pub(super) fn input(&mut self, node: &Node, Port(name, default): Port) -> Affine {
        match self.graph.feed(node, name) {
            Feed::Output(output) => self.output(&output),
            Feed::Computed(_) => Affine::UNKNOWN,
            Feed::Value(input) | Feed::Broken(_, input) => {
                let numbers = input.vector(default).unwrap_or([default; 4]);
                let components = match input.value() {
                    Some(normlint_usd::Value::Tuple(numbers)) => numbers.len(),
                    _ => 1,
                };
                Affine { rows: numbers.map(|number| DVec3::Z * number), components }
            }
        }
    }

    /// The inputs of a `place2d`, or those of the same names on a glTF image.
    pub(super) fn place2d(&mut self, node: &Node) -> Place2d {
        Place2d {
            pivot: self.input(node, Port("inputs:pivot", 0.0)),
            scale: self.input(node, Port("inputs:scale", 1.0)),
            degrees: self.input(node, Port("inputs:rotate", 0.0)).number(),
            offset: self.input(node, Port("inputs:offset", 0.0)),
            order: self.input(node, Port("inputs:operationorder", 0.0)).number(),
        }
    }

    fn output(&mut self, output: &Output) -> Affine {
        self.nodes += 1;
        if self.nodes > MAX_NODES {
            return Affine::UNKNOWN;
        }
        let node = &self.graph.node(&output.shader);
        if node.id.starts_with("Usd") && output.name != "result" && node.steps().is_empty() {
            let why =
                format!("the coordinates come from outputs:{}, which {} does not have", output.name, node.id);
            return self.missing(output.connection.clone(), why);
        }
        let value = match node.kind {
            Some(Kind::Primvar(port)) if !node.id.ends_with("_float") => self.primvar(node, port),
            Some(Kind::CoordinateSet(port)) => {
                let is_first = self.graph.numbers(node, Port(port, 0.0)) == Some([0.0; 4]);
                self.start_from(if is_first { Coordinates::Default } else { Coordinates::Unknown })
            }
            Some(Kind::Transform2d) => {
                let scaled =
                    self.coordinates_at(node, IN).then(Multiply, self.input(node, Port("inputs:scale", 1.0)));
                let turned = scaled.clockwise(-self.input(node, Port("inputs:rotation", 0.0)).number());
                turned.then(Add, self.input(node, Port("inputs:translation", 0.0)))
            }
            Some(Kind::Place2d) => self.place2d(node).apply(self.coordinates_at(node, "inputs:texcoord")),
            Some(Kind::Rotate2d) => self
                .input(node, Port(IN, 0.0))
                .clockwise(self.input(node, Port("inputs:amount", 0.0)).number()),
            Some(Kind::Operation(steps)) => {
                steps.iter().fold(Affine::UNKNOWN, |value, step| self.step(value, step, node))
            }
            _ => Affine::UNKNOWN,
        };
        channel_named(&output.name).map_or(value, |index| value.component(index))
    }

    fn step(&mut self, value: Affine, step: &Step, node: &Node) -> Affine {
        match *step {
            Step::Take(port, _) => self.input(node, port),
            Step::Apply(operation, port, _) => value.then(operation, self.input(node, port)),
            Step::Remap(ports) => {
                let [in_low, in_high, out_low, out_high] = ports.map(|port| self.input(node, port));
                let share = value.then(Subtract, in_low).then(Divide, in_high.then(Subtract, in_low));
                share.then(Multiply, out_high.then(Subtract, out_low)).then(Add, out_low)
            }
            Step::Extract(port) => value.component(self.input(node, port).number() as usize),
            Step::Append(port) => {
                let next = self.input(node, port);
                let row =
                    |i: usize| i.checked_sub(value.components).map_or(value.rows[i], |at| next.rows[at]);
                Affine { rows: std::array::from_fn(row), components: value.components + next.components }
            }
            Step::Swizzle(port) => {
                let pattern = self.graph.setting(node, port).ok();
                let letters = pattern.as_ref().and_then(|input| input.text()).unwrap_or_default();
                let row = |i: usize| {
                    let index = letters.get(i..=i).or(Some(letters)).and_then(channel_named);
                    index.map_or(DVec3::NAN, |index| value.rows[index])
                };
                Affine { rows: std::array::from_fn(row), components: letters.len() }
            }
            Step::Convert => {
                Affine { components: node.value_type.map_or(2, |value_type| value_type.components), ..value }
            }
            Step::Requires(port) if self.input(node, port).number() == port.1 => value,
            Step::Clamp(_, Some(flag)) if self.input(node, flag).number() == 0.0 => value,
            _ => Affine::UNKNOWN,
        }
    }

    fn primvar(&mut self, node: &Node, port: &str) -> Affine {
        let Ok(named) = self.graph.setting(node, port) else { return self.start_from(Coordinates::Unknown) };
        match named.text().filter(|name| !name.is_empty()) {
            Some(name) => self.start_from(Coordinates::Primvar { name: name.into(), site: named.site() }),
            None => self.missing(named.site(), format!("{port} of {} names no primvar", node.prim.path())),
        }
    }

    /// Records the set of coordinates that a branch starts from. A second, different set makes them unknown.
    pub(super) fn start_from(&mut self, coordinates: Coordinates) -> Affine {
        let first = self.coordinates.get_or_insert_with(|| coordinates.clone());
        if *first == coordinates || first.is_same_set(&coordinates) {
            return Affine::UV;
        }
        self.coordinates = Some(Coordinates::Unknown);
        Affine::UNKNOWN
    }

    fn missing(&mut self, site: Site, why: String) -> Affine {
        self.start_from(Coordinates::Missing { site, why })
    }
}
