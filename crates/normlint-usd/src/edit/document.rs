//! Sets inputs in a MaterialX document.

use std::collections::BTreeMap;

use super::change::Writable;
use super::xml::{Attributes, Writer};
use super::{refused, reread};
use crate::layer::materialx::{Document, Element, ElementId, types};
use crate::{LayerError, Token, Value};

/// One thing to set on a property of a node, graph or definition.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct DocumentEdit {
    pub(super) owner: ElementId,
    /// As USD names it, such as `inputs:scale`.
    pub(super) name: Token,
    pub(super) setting: Setting,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Setting {
    Value { type_name: Token, time: Option<f64>, value: Value, outer_prefix: Token },
    ColorSpace(Token),
}

/// The edits in XML's terms.
#[derive(Default)]
struct Changes<'a> {
    existing: BTreeMap<ElementId, Attributes>,
    /// The inputs that each element gains, by name.
    added: BTreeMap<ElementId, BTreeMap<&'a str, Attributes>>,
}

/// The document's file with these edits made. It is read back, and returned only if nothing else has changed.
pub(super) fn apply(document: &Document, edits: &[DocumentEdit]) -> Result<Vec<u8>, LayerError> {
    let mut changes = Changes::default();
    edits.iter().try_for_each(|edit| changes.take(document, edit))?;
    let writer = Writer::of(document);
    let mut splices = Vec::new();
    for (&id, attributes) in &changes.existing {
        splices.extend(attributes.iter().filter_map(|(name, value)| writer.set(&document[id], name, value)));
    }
    splices.extend(changes.added.iter().map(|(&owner, inputs)| writer.add(owner, inputs)));
    splices.sort_by_key(|(range, _)| range.start);
    let written = document.text.spliced(&splices);
    let holds = reread(written.clone())?.document().is_some_and(|new| changes.explain(document, new));
    if holds { Ok(written) } else { Err(refused("the document would not read back as intended")) }
}

impl<'a> Changes<'a> {
    fn take(&mut self, document: &Document, edit: &'a DocumentEdit) -> Result<(), LayerError> {
        let DocumentEdit { owner, name, setting } = edit;
        let element = &document[*owner];
        // A port stands for the swizzle node that its `channels` attribute asks for.
        let is_port = element.is_input() || element.tag == "output";
        let input = name.strip_prefix("inputs:").filter(|_| !is_port && *owner != ElementId::ROOT);
        let existing = input.and_then(|input| document.input(*owner, input));
        let (target, attributes) = match (setting, input) {
            (Setting::Value { time: Some(_), .. }, _) => {
                return Err(refused("MaterialX has no time samples"));
            }
            (Setting::Value { value, .. }, None) if name == "info:id" => {
                let stated = element.get("nodedef").filter(|_| element.tag != "nodegraph");
                (Some(*owner), Vec::from_iter(stated.map(|_| ("nodedef", types::spell(value)))))
            }
            (Setting::Value { value, .. }, None) if is_port && name == "inputs:channels" => {
                (Some(*owner), vec![("channels", types::spell(value))])
            }
            (Setting::Value { type_name, value, outer_prefix, .. }, Some(input)) => {
                let value = checked(existing.map(|id| &document[id]), name, type_name, value)?;
                let mut attributes =
                    document.input_attributes(*owner, input, type_name, &value, outer_prefix);
                // A number that is already right keeps its spelling.
                let old =
                    existing.and_then(|id| document[id].get("value")).filter(|_| value.as_asset().is_none());
                if old.and_then(|old| types::parse(&attributes[0].1, old)) == Some(value) {
                    attributes[1].1 = old.unwrap_or_default().to_owned();
                }
                (existing, attributes)
            }
            (Setting::ColorSpace(space), Some(_)) if existing.is_some() => {
                (existing, vec![("colorspace", space.to_string())])
            }
            _ => return Err(refused(format_args!("`{name}` is not an input of `<{}>`", element.tag))),
        };
        let planned = match target {
            Some(id) => self.existing.entry(id).or_default(),
            None => self.added.entry(*owner).or_default().entry(input.unwrap_or_default()).or_default(),
        };
        for attribute in attributes {
            match planned.iter().find(|(known, _)| *known == attribute.0) {
                Some(known) if *known != attribute => {
                    return Err(refused(format_args!("`{name}` is given two values")));
                }
                Some(_) => {}
                None => planned.push(attribute),
            }
        }
        Ok(())
    }

    /// Whether `new` is `old` with these changes and no others.
    fn explain(&self, old: &Document, new: &Document) -> bool {
        fn attributes<'e>(element: &'e Element, set: Option<&'e Attributes>) -> BTreeMap<&'e str, &'e str> {
            let own = element.attributes.iter().map(|attribute| (&*attribute.name, &*attribute.value));
            own.chain(set.into_iter().flatten().map(|(name, value)| (*name, &**value))).collect()
        }
        let mut waiting = vec![(ElementId::ROOT, ElementId::ROOT)];
        while let Some((before, after)) = waiting.pop() {
            let added = self.added.get(&before);
            let wanted = |child: &Element| added?.get(child.name()).filter(|_| child.is_input());
            let (fresh, kept): (Vec<_>, Vec<_>) =
                new.children(after).partition(|(_, child)| wanted(child).is_some());
            let is_same = old[before].tag == new[after].tag
                && attributes(&old[before], self.existing.get(&before)) == attributes(&new[after], None)
                && (kept.len(), fresh.len()) == (old[before].children.len(), added.map_or(0, BTreeMap::len))
                && fresh.iter().all(|(_, child)| attributes(child, wanted(child)) == attributes(child, None));
            if !is_same {
                return false;
            }
            waiting.extend(old[before].children.iter().copied().zip(kept.into_iter().map(|(id, _)| id)));
        }
        true
    }
}

/// The value as it will read back, if the input can take it.
fn checked(
    existing: Option<&Element>,
    name: &str,
    type_name: &str,
    value: &Value,
) -> Result<Value, LayerError> {
    if existing.is_some_and(|input| input.is_connected() && input.attribute("value").is_none()) {
        return Err(refused(format_args!(
            "`{name}` is connected, and MaterialX lets it have no value as well"
        )));
    }
    let materialx = types::materialx_type(type_name);
    let (writable, materialx) = Writable::named(type_name)
        .zip(materialx)
        .ok_or_else(|| refused(format_args!("a `{type_name}` cannot be written")))?;
    let reads_back = |value: &Value| types::parse(materialx, &types::spell(value)).as_ref() == Some(value);
    let converted = writable.convert(value).filter(reads_back);
    converted.ok_or_else(|| refused(format_args!("`{type_name} {name}` cannot hold {value}")))
}
