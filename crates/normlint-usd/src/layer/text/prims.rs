//! The layer's structure: its header, prims and variants.

use nom::Parser;
use nom::bytes::complete::tag;
use nom::character::complete::{char, digit1, space1};
use nom::combinator::{opt, recognize};
use unicode_ident::is_xid_continue;

use super::error::{Parsed, excerpt, expect, expected, invalid};
use super::lexical::{blanks, equals, identifier, is_identifier, joined_name, spaces, statement_end};
use super::list::list_items;
use super::metadata::quoted_name;
use super::reader::Reader;
use crate::layer::{ListEdit, SpecId, Specifier};

/// What an open `{` holds.
#[derive(Clone, Copy)]
enum Scope {
    Prim(SpecId),
    Variant(SpecId),
    VariantSet(SpecId, usize),
}

fn header(input: &str) -> Parsed<'_, ()> {
    let (rest, _) = tag("#usda")(input)
        .map_err(|_: nom::Err<()>| invalid(input, "the first line must be `#usda 1.0`"))?;
    let version = (space1, recognize((digit1, char('.'), digit1)));
    let (_, (_, version)) = expect("a version, as in `#usda 1.0`", version)(rest)?;
    if !version.starts_with("1.") {
        return Err(invalid(spaces(rest), format!("usda version {} is not supported", excerpt(version))));
    }
    Ok((spaces(input), ()))
}

fn is_variant_name(name: &str) -> bool {
    let is_allowed = |letter| is_xid_continue(letter) || matches!(letter, '|' | '-');
    name.strip_prefix('.').unwrap_or(name).chars().all(is_allowed)
}

impl<'a> Reader<'a> {
    /// Reads the whole text. Open braces are kept in a list, so that nesting takes no stack.
    pub(super) fn layer(&mut self) -> Parsed<'a, ()> {
        let mut input = blanks(header(self.text)?.0);
        if input.starts_with('(') {
            (input, self.tree.spec(SpecId::ROOT).metadata) = self.metadata(input, None)?;
        }
        let mut scopes = Vec::new();
        loop {
            input = blanks(input);
            if let Some(rest) = input.strip_prefix('}')
                && let Some(closed) = scopes.pop()
            {
                let offset = self.offset(input);
                if let (Some(outline), Scope::Prim(prim) | Scope::Variant(prim)) =
                    (&mut self.outline, &closed)
                {
                    outline.closings.push((*prim, offset));
                }
                input = spaces(rest);
                let is_ended = input.starts_with(['\r', '\n']) || input.is_empty();
                if !is_ended && !matches!(closed, Scope::Variant(_)) {
                    return Err(expected(input, "a new line after `}`"));
                }
                continue;
            }
            let opened;
            (input, opened) = match scopes.last() {
                None if input.is_empty() => return Ok((input, ())),
                Some(_) if input.is_empty() => return Err(expected(input, "`}`")),
                None => self.statement(input, SpecId::ROOT)?,
                Some(&(Scope::Prim(prim) | Scope::Variant(prim))) => self.statement(input, prim)?,
                Some(&Scope::VariantSet(prim, set)) => self.variant(input, prim, set)?,
            };
            scopes.extend(opened);
        }
    }

    /// Reads one statement, or up to the `{` of one that has a body.
    fn statement(&mut self, input: &'a str, parent: SpecId) -> Parsed<'a, Option<Scope>> {
        let at_root = parent == SpecId::ROOT;
        let (rest, word) = identifier(input).unwrap_or((input, ""));
        let reordered = if word == "reorder" { identifier(spaces(rest)).ok() } else { None };
        let rest = match (word, reordered) {
            ("def", _) => return self.prim(input, rest, parent, Specifier::Def),
            ("over", _) => return self.prim(input, rest, parent, Specifier::Over),
            ("class", _) => return self.prim(input, rest, parent, Specifier::Class),
            (_, Some((rest, list))) if list == if at_root { "rootPrims" } else { "nameChildren" } => {
                let (rest, order) = list_items(equals(rest)?.0, ListEdit::Reorder, quoted_name)?;
                self.tree.spec(parent).child_order = order;
                if at_root {
                    return Ok((rest, None));
                }
                rest
            }
            _ if at_root => return Err(expected(input, "`def`, `over` or `class`")),
            (_, Some((rest, "properties"))) => list_items(equals(rest)?.0, ListEdit::Reorder, quoted_name)?.0,
            ("variantSet", _) => return self.variant_set(spaces(rest), parent),
            _ => self.property(input, parent)?.0,
        };
        Ok((statement_end(rest)?.0, None))
    }

    fn prim(
        &mut self,
        start: &'a str,
        input: &'a str,
        parent: SpecId,
        specifier: Specifier,
    ) -> Parsed<'a, Option<Scope>> {
        let (rest, type_name) = opt(joined_name('.')).parse(spaces(input))?;
        let input = spaces(rest);
        let (rest, name) = quoted_name(input)?;
        if !is_identifier(&name) {
            let rule = "a name holds letters, digits and `_`, and does not start with a digit";
            return Err(invalid(input, format!("\"{}\" cannot name a prim: {rule}", excerpt(&name))));
        }
        let added =
            self.tree.add_prim(parent, name.clone(), &mut self.budget).map_err(|why| invalid(start, why))?;
        let prim = added.ok_or_else(|| invalid(input, format!("duplicate prim \"{}\"", excerpt(&name))))?;
        let span = self.span(start, rest);
        let spec = self.tree.spec(prim);
        spec.specifier = specifier;
        spec.span = span;
        self.tree.set_type(prim, type_name.unwrap_or("").into());
        Ok((self.open_body(rest, prim)?.0, Some(Scope::Prim(prim))))
    }

    fn variant_set(&mut self, input: &'a str, prim: SpecId) -> Parsed<'a, Option<Scope>> {
        let (rest, name) = quoted_name(input)?;
        if name.is_empty() || !is_variant_name(&name) {
            return Err(invalid(input, format!("\"{}\" cannot name a variant set", excerpt(&name))));
        }
        let (rest, _) = expect("`{`", char('{'))(blanks(equals(rest)?.0))?;
        Ok((rest, Some(Scope::VariantSet(prim, self.tree.variant_set(prim, name)))))
    }

    fn variant(&mut self, input: &'a str, prim: SpecId, set: usize) -> Parsed<'a, Option<Scope>> {
        let (rest, name) = quoted_name(input)?;
        if !is_variant_name(&name) {
            return Err(invalid(input, format!("\"{}\" cannot name a variant", excerpt(&name))));
        }
        let variant =
            self.tree.variant(prim, set, name, &mut self.budget).map_err(|why| invalid(input, why))?;
        self.tree.spec(variant).span = self.span(input, rest);
        Ok((self.open_body(rest, variant)?.0, Some(Scope::Variant(variant))))
    }

    /// The metadata of a prim or variant, if it has any, and the `{` after it.
    fn open_body(&mut self, input: &'a str, prim: SpecId) -> Parsed<'a, ()> {
        let mut input = blanks(input);
        if input.starts_with('(') {
            let (rest, fields) = self.metadata(input, Some(prim))?;
            self.tree.spec(prim).metadata.extend(fields);
            input = blanks(rest);
        }
        let offset = self.offset(input);
        if let Some(outline) = &mut self.outline {
            outline.bodies.push((prim, offset));
        }
        Ok((expect("`{`", char('{'))(input)?.0, ()))
    }
}
