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
    #[doc(hidden)]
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

/// A connection that is yet to be followed.
struct Hop {
    connection: Site,
    target: Path,
    /// The value of the last input on the way that has one.
    value: Option<Authored>,
}

impl Hop {
    fn broken(self, fault: ConnectionFault) -> Source {
        let Self { connection, target, value } = self;
        Source::Broken(BrokenConnection { connection, target, fault, fallback: value })
    }
}

/// A depth-first search through the connections of one attribute.
#[derive(Default)]
struct Search {
    waiting: Vec<Hop>,
    visited: FxHashSet<Path>,
    /// The answer if no connection gives a value: the first that is not broken, or else the first.
    fallback: Option<Source>,
}

impl Search {
    fn settle_for(&mut self, source: Source) -> Option<Source> {
        let is_broken = |source: &Source| matches!(source, Source::Broken(_));
        if self.fallback.as_ref().is_none_or(|known| is_broken(known) && !is_broken(&source)) {
            self.fallback = Some(source);
        }
        None
    }

    /// Looks at the attribute that `hop` leads to. Gives its value if it ends the search.
    fn enter(&mut self, prim: &Prim, name: &str, hop: Option<Hop>) -> Option<Source> {
        let Some(property) = prim.property(name) else {
            return self.settle_for(hop?.broken(ConnectionFault::NoAttribute));
        };
        let is_input = name.starts_with("inputs:");
        let nearer = hop.as_ref().and_then(|hop| hop.value.clone());
        // An interface input that is blocked leaves the nearer value in force.
        let own = is_input.then(|| property.authored()).flatten();
        let own = own.filter(|found| nearer.is_none() || !found.is_blocked());
        let has_value = own.as_ref().is_some_and(|own| !own.is_blocked());
        let value = own.or(nearer);
        let onward = |target| Hop { connection: property.site(), target, value: value.clone() };
        match property.targets_and_stray() {
            (targets, _) if !targets.is_empty() => {
                self.waiting.extend(targets.into_iter().rev().map(onward));
                None
            }
            (_, Some(stray)) => self.settle_for(onward(stray).broken(ConnectionFault::OutOfScope)),
            _ if has_value => value.map(Source::Value),
            _ if is_input => self.settle_for(value.map_or(Source::Unauthored, Source::Value)),
            _ => self.settle_for(hop?.broken(ConnectionFault::DeadEnd)),
        }
    }

    fn follow(&mut self, stage: &Stage, hop: Hop) -> Option<Source> {
        let Some(prim) = stage.prim(&hop.target) else {
            return self.settle_for(hop.broken(ConnectionFault::NoPrim));
        };
        let name = Token::from(hop.target.split_property().1.unwrap_or_default());
        if let Some(output) = name.strip_prefix("outputs:").filter(|_| is_shader(prim)) {
            let found = Source::Output(Output {
                shader: prim.clone(),
                name: output.into(),
                connection: hop.connection,
            });
            return if prim.property(&name).is_some() { Some(found) } else { self.settle_for(found) };
        }
        if !self.visited.insert(hop.target.clone()) {
            return self.settle_for(hop.broken(ConnectionFault::Cycle));
        }
        self.enter(prim, &name, Some(hop))
    }
}

impl Stage {
    /// What feeds `attribute` of `prim`, such as `inputs:normal`. Of several connections, the first that leads to a
    /// value or a shader counts; the input is broken only if all of them are.
    pub fn source(&self, prim: &Arc<Prim>, attribute: &str) -> Source {
        let mut search = Search::default();
        let mut found = search.enter(prim, attribute, None);
        while found.is_none()
            && let Some(hop) = search.waiting.pop()
        {
            found = search.follow(self, hop);
        }
        found.or(search.fallback).unwrap_or(Source::Unauthored)
    }
}

/// An `over` in a layer of overrides has no type, but may still say what shader it is.
fn is_shader(prim: &Prim) -> bool {
    prim.type_name() == "Shader" || (prim.type_name().is_empty() && prim.property("info:id").is_some())
}
