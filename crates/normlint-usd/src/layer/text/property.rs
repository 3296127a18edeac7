//! Statements about attributes and relationships.

use std::ops::Range;

use nom::Parser;
use nom::character::complete::char;
use nom::combinator::{opt, peek};

use super::error::{Parsed, Stop, excerpt, expect, expected, invalid};
use super::lexical::{after, blanks, equals, identifier, joined_name, spaces};
use super::list::list_edit;
use super::outline::{Part, Statement};
use super::path::Naming;
use super::reader::Reader;
use super::{skip, values};
use crate::Token;
use crate::layer::value_type::ValueType;
use crate::layer::{ListEdit, PropertySpec, SpecId};

/// A prim's first properties are found by comparing names, which is quicker than hashing; the rest are indexed.
const UNINDEXED_PROPERTIES: usize = 24;

/// A statement up to the end of the property's name.
struct Head<'a> {
    start: &'a str,
    prim: SpecId,
    edit: ListEdit,
    is_uniform: bool,
    /// Empty for a relationship.
    type_name: Token,
    qualifiers_start: usize,
    type_span: Range<usize>,
    name: &'a str,
}

impl<'a> Reader<'a> {
    pub(super) fn property(&mut self, input: &'a str, prim: SpecId) -> Parsed<'a, ()> {
        let (rest, head) = self.head(input, prim)?;
        let index = self.declare(&head)?;
        let (mut rest, part) = if head.type_name.is_empty() {
            self.relationship(rest, &head, index)?
        } else {
            self.attribute(rest, &head, index)?
        };
        let span = self.span(input, rest);
        let property = self.property_spec(prim, index);
        match part {
            Part::Default(_) => property.span = span,
            Part::Samples(_) if property.default.is_none() => property.span = span,
            _ => property.span = property.span.take().or(span),
        }
        let mut metadata = None;
        if matches!(part, Part::Declaration(_) | Part::Default(_) | Part::Targets)
            && after(rest, '(').is_some()
        {
            metadata = Some(self.offset(spaces(rest)));
            let fields;
            (rest, fields) = self.metadata(spaces(rest), None)?;
            self.property_spec(prim, index).metadata.extend(fields);
        }
        let span = self.offset(input)..self.offset(rest);
        if let Some(outline) = &mut self.outline {
            outline.statements.push(Statement {
                metadata,
                prim,
                name: head.name.into(),
                span,
                qualifiers_start: head.qualifiers_start,
                type_span: head.type_span,
                part,
            });
        }
        Ok((rest, ()))
    }

    fn head(&self, start: &'a str, prim: SpecId) -> Parsed<'a, Head<'a>> {
        let mut words = Words::at(start);
        let edit = words.take(list_edit);
        let qualifiers_start = self.offset(words.input);
        words.take(|word| (word == "custom").then_some(()));
        let is_uniform = words.take(|word| match word {
            "uniform" | "config" => Some(true),
            "varying" => Some(false),
            _ => None,
        });
        let Words { input, next: word } = words;
        let what =
            if input.len() == start.len() { "a property, a prim or `}`" } else { "a type name or `rel`" };
        let (rest, type_name) = match word {
            "" => return Err(expected(input, what)),
            "rel" => (&input[word.len()..], Token::default()),
            _ => values::type_name(input)?,
        };
        let (edit, is_uniform) = (edit.unwrap_or(ListEdit::Explicit), is_uniform.unwrap_or(false));
        let type_span = self.offset(input)..self.offset(rest);
        let (rest, name) = expect("a property's name", joined_name(':'))(spaces(rest))?;
        Ok((rest, Head { start, prim, edit, is_uniform, type_name, qualifiers_start, type_span, name }))
    }

    /// The index of the property that a statement names, which is added if it is new.
    fn declare(&mut self, head: &Head<'a>) -> Result<usize, nom::Err<Stop>> {
        let properties = &mut self.tree.spec(head.prim).properties;
        let index =
            match properties.iter().take(UNINDEXED_PROPERTIES).position(|known| known.name == head.name) {
                Some(index) => index,
                None if properties.len() < UNINDEXED_PROPERTIES => properties.len(),
                None => *self.property_index.entry((head.prim, head.name)).or_insert(properties.len()),
            };
        let Some(known) = properties.get(index) else {
            let (name, type_name) = (head.name.into(), head.type_name.clone());
            properties.push(PropertySpec { name, type_name, ..PropertySpec::default() });
            self.uniform.extend(head.is_uniform.then_some((head.prim, index)));
            return Ok(index);
        };
        let was_uniform = self.uniform.contains(&(head.prim, index));
        // OpenUSD lets `rel` follow an attribute of the same name, though not the reverse.
        if head.type_name.is_empty() || (&known.type_name, was_uniform) == (&head.type_name, head.is_uniform)
        {
            return Ok(index);
        }
        let qualifier = if was_uniform { "uniform " } else { "" };
        let earlier = excerpt(if known.is_relationship() { "rel" } else { &known.type_name });
        Err(invalid(
            head.start,
            format!("`{}` is already declared as `{qualifier}{earlier}`", excerpt(head.name)),
        ))
    }

    fn property_spec(&mut self, prim: SpecId, index: usize) -> &mut PropertySpec {
        &mut self.tree.spec(prim).properties[index]
    }

    fn attribute(&mut self, input: &'a str, head: &Head<'a>, index: usize) -> Parsed<'a, Part> {
        const SUFFIXES: &str = "`connect`, `timeSamples` or `spline`";
        let of = ValueType::named(&head.type_name);
        let length = self.text.len();
        let dotted = after(input, '.').map(spaces);
        let (rest, suffix) = match dotted {
            Some(suffix) => expect(SUFFIXES, identifier)(suffix)?,
            None => (input, ""),
        };
        if head.edit != ListEdit::Explicit && suffix != "connect" {
            return Err(invalid(head.start, "of an attribute, only `.connect` can be list-edited"));
        }
        match suffix {
            "" if after(rest, '=').is_none() => Ok((rest, Part::Declaration(self.offset(rest)))),
            "" | "default" => {
                let (start, ()) = equals(rest)?;
                let (rest, value) = values::attribute_value(start, of, length)?;
                self.property_spec(head.prim, index).default = Some(value);
                Ok((rest, Part::Default(self.offset(start)..self.offset(rest))))
            }
            "connect" => Ok((self.targets(rest, head, index)?.0, Part::Other)),
            "timeSamples" => {
                let (start, is_empty) = opening_brace(rest)?;
                let (rest, samples) = values::lazy(start, of, length)?;
                self.property_spec(head.prim, index).time_samples = (!is_empty).then_some(samples);
                Ok((rest, Part::Samples(samples)))
            }
            "spline" => {
                let (start, _) = opening_brace(rest)?;
                self.property_spec(head.prim, index).has_spline = true;
                Ok((skip::bracketed(start)?.0, Part::Other))
            }
            "mapper" => Ok((self.mapper(rest)?.0, Part::Other)),
            _ => Err(expected(dotted.unwrap_or(input), SUFFIXES)),
        }
    }

    /// The long-retired `[</target>] = Name (fields) {parameters}`, which has no effect.
    fn mapper(&mut self, input: &'a str) -> Parsed<'a, ()> {
        let (start, _) = expect("`[`", peek(char('[')))(spaces(input))?;
        let (rest, ()) = equals(skip::bracketed(start)?.0)?;
        let (mut rest, _) = expect("a mapper's name", identifier)(rest)?;
        if after(rest, '(').is_some() {
            (rest, _) = self.metadata(spaces(rest), None)?;
        }
        if after(rest, '{').is_some() { skip::bracketed(spaces(rest)) } else { Ok((rest, ())) }
    }

    fn relationship(&mut self, input: &'a str, head: &Head<'a>, index: usize) -> Parsed<'a, Part> {
        let next = spaces(input);
        // Relationships once had defaults, time samples and fields for each target. None has any effect.
        let rest = match next.as_bytes().first() {
            Some(b'=') => return Ok((self.targets(input, head, index)?.0, Part::Targets)),
            Some(b'[') => skip::bracketed(next)?.0,
            Some(b'.') => match opt(identifier).parse(spaces(&next[1..]))? {
                (rest, Some("default")) => values::untyped(equals(rest)?.0, 0)?.0,
                (rest, Some("timeSamples")) => skip::bracketed(opening_brace(rest)?.0)?.0,
                _ => return Err(expected(next, "`=`")),
            },
            _ => return Ok((input, Part::Targets)),
        };
        Ok((rest, Part::Other))
    }

    fn targets(&mut self, input: &'a str, head: &Head<'a>, index: usize) -> Parsed<'a, ()> {
        let (input, ()) = equals(input)?;
        let (rest, paths) = self.paths(input, head.edit, head.prim, Naming::PrimOrProperty)?;
        let span = self.span(head.start, rest);
        let property = self.property_spec(head.prim, index);
        property.targets.set(head.edit, paths);
        property.targets_span = span;
        Ok((rest, ()))
    }
}

/// The optional words before a type, each scanned once.
struct Words<'a> {
    input: &'a str,
    /// The word that `input` starts with; empty if there is none.
    next: &'a str,
}

impl<'a> Words<'a> {
    fn at(input: &'a str) -> Self {
        Self { input, next: identifier(input).map_or("", |(_, word)| word) }
    }

    /// Reads the next word and the spaces after it, if `meaning` knows the word.
    fn take<T>(&mut self, meaning: impl Fn(&str) -> Option<T>) -> Option<T> {
        let found = meaning(self.next)?;
        *self = Self::at(spaces(&self.input[self.next.len()..]));
        Some(found)
    }
}

/// Reads `=` and stops at the `{` after it. Says whether the braces are empty.
fn opening_brace(input: &str) -> Parsed<'_, bool> {
    let (start, ()) = equals(input)?;
    let (inside, _) = expect("`{`", char('{'))(start)?;
    Ok((start, blanks(inside).starts_with('}')))
}
