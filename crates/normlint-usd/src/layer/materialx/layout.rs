//! Decides where each top-level element goes.
//!
//! A material holds its own copy of everything that feeds it, so that a reference to it alone is enough. What
//! feeds no material lies under `/MaterialX/Shaders` and `/MaterialX/NodeGraphs`.

use rustc_hash::FxHashSet;

use super::network::{Context, Network};
use super::specs::Specs;
use super::{Address, Catalog, Origins};
use crate::LayerError;
use crate::layer::SpecId;
use crate::layer::tree::Tree;

pub(in crate::layer) fn translate<'a>(catalog: &'a Catalog<'a>) -> Result<(Tree, Origins), LayerError> {
    let mut specs = Specs::new(catalog);
    let tokens = specs.tokens(&[Address::ROOT], None)?;
    let context = Context { graph: None, tokens: &tokens, depth: 0 };
    let root = specs.scope(SpecId::ROOT, "MaterialX")?;
    let members = || catalog.members.iter().copied();
    let graphs = || members().filter(|&at| catalog[at].tag == "nodegraph" && !catalog.implements(at));
    let nodes = || members().filter(|&at| catalog[at].is_node() && !catalog[at].is_material());
    let inner = graphs().flat_map(|graph| catalog.children(graph)).map(|(at, _)| at);
    let materials: Vec<_> = members().chain(inner).filter(|&at| catalog[at].is_material()).collect();

    let mut used = FxHashSet::default();
    // With one material, loose nodes that feed nothing can only be meant for it.
    let is_whole =
        materials.len() == 1 && nodes().filter(|&at| catalog[at].terminal() == Some("surface")).count() <= 1;
    for &material in &materials {
        let scope = specs.scope(root, "Materials")?;
        let prim = specs.prim(scope, &catalog.top_level_name(material), material)?;
        specs.tree.set_type(prim, "Material".into());
        let mut network = Network::new(&mut specs, prim, true);
        match catalog.parent(material) {
            graph if catalog[graph].tag == "nodegraph" => drop(network.place(graph)?),
            _ if catalog.definition(material).is_some() => drop(network.place(material)?),
            _ => network.feed_material(material, context)?,
        }
        for node in nodes().take_while(|_| is_whole) {
            network.place(node)?;
        }
        network.complete(context)?;
        used.extend(network.placed.into_keys());
    }

    let mut network = Network::new(&mut specs, root, false);
    for unused in nodes().chain(graphs()).filter(|member| !used.contains(member)) {
        network.place(unused)?;
    }
    network.complete(context)?;

    // A reference may name a material's graph where usdMtlx defines it. That copy is found by its path, but is not
    // listed, so a stage shows each graph once.
    let scope = network.node_scope()?;
    let listed = network.specs.tree.spec(scope).children.len();
    for graph in graphs() {
        network.place(graph)?;
    }
    network.complete(context)?;
    specs.tree.spec(scope).children.truncate(listed);
    Ok((specs.tree, specs.origins))
}
