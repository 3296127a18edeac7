//! One MaterialX file.

use std::ops::Index;

use bytes::Bytes;

use super::types;
use super::xml::{self, Element, ElementId};
use crate::layer::foreign;
use crate::layer::text::Text;
use crate::{LayerError, Path, Value};

/// What MaterialX takes a document for that states no version.
const NEWEST_VERSION: (u32, u32) = (1, 39);

#[derive(Debug)]
pub(crate) struct Document {
    pub(crate) text: Text,
    /// Never empty; the first is `<materialx>`.
    pub(crate) elements: Vec<Element>,
}

impl Document {
    /// Whether the bytes are XML that mentions a `<materialx>` element.
    pub(crate) fn is_likely(bytes: &Bytes) -> bool {
        Text::decode_xml(bytes.clone()).is_some_and(|xml| xml.as_str().contains("<materialx"))
    }

    pub(crate) fn parse(bytes: Bytes) -> Result<Self, LayerError> {
        let foreign = || {
            let unknown = || "the file is not a MaterialX document: it has no `<materialx>` element".into();
            foreign::layer_error(&bytes, "a MaterialX document", unknown)
        };
        let text = Text::decode_xml(bytes.clone()).ok_or_else(foreign)?;
        Text::check_length(text.as_str().len())?;
        match xml::parse(&text) {
            Ok(elements) if elements.first().is_some_and(|root| root.tag == "materialx") => {
                Ok(Self { text, elements })
            }
            Err(broken) if !foreign::is_html(&bytes) => Err(broken),
            _ => Err(foreign()),
        }
    }

    pub(crate) fn version(&self) -> (u32, u32) {
        let stated = || {
            let mut numbers =
                self[ElementId::ROOT].get("version")?.split('.').map(|part| part.trim().parse());
            Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
        };
        stated().unwrap_or(NEWEST_VERSION)
    }

    pub(crate) fn children(&self, id: ElementId) -> impl DoubleEndedIterator<Item = (ElementId, &Element)> {
        self[id].children.iter().map(|&child| (child, &self[child]))
    }

    /// An element and those around it, innermost first.
    pub(crate) fn lineage(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        std::iter::successors(Some(id), |&id| self[id].parent)
    }

    /// An attribute that an element passes on to those inside it. An empty one counts.
    pub(crate) fn inherited(&self, id: ElementId, name: &str) -> Option<&str> {
        self.lineage(id).find_map(|id| self[id].attribute(name)).map(|attribute| attribute.value.as_str())
    }

    pub(crate) fn input(&self, owner: ElementId, name: &str) -> Option<ElementId> {
        self.children(owner).find(|(_, child)| child.is_input() && child.name() == name).map(|(id, _)| id)
    }

    /// The attributes that give an input of `owner` a value of a USD type. A file name loses the prefix that is in
    /// force; one that lacks it switches the prefix off.
    pub(crate) fn input_attributes(
        &self,
        owner: ElementId,
        input: &str,
        type_name: &str,
        value: &Value,
        outer_prefix: &str,
    ) -> Vec<(&'static str, String)> {
        let materialx = types::materialx_type(type_name).unwrap_or(type_name);
        let prefix = match materialx {
            "filename" => self
                .inherited(self.input(owner, input).unwrap_or(owner), "fileprefix")
                .unwrap_or(outer_prefix),
            _ => "",
        };
        let text = types::spell(value);
        let bare = text.strip_prefix(prefix);
        let mut attributes =
            vec![("type", materialx.to_owned()), ("value", bare.unwrap_or(&text).to_owned())];
        attributes.extend(bare.is_none().then(|| ("fileprefix", String::new())));
        attributes
    }

    /// Each `xi:include` with the file that it names. MaterialX follows only those at the top level.
    pub(crate) fn includes(&self) -> impl Iterator<Item = (&Element, &str)> {
        let includes = self.children(ElementId::ROOT).filter(|(_, child)| child.tag == "xi:include");
        includes.map(|(_, element)| (element, element.get("href").unwrap_or_default()))
    }

    /// Where usdMtlx defines an element's prim, before any material refers to it.
    pub(crate) fn path(&self, id: ElementId) -> Path {
        let mut lineage: Vec<_> = self.lineage(id).map(|id| &self[id]).collect();
        lineage.pop();
        let Some(outermost) = lineage.last() else { return Path::default() };
        let scope = Path::new("/MaterialX").child(outermost.scope_name());
        lineage.iter().rfold(scope, |path, element| path.child(&prim_name(element.name())))
    }
}

impl Index<ElementId> for Document {
    type Output = Element;

    fn index(&self, id: ElementId) -> &Element {
        &self.elements[id.0 as usize]
    }
}

impl Element {
    /// Whether it is an instance of some node definition.
    pub(super) fn is_node(&self) -> bool {
        #[rustfmt::skip]
        const OTHERS: &[&str] = &[
            "attributedef", "backdrop", "bindtoken", "collection", "geominfo", "geompropdef", "implementation",
            "look", "lookgroup", "nodedef", "nodegraph", "output", "propertyset", "targetdef", "token", "typedef",
            "unitdef", "unittypedef", "variantset", "xi:include",
        ];
        !self.is_input() && !OTHERS.contains(&self.tag.as_str())
    }

    /// What kind of node it is. Before 1.38, a material held a `shaderref` that named its kind.
    pub(super) fn category(&self) -> &str {
        self.get("node").filter(|_| self.tag == "shaderref").unwrap_or(&self.tag)
    }

    pub(super) fn is_material(&self) -> bool {
        self.is_node()
            && (self.type_name() == "material"
                || self.tag.ends_with("material") && self.get("type").is_none())
    }

    /// The material output that a node can feed, such as `surface`.
    pub(super) fn terminal(&self) -> Option<&str> {
        match self.tag.as_str() {
            "shaderref" => Some(self.get("context").unwrap_or("surface")),
            _ => self.type_name().strip_suffix("shader").filter(|_| self.is_node()),
        }
    }

    /// The child of `/MaterialX` that holds a top-level element of this kind.
    pub(super) fn scope_name(&self) -> &'static str {
        match self.terminal() {
            _ if self.is_material() => "Materials",
            Some(_) => "Shaders",
            None => "NodeGraphs",
        }
    }
}

/// A MaterialX name as an identifier. Like usdMtlx, this writes a namespace's colon as two underscores.
pub(in crate::layer) fn prim_name(name: &str) -> String {
    let lawful = |letter| if unicode_ident::is_xid_continue(letter) { letter } else { '_' };
    let name: String = name.replace(':', "__").chars().map(lawful).collect();
    if name.starts_with(|first| first == '_' || unicode_ident::is_xid_start(first)) {
        name
    } else {
        format!("_{name}")
    }
}
