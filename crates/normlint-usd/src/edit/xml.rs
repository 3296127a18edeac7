//! The smallest replacements that set attributes and add inputs in XML.

use std::collections::BTreeMap;

use super::lines::{Splice, indentation, line_before};
use crate::EncodingFault;
use crate::layer::materialx::{Document, Element, ElementId};

/// One level of indentation in a document that shows none.
const USUAL_INDENT: &str = "  ";

/// Names and values, before escaping.
pub(super) type Attributes = Vec<(&'static str, String)>;

/// Writes XML in a document's own manner.
pub(super) struct Writer<'a> {
    document: &'a Document,
    text: &'a str,
    /// Whether the file is, or says that it is, in a code page.
    is_narrow: bool,
}

impl<'a> Writer<'a> {
    pub(super) fn of(document: &'a Document) -> Self {
        let text = document.text.as_str();
        let prolog = text[..document[ElementId::ROOT].start_tag.start].to_ascii_lowercase();
        let declared =
            prolog.split_once("?>").and_then(|(declaration, _)| declaration.split_once("encoding"));
        let is_narrow = declared.is_some_and(|(_, name)| !name.contains("utf"))
            || matches!(document.text.fault(), Some(EncodingFault::LegacyCodePage { .. }));
        Self { document, text, is_narrow }
    }

    fn escaped(&self, value: &str) -> String {
        let letter = |letter: char| match letter {
            _ if letter.is_control() || self.is_narrow && !letter.is_ascii() => {
                format!("&#{};", u32::from(letter))
            }
            _ => letter.to_string(),
        };
        quick_xml::escape::escape(value).chars().map(letter).collect()
    }

    /// An attribute, behind a space and in the quotes that `model` uses.
    fn attribute(&self, model: &Element, name: &str, value: &str) -> String {
        let quote = model.attributes.last().map_or("\"", |last| &self.text[last.span.end..][..1]);
        format!(" {name}={quote}{}{quote}", self.escaped(value))
    }

    pub(super) fn set(&self, element: &Element, name: &str, value: &str) -> Option<Splice> {
        let Some(old) = element.attribute(name) else {
            let at = attributes_end(element);
            return Some((at..at, self.attribute(element, name, value)));
        };
        (old.value != value).then(|| (old.span.clone(), self.escaped(value)))
    }

    /// The line break and indentation before an element, if it starts its line.
    fn lead(&self, element: &Element) -> Option<String> {
        let before = line_before(self.text, element.start_tag.start);
        let above = &self.text[..element.start_tag.start - before.len()];
        let end = ["\r\n", "\n"].into_iter().find(|end| above.ends_with(end))?;
        (indentation(before) == before).then(|| [end, before].concat())
    }

    /// One level of indentation: how much further in than its parent an element stands.
    fn level(&self, element: &Element) -> &'a str {
        let indent = |element: &Element| indentation(line_before(self.text, element.start_tag.start));
        let outer = element.parent.map_or("", |parent| indent(&self.document[parent]));
        indent(element).strip_prefix(outer).filter(|level| !level.is_empty()).unwrap_or(USUAL_INDENT)
    }

    /// New inputs follow the last input that is there.
    pub(super) fn add(&self, id: ElementId, inputs: &BTreeMap<&str, Attributes>) -> Splice {
        let (owner, children) = (&self.document[id], || self.document.children(id).map(|(_, child)| child));
        let last_input = children().rfind(|child| child.is_input());
        let neighbor = last_input.or(children().next());
        let lead = match neighbor {
            Some(neighbor) => self.lead(neighbor),
            None => self.lead(owner).map(|lead| lead + self.level(owner)),
        };
        let model = neighbor.unwrap_or(owner);
        let is_tight = self.text[attributes_end(model)..].starts_with('/');
        let mut lines = String::new();
        for (name, attributes) in inputs {
            lines.extend([
                lead.as_deref().unwrap_or_default(),
                "<input",
                &self.attribute(model, "name", name),
            ]);
            lines.extend(attributes.iter().map(|(name, value)| self.attribute(model, name, value)));
            lines += if is_tight { "/>" } else { " />" };
        }
        if owner.end == owner.start_tag.end {
            let closing = self.lead(owner).unwrap_or_default();
            return (attributes_end(owner)..owner.end, format!(">{lines}{closing}</{}>", owner.tag));
        }
        let after = last_input.map_or(owner.start_tag.end, |input| input.end);
        // A comment at the end of the line stays with what it is about.
        let rest = self.text[after..].split(['\r', '\n']).next().unwrap_or_default();
        let is_comment =
            rest.trim().starts_with("<!--") && rest.find("-->") == rest.trim_end().len().checked_sub(3);
        let at = if is_comment && lead.is_some() { after + rest.len() } else { after };
        (at..at, lines)
    }
}

/// Just past the last attribute of a start tag, or past its name.
fn attributes_end(element: &Element) -> usize {
    element
        .attributes
        .last()
        .map_or(element.start_tag.start + 1 + element.tag.len(), |last| last.span.end + 1)
}
