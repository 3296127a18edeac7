//! From the names in a port's attributes to the attribute that feeds it.

use super::document::prim_name;
use super::network::{Context, Network};
use super::{Address, types};
use crate::layer::{PropertySpec, SpecId};
use crate::{LayerError, Path, Value};

/// What a port is connected to.
pub(super) struct Upstream<'a> {
    pub(super) path: Path,
    /// Its MaterialX type, where the document says.
    type_name: Option<&'a str>,
}

impl<'a> Network<'_, 'a> {
    pub(super) fn connect(
        &mut self,
        at: Address,
        port: PropertySpec,
        context: Context,
    ) -> Result<PropertySpec, LayerError> {
        Ok(match self.upstream(at, context)? {
            Some(upstream) => port.connected(upstream.path),
            None => port,
        })
    }

    /// What feeds a port, behind the swizzle that its `channels` ask for.
    pub(super) fn upstream(
        &mut self,
        at: Address,
        context: Context,
    ) -> Result<Option<Upstream<'a>>, LayerError> {
        let source = self.named_source(at, context)?;
        match self.specs.catalog.element(at).get("channels") {
            Some(channels) => self.swizzle(at, channels, source, context).map(Some),
            None => Ok(source),
        }
    }

    fn named_source(&mut self, at: Address, context: Context) -> Result<Option<Upstream<'a>>, LayerError> {
        let (catalog, port) = (self.specs.catalog, self.specs.catalog.element(at));
        let output = port.get("output");
        let name = match (port.get("nodename").or(port.get("nodegraph")), port.get("interfacename"), output) {
            (Some(name), ..) => name,
            (None, Some(name), _) => {
                let owner = self.container(context)?;
                let name = format!("inputs:{name}");
                let declared = port.get("channels").and_then(|_| self.specs.tree.spec(owner).property(&name));
                let type_name = declared.and_then(|input| types::materialx_type(&input.type_name));
                return Ok(Some(Upstream { path: self.specs.path(owner).property(&name), type_name }));
            }
            (None, None, Some(name)) => {
                match catalog.find(at, name).filter(|&found| catalog[found].tag == "output") {
                    Some(found) => return self.upstream(found, Context { graph: None, ..context.deeper()? }),
                    None => name,
                }
            }
            (None, None, None) => return Ok(None),
        };
        let sibling = context.graph.and_then(|graph| graph.members.get(name).copied());
        // From inside a graph, only other graphs are in sight at the top level.
        let is_in_sight = |&found: &Address| {
            catalog[found].tag == "nodegraph" || context.graph.is_none() && catalog[found].is_node()
        };
        let (source, prim) = match (sibling, catalog.find(at, name).filter(is_in_sight)) {
            (Some(sibling), _) => sibling,
            (None, Some(found)) => (found, self.place(found)?),
            (None, None) => {
                let container = self.container(context)?;
                let absent = self.specs.path(container).child(&prim_name(name));
                let path = absent.property(&format!("outputs:{}", output.unwrap_or("out")));
                return Ok(Some(Upstream { path, type_name: None }));
            }
        };
        self.output_of(source, prim, output, port.type_name()).map(Some)
    }

    fn container(&mut self, context: Context) -> Result<SpecId, LayerError> {
        context.graph.map_or_else(|| self.node_scope(), |graph| Ok(graph.prim))
    }

    /// One output of a node or graph, or else its first. A shader's is declared, as `wanted` if it has several.
    pub(super) fn output_of(
        &mut self,
        source: Address,
        prim: SpecId,
        name: Option<&str>,
        wanted: &str,
    ) -> Result<Upstream<'a>, LayerError> {
        let (catalog, element) = (self.specs.catalog, self.specs.catalog.element(source));
        let graph = if element.is_node() {
            catalog.definition(source).map(|found| found.graph)
        } else {
            Some(source)
        };
        // The search is paid for, since a graph can have as many connections as children.
        self.specs.budget.spend::<u32>(catalog[graph.unwrap_or(source)].children.len())?;
        let mut outputs =
            catalog.children(graph.unwrap_or(source)).filter(|(_, child)| child.tag == "output");
        let declared =
            outputs.find(|(_, output)| name.is_none_or(|name| name == output.name())).map(|(_, found)| found);
        let terminal = element.terminal().filter(|_| graph.is_none() && self.placed.contains_key(&source));
        let name = terminal.or(name).or(declared.map(|output| output.name())).unwrap_or("out");
        let name = format!("outputs:{name}");
        let type_name = declared.unwrap_or(element).get("type").filter(|&name| name != "multioutput");
        if graph.is_none() {
            let output = self.specs.attribute(source, &name, types::usd_type(type_name.unwrap_or(wanted)));
            self.specs.add(prim, source, output)?;
        }
        Ok(Upstream { path: self.specs.path(prim).property(&name), type_name })
    }

    /// The node that 1.38's `channels` attribute stands for. Its element is the port.
    fn swizzle(
        &mut self,
        at: Address,
        channels: &str,
        source: Option<Upstream<'a>>,
        context: Context,
    ) -> Result<Upstream<'a>, LayerError> {
        let (catalog, port) = (self.specs.catalog, self.specs.catalog.element(at));
        let container = self.container(context)?;
        let prim = self.specs.prim(
            container,
            &format!("{}_{}_swizzle", catalog[catalog.parent(at)].name(), port.name()),
            at,
        )?;
        let value = port.get("value").filter(|_| source.is_none());
        let from = source
            .as_ref()
            .and_then(|source| source.type_name)
            .unwrap_or_else(|| swizzled_type(channels, value));
        self.identify(at, prim, format!("ND_swizzle_{from}_{}", port.type_name()))?;
        let mut input = self.specs.attribute(at, "inputs:in", types::usd_type(from));
        input.default = value.and_then(|text| types::parse(from, text));
        let default = Some(Value::String(channels.into()));
        let properties = [
            source.into_iter().fold(input, |input, source| input.connected(source.path)),
            PropertySpec { default, ..self.specs.attribute(at, "inputs:channels", "string") },
            self.specs.attribute(at, "outputs:out", types::usd_type(port.type_name())),
        ];
        properties.into_iter().try_for_each(|property| self.specs.add(prim, at, property))?;
        Ok(Upstream { path: self.specs.path(prim).property("outputs:out"), type_name: port.get("type") })
    }
}

/// The type that channels are taken from, going by their letters, or by the length of a literal value.
fn swizzled_type(channels: &str, value: Option<&str>) -> &'static str {
    let named = if channels.contains(['a', 'w']) { 4 } else { 3 };
    match (
        value.map_or(named, |text| types::components(text).count()),
        channels.contains(['r', 'g', 'b', 'a']),
    ) {
        (1, _) => "float",
        (2, _) => "vector2",
        (4, true) => "color4",
        (4, false) => "vector4",
        (_, true) => "color3",
        (_, false) => "vector3",
    }
}
