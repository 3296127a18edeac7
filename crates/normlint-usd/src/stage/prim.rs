//! A composed prim.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Property;
use crate::compose::{LayerStack, Route};
use crate::layer::{PrimSpec, Span, SpecId};
use crate::{Path, Site, Token, Value};

/// Up to this many children are searched one by one.
const SCANNED_CHILDREN: usize = 16;

/// One spec that contributes to a prim.
#[derive(Clone)]
pub(crate) struct Opinion {
    pub(crate) stack: Arc<LayerStack>,
    pub(crate) at: (u32, SpecId),
    pub(crate) route: Arc<Route>,
}

impl Opinion {
    pub(crate) fn spec(&self) -> &PrimSpec {
        self.stack.spec(self.at)
    }

    pub(crate) fn site(&self) -> Site {
        self.stack.site(self.at)
    }

    pub(super) fn property_site(&self, name: &Token, span: Span) -> Site {
        Site::of_property(self.stack.layers[self.at.0 as usize].clone(), self.at.1, name, span)
    }

    /// Tells the specs of one stage apart, as cheaply as possible.
    pub(crate) fn identity(&self, spec: SpecId) -> (usize, u32, SpecId) {
        (Arc::as_ptr(&self.stack) as usize, self.at.0, spec)
    }
}

/// A prim with all its opinions, strongest first. Values are resolved when they are asked for.
pub struct Prim {
    pub(super) path: Path,
    pub(super) type_name: Token,
    pub(super) active: bool,
    pub(super) concrete: bool,
    pub(crate) opinions: SmallVec<[Opinion; 2]>,
    pub(super) children: Vec<Arc<Prim>>,
    pub(super) prototype: Option<Arc<Prim>>,
    /// Set if it has no opinions, as when one specialize displaces another: the site of its parent.
    pub(super) named_at: Option<Box<Site>>,
    pub(super) child_index: OnceLock<Box<FxHashMap<Token, usize>>>,
}

impl Prim {
    /// The path on the stage. Inside an instance, it is the path under the first instance of the prototype.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The type, or an empty string.
    pub fn type_name(&self) -> &str {
        &self.type_name
    }

    /// An inactive prim has no children.
    pub fn is_active(&self) -> bool {
        self.active
    }

    /// Whether a renderer sees it: it and all its ancestors are active and defined, and none is a class.
    pub fn is_concrete(&self) -> bool {
        self.concrete
    }

    /// Whether it is a `Material`, a `NodeGraph` or a `Shader`.
    #[doc(hidden)]
    pub fn is_shading(&self) -> bool {
        matches!(self.type_name(), "Material" | "NodeGraph" | "Shader")
    }

    /// The children. An instance gives those of the first instance of its prototype.
    pub fn children(&self) -> &[Arc<Prim>] {
        &self.children_owner().children
    }

    pub(super) fn children_owner(&self) -> &Self {
        self.prototype.as_deref().unwrap_or(self)
    }

    /// The earlier instance whose children this instance shares.
    pub(crate) fn prototype(&self) -> Option<&Arc<Prim>> {
        self.prototype.as_ref()
    }

    /// This prim and everything below it, parents first. Each prototype is walked under its first instance only.
    pub fn walk(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Prim>> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let prim = waiting.pop()?;
            waiting.extend(prim.children.iter().rev());
            Some(prim)
        })
    }

    pub(super) fn child(&self, name: &str) -> Option<&Arc<Prim>> {
        let owner = self.children_owner();
        if owner.children.len() <= SCANNED_CHILDREN {
            return owner.children.iter().find(|child| child.path.is_named(name));
        }
        let numbered = || owner.children.iter().enumerate().map(|(at, child)| (child.path.name().into(), at));
        owner
            .child_index
            .get_or_init(|| Box::new(numbered().collect()))
            .get(name)
            .map(|&at| &owner.children[at])
    }

    /// The strongest opinion of a metadata field. The pseudo-root's are the root layer's, such as `upAxis`.
    pub fn field(&self, name: &str) -> Option<&Value> {
        self.opinions.iter().find_map(|opinion| opinion.spec().field(name))
    }

    /// Every spec that contributes, strongest first.
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        self.opinions.iter().map(Opinion::site)
    }

    /// The spec that gives the prim its type, or else the strongest.
    pub fn site(&self) -> Site {
        if let Some(site) = &self.named_at {
            return Site::clone(site);
        }
        let typed = self.opinions.iter().find(|opinion| !opinion.spec().type_name.is_empty());
        typed.unwrap_or(&self.opinions[0]).site()
    }

    /// A property, if any layer authors it.
    pub fn property(&self, name: &str) -> Option<Property<'_>> {
        let specs =
            self.opinions.iter().filter_map(|opinion| Some((opinion, opinion.spec().property(name)?)));
        Some(Property { specs: specs.collect() }).filter(|property| !property.specs.is_empty())
    }

    /// The authored properties whose names start with `prefix`, sorted by name.
    pub fn properties(&self, prefix: &str) -> Vec<Property<'_>> {
        let mut specs = Vec::new();
        for opinion in &self.opinions {
            let named = opinion.spec().properties.iter().filter(|spec| spec.name.starts_with(prefix));
            specs.extend(named.map(|spec| (opinion, spec)));
        }
        specs.sort_by(|a, b| a.1.name.cmp(&b.1.name));
        specs.chunk_by(|a, b| a.1.name == b.1.name).map(|specs| Property { specs: specs.into() }).collect()
    }

    /// The default value of an attribute.
    pub fn value(&self, name: &str) -> Option<&Value> {
        self.opinions.iter().find_map(|opinion| opinion.spec().property(name)?.default.as_ref())
    }
}

impl std::fmt::Debug for Prim {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {:?}", self.type_name, self.path)
    }
}
