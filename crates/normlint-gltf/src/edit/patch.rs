//! Changes to JSON that leave the rest of its text alone.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::ops::Range;

use crate::EditError;
use crate::json::{Json, Node};

pub(super) struct Patch<'a> {
    json: &'a Json,
    /// By the offset of each object or array that changes.
    changes: BTreeMap<usize, Change<'a>>,
}

/// What happens to the children of one object or array. Values are JSON text.
struct Change<'a> {
    node: &'a Node,
    set: BTreeMap<String, String>,
    removed: BTreeSet<String>,
    pushed: Vec<String>,
}

type Splice = (Range<usize>, String);

impl<'a> Patch<'a> {
    pub(super) fn new(json: &'a Json) -> Self {
        Self { json, changes: BTreeMap::new() }
    }

    fn change(&mut self, pointer: &str) -> Result<&mut Change<'a>, EditError> {
        let node = self.json.get(pointer).filter(|node| self.json.text_of(node).starts_with(['{', '[']));
        let node = node.ok_or_else(|| EditError::Missing(pointer.to_owned()))?;
        let (set, removed, pushed) = Default::default();
        Ok(self.changes.entry(node.value.start).or_insert(Change { node, set, removed, pushed }))
    }

    /// Gives the object at `pointer` a member, in place of any that has its name.
    pub(super) fn set(&mut self, pointer: &str, key: &str, value: impl Display) -> Result<(), EditError> {
        self.change(pointer)?.set.insert(key.to_owned(), value.to_string());
        Ok(())
    }

    /// Takes a member out of the object at `pointer`, if it has one of that name.
    pub(super) fn remove(&mut self, pointer: &str, key: &str) -> Result<(), EditError> {
        self.change(pointer)?.removed.insert(key.to_owned());
        Ok(())
    }

    /// Appends to the array at `pointer`, and returns the index of the new element.
    pub(super) fn push(&mut self, pointer: &str, value: String) -> Result<usize, EditError> {
        let json = self.json;
        let change = self.change(pointer)?;
        change.pushed.push(value);
        Ok(json.children(change.node).len() + change.pushed.len() - 1)
    }

    /// Changes an element of the array at `pointer` or, unless `in_place`, a copy of it that is appended. `edit` is
    /// given a patch and the element's pointer in it. Returns the index of the changed element.
    pub(super) fn edit_element(
        &mut self,
        (pointer, index): (&str, usize),
        in_place: bool,
        edit: impl FnOnce(&mut Patch, &str) -> Result<(), EditError>,
    ) -> Result<usize, EditError> {
        let element = format!("{pointer}/{index}");
        if in_place {
            return edit(self, &element).map(|()| index);
        }
        let text = self.json.text_of(self.json.get(&element).ok_or(EditError::Missing(element))?);
        let copy = Json::new(text.as_bytes());
        let mut patch = Patch::new(&copy);
        edit(&mut patch, "")?;
        self.push(pointer, String::from_utf8_lossy(&patch.apply(text.as_bytes())).into_owned())
    }

    /// `stored` is the JSON as its file holds it.
    pub(super) fn apply(&self, stored: &[u8]) -> Vec<u8> {
        let mut splices: Vec<Splice> =
            self.changes.values().flat_map(|change| change.splices(self.json)).collect();
        splices.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut written, mut done) = (Vec::with_capacity(stored.len()), 0);
        for (range, text) in splices {
            // A splice that starts earlier than `done` lies inside a value that is already replaced.
            if range.start >= done {
                written.extend(&stored[done..range.start]);
                written.extend(text.bytes());
                done = range.end;
            }
        }
        written.extend(&stored[done..]);
        written
    }
}

impl Change<'_> {
    fn splices(&self, json: &Json) -> Vec<Splice> {
        let (children, inside) = (json.children(self.node), self.node.value.start + 1);
        let is_removed = |child: &Node| child.key.as_ref().is_some_and(|key| self.removed.contains(key));
        let (mut splices, mut has_kept, mut end) = (Vec::new(), false, inside);
        // A child is removed with the comma before it or, while none has been kept, with the comma after it.
        for (at, child) in children.iter().enumerate() {
            if !is_removed(child) {
                let value = child.key.as_ref().and_then(|key| self.set.get(key));
                splices.extend(value.map(|value| (child.value.clone(), value.clone())));
                has_kept = true;
            } else if let Some(next) = children.get(at + 1).filter(|_| !has_kept) {
                splices.push((child.start..next.start, String::new()));
            } else {
                splices.push((if has_kept { end } else { child.start }..child.value.end, String::new()));
            }
            end = child.value.end;
        }
        // New children are laid out as the first one is.
        let indent = children.first().map_or("", |first| &json.text[inside..first.start]);
        let colon = if indent.is_empty() { ":" } else { ": " };
        let fresh = self.set.iter().filter(|(key, _)| json.child(self.node, key).is_none());
        let added =
            fresh.map(|(key, value)| format!("\"{key}\"{colon}{value}")).chain(self.pushed.iter().cloned());
        let separator = format!(",{indent}");
        let text = added.collect::<Vec<_>>().join(&separator);
        if !text.is_empty() {
            splices.push((end..end, if has_kept { separator + &text } else { text }));
        }
        splices
    }
}
