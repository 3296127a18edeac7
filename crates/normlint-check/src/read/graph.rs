//! A stage's shaders as the node graph that the evaluator sees.
//!
//! A MaterialX document has already been read as a layer, so its nodes are shaders like any other. An MDL
//! material is a shader whose inputs fall back to the arguments in its module.

use std::sync::Arc;

use normlint_usd::{Authored, BrokenConnection, Output, Prim, Source, Stage, Token, Value};

use super::mdl::{Call, Modules};
use super::nodes::{self, Kind, Port, Step};
use crate::model::{Input, Place, ValueType};

/// A value that passes through more constant and dot nodes than this is taken for a cycle.
const MAX_RELAYS: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Graph<'a> {
    pub(super) stage: &'a Stage,
    pub(super) modules: &'a Modules<'a>,
}

#[derive(Clone)]
pub(super) struct Node {
    pub(super) prim: Arc<Prim>,
    /// Its `info:id`, or the name of its MDL material; empty if it has neither.
    pub(super) id: Token,
    /// `None` for a node that is not in the table.
    pub(super) kind: Option<Kind>,
    /// The type of its result, if its identifier says.
    pub(super) value_type: Option<ValueType>,
    pub(super) call: Option<Arc<Call>>,
}

/// What an input gets.
pub(super) enum Feed {
    /// A value, or else the node's default.
    Value(Input),
    Output(Output),
    /// A broken connection, with the value that a renderer uses instead.
    Broken(Box<BrokenConnection>, Input),
    /// A spline, or an expression in the shader's source.
    Computed(Place),
}

impl Graph<'_> {
    pub(super) fn node(&self, prim: &Arc<Prim>) -> Node {
        let id = prim.value("info:id").and_then(Value::as_str).unwrap_or_default();
        let (kind, types) = nodes::look_up(id).unzip();
        let call = if kind.is_none() { self.modules.call_of(prim) } else { None };
        let id = call.as_ref().filter(|_| id.is_empty()).map_or(id, |call| &call.material).into();
        let mut node = Node { prim: prim.clone(), id, kind, value_type: types.and_then(value_type_of), call };
        if node.id.starts_with(nodes::OLD_NORMALMAP)
            && matches!(self.feed(&node, "inputs:space"), Feed::Value(space) if space.text() == Some("object"))
        {
            node.kind = Some(nodes::DECODE_ONLY);
        }
        node
    }

    pub(super) fn feed(&self, node: &Node, name: &str) -> Feed {
        let argument = node.call.as_ref().map(|call| call.argument(name));
        let input = |authored: Option<Authored>| {
            let literal = argument.clone().and_then(Result::ok).flatten();
            let authored = authored.filter(|_| literal.as_ref().is_none_or(|literal| literal.is_parameter));
            let interface = authored.as_ref().and_then(|found| self.interface(&node.prim, name, found));
            let mut input = Input::new(&node.prim, name, authored);
            (input.interface, input.literal) = (interface, literal);
            input
        };
        match (self.stage.source(&node.prim, name), &argument) {
            (Source::Value(authored), _) if *authored.value() == Value::Opaque => {
                Feed::Computed(authored.site.into())
            }
            (Source::Value(authored), _) => Feed::Value(input(Some(authored))),
            (Source::Output(output), _) => Feed::Output(output),
            (Source::Broken(broken), _) => {
                let fallback = input(broken.fallback.clone());
                Feed::Broken(Box::new(broken), fallback)
            }
            (_, Some(Err(expression))) => Feed::Computed(expression.clone()),
            _ => Feed::Value(input(None)),
        }
    }

    /// The input that holds a setting, found through any constant and dot nodes. If anything else computes
    /// the setting, the error is the place where that happens.
    pub(super) fn setting(&self, node: &Node, name: &str) -> Result<Input, Place> {
        let mut feed = self.feed(node, name);
        for _ in 0..MAX_RELAYS {
            feed = match feed {
                Feed::Value(input) | Feed::Broken(_, input) => return Ok(input),
                Feed::Computed(place) => return Err(place),
                Feed::Output(output) => {
                    let relay = self.node(&output.shader);
                    match relay.steps() {
                        [Step::Take(Port(port, _), _)] if output.name == "out" => self.feed(&relay, port),
                        _ => return Err(output.connection.into()),
                    }
                }
            };
        }
        Err(node.prim.site().into())
    }

    /// The components of a setting; `None` if it is computed.
    pub(super) fn numbers(&self, node: &Node, Port(name, default): Port) -> Option<[f64; 4]> {
        Some(self.setting(node, name).ok()?.vector(default).unwrap_or([default; 4]))
    }

    /// The first component of a setting; `None` if it is computed or animated.
    pub(super) fn steady_number(&self, node: &Node, Port(name, default): Port) -> Option<f64> {
        let input = self.setting(node, name).ok().filter(|input| input.times().count() < 2)?;
        Some(input.vector(default).map_or(default, |[first, ..]| first))
    }

    /// The material or node graph that holds the opinion `winner`, found along the connections of input
    /// `name`.
    fn interface(&self, prim: &Prim, name: &str, winner: &Authored) -> Option<Arc<Prim>> {
        let mut targets = prim.property(name)?.targets();
        for _ in 0..MAX_RELAYS {
            let (target, property) = targets.iter().find_map(|at| Some((at, self.stage.property(at)?)))?;
            if property.authored().is_some_and(|found| found.site == winner.site) {
                return self.stage.prim(target).cloned();
            }
            targets = property.targets();
        }
        None
    }
}

impl Node {
    pub(super) fn steps(&self) -> &'static [Step] {
        self.kind.map_or(&[], Kind::steps)
    }

    /// The node as a noun phrase, for messages.
    pub(super) fn describe(&self) -> String {
        match (self.id.as_str(), self.prim.path()) {
            (id, _) if self.prim.site().file().layer.is_gltf() => format!("the extension {id}"),
            ("", path) => format!("the shader {path}, which has no info:id"),
            (id, path) if self.call.is_some() => format!("the MDL material {id} of {path}"),
            (id, path) => format!("the {id} node {path}"),
        }
    }
}

/// The last type named in an identifier's suffix, such as `color4_vector3` or `vector3FA`.
fn value_type_of(types: &str) -> Option<ValueType> {
    const TYPES: [(&str, &str, usize); 6] = [
        ("float", "float", 1),
        ("vector2", "float2", 2),
        ("vector3", "float3", 3),
        ("vector4", "float4", 4),
        ("color3", "color3f", 3),
        ("color4", "color4f", 4),
    ];
    let named = |word: &str| TYPES.into_iter().find(|(name, ..)| word.starts_with(name));
    types.rsplit('_').find_map(named).map(|(_, type_name, components)| ValueType { type_name, components })
}
