//! Follows a shader input through materials and node graphs to what feeds it.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::{Authored, Path, Prim, Site, Stage, Token};

/// What an input gets its value from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source {
    /// Nothing: the node's own default applies.
    Unauthored,
    /// A value, on the input itself or on the interface that it is connected to. It may be blocked.
    Value(Authored),
    /// A shader.
    Output(Output),
    /// A connection that leads to neither.
    Broken(BrokenConnection),
}

/// An output of a shader.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// The shader.
    pub shader: Arc<Prim>,
    /// The output's name, without `outputs:`.
    pub name: Token,
    /// The connection that names it.
    pub connection: Site,
}

impl Output {
    /// The connection to this output, as one that has `fault`.
    pub fn broken(self, fault: ConnectionFault) -> BrokenConnection {
        let target = self.shader.path().property(&format!("outputs:{}", self.name));
        BrokenConnection { connection: self.connection, target, fault, fallback: None }
    }
}

/// A connection that gives no value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BrokenConnection {
    /// The connection that goes wrong.
    pub connection: Site,
    /// What it names.
    pub target: Path,
    /// What is wrong with that.
    pub fault: ConnectionFault,
    /// The value that a renderer uses instead, from the last input on the way that has one.
    pub fallback: Option<Authored>,
}

/// Why a connection gives no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConnectionFault {
    /// The stage has no such prim.
    NoPrim,
    /// The prim has no such input or output.
    NoAttribute,
    /// It is an output of a node graph that nothing feeds.
    DeadEnd,
    /// It lies outside the prim that a reference brought in.
    OutOfScope,
    /// Following it comes back to it.
    Cycle,
}

impl fmt::Display for BrokenConnection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (prim, _) = self.target.split_property();
        write!(f, "<{}>", self.target)?;
        match self.fault {
            ConnectionFault::NoPrim => write!(f, ", but there is no prim at {prim}"),
            ConnectionFault::NoAttribute => write!(f, ", but {prim} has no such output or input"),
            ConnectionFault::DeadEnd => f.write_str(", which is connected to nothing"),
            ConnectionFault::OutOfScope => f.write_str(", which lies outside the prim that is referenced"),
            ConnectionFault::Cycle => f.write_str(", which leads round in a circle"),
        }
    }
}

impl Stage {
    /// What feeds `attribute` of `prim`, such as `inputs:normal`. Of several connections the first counts.
    pub fn source(&self, prim: &Arc<Prim>, attribute: &str) -> Source {
        let (mut prim, mut name) = (prim, Token::from(attribute));
        let mut value = None;
        let mut visited = FxHashSet::default();
        let mut last_hop: Option<(Site, Path)> = None;
        let fault = loop {
            let Some(property) = prim.property(&name) else { break ConnectionFault::NoAttribute };
            let is_input = name.starts_with("inputs:");
            if is_input {
                // An interface input that is blocked leaves the nearer value in force.
                value = property.authored().filter(|found| value.is_none() || !found.is_blocked()).or(value);
            }
            let target = match property.targets_and_stray() {
                (targets, _) if !targets.is_empty() => targets[0].clone(),
                (_, Some(stray)) => {
                    last_hop = Some((property.site(), stray));
                    break ConnectionFault::OutOfScope;
                }
                _ if is_input => return value.map_or(Source::Unauthored, Source::Value),
                _ => break ConnectionFault::DeadEnd,
            };
            last_hop = Some((property.site(), target.clone()));
            if !visited.insert(target.clone()) {
                break ConnectionFault::Cycle;
            }
            let Some(next) = self.prim(&target) else { break ConnectionFault::NoPrim };
            (prim, name) = (next, target.split_property().1.unwrap_or_default().into());
            if let Some(output) = name.strip_prefix("outputs:").filter(|_| is_shader(prim)) {
                return Source::Output(Output {
                    shader: prim.clone(),
                    name: output.into(),
                    connection: property.site(),
                });
            }
        };
        match last_hop {
            Some((connection, target)) => {
                Source::Broken(BrokenConnection { connection, target, fault, fallback: value })
            }
            None => Source::Unauthored,
        }
    }
}

/// An `over` in a layer of overrides has no type, but may still say what shader it is.
fn is_shader(prim: &Prim) -> bool {
    prim.type_name() == "Shader" || (prim.type_name().is_empty() && prim.property("info:id").is_some())
}
