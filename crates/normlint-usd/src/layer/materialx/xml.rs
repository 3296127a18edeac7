//! XML as a tree of elements that know where they lie in the text.
//!
//! It is read as leniently as MaterialX reads it: `<UDIM>` and `&` may stand bare in an attribute, and a prefix
//! such as `xi:` needs no declaration. No entity is expanded but XML's own five.

use std::ops::Range;

use quick_xml::events::attributes::AttrError;
use quick_xml::events::{BytesStart, Event};

use crate::layer::budget::Budget;
use crate::layer::text::Text;
use crate::limits::DOCUMENT_DEPTH;
use crate::{LayerError, Token};

/// The longest character reference, `&#x0010FFFF;`.
const REFERENCE_BYTES: usize = 12;

/// An element's place in its document, in the order written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ElementId(pub(crate) u32);

impl ElementId {
    pub(crate) const ROOT: Self = Self(0);
}

#[derive(Debug)]
pub(crate) struct Element {
    pub(crate) tag: Token,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) parent: Option<ElementId>,
    pub(crate) children: Vec<ElementId>,
    pub(crate) start_tag: Range<usize>,
    /// Just past the end tag, or past the start tag if that closes itself.
    pub(crate) end: usize,
}

#[derive(Debug)]
pub(crate) struct Attribute {
    pub(crate) name: Token,
    pub(crate) value: Token,
    /// What lies between the quotes.
    pub(crate) span: Range<usize>,
}

impl Element {
    /// Of two attributes of one name, MaterialX keeps the later.
    pub(crate) fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().rfind(|attribute| attribute.name == name)
    }

    /// An attribute's value, unless it is absent or empty.
    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        self.attribute(name).map(|attribute| attribute.value.as_str()).filter(|value| !value.is_empty())
    }

    pub(crate) fn span(&self) -> Range<u32> {
        self.start_tag.start as u32..self.start_tag.end as u32
    }

    pub(crate) fn name(&self) -> &str {
        self.get("name").unwrap_or_default()
    }

    pub(crate) fn type_name(&self) -> &str {
        self.get("type").unwrap_or_default()
    }

    /// Versions before 1.38 have other words for an input.
    pub(crate) fn is_input(&self) -> bool {
        matches!(self.tag.as_str(), "input" | "parameter" | "bindinput" | "bindparam")
    }

    pub(crate) fn is_connected(&self) -> bool {
        ["nodename", "nodegraph", "output", "interfacename"].iter().any(|name| self.get(name).is_some())
    }
}

pub(super) fn parse(source: &Text) -> Result<Vec<Element>, LayerError> {
    let text = source.as_str();
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().allow_dangling_amp = true;
    let mut budget = Budget::for_file(text.len());
    let (mut elements, mut open) = (Vec::<Element>::new(), Vec::<ElementId>::new());
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            source.error_at(reader.error_position() as usize, format_args!("the XML is broken: {error}"))
        })?;
        let end = reader.buffer_position() as usize;
        match &event {
            Event::Start(_) | Event::Empty(_) if open.is_empty() && !elements.is_empty() => {
                return Err(source.error_at(start, "the XML is broken: it has a second root element"));
            }
            Event::Start(_) | Event::Empty(_) if open.len() == DOCUMENT_DEPTH => {
                let limit = format_args!("elements are nested past the limit of {DOCUMENT_DEPTH} levels");
                return Err(source.error_at(start, limit));
            }
            Event::Start(tag) | Event::Empty(tag) => {
                let (id, parent) = (ElementId(elements.len() as u32), open.last().copied());
                let attributes = attributes(source, tag, start)?;
                budget.spend::<u8>(size_of::<Element>() + size_of_val(&attributes[..]))?;
                let (tag, children) = (tag.name().into_inner().into(), Vec::new());
                elements.push(Element { tag, attributes, parent, children, start_tag: start..end, end });
                if let Some(parent) = parent {
                    elements[parent.0 as usize].children.push(id);
                }
                open.extend(matches!(event, Event::Start(_)).then_some(id));
            }
            Event::End(_) => open.pop().into_iter().for_each(|id| elements[id.0 as usize].end = end),
            Event::DocType(_) if text[start..end].contains("<!ENTITY") => {
                return Err(
                    source.error_at(start, "the document declares entities, which are never expanded")
                );
            }
            Event::Eof => break,
            _ => {}
        }
    }
    match open.last().map(|id| &elements[id.0 as usize]) {
        Some(Element { tag, start_tag, .. }) => {
            Err(source
                .error_at(start_tag.start, format_args!("the XML is broken: `<{tag}>` is never closed")))
        }
        None => Ok(elements),
    }
}

fn attributes(source: &Text, tag: &BytesStart, start: usize) -> Result<Vec<Attribute>, LayerError> {
    let mut found = Vec::new();
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| {
            let (at, what) = match error {
                AttrError::ExpectedEq(at) => (at, "`=` after an attribute's name"),
                AttrError::ExpectedValue(at) | AttrError::UnquotedValue(at) => (at, "a value in quotes"),
                AttrError::ExpectedQuote(at, _) => (at, "a closing quote"),
                AttrError::Duplicated(at, _) => (at, "each attribute once"),
            };
            source.error_at(start + "<".len() + at, format_args!("the XML is broken: expected {what}"))
        })?;
        // A reader over a string lends parts of that string.
        let at = attribute.value.as_ptr().addr() - source.as_str().as_ptr().addr();
        let (name, span) = (attribute.key.into_inner().into(), at..at + attribute.value.len());
        found.push(Attribute { name, value: unescaped(&attribute.value), span });
    }
    Ok(found)
}

/// An attribute's value. A line break or a tab is a space there, and an `&` that starts no reference is itself.
fn unescaped(raw: &str) -> Token {
    if !raw.contains(['&', '\r', '\n', '\t']) {
        return raw.into();
    }
    let spaced = raw.replace("\r\n", " ").replace(['\r', '\n', '\t'], " ");
    let (mut value, mut rest) = (String::new(), spaced.as_str());
    while let Some(at) = rest.find('&') {
        value += &rest[..at];
        rest = &rest[at..];
        let end = rest.bytes().take(REFERENCE_BYTES).position(|byte| byte == b';');
        let known = end.and_then(|end| Some((quick_xml::escape::unescape(&rest[..=end]).ok()?, end + 1)));
        let (meaning, length) = known.unwrap_or(("&".into(), 1));
        value += &meaning;
        rest = &rest[length..];
    }
    (value + rest).into()
}
