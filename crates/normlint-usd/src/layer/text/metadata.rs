//! The parenthesised fields of layers, prims and properties, composition arcs among them.

use nom::Parser;
use nom::character::complete::char;
use nom::combinator::opt;

use super::error::{Parsed, expect, expected, invalid};
use super::lexical::{
    CURLY, ROUND, SQUARE, after, asset, blanks, block, equals, identifier, path_text, sequence, spaces,
    string,
};
use super::list::{list_edit, list_items};
use super::path::{Naming, scene_path};
use super::reader::Reader;
use super::values;
use crate::layer::list_op::surviving;
use crate::layer::value_type::ValueType;
use crate::layer::{Arcs, ListEdit, Reference, SpecId};
use crate::{Path, Token, Value};

pub(super) type Fields = Vec<(Token, Value)>;

pub(super) fn quoted_name(input: &str) -> Parsed<'_, Token> {
    expect("a name in quotes", string.map(Token::from))(input)
}

/// The type of a field that OpenUSD itself registers, where the value's looks would not tell it.
fn registered_type(field: &str) -> Option<&'static str> {
    match field {
        "active" | "hidden" | "instanceable" | "noLoadHint" | "hasOwnedSubLayers" => Some("bool"),
        "metersPerUnit" | "kilogramsPerUnit" | "startTimeCode" | "endTimeCode" | "startFrame"
        | "endFrame" | "timeCodesPerSecond" | "framesPerSecond" => Some("double"),
        "kind" | "defaultPrim" | "doc" => Some("string"),
        _ => None,
    }
}

/// `(offset = 1; scale = 2)`, if it comes next and changes anything. References may add `customData`.
fn timing(input: &str) -> Parsed<'_, Option<[f64; 2]>> {
    const IDENTITY: [f64; 2] = [0.0, 1.0];
    if after(input, '(').is_none() {
        return Ok((input, None));
    }
    let mut timing = IDENTITY;
    let (rest, ()) = block(spaces(input), ROUND, |input| {
        let (rest, target) = match identifier(input) {
            Ok((rest, "offset")) => (rest, &mut timing[0]),
            Ok((rest, "scale")) => (rest, &mut timing[1]),
            Ok((rest, "customData")) => return Ok((values::dictionary(equals(rest)?.0, 0)?.0, ())),
            _ => return Err(expected(input, "`offset`, `scale`, `customData` or `)`")),
        };
        values::double(equals(rest)?.0).map(|(rest, number)| (rest, *target = number))
    })?;
    Ok((rest, (timing != IDENTITY).then_some(timing)))
}

fn sublayer(input: &str) -> Parsed<'_, Value> {
    let (rest, path) = expect("an asset path in `@`", asset)(input)?;
    Ok((timing(rest)?.0, Value::Asset(path.into())))
}

/// `{key: value, ...}`, of which only the number of pairs is kept.
fn pairs<'a, T>(input: &'a str, what: &'static str, item: fn(&'a str) -> Parsed<'a, T>) -> Parsed<'a, usize> {
    super::lexical::each(input, CURLY, |input| {
        let (rest, _) = expect(what, item)(input)?;
        let (rest, _) = expect("`:`", char(':'))(spaces(rest))?;
        Ok((expect(what, item)(blanks(rest))?.0, ()))
    })
}

/// A field that is not an arc. `None` is a field that says nothing.
fn untyped_field<'a>(input: &'a str, name: &str) -> Parsed<'a, Option<Value>> {
    let (rest, value) = match name {
        "subLayers" => {
            sequence(input, SQUARE, sublayer).map(|(rest, all)| (rest, Value::List(all.into())))?
        }
        "relocates" => {
            let (rest, count) = pairs(input, "a path in `<` and `>`", path_text)?;
            return Ok((rest, (count > 0).then_some(Value::Opaque)));
        }
        "prefixSubstitutions" | "suffixSubstitutions" => (pairs(input, "a string", string)?.0, Value::Opaque),
        "symmetryFunction" => {
            opt(identifier).map(|word| Value::String(word.unwrap_or("").into())).parse(input)?
        }
        _ => match registered_type(name) {
            Some(type_name) => values::typed(input, ValueType::named(type_name))?,
            None => values::untyped(input, 0)?,
        },
    };
    Ok((rest, Some(value)))
}

impl<'a> Reader<'a> {
    /// A block of metadata. Arcs are recorded on `prim`, if that is what the block belongs to.
    pub(super) fn metadata(&mut self, input: &'a str, prim: Option<SpecId>) -> Parsed<'a, Fields> {
        let mut fields = Fields::new();
        let mut list_edits: Vec<(&str, ListEdit, Vec<Value>)> = Vec::new();
        let (rest, ()) = block(input, ROUND, |input| {
            if let (rest, Some(comment)) = opt(string).parse(input)? {
                fields.push(("comment".into(), Value::String(comment.into())));
                return Ok((rest, ()));
            }
            let (rest, word) = expect("a field's name or `)`", identifier)(input)?;
            let (rest, edit, name) = match (list_edit(word), identifier(spaces(rest))) {
                (Some(edit), Ok((rest, name))) => (rest, edit, name),
                _ => (rest, ListEdit::Explicit, word),
            };
            let (input, ()) = equals(rest)?;
            if let Some(prim) = prim
                && let (rest, true) = self.arc(input, prim, edit, name)?
            {
                return Ok((rest, ()));
            }
            if edit != ListEdit::Explicit || matches!(name, "apiSchemas" | "clipSets") {
                let (rest, items) = list_items(input, ListEdit::Explicit, |input| values::untyped(input, 1))?;
                list_edits.push((name, edit, items));
                return Ok((rest, ()));
            }
            let (rest, value) = untyped_field(input, name)?;
            let span = self.offset(input)..self.offset(rest);
            if let Some(outline) = self.outline.as_mut().filter(|_| name == "colorSpace") {
                outline.color_spaces.push(span);
            }
            fields.extend(value.map(|value| (name.into(), value)));
            Ok((rest, ()))
        })?;
        list_edits.sort_by_key(|(name, ..)| *name);
        for edits in list_edits.chunk_by_mut(|a, b| a.0 == b.0) {
            let name = edits[0].0.into();
            let edits = edits.iter_mut().map(|(_, edit, items)| (*edit, std::mem::take(items)));
            fields.push((name, Value::List(surviving(edits.collect()))));
        }
        Ok((rest, fields))
    }

    /// Reads the value of a field if it is an arc or a variant selection, and says whether it was.
    fn arc(&mut self, input: &'a str, prim: SpecId, edit: ListEdit, name: &str) -> Parsed<'a, bool> {
        let rest = match name {
            "references" | "payload" => {
                let (rest, items) = list_items(input, edit, |input| self.reference(input))?;
                let arcs = self.arcs(prim);
                if name == "payload" { &mut arcs.payloads } else { &mut arcs.references }.set(edit, items);
                rest
            }
            "inherits" | "specializes" => {
                let (rest, items) = self.paths(input, edit, prim, Naming::Prim)?;
                let arcs = self.arcs(prim);
                if name == "inherits" { &mut arcs.inherits } else { &mut arcs.specializes }.set(edit, items);
                rest
            }
            "variantSets" => {
                let (rest, items) = list_items(input, edit, quoted_name)?;
                self.arcs(prim).variant_set_names.set(edit, items);
                rest
            }
            "variants" => {
                let (rest, selections) = variant_selections(input)?;
                self.arcs(prim).variant_selections.extend(selections);
                rest
            }
            _ => return Ok((input, false)),
        };
        Ok((rest, true))
    }

    fn arcs(&mut self, prim: SpecId) -> &mut Arcs {
        self.tree.spec(prim).arcs.get_or_insert_default()
    }

    fn reference(&self, input: &'a str) -> Parsed<'a, Reference> {
        let (rest, file) = opt(asset).parse(input)?;
        let path = spaces(rest);
        let (rest, prim) = match path.as_bytes() {
            _ if file.as_deref() == Some("") => {
                return Err(invalid(input, "the asset path is empty; leave it out to refer to this layer"));
            }
            [b'<', b'>', ..] => (&path["<>".len()..], None),
            [b'<', b'/', ..] => {
                scene_path(path, &Path::default(), Naming::Prim).map(|(rest, p)| (rest, Some(p)))?
            }
            [b'<', ..] => {
                return Err(invalid(path, "the path of a reference or payload must start with `/`"));
            }
            _ if file.is_some() => (rest, None),
            _ => return Err(expected(input, "an asset path in `@` or a path in `<` and `>`")),
        };
        let span = self.span(input, rest);
        let (rest, timing) = timing(rest)?;
        Ok((rest, Reference { asset: file.unwrap_or_default().into(), prim, timing, span }))
    }
}

fn variant_selections(input: &str) -> Parsed<'_, Vec<(Token, Token)>> {
    let (rest, Value::Dictionary(entries)) = values::dictionary(input, 0)? else {
        return Err(expected(input, "`{`"));
    };
    let selections = entries.into_iter().map(|(set, variant)| match variant {
        Value::String(variant) => Ok((set, variant)),
        _ => Err(invalid(input, "each variant selection must be a `string`")),
    });
    Ok((rest, selections.collect::<Result<_, _>>()?))
}
