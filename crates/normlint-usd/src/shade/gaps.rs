//! What an asset says about shading that is not followed, and that no composition error tells of.

use std::fmt;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::collection::Collection;
use crate::compose::AmbiguityKind;
use crate::layer::SpecId;
use crate::layer::materialx::ElementId;
use crate::{AssetId, LayerFile, Library, Path, Prim, Site, Stage, extensions, limits};

/// Something that is not followed. Prints as a noun phrase.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Gap {
    /// Where it is written.
    pub site: Site,
    kind: Kind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Kind {
    /// With the prim on the stage.
    Ambiguous(AmbiguityKind, Path),
    MembershipExpression,
    BindingsPastLimit,
    MaterialXVariant,
    UnusedLayer,
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Ambiguous(kind, prim) => {
                write!(f, "{prim} as OpenUSD may compose it, since ")?;
                f.write_str(match kind {
                    AmbiguityKind::UnlikeInstances => "it differs from another instance of its prototype, and OpenUSD shows any one of them for all",
                    AmbiguityKind::CircularStrength => "the strengths of its specializes form a circle",
                    AmbiguityKind::HiddenCycle => "it reaches its own ancestor through a specialize, and OpenUSD may nest it in itself",
                    AmbiguityKind::BuriedClass => "it gets a class through an arc that OpenUSD has dropped for having no opinions",
                })
            }
            Kind::MembershipExpression => {
                write!(f, "the meshes that get their material through the expression {}", self.site.path())
            }
            Kind::BindingsPastLimit => {
                write!(
                    f,
                    "the meshes past the limit of {} prims, counting those in instances",
                    limits::COMPOSED_PRIMS
                )
            }
            Kind::MaterialXVariant => {
                f.write_str("the variants of a MaterialX variant set, which may give a material other images")
            }
            Kind::UnusedLayer => {
                write!(
                    f,
                    "the shaders in {}, which the root layer of its package does not use",
                    self.site.file().id.file_name()
                )
            }
        }
    }
}

impl Stage {
    /// The prims that OpenUSD may compose otherwise.
    #[doc(hidden)]
    pub fn composition_gaps(&self) -> Vec<Gap> {
        let ambiguities = self.ambiguities.iter().cloned();
        ambiguities.map(|it| Gap { site: it.site, kind: Kind::Ambiguous(it.kind, it.prim) }).collect()
    }

    /// Why [`bindings`](Self::bindings) may lack some geometry.
    #[doc(hidden)]
    pub fn binding_gaps(&self) -> Vec<Gap> {
        let binders = self.top().walk().filter(|prim| prim.is_concrete());
        let mut gaps: Vec<_> = binders
            .flat_map(|prim| prim.properties("material:binding:collection:"))
            .filter_map(|binding| Collection::at(self, binding.targets().first()?).expression)
            .map(|site| Gap { site, kind: Kind::MembershipExpression })
            .collect();
        // Counting is far cheaper than resolving, and settles it for all but the largest stages.
        if expanded_count(self.top(), &mut FxHashMap::default()) > limits::COMPOSED_PRIMS
            && self.has_bindings_past_limit()
        {
            gaps.push(Gap { site: self.top().site(), kind: Kind::BindingsPastLimit });
        }
        gaps
    }
}

/// The prims at and below `prim`, with those of each instance counted anew.
fn expanded_count<'a>(prim: &'a Prim, prototypes: &mut FxHashMap<&'a Path, usize>) -> usize {
    let first = prim.prototype().map(|first| first.path());
    if let Some(&known) = first.and_then(|first| prototypes.get(first)) {
        return known;
    }
    let count =
        prim.children().iter().map(|child| expanded_count(child, prototypes)).fold(1, usize::saturating_add);
    prototypes.extend(first.map(|first| (first, count)));
    count
}

impl Library {
    /// What may hide a normal map in the files of `asset`, whose composition opened `layers`.
    #[doc(hidden)]
    pub fn layer_gaps(&self, asset: &AssetId, layers: &[Arc<LayerFile>]) -> Vec<Gap> {
        let variants = layers.iter().flat_map(materialx_variant_sets);
        let mut gaps: Vec<_> = variants.map(|site| Gap { site, kind: Kind::MaterialXVariant }).collect();
        if layers.first().is_some_and(|root| root.id != *asset) {
            let opened: FxHashSet<_> = layers.iter().map(|file| &file.id).collect();
            let unopened = self.packaged_layers(asset).into_iter().filter(|id| !opened.contains(id));
            let mut unused: Vec<_> = unopened.filter_map(|id| first_shader(self.layer(&id).ok()?)).collect();
            if !unused.is_empty() {
                // Such a layer may still be named: by an inactive prim, as a clip, or as a shader's source.
                let named: FxHashSet<_> =
                    layers.iter().flat_map(|file| self.referenced_files(file).files).collect();
                unused.retain(|site| !named.contains(&site.file().id));
            }
            gaps.extend(unused.into_iter().map(|site| Gap { site, kind: Kind::UnusedLayer }));
        }
        gaps
    }

    /// The layers and MaterialX documents in a package, and in the packages inside it.
    fn packaged_layers(&self, package: &AssetId) -> Vec<AssetId> {
        let Ok(opened) = self.open_package(package) else { return Vec::new() };
        let mut layers = Vec::new();
        for name in opened.names() {
            if extensions::matches(name, &[extensions::PACKAGE]) {
                layers.extend(self.packaged_layers(&package.inside(name)));
            } else if extensions::matches(name, &extensions::LAYERS)
                || extensions::matches(name, &[extensions::MATERIALX])
            {
                layers.push(package.inside(name));
            }
        }
        layers
    }
}

fn first_shader(file: Arc<LayerFile>) -> Option<Site> {
    let index = file.layer.specs().iter().position(|spec| spec.type_name == "Shader")?;
    Some(Site::of_prim(file, SpecId(index as u32)))
}

/// The sets with a variant that sets a file name, a token in one, or a value of a type that a decode takes.
fn materialx_variant_sets(file: &Arc<LayerFile>) -> Vec<Site> {
    const TELLING_TYPES: [&str; 5] = ["filename", "vector2", "vector3", "vector4", "color4"];
    let Some(document) = file.layer.document() else { return Vec::new() };
    let can_hide_a_map = |set: ElementId| {
        let mut values = document.children(set).flat_map(|(variant, _)| document.children(variant));
        values.any(|(_, value)| value.tag == "token" || TELLING_TYPES.contains(&value.type_name()))
    };
    let sets =
        document.children(ElementId::ROOT).filter(|&(id, set)| set.tag == "variantset" && can_hide_a_map(id));
    sets.map(|(id, _)| Site::of_element(file.clone(), id)).collect()
}
