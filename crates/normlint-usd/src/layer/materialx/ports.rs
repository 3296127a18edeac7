//! The value of an input, with its file prefix, tokens and color space.

use rustc_hash::FxHashMap;

use super::specs::Specs;
use super::{Address, types};
use crate::layer::{ListEdit, PropertySpec};
use crate::{LayerError, Path, Value};

/// The working color space of a document that names none.
const WORKING_SPACE: &str = "lin_rec709";

/// What each `[token]` in a file name stands for, in one node or graph.
#[derive(Default)]
pub(super) struct Tokens<'a> {
    own: FxHashMap<&'a str, &'a str>,
    outer: Option<&'a Tokens<'a>>,
}

impl<'a> Tokens<'a> {
    fn get(&self, name: &str) -> Option<&'a str> {
        self.own.get(name).copied().or_else(|| self.outer?.get(name))
    }
}

impl PropertySpec {
    pub(super) fn connected(mut self, target: Path) -> Self {
        self.targets.set(ListEdit::Explicit, vec![target]);
        self
    }
}

impl<'a> Specs<'a> {
    /// The tokens of `holders`, the first of which is the strongest, over those of `outer`.
    pub(super) fn tokens<'t>(
        &mut self,
        holders: &[Address],
        outer: Option<&'t Tokens<'t>>,
    ) -> Result<Tokens<'t>, LayerError>
    where
        'a: 't,
    {
        let (catalog, mut own) = (self.catalog, FxHashMap::default());
        for (_, child) in holders.iter().flat_map(|&holder| catalog.ports(holder)) {
            self.budget.spend::<Address>(1)?;
            if matches!(child.tag.as_str(), "token" | "bindtoken") {
                let passed = child.get("interfacename").and_then(|name| outer?.get(name));
                own.entry(child.name()).or_insert(passed.or(child.get("value")).unwrap_or_default());
            }
        }
        Ok(Tokens { own, outer })
    }

    /// An input or output as an attribute named `name`, with its value and without its connection.
    pub(super) fn port(
        &mut self,
        at: Address,
        name: &str,
        tokens: &Tokens,
    ) -> Result<PropertySpec, LayerError> {
        let element = self.catalog.element(at);
        let mut port = self.attribute(at, name, types::usd_type(element.type_name()));
        if let Some(text) = element.attribute("value").map(|value| &value.value) {
            self.budget.spend::<u8>(text.len())?;
            port.default = match types::parse(element.type_name(), text) {
                Some(Value::Asset(name)) if !name.is_empty() => Some(self.file_name(at, &name, tokens)?),
                other => other,
            };
        }
        if element.type_name() == "filename" {
            let working = self.catalog[Address::ROOT].get("colorspace").unwrap_or(WORKING_SPACE);
            let space =
                self.catalog.inherited(at, "colorspace").filter(|space| ![working, ""].contains(space));
            port.metadata.extend(space.map(|space| ("colorSpace".into(), Value::String(space.into()))));
        }
        Ok(port)
    }

    fn file_name(&mut self, at: Address, written: &str, tokens: &Tokens) -> Result<Value, LayerError> {
        let mut parts = vec![self.catalog.inherited(at, "fileprefix").unwrap_or_default()];
        let mut pieces = written.split('[');
        parts.extend(pieces.next());
        for piece in pieces {
            let known = piece.split_once(']').and_then(|(name, rest)| Some([tokens.get(name)?, rest]));
            parts.extend(known.unwrap_or(["[", piece]));
        }
        self.budget.spend::<u8>(parts.iter().map(|part| part.len()).sum())?;
        Ok(Value::Asset(parts.concat().into()))
    }
}
