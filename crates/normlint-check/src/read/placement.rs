//! How a texture lies on the coordinates of its meshes.

use glam::DMat2;
use normlint_mesh::render::Wrap;
use normlint_usd::{Prim, Stage, Value};

use super::coordinates::{Affine, CoordinateNodes, Place2d};
use super::graph::{Feed, Graph, Node};
use super::mdl::PROJECTIONS;
use super::nodes::{Color, Port, Reader, Tiling};
use crate::model::Arithmetic::{Divide, Multiply, Subtract};
use crate::model::{Coordinates, Placement, Turn};

pub(super) fn of(graph: Graph, node: &Node, reader: &Reader) -> Placement {
    let is_default = |port: &Port| graph.numbers(node, *port) == Some([port.1; 4]);
    // Only UsdUVTexture has no default coordinates.
    let needs_connection = reader.color == Color::Token;
    let mut nodes = CoordinateNodes::new(graph);
    let given = match node.call {
        Some(_) if PROJECTIONS.iter().all(is_default) => nodes.start_from(Coordinates::Default),
        Some(_) => nodes.start_from(Coordinates::Unknown),
        None if !needs_connection && matches!(graph.feed(node, reader.coordinates), Feed::Value(_)) => {
            nodes.start_from(Coordinates::Default)
        }
        None => nodes.coordinates_at(node, reader.coordinates),
    };
    let mut input = |name, default| nodes.input(node, Port(name, default));
    let placed = match reader.tiling {
        Tiling::Repeats => given
            .then(Multiply, input("inputs:uvtiling", 1.0))
            .then(Subtract, input("inputs:uvoffset", 0.0))
            .then(Divide, input("inputs:realworldimagesize", 1.0))
            .then(Multiply, input("inputs:realworldtilesize", 1.0)),
        Tiling::Gltf => gltf_transform(graph, node, nodes.place2d(node)).apply(given),
        Tiling::MovedBy(ports) if ports.iter().all(is_default) => given,
        Tiling::MovedBy(_) => Affine::UNKNOWN,
        Tiling::Scattered { .. } => given.then(Multiply, input("inputs:tiling", 1.0)),
    };
    let (coordinates, transform) = match nodes.coordinates {
        Some(Coordinates::Missing { .. }) if !needs_connection => (Coordinates::Unknown, None),
        found => (found.unwrap_or(Coordinates::Unknown), placed.rows()),
    };
    let is_scattered = matches!(reader.tiling, Tiling::Scattered { .. });
    Placement {
        coordinates,
        transform: if is_scattered { None } else { transform },
        turn: transform
            .and_then(|[u, v]| Turn::nearest_to(DMat2::from_cols_array(&[u[0], v[0], u[1], v[1]]))),
        turns_at_random: matches!(reader.tiling, Tiling::Scattered { turns_its_vectors: false })
            && graph.steady_number(node, Port("inputs:rotation", 1.0)) != Some(0.0),
        wrap: reader.wrap.0.map(|port| wrap_mode(graph, node, port, reader.wrap.1)),
        has_black_border: reader.has_black_border,
    }
}

/// A glTF image has the inputs of a `place2d`, in glTF's sense: V points down from the top left corner.
fn gltf_transform(graph: Graph, node: &Node, inputs: Place2d) -> Place2d {
    let has_no_pivot = graph.setting(node, "inputs:pivot").is_ok_and(|pivot| pivot.value().is_none());
    Place2d {
        pivot: if has_no_pivot { Affine::pair(0.0, 1.0) } else { inputs.pivot },
        scale: Affine::pair(1.0, 1.0).then(Divide, inputs.scale),
        degrees: -inputs.degrees,
        offset: inputs.offset.then(Multiply, Affine::pair(-1.0, 1.0)),
        order: inputs.order,
    }
}

/// Reads a wrap mode as USD, MaterialX or RealityKit spells it.
fn wrap_mode(graph: Graph, node: &Node, port: &str, unauthored: Option<Wrap>) -> Option<Wrap> {
    match graph.setting(node, port).as_ref().map(|input| input.text()) {
        Ok(Some("clamp" | "clamp_to_edge")) => Some(Wrap::Clamp),
        Ok(Some("mirror" | "mirrored_repeat")) => Some(Wrap::Mirror),
        Ok(Some("black" | "constant" | "clamp_to_zero" | "clamp_to_border")) => Some(Wrap::Black),
        Ok(None | Some("useMetadata")) => unauthored,
        _ => Some(Wrap::Repeat),
    }
}

/// Whether a mesh is known to lack these coordinates, both as its own primvar and by inheritance.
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
    // Value clips may hold what no layer does, and a mesh with no points is a placeholder that another layer
    // fills.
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
