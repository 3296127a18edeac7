//! Where an opinion is written.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use crate::layer::materialx::{Document, ElementId, types};
use crate::layer::{Backing, Span, SpecId, Specifier};
use crate::{LayerFile, Path, Token, Value};

/// A prim spec or a property spec in a layer. It serves text and binary layers alike.
///
/// In a MaterialX document it is the element that the spec stems from, in the file that holds that element. So
/// the copies of one node, in each material and each includer that uses it, have equal sites.
#[derive(Clone)]
pub struct Site {
    pub(crate) file: Arc<LayerFile>,
    /// Of the spec, or in a document of the element.
    index: u32,
    pub(crate) property: Option<Token>,
    span: Span,
}

/// What a site is, or is a property of.
pub(crate) enum Owner<'a> {
    Spec(SpecId),
    Element(&'a Document, ElementId),
}

impl Site {
    fn new(file: Arc<LayerFile>, spec: SpecId, property: Option<&Token>) -> Self {
        let (file, index) = match &file.layer.source {
            Backing::MaterialX(_, origins) => {
                let origin = origins.of(spec, property);
                let holder = origin.document.checked_sub(1).map_or(&file, |index| &file.included[index]);
                (holder.clone(), origin.element.0)
            }
            _ => (file, spec.0),
        };
        let mut site = Self { file, index, property: property.cloned(), span: None };
        site.span = site.owner_span();
        site
    }

    pub(crate) fn owner(&self) -> Owner<'_> {
        match self.file.layer.document() {
            Some(document) => Owner::Element(document, ElementId(self.index)),
            None => Owner::Spec(SpecId(self.index)),
        }
    }

    pub(crate) fn of_prim(file: Arc<LayerFile>, spec: SpecId) -> Self {
        Self::new(file, spec, None)
    }

    pub(crate) fn of_element(file: Arc<LayerFile>, element: ElementId) -> Self {
        Self { file, index: element.0, property: None, span: None }.prim()
    }

    pub(crate) fn of_property(file: Arc<LayerFile>, spec: SpecId, name: &Token, span: Span) -> Self {
        Self::new(file, spec, Some(name)).at_span(span)
    }

    pub(crate) fn at_span(self, span: Span) -> Self {
        Self { span: span.or(self.span), ..self }
    }

    /// Points at the first place that spells `text`, for the metadata that keeps no span of its own.
    pub(crate) fn narrowed_to(self, text: &str) -> Self {
        let start = self.file.layer.text().and_then(|all| all.find(text));
        self.at_span(start.map(|start| start as u32..(start + text.len()) as u32))
    }

    fn owner_span(&self) -> Span {
        match self.owner() {
            Owner::Spec(spec) => self.file.layer.spec(spec).span.clone(),
            Owner::Element(document, id) => Some(document[id].span()),
        }
    }

    /// The layer.
    pub fn file(&self) -> &Arc<LayerFile> {
        &self.file
    }

    /// The spec's path in its layer, with variant selections.
    pub fn path(&self) -> Path {
        let prim = match self.owner() {
            Owner::Spec(spec) => self.file.layer.spec(spec).path.clone(),
            Owner::Element(document, id) => document.path(id),
        };
        self.property.as_ref().map_or_else(|| prim.clone(), |name| prim.property(name))
    }

    /// The prim spec that this is, or is a property of.
    pub fn prim(&self) -> Self {
        Self { property: None, span: self.owner_span(), ..self.clone() }
    }

    /// The property's name, unless this is a prim.
    pub fn property(&self) -> Option<&str> {
        self.property.as_deref()
    }

    /// The statement's bytes in [`Layer::text`](crate::Layer::text); `None` in a binary layer.
    pub fn span(&self) -> Option<Range<usize>> {
        if let Some(gltf) = self.file.layer.gltf() {
            return self
                .file
                .layer
                .text()
                .and(self.json_pointer())
                .map(|pointer| gltf.document.span(&pointer));
        }
        self.span.as_ref().map(|span| span.start as usize..span.end as usize)
    }

    /// In a glTF file, the JSON pointer of what the spec stands for, such as `/materials/2/normalTexture`.
    pub fn json_pointer(&self) -> Option<String> {
        Some(self.file.layer.gltf()?.pointer(SpecId(self.index), self.property()))
    }

    /// In a glTF file, the JSON at [`json_pointer`](Self::json_pointer), whether the file is text or binary.
    #[doc(hidden)]
    pub fn json(&self) -> Option<&str> {
        let document = &self.file.layer.gltf()?.document;
        Some(&document.json()[document.span(&self.json_pointer()?)])
    }

    /// In a glTF file, the material or the mesh that the spec belongs to, such as `material "Oak"` or `mesh 3`.
    #[doc(hidden)]
    pub fn gltf_owner(&self) -> Option<String> {
        self.file.layer.gltf()?.describe(SpecId(self.index))
    }

    /// Where the statement starts, counting lines and characters from 1.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        self.file.line_and_column(self.span()?.start)
    }

    /// The spec in one line of usda: a prim's header, or a property's connection or value. `None` for a layer's root.
    /// In a MaterialX document it is the element's start tag.
    #[doc(hidden)]
    pub fn statement(&self) -> Option<String> {
        let Owner::Spec(spec) = self.owner() else {
            let tag = self.file.layer.text()?.get(self.span()?)?;
            return Some(tag.lines().map(str::trim).collect::<Vec<_>>().join(" "));
        };
        let prim = Some(self.file.layer.spec(spec)).filter(|prim| !prim.path.is_root())?;
        let Some(name) = &self.property else {
            let keyword = match prim.specifier {
                _ if prim.path.is_variant() => "",
                Specifier::Def => "def",
                Specifier::Over => "over",
                Specifier::Class => "class",
            };
            let words =
                [keyword, &prim.type_name, &Value::String(prim.name.clone()).to_string()].map(str::to_owned);
            return Some(words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "));
        };
        let property = prim.property(name)?;
        let kind = &property.type_name;
        Some(match (property.targets.items().next(), &property.default) {
            (Some(target), _) if property.is_relationship() => format!("rel {name} = <{target}>"),
            (Some(target), _) => format!("{kind} {name}.connect = <{target}>"),
            (None, Some(value)) => format!("{kind} {name} = {value}"),
            (None, None) => format!("{kind} {name}"),
        })
    }

    /// The line that gives this site's prim an attribute, in its layer's own syntax: usda, or an `<input>` element.
    #[doc(hidden)]
    pub fn spelled(&self, name: &str, type_name: &str, value: &Value) -> String {
        let Owner::Element(document, owner) = self.owner() else {
            return format!("{type_name} {name} = {value}");
        };
        let escaped = |text: &str| quick_xml::escape::escape(text).into_owned();
        let Some(input) = name.strip_prefix("inputs:") else {
            return format!("nodedef=\"{}\"", escaped(&types::spell(value)));
        };
        let attributes = document.input_attributes(owner, input, type_name, value, &self.file.outer_prefix);
        let written = attributes.iter().map(|(name, value)| format!(" {name}=\"{}\"", escaped(value)));
        format!("<input name=\"{}\"{} />", escaped(input), written.collect::<String>())
    }

    /// In a MaterialX document, the `colorspace` that an input of this site's prim has, or would have if it were written.
    #[doc(hidden)]
    pub fn materialx_color_space(&self, input: &str) -> Option<&str> {
        let Owner::Element(document, owner) = self.owner() else { return None };
        document.inherited(
            document.input(owner, input.trim_start_matches("inputs:")).unwrap_or(owner),
            "colorspace",
        )
    }

    fn key(&self) -> impl Eq + Hash {
        (&self.file.id, self.index, &self.property)
    }
}

impl LayerFile {
    /// A field of the layer's own metadata.
    #[doc(hidden)]
    pub fn site_of(self: &Arc<Self>, field: &str) -> Site {
        Site::of_prim(self.clone(), SpecId::ROOT).narrowed_to(field)
    }
}

impl PartialEq for Site {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Site {}

impl Hash for Site {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl std::fmt::Debug for Site {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "@{}@<{}>", self.file.id, self.path())
    }
}
