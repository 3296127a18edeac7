//! A document joined with those that it includes: names, inherited attributes and node definitions.

use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Document, Element, ElementId, standard};
use crate::limits::DOCUMENT_DEPTH;

/// Far more definitions than any one category has; the standard `convert` has about fifty.
const OVERLOADS: usize = 256;

/// An element of one of a catalog's documents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Address {
    /// 0 is the document that was opened.
    pub(crate) document: usize,
    pub(crate) element: ElementId,
}

impl Address {
    pub(super) const ROOT: Self = Self { document: 0, element: ElementId::ROOT };
}

/// A node definition and the graph that implements it.
#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub(super) interface: Address,
    pub(super) graph: Address,
}

pub(crate) struct Catalog<'a> {
    /// Each document, with the one that includes it.
    documents: Vec<(&'a Document, Option<usize>)>,
    /// The top-level elements of all documents, each name once.
    pub(super) members: Vec<Address>,
    names: FxHashMap<String, Address>,
    /// An element with a namespace of its own is still known to the rest of its document by its bare name.
    bare_names: FxHashMap<(usize, &'a str), Address>,
    /// Node definitions by the category that they define.
    categories: FxHashMap<String, Vec<Address>>,
    /// The graph of each node definition that has one.
    graphs: FxHashMap<Address, Address>,
    implementing: FxHashSet<Address>,
}

impl<'a> Catalog<'a> {
    /// Takes each document with the index of its includer. Each comes before those that it includes.
    pub(crate) fn new(documents: Vec<(&'a Document, Option<usize>)>) -> Self {
        let (members, names, bare_names, categories, graphs, implementing) = Default::default();
        let mut catalog = Self { documents, members, names, bare_names, categories, graphs, implementing };
        let mut included = vec![Vec::new(); catalog.documents.len()];
        for (index, (_, includer)) in catalog.documents.iter().enumerate() {
            includer.iter().for_each(|&includer| included[includer].push(index));
        }
        catalog.import(0, &included);
        catalog.members.clone().into_iter().for_each(|member| catalog.link(member));
        catalog
    }

    /// MaterialX reads a document's includes first, and keeps the first element of each name.
    fn import(&mut self, document: usize, included: &[Vec<usize>]) {
        included[document].iter().for_each(|&inner| self.import(inner, included));
        for (member, element) in self.children(Address { document, element: ElementId::ROOT }) {
            let name = self.qualified(member, element.name());
            if element.name().is_empty() || *self.names.entry(name).or_insert(member) == member {
                self.members.push(member);
                self.bare_names.entry((document, element.name())).or_insert(member);
            }
        }
    }

    fn link(&mut self, member: Address) {
        let element = self.element(member);
        let named = |attribute| self.find(member, element.get(attribute)?);
        let graph = match element.tag.as_str() {
            "nodedef" => {
                let category = self.qualified(member, element.get("node").unwrap_or_default());
                return self.categories.entry(category).or_default().push(member);
            }
            "nodegraph" => Some(member).filter(|_| element.get("nodedef").is_some()),
            "implementation" => named("nodegraph"),
            _ => None,
        };
        if let (Some(interface), Some(graph)) = (named("nodedef"), graph) {
            self.graphs.entry(interface).or_insert(graph);
        }
        self.implementing.extend(graph);
    }

    pub(super) fn document(&self, of: Address) -> &'a Document {
        self.documents[of.document].0
    }

    pub(super) fn element(&self, at: Address) -> &'a Element {
        &self.document(at)[at.element]
    }

    pub(super) fn children(&self, of: Address) -> impl Iterator<Item = (Address, &'a Element)> + use<'a> {
        self.document(of).children(of.element).map(move |(element, child)| (Address { element, ..of }, child))
    }

    pub(super) fn parent(&self, of: Address) -> Address {
        Address { element: self[of].parent.unwrap_or(ElementId::ROOT), ..of }
    }

    /// Only the names of an included document take on its namespace.
    pub(super) fn top_level_name(&self, of: Address) -> String {
        if of.document == 0 { self[of].name().to_owned() } else { self.qualified(of, self[of].name()) }
    }

    /// The nearest value of an attribute such as `colorspace`: in the element's document, then in its includers.
    pub(super) fn inherited(&self, at: Address, name: &str) -> Option<&'a str> {
        self.document(at).inherited(at.element, name).or_else(|| self.passed_down(at.document, name))
    }

    /// What a document's includers say of an inherited attribute.
    fn passed_down(&self, document: usize, name: &str) -> Option<&'a str> {
        self.inherited(Address { document: self.documents[document].1?, element: ElementId::ROOT }, name)
    }

    /// A name with the namespace that is in force at an element.
    fn qualified(&self, at: Address, name: &str) -> String {
        match self.document(at).inherited(at.element, "namespace") {
            Some(namespace) if !namespace.is_empty() && !name.contains(':') => format!("{namespace}:{name}"),
            _ => name.to_owned(),
        }
    }

    /// The top-level element that `from` means by `name`.
    pub(super) fn find(&self, from: Address, name: &str) -> Option<Address> {
        let named = self.names.get(&self.qualified(from, name)).or_else(|| self.names.get(name));
        named.copied().or_else(|| self.bare_names.get(&(from.document, name)).copied())
    }

    /// Whether a graph implements a node definition, and so does nothing until a node uses it.
    pub(super) fn implements(&self, graph: Address) -> bool {
        self.implementing.contains(&graph)
    }

    /// The children of an element and of those that it inherits from, its own first.
    pub(super) fn ports(&self, of: Address) -> impl Iterator<Item = (Address, &'a Element)> {
        let bases = std::iter::successors(Some(of), |&at| self.find(at, self[at].get("inherit")?));
        bases.take(DOCUMENT_DEPTH).flat_map(|at| self.children(at))
    }

    /// The documents' own definition of a node. Standard nodes keep their identity, even where the standard
    /// library is included.
    pub(super) fn definition(&self, node: Address) -> Option<Definition> {
        let element = self.element(node);
        let interface = match element.get("nodedef") {
            Some(name) => self.find(node, name)?,
            None => {
                let qualified = self.categories.get(&self.qualified(node, element.category()));
                let candidates = qualified.or_else(|| self.categories.get(element.category()))?;
                let fitting = candidates.iter().take(OVERLOADS).filter(|&&at| self.fits(node, at));
                *fitting.min_by_key(|&&at| self[at].get("isdefaultversion") != Some("true"))?
            }
        };
        let graph = *self.graphs.get(&interface)?;
        (!standard::is_definition(&self[interface])).then_some(Definition { interface, graph })
    }

    fn fits(&self, node: Address, interface: Address) -> bool {
        let (element, definition) = (&self[node], &self[interface]);
        let (mut inputs, mut outputs) = (FxHashMap::default(), FxHashMap::default());
        for (_, port) in self.ports(interface).filter(|(_, port)| port.is_input() || port.tag == "output") {
            if port.is_input() { &mut inputs } else { &mut outputs }
                .entry(port.name())
                .or_insert(port.type_name());
        }
        let gives = match outputs.values().next() {
            Some(_) if outputs.len() > 1 => "multioutput",
            only => only.copied().unwrap_or(definition.type_name()),
        };
        let takes =
            |input: &Element| inputs.get(input.name()).is_none_or(|&known| known == input.type_name());
        element.get("type").is_none_or(|wanted| wanted == gives)
            && element.get("version").is_none_or(|version| definition.get("version") == Some(version))
            && self.children(node).all(|(_, child)| !child.is_input() || takes(child))
    }
}

impl Index<Address> for Catalog<'_> {
    type Output = Element;

    fn index(&self, at: Address) -> &Element {
        self.element(at)
    }
}
