//! Reads the tangents that a node such as `normalmap` is given.

use super::graph::{Feed, Graph, Node};
use super::nodes::{IN, IN1, IN2, Kind, OLD_NORMALMAP, Port, Step};
use crate::model::{Arithmetic, Axis, Frame, MeshVector};

/// A tangent that passes through more nodes than this is taken for a cycle.
const MAX_DEPTH: usize = 10;

/// The frame by which a node takes a vector to world space.
pub(super) fn of_node(graph: Graph, node: &Node) -> Frame {
    let axis = |port: &str, default: Axis| match graph.feed(node, port) {
        // Exporters write zero for an input that is left to the geometry.
        Feed::Value(input) if input.vector(0.0).is_none_or(|vector| vector == [0.0; 4]) => Some(default),
        _ => Upstream { graph, depth: 0 }.axis(node, port),
    };
    let axes = axis("inputs:tangent", Axis::along(MeshVector::AlongU)).and_then(|tangent| {
        let is_derived = node.id == OLD_NORMALMAP;
        let default =
            if is_derived { tangent.clone().rotated(90.0) } else { Axis::along(MeshVector::AlongV) };
        Some([tangent, axis("inputs:bitangent", default)?])
    });
    axes.map_or(Frame::Unknown, Frame::OfMesh)
}

#[derive(Clone, Copy)]
struct Upstream<'a> {
    graph: Graph<'a>,
    depth: usize,
}

impl Upstream<'_> {
    /// The node that feeds an input, skipping nodes that do not change a direction.
    fn feeder(&mut self, node: &Node, port: &str) -> Option<Node> {
        self.depth += 1;
        let Feed::Output(output) = self.graph.feed(node, port) else { return None };
        let feeder = self.graph.node(&output.shader);
        match (feeder.kind?, feeder.steps()) {
            _ if self.depth > MAX_DEPTH || !matches!(output.name.as_str(), "out" | "result") => None,
            (Kind::ChangeOfSpace, _)
            | (_, [Step::Take(Port(IN, _), _)] | [_, Step::Normalize | Step::Convert]) => {
                self.feeder(&feeder, IN)
            }
            _ => Some(feeder),
        }
    }

    fn is_normal(mut self, node: &Node, port: &str) -> bool {
        self.feeder(node, port).is_some_and(|feeder| matches!(feeder.kind, Some(Kind::GeometricNormal)))
    }

    fn axis(mut self, node: &Node, port: &str) -> Option<Axis> {
        let node = &self.feeder(node, port)?;
        match node.kind? {
            Kind::GeometricTangent => Some(Axis::along(MeshVector::AlongU)),
            Kind::GeometricBitangent => Some(Axis::along(MeshVector::AlongV)),
            Kind::Primvar(name) if node.value_type?.components == 3 => {
                Some(Axis::along(MeshVector::Primvar(self.graph.setting(node, name).ok()?.text()?.into())))
            }
            Kind::CrossProduct if self.is_normal(node, IN1.0) => Some(self.axis(node, IN2.0)?.rotated(90.0)),
            Kind::CrossProduct if self.is_normal(node, IN2.0) => Some(self.axis(node, IN1.0)?.rotated(-90.0)),
            // MaterialX turns clockwise.
            Kind::Rotate3d if self.is_normal(node, "inputs:axis") => {
                let degrees = self.graph.steady_number(node, Port("inputs:amount", 0.0))?;
                Some(self.axis(node, IN)?.rotated(-degrees))
            }
            Kind::Operation(&[Step::Take(a, _), Step::Apply(Arithmetic::Multiply, b, _)]) => {
                self.product(node, a, b).or_else(|| self.product(node, b, a))
            }
            Kind::Operation(&[Step::Take(from, _), Step::Apply(Arithmetic::Subtract, vector, _)])
                if self.graph.numbers(node, from) == Some([0.0; 4]) =>
            {
                Some(self.axis(node, vector.0)?.rotated(180.0))
            }
            _ => None,
        }
    }

    /// An axis times one number, or times a primvar of signs.
    fn product(self, node: &Node, vector: Port, factor: Port) -> Option<Axis> {
        if let Some([x, y, z, _]) = self.graph.numbers(node, factor) {
            let axis = self.axis(node, vector.0).filter(|_| x == y && y == z)?;
            return Some(Axis { weights: axis.weights * x, ..axis });
        }
        let signs = { self }.feeder(node, factor.0)?;
        let (Kind::Primvar(name), 1) = (signs.kind?, signs.value_type?.components) else { return None };
        let axis = self.axis(node, vector.0).filter(|axis| axis.sign.is_none())?;
        Some(Axis { sign: Some(self.graph.setting(&signs, name).ok()?.text()?.into()), ..axis })
    }
}
