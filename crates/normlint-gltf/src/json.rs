//! Where each value lies in the text of the JSON.

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

pub(crate) struct Json {
    pub(crate) text: String,
    root: Node,
}

/// A value. Its children are found when they are first asked for.
pub(crate) struct Node {
    /// The value's name in its object; `None` in an array.
    pub(crate) key: Option<String>,
    /// Where the name starts, or else the value.
    pub(crate) start: usize,
    pub(crate) value: Range<usize>,
    children: OnceLock<Vec<Node>>,
}

impl Json {
    /// Each byte that is not UTF-8 becomes `?`, so that offsets in the text are offsets in `bytes`. Browsers read
    /// such files, and some exporters write names in a legacy code page.
    pub(crate) fn new(bytes: &[u8]) -> Self {
        let mut text = String::with_capacity(bytes.len());
        match str::from_utf8(bytes) {
            Ok(valid) => text.push_str(valid),
            Err(_) => bytes.utf8_chunks().for_each(|chunk| {
                text.push_str(chunk.valid());
                text.extend(chunk.invalid().iter().map(|_| '?'));
            }),
        }
        let root = Node { key: None, start: 0, value: 0..text.len(), children: OnceLock::new() };
        Self { text, root }
    }

    pub(crate) fn get(&self, pointer: &str) -> Option<&Node> {
        pointer.split('/').skip(1).try_fold(&self.root, |node, name| self.child(node, name))
    }

    /// The value at `pointer`, or else the nearest one around it.
    pub(crate) fn nearest(&self, pointer: &str) -> &Node {
        let mut node = &self.root;
        for name in pointer.split('/').skip(1) {
            let Some(child) = self.child(node, name) else { break };
            node = child;
        }
        node
    }

    pub(crate) fn child<'a>(&self, node: &'a Node, name: &str) -> Option<&'a Node> {
        let children = self.children(node);
        match children.first()?.key {
            Some(_) => children.iter().find(|child| child.key.as_deref() == Some(name)),
            None => children.get(name.parse::<usize>().ok()?),
        }
    }

    /// The members of an object, or the elements of an array.
    pub(crate) fn children<'a>(&self, node: &'a Node) -> &'a [Node] {
        node.children.get_or_init(|| {
            let text = self.text_of(node);
            if !text.trim_ascii_start().starts_with(['{', '[']) {
                return Vec::new();
            }
            serde_json::Deserializer::from_str(text).deserialize_any(Children(&self.text)).unwrap_or_default()
        })
    }

    /// The members of the object at `pointer`, by name; none if there is no such object.
    pub(crate) fn members<'a>(
        &'a self,
        pointer: &str,
    ) -> impl Iterator<Item = (&'a str, &'a Node)> + use<'a> {
        let children = self.get(pointer).map_or(&[][..], |node| self.children(node));
        children.iter().filter_map(|child| Some((child.key.as_deref()?, child)))
    }

    pub(crate) fn text_of(&self, node: &Node) -> &str {
        &self.text[node.value.clone()]
    }

    /// The member `name` of `node`, if it is an index.
    pub(crate) fn index(&self, node: &Node, name: &str) -> Option<usize> {
        serde_json::from_str::<crate::schema::Int>(self.text_of(self.child(node, name)?))
            .ok()
            .map(|int| int.0)
    }
}

/// Lists the children of a value that lies in this text.
struct Children<'a>(&'a str);

impl Children<'_> {
    fn node(&self, key: Option<&RawValue>, value: &RawValue) -> Node {
        let offset = |raw: &RawValue| raw.get().as_ptr().addr() - self.0.as_ptr().addr();
        Node {
            key: key.map(|key| serde_json::from_str(key.get()).unwrap_or_default()),
            start: offset(key.unwrap_or(value)),
            value: offset(value)..offset(value) + value.get().len(),
            children: OnceLock::new(),
        }
    }
}

impl<'a> Visitor<'a> for Children<'a> {
    type Value = Vec<Node>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object or an array")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut members: A) -> Result<Vec<Node>, A::Error> {
        let mut nodes = Vec::new();
        while let Some((key, value)) = members.next_entry()? {
            nodes.push(self.node(Some(key), value));
        }
        Ok(nodes)
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut elements: A) -> Result<Vec<Node>, A::Error> {
        let mut nodes = Vec::new();
        while let Some(value) = elements.next_element()? {
            nodes.push(self.node(None, value));
        }
        Ok(nodes)
    }
}
