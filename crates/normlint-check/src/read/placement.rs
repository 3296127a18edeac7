//! Where a texture gets its coordinates.

use normlint_mesh::render::Wrap;
use normlint_usd::{Prim, Stage, Value};

use super::graph::{Feed, Graph, Node};
use super::mdl::PROJECTIONS;
use super::nodes::{Color, IN, Kind, Port, Reader, Step, Tiling};
use crate::model::{Arithmetic, Coordinates, IDENTITY_TRANSFORM, Placement, Transform};

/// Longer chains of placement nodes are taken for a cycle.
const MAX_PLACEMENTS: usize = 32;

pub(super) fn of(graph: Graph, node: &Node, reader: &Reader) -> Placement {
    let is_default = |port: &Port| graph.numbers(node, *port) == Some([port.1; 4]);
    let mut transform = match reader.tiling {
        Tiling::Repeats(tiling, offset) => {
            let both = graph.numbers(node, tiling).zip(graph.numbers(node, offset));
            both.map(|(times, less)| [[times[0], 0.0, -less[0]], [0.0, times[1], -less[1]]])
        }
        Tiling::MovedBy(ports) => ports.iter().all(is_default).then_some(IDENTITY_TRANSFORM),
        Tiling::Scattered => None,
    };
    let coordinates = match node.call {
        Some(_) if PROJECTIONS.iter().all(is_default) => Coordinates::Default,
        Some(_) => Coordinates::Unknown,
        None => follow(graph, node, reader, &mut transform),
    };
    let (ports, unauthored) = reader.wrap;
    let wrap = ports.map(|port| match graph.setting(node, port).as_ref().map(|input| input.text()) {
        Ok(Some("clamp")) => Some(Wrap::Clamp),
        Ok(Some("mirror")) => Some(Wrap::Mirror),
        Ok(Some("black" | "constant")) => Some(Wrap::Black),
        Ok(None | Some("useMetadata")) => unauthored,
        _ => Some(Wrap::Repeat),
    });
    Placement { coordinates, transform, wrap }
}

/// Walks upstream to the coordinates, and puts each node on the way before `transform`.
fn follow(graph: Graph, texture: &Node, reader: &Reader, transform: &mut Option<Transform>) -> Coordinates {
    // Only UsdUVTexture has no default coordinates.
    let missing = |site, why| {
        if reader.color == Color::Token { Coordinates::Missing { site, why } } else { Coordinates::Unknown }
    };
    let (mut node, mut input) = (texture.clone(), reader.coordinates);
    for hop in 0..MAX_PLACEMENTS {
        let output = match graph.feed(&node, input) {
            Feed::Output(output) => output,
            Feed::Broken(broken, _) => {
                return missing(broken.connection.clone(), format!("{input} is connected to {broken}"));
            }
            _ if hop == 0 && reader.color != Color::Token => return Coordinates::Default,
            _ => return missing(node.prim.site(), format!("{input} is not connected")),
        };
        node = graph.node(&output.shader);
        if node.id.starts_with("Usd") && output.name != "result" && node.steps().is_empty() {
            let why =
                format!("{input} is connected to outputs:{}, which {} does not have", output.name, node.id);
            return missing(output.connection, why);
        }
        input = match node.kind {
            Some(Kind::Primvar(port)) => {
                let Ok(named) = graph.setting(&node, port) else { break };
                return match named.text().filter(|name| !name.is_empty()) {
                    Some(name) => Coordinates::Primvar { name: name.into(), site: named.site() },
                    None => missing(named.site(), format!("{port} of {} names no primvar", node.prim.path())),
                };
            }
            Some(Kind::CoordinateSet(port)) if graph.numbers(&node, Port(port, 0.0)) == Some([0.0; 4]) => {
                return Coordinates::Default;
            }
            Some(Kind::Transform2d) => {
                *transform = transform.zip(transform_2d(graph, &node)).map(after);
                IN
            }
            Some(Kind::Moves(port)) => {
                *transform = None;
                port
            }
            Some(Kind::Operation([Step::Take(Port(port, _), _), rest @ ..])) if output.name == "out" => {
                *transform = transform.zip(arithmetic(graph, &node, rest)).map(after);
                port
            }
            _ => break,
        };
    }
    Coordinates::Unknown
}

/// A UsdTransform2d scales, then rotates, then translates.
fn transform_2d(graph: Graph, node: &Node) -> Option<Transform> {
    let scale = graph.numbers(node, Port("inputs:scale", 1.0))?;
    let shift = graph.numbers(node, Port("inputs:translation", 0.0))?;
    let (sin, cos) = graph.numbers(node, Port("inputs:rotation", 0.0))?[0].to_radians().sin_cos();
    Some([[cos * scale[0], -sin * scale[1], shift[0]], [sin * scale[0], cos * scale[1], shift[1]]])
}

fn arithmetic(graph: Graph, node: &Node, steps: &[Step]) -> Option<Transform> {
    match steps {
        [] => Some(IDENTITY_TRANSFORM),
        [Step::Apply(Arithmetic::Multiply, port, _)] => {
            graph.numbers(node, *port).map(|[u, v, ..]| [[u, 0.0, 0.0], [0.0, v, 0.0]])
        }
        [Step::Apply(Arithmetic::Add, port, _)] => {
            graph.numbers(node, *port).map(|[u, v, ..]| [[1.0, 0.0, u], [0.0, 1.0, v]])
        }
        _ => None,
    }
}

fn after((outer, [u, v]): (Transform, Transform)) -> Transform {
    outer.map(|[a, b, c]| [a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2] + c])
}

/// Whether a mesh is known not to have these coordinates, of its own or from a prim above it.
pub(super) fn are_lacking(stage: &Stage, mesh: &Prim, coordinates: &Coordinates) -> bool {
    let has = |prim: &Prim| match coordinates {
        Coordinates::Primvar { name, .. } => {
            prim.property(&format!("primvars:{name}")).is_some_and(|property| {
                property.default().is_some_and(|value| *value != Value::Blocked)
                    || property.authored().is_some_and(|authored| !authored.is_blocked())
                    || !property.targets().is_empty()
            })
        }
        Coordinates::Default => !coordinate_sets(prim).is_empty(),
        Coordinates::Unknown | Coordinates::Missing { .. } => true,
    };
    // Value clips may hold what no layer does, and a mesh with no points is a placeholder that another layer fills.
    let supplies = |prim: &&std::sync::Arc<Prim>| has(prim) || prim.field("clips").is_some();
    mesh.type_name() == "Mesh"
        && mesh.property("points").is_some()
        && !has(mesh)
        && !stage.lineage(mesh.path()).iter().any(supplies)
}

/// The names of a mesh's primvars that could be texture coordinates.
pub(crate) fn coordinate_sets(mesh: &Prim) -> Vec<String> {
    let mut primvars = mesh.properties("primvars:");
    primvars
        .retain(|primvar| primvar.type_name().starts_with("texCoord") || primvar.type_name() == "float2[]");
    primvars.iter().map(|primvar| primvar.name()["primvars:".len()..].to_owned()).collect()
}
