//! A layer with its sublayers, and the opening of the layers that arcs name.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::expression::{Datum, Variables};
use super::work::{Work, cost};
use super::{Ambiguity, AmbiguityKind, ArcFault, ArcKind, CompositionError, OverLimit};
use crate::layer::{PrimSpec, SpecId};
use crate::{Anchor, AssetId, LayerFile, Library, Path, Site, Token, Value, extensions, limits};

/// Specs at one path: each layer's index in the stack and its spec, strongest first.
pub(crate) type Specs = SmallVec<[(u32, SpecId); 2]>;

#[derive(Debug)]
pub(crate) struct LayerStack {
    /// Strongest first; never empty.
    pub(crate) layers: Vec<Arc<LayerFile>>,
    pub(crate) variables: Variables,
    /// The root layer of the stage.
    stage_root: AssetId,
}

impl LayerStack {
    pub(crate) fn spec(&self, (layer, spec): (u32, SpecId)) -> &PrimSpec {
        self.layers[layer as usize].layer.spec(spec)
    }

    pub(crate) fn site(&self, (layer, spec): (u32, SpecId)) -> Site {
        Site::of_prim(self.layers[layer as usize].clone(), spec)
    }

    pub(crate) fn anchor(&self, layer: u32) -> Anchor {
        Anchor {
            layer: self.layers[layer as usize].id.clone(),
            root: self.stage_root.clone(),
            document: None,
        }
    }

    pub(super) fn child_specs(&self, parents: &Specs, name: &Token) -> Specs {
        let child = |&(layer, spec): &(u32, SpecId)| {
            Some((layer, self.layers[layer as usize].layer.child(spec, name)?))
        };
        parents.iter().filter_map(child).collect()
    }

    pub(super) fn has_root_prim(&self, name: &Token) -> bool {
        self.layers.iter().any(|file| file.layer.child(SpecId::ROOT, name).is_some())
    }

    pub(super) fn specs_at(&self, path: &Path) -> Specs {
        let mut specs: Specs = (0..self.layers.len() as u32).map(|layer| (layer, SpecId::ROOT)).collect();
        for element in path.as_str().split(['/', '{', '}']).filter(|element| !element.is_empty()) {
            specs = self.child_specs(&specs, &element.into());
        }
        specs
    }

    /// The most that [`specs_at`](Self::specs_at) takes.
    pub(super) fn search_cost(&self, path: &Path) -> usize {
        let elements = 1 + path.as_str().bytes().filter(|byte| matches!(byte, b'/' | b'{' | b'}')).count();
        self.layers.len() * elements * cost::ITEM / 2 + path.as_str().len()
    }

    pub(super) fn default_prim(&self) -> Option<Path> {
        let name = self.spec((0, SpecId::ROOT)).field("defaultPrim")?.as_str()?.trim_start_matches('/');
        (!name.is_empty()).then(|| Path::default().child(name))
    }
}

/// The layer stacks of one stage. Equal stacks are one `Arc`, so that they compare by address.
#[derive(Default)]
pub(crate) struct Stacks {
    by_root: FxHashMap<(AssetId, Variables), Arc<LayerStack>>,
    /// Each asset path that a layer of a stack has named, so that a thousand references cost one look at the disk.
    by_arc: FxHashMap<(usize, u32, Token), Result<Arc<LayerStack>, ArcFault>>,
    /// Every layer opened, in the order met.
    pub(crate) opened: Vec<Arc<LayerFile>>,
    known: FxHashSet<AssetId>,
    pub(crate) errors: Vec<CompositionError>,
    /// The first of each kind at each site.
    pub(crate) ambiguities: Vec<Ambiguity>,
    ambiguous: FxHashSet<(AmbiguityKind, Site)>,
    pub(crate) work: Work,
}

impl Stacks {
    pub(crate) fn note(&mut self, kind: AmbiguityKind, prim: &Path, site: Site) {
        if self.ambiguous.insert((kind, site.clone())) {
            self.ambiguities.push(Ambiguity { kind, prim: prim.clone(), site });
        }
    }

    /// The stack of `root`. Variables of the referring stack override the layer's own.
    pub(crate) fn of(
        &mut self,
        library: &Library,
        root: Arc<LayerFile>,
        referrer: Option<&LayerStack>,
    ) -> Result<Arc<LayerStack>, OverLimit> {
        let mut variables = Variables::new();
        if let Some(Value::Dictionary(own)) = root.layer.spec(SpecId::ROOT).field("expressionVariables") {
            variables.extend(own.iter().map(|(name, value)| (name.clone(), Datum::from(value))));
        }
        variables.extend(referrer.map(|stack| stack.variables.clone()).unwrap_or_default());
        self.work.spend_on_opening(variables.values().map(|datum| 4 * cost::ITEM + datum.size()).sum())?;
        let key = (root.id.clone(), variables);
        if let Some(stack) = self.by_root.get(&key) {
            return Ok(stack.clone());
        }
        let stage_root = referrer.map_or(&root.id, |stack| &stack.stage_root).clone();
        let mut stack = LayerStack { layers: Vec::new(), variables: key.1.clone(), stage_root };
        self.gather(library, &mut stack, root, &mut Vec::new())?;
        Ok(self.by_root.entry(key).or_insert(Arc::new(stack)).clone())
    }

    /// The stack that a reference or payload in `layer` of `from` leads to.
    pub(super) fn across(
        &mut self,
        library: &Library,
        from: &Arc<LayerStack>,
        layer: u32,
        asset: &Token,
    ) -> Result<Result<Arc<LayerStack>, ArcFault>, OverLimit> {
        let key = (Arc::as_ptr(from) as usize, layer, asset.clone());
        if let Some(known) = self.by_arc.get(&key) {
            return Ok(known.clone());
        }
        let stack = match self.open(library, &from.anchor(layer), asset)? {
            Ok(root) => Ok(self.of(library, root, Some(from))?),
            Err(fault) => Err(fault),
        };
        Ok(self.by_arc.entry(key).or_insert(stack).clone())
    }

    fn gather(
        &mut self,
        library: &Library,
        stack: &mut LayerStack,
        file: Arc<LayerFile>,
        above: &mut Vec<AssetId>,
    ) -> Result<(), OverLimit> {
        OverLimit::check(stack.layers.len() + 1, limits::STACK_LAYERS, "layers in one layer stack")?;
        let files = [&file].into_iter().chain(&file.included);
        for new in files.filter(|file| self.known.insert(file.id.clone())) {
            self.work.allow_for_specs(new.layer.specs().len());
            self.opened.push(new.clone());
        }
        let index = stack.layers.len() as u32;
        stack.layers.push(file.clone());
        let Some(Value::List(sublayers)) = file.layer.spec(SpecId::ROOT).field("subLayers") else {
            return Ok(());
        };
        above.push(file.id.clone());
        for sublayer in sublayers {
            let (Value::Asset(authored) | Value::String(authored)) = sublayer else { continue };
            let opened = match self.work.evaluate(authored, &stack.variables)? {
                Ok(asset) if asset.is_empty() => continue,
                Ok(_) if above.len() > limits::ARC_DEPTH => Err(ArcFault::TooDeep),
                Ok(asset) => self.open(library, &stack.anchor(index), &asset)?,
                Err(why) => Err(ArcFault::Expression(why.to_string())),
            };
            let fault = match opened {
                Ok(next) if above.contains(&next.id) => ArcFault::Cycle,
                Ok(next) => {
                    self.gather(library, stack, next, above)?;
                    continue;
                }
                Err(fault) => fault,
            };
            // The path is sought in the layer's text.
            self.work.spend_on_opening(cost::ERROR + file.layer.text().map_or(0, str::len) / 32)?;
            let target = format!("@{authored}@");
            let site = stack.site((index, SpecId::ROOT)).narrowed_to(&target);
            self.errors.push(CompositionError { arc: ArcKind::Sublayer, target, fault, site, prim: None });
        }
        above.pop();
        Ok(())
    }

    fn open(
        &mut self,
        library: &Library,
        anchor: &Anchor,
        asset: &str,
    ) -> Result<Result<Arc<LayerFile>, ArcFault>, OverLimit> {
        let opened = open(library, anchor, asset);
        self.work.spend_on_opening(if opened.is_ok() { cost::FILE } else { cost::MISSING_FILE })?;
        Ok(opened)
    }
}

fn open(library: &Library, anchor: &Anchor, asset: &str) -> Result<Arc<LayerFile>, ArcFault> {
    let id = library.resolve(anchor, asset).map_err(ArcFault::Unresolved)?;
    match extensions::of(&id.file_name()) {
        Some(extension) if extensions::PLUGIN_FORMATS.contains(&extension.as_str()) => {
            Err(ArcFault::ForeignFormat(extension.into()))
        }
        _ => library
            .layer(&id)
            .map_err(|error| ArcFault::Unreadable(library.package_root(&id).unwrap_or(id), error)),
    }
}
