//! Where an opinion is written.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use crate::layer::{PrimSpec, Span, SpecId, Specifier};
use crate::{LayerFile, Path, Token, Value};

/// A prim spec or a property spec in a layer. It serves text and binary layers alike.
#[derive(Clone)]
pub struct Site {
    pub(crate) file: Arc<LayerFile>,
    pub(crate) spec: SpecId,
    pub(crate) property: Option<Token>,
    span: Span,
}

impl Site {
    pub(crate) fn of_prim(file: Arc<LayerFile>, spec: SpecId) -> Self {
        let span = file.layer.spec(spec).span.clone();
        Self { file, spec, property: None, span }
    }

    pub(crate) fn of_property(self, name: &Token, span: Span) -> Self {
        Self { property: Some(name.clone()), ..self }.at_span(span)
    }

    pub(crate) fn at_span(self, span: Span) -> Self {
        Self { span: span.or(self.span), ..self }
    }

    /// Points at the first place that spells `text`, for the metadata that keeps no span of its own.
    pub(crate) fn narrowed_to(self, text: &str) -> Self {
        let start = self.file.layer.text().and_then(|all| all.find(text));
        self.at_span(start.map(|start| start as u32..(start + text.len()) as u32))
    }

    pub(crate) fn prim_spec(&self) -> &PrimSpec {
        self.file.layer.spec(self.spec)
    }

    /// The layer.
    pub fn file(&self) -> &Arc<LayerFile> {
        &self.file
    }

    /// The spec's path in its layer, with variant selections.
    pub fn path(&self) -> Path {
        let prim = &self.prim_spec().path;
        self.property.as_ref().map_or_else(|| prim.clone(), |name| prim.property(name))
    }

    /// The prim spec that this is, or is a property of.
    pub fn prim(&self) -> Self {
        Self::of_prim(self.file.clone(), self.spec)
    }

    /// The property's name, unless this is a prim.
    pub fn property(&self) -> Option<&str> {
        self.property.as_deref()
    }

    /// The statement's bytes in [`Layer::text`](crate::Layer::text); `None` in a binary layer.
    pub fn span(&self) -> Option<Range<usize>> {
        self.span.as_ref().map(|span| span.start as usize..span.end as usize)
    }

    /// Where the statement starts, counting lines and characters from 1.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        self.file.line_and_column(self.span()?.start)
    }

    /// The spec in one line of usda: a prim's header, or a property's connection or value. `None` for a layer's root.
    pub fn statement(&self) -> Option<String> {
        let prim = Some(self.prim_spec()).filter(|prim| !prim.path.is_root())?;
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

    fn key(&self) -> impl Eq + Hash {
        (&self.file.id, self.spec, &self.property)
    }
}

impl LayerFile {
    /// A field of the layer's own metadata.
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
