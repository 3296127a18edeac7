//! Nodes and graphs as prims, and the connections between them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ports::Tokens;
use super::specs::Specs;
use super::{Address, standard};
use crate::layer::{PropertySpec, SpecId};
use crate::limits::DOCUMENT_DEPTH;
use crate::{LayerError, Value};

/// A material, or `/MaterialX` itself: the prim under which top-level elements are put as connections reach them.
pub(super) struct Network<'s, 'a> {
    pub(super) specs: &'s mut Specs<'a>,
    root: SpecId,
    is_material: bool,
    pub(super) placed: FxHashMap<Address, SpecId>,
    /// Top-level elements whose prims are still empty. A long chain of nodes must not be a deep recursion.
    waiting: Vec<Address>,
    /// The shaders that feed the material, whose inputs it exposes.
    terminals: FxHashSet<Address>,
}

/// Where a node stands: in a graph, or at the top level.
#[derive(Clone, Copy)]
pub(super) struct Context<'c> {
    pub(super) graph: Option<&'c Graph<'c>>,
    pub(super) tokens: &'c Tokens<'c>,
    pub(super) depth: usize,
}

pub(super) struct Graph<'a> {
    pub(super) prim: SpecId,
    pub(super) members: FxHashMap<&'a str, (Address, SpecId)>,
}

impl Context<'_> {
    pub(super) fn deeper(self) -> Result<Self, LayerError> {
        if self.depth == DOCUMENT_DEPTH {
            return Err(LayerError::Unreadable(format!(
                "graphs, outputs or node definitions use one another past the limit of {DOCUMENT_DEPTH} levels; \
                 one may use itself"
            )));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }
}

impl<'s, 'a> Network<'s, 'a> {
    pub(super) fn new(specs: &'s mut Specs<'a>, root: SpecId, is_material: bool) -> Self {
        let (placed, waiting, terminals) = Default::default();
        Self { specs, root, is_material, placed, waiting, terminals }
    }

    /// The prim that holds top-level nodes.
    pub(super) fn node_scope(&mut self) -> Result<SpecId, LayerError> {
        self.specs.scope(self.root, "NodeGraphs")
    }

    /// The prim of a top-level node or graph. [`Self::complete`] fills it.
    pub(super) fn place(&mut self, member: Address) -> Result<SpecId, LayerError> {
        if let Some(&prim) = self.placed.get(&member) {
            return Ok(prim);
        }
        let (catalog, element) = (self.specs.catalog, self.specs.catalog.element(member));
        let parent = match element.terminal() {
            None if element.is_node() => self.node_scope()?,
            _ if self.is_material => self.root,
            _ => self.specs.scope(self.root, element.scope_name())?,
        };
        let prim = self.specs.prim(parent, &catalog.top_level_name(member), member)?;
        self.placed.insert(member, prim);
        self.waiting.push(member);
        Ok(prim)
    }

    pub(super) fn complete(&mut self, context: Context) -> Result<(), LayerError> {
        while let Some(member) = self.waiting.pop() {
            self.fill(member, self.placed[&member], context)?;
        }
        Ok(())
    }

    fn fill(&mut self, at: Address, prim: SpecId, context: Context) -> Result<(), LayerError> {
        let catalog = self.specs.catalog;
        let definition = catalog[at].is_node().then(|| catalog.definition(at)).flatten();
        let mut holders = vec![at];
        holders.extend(definition.iter().flat_map(|definition| [definition.interface, definition.graph]));
        let tokens = self.specs.tokens(&holders, Some(context.tokens))?;
        let context = Context { tokens: &tokens, ..context };
        // An instance's own inputs come first, and so hide the definition's defaults.
        for (port, _) in
            holders.iter().flat_map(|&holder| catalog.ports(holder)).filter(|(_, port)| port.is_input())
        {
            self.input(port, prim, self.terminals.contains(&at), context)?;
        }
        match definition {
            Some(definition) => self.graph(definition.graph, prim, context),
            None if catalog[at].is_node() => self.shader(at, prim),
            None => self.graph(at, prim, context),
        }
    }

    fn graph(&mut self, at: Address, prim: SpecId, outer: Context) -> Result<(), LayerError> {
        let catalog = self.specs.catalog;
        self.specs.tree.set_type(prim, "NodeGraph".into());
        let (mut graph, mut order) = (Graph { prim, members: FxHashMap::default() }, Vec::new());
        for (member, element) in
            catalog.children(at).filter(|(_, child)| child.is_node() || child.tag == "nodegraph")
        {
            if element.name().is_empty() || !graph.members.contains_key(element.name()) {
                let placed = (member, self.specs.prim(prim, element.name(), member)?);
                graph.members.insert(element.name(), placed);
                order.push(placed);
            }
        }
        let context = Context { graph: Some(&graph), ..outer.deeper()? };
        order.into_iter().try_for_each(|(member, child)| self.fill(member, child, context))?;
        for (output, element) in catalog.children(at).filter(|(_, child)| child.tag == "output") {
            let port = self.specs.port(output, &format!("outputs:{}", element.name()), context.tokens)?;
            let port = self.connect(output, port, context)?;
            self.specs.add(prim, at, port)?;
        }
        // A graph may hold the material that this network is for.
        match self.specs.origins.of(self.root, None) {
            material if material.document == at.document && catalog[material].parent == Some(at.element) => {
                self.feed_material(material, context)
            }
            _ => Ok(()),
        }
    }

    /// Connects the material's outputs to the shaders that its node names.
    pub(super) fn feed_material(&mut self, material: Address, context: Context) -> Result<(), LayerError> {
        let catalog = self.specs.catalog;
        for (at, child) in catalog.ports(material) {
            let named = child.get("nodename").filter(|_| context.graph.is_none());
            self.terminals.extend(named.and_then(|name| catalog.find(at, name)));
            let (terminal, target) = match child.terminal() {
                Some(terminal) => {
                    let prim = self.place(at)?;
                    (terminal, Some(self.output_of(at, prim, None, "")?.path))
                }
                None if child.is_input() => (
                    child.name().trim_end_matches("shader"),
                    self.upstream(at, context)?.map(|found| found.path),
                ),
                None => continue,
            };
            if let Some(target) = target {
                let output = self.specs.attribute(at, &format!("outputs:mtlx:{terminal}"), "token");
                self.specs.add(self.root, catalog.parent(at), output.connected(target))?;
            }
        }
        Ok(())
    }

    fn shader(&mut self, at: Address, prim: SpecId) -> Result<(), LayerError> {
        let (catalog, element) = (self.specs.catalog, self.specs.catalog.element(at));
        self.identify(at, prim, standard::identifier(catalog.document(at), at.element))?;
        if element.type_name() != "multioutput" {
            self.output_of(at, prim, None, element.type_name())?;
        }
        // usdMtlx exposes every input of a surface, so an override on the material can give it a normal map.
        let normals =
            if self.terminals.contains(&at) { standard::normal_inputs(element.category()) } else { &[] };
        for name in normals {
            let input = self.specs.attribute(at, &format!("inputs:{name}"), "float3");
            if !self.specs.has(prim, &input.name) {
                let input = self.expose(at, input)?;
                self.specs.add(prim, at, input)?;
            }
        }
        Ok(())
    }

    pub(super) fn identify(&mut self, at: Address, prim: SpecId, id: String) -> Result<(), LayerError> {
        self.specs.tree.set_type(prim, "Shader".into());
        let default = Some(Value::String(id.into()));
        self.specs.add(prim, at, PropertySpec { default, ..self.specs.attribute(at, "info:id", "token") })
    }

    fn input(
        &mut self,
        at: Address,
        prim: SpecId,
        is_exposed: bool,
        context: Context,
    ) -> Result<(), LayerError> {
        let holder = self.specs.catalog.parent(at);
        let name = format!("inputs:{}", self.specs.catalog[at].name());
        if self.specs.has(prim, &name) {
            return self.specs.count();
        }
        let port = self.specs.port(at, &name, context.tokens)?;
        let mut port = self.connect(at, port, context)?;
        if is_exposed && !port.targets.is_authored() {
            port = self.expose(holder, port)?;
        }
        self.specs.add(prim, holder, port)
    }

    /// Moves an input to the material, if that has none of its name, and returns what the shader keeps.
    fn expose(&mut self, holder: Address, input: PropertySpec) -> Result<PropertySpec, LayerError> {
        if self.specs.has(self.root, &input.name) {
            return Ok(input);
        }
        let target = self.specs.path(self.root).property(&input.name);
        let kept = PropertySpec { default: None, metadata: Vec::new(), ..input.clone() };
        self.specs.add(self.root, holder, input)?;
        Ok(kept.connected(target))
    }
}
