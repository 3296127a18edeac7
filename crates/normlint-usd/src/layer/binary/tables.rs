//! The structural sections of a crate file. Values lie elsewhere in the file, and are found through these.

use std::ops::Range;

use super::compression::{decompress, read_indices};
use super::cursor::Cursor;
use super::damaged;
use super::pages::Pages;
use super::paths::{self, PathNode};
use super::rep::Rep;
use crate::layer::budget::Budget;
use crate::{LayerError, Token};

/// Where the header holds the offset of the table of contents.
pub(super) const CONTENTS_POINTER: Range<usize> = 16..24;
/// A name, an offset and a size.
pub(super) const SECTION_ENTRY_BYTES: usize = 32;
/// Ends each field set.
pub(crate) const END_OF_SET: u32 = u32::MAX;

/// The format's numbers for the kinds of spec that are read or added.
pub(crate) mod spec_type {
    pub(crate) const ATTRIBUTE: u32 = 1;
    pub(crate) const PRIM: u32 = 6;
    pub(crate) const RELATIONSHIP: u32 = 8;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) name: u32,
    pub(crate) value: Rep,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SpecRow {
    pub(crate) path: u32,
    /// Where its fields start in `field_sets`. Specs with equal fields share a set.
    pub(crate) field_set: u32,
    pub(crate) spec_type: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Section {
    pub(super) padded_name: [u8; 16],
    pub(super) range: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Tables {
    /// Where the table of contents lies.
    pub(super) contents: Range<usize>,
    pub(super) sections: Vec<Section>,
    /// The tokens as stored, each ending in a zero byte. They need not be UTF-8.
    pub(crate) token_bytes: Vec<u8>,
    pub(crate) tokens: Vec<Token>,
    /// The token of each string.
    pub(crate) strings: Vec<u32>,
    pub(crate) fields: Vec<Field>,
    /// Runs of indices into `fields`, each ending in `END_OF_SET`.
    pub(crate) field_sets: Vec<u32>,
    pub(crate) paths: Vec<PathNode>,
    pub(crate) specs: Vec<SpecRow>,
}

impl Section {
    pub(super) fn name(&self) -> &[u8] {
        self.padded_name.split(|&byte| byte == 0).next().unwrap_or_default()
    }
}

impl Tables {
    pub(super) fn read(file: &Pages, budget: &mut Budget) -> Result<Self, LayerError> {
        let (contents, sections) = read_contents(file)?;
        let section = |name: &str| {
            let found = sections.iter().find(|section| section.name() == name.as_bytes());
            let found = found.ok_or_else(|| damaged(format_args!("it has no {name} section")))?;
            Ok::<_, LayerError>(Cursor::within(file, found.range.clone()))
        };
        let (token_bytes, tokens) = read_tokens(section("TOKENS")?, budget)?;
        let mut input = section("STRINGS")?;
        let strings = (0..input.count(size_of::<u32>())?).map(|_| input.u32()).collect::<Result<_, _>>()?;
        let fields = read_fields(section("FIELDS")?, budget)?;
        let mut input = section("FIELDSETS")?;
        let count = input.claim()?;
        let field_sets = read_indices(&mut input, count, budget)?;
        let paths = paths::read(section("PATHS")?, tokens.len(), budget)?;
        let specs = read_specs(section("SPECS")?, budget)?;
        let tables =
            Self { contents, sections, token_bytes, tokens, strings, fields, field_sets, paths, specs };
        if tables.is_consistent() { Ok(tables) } else { Err(damaged("an index points outside its table")) }
    }

    /// Whether every index from one table into another is in range, so that they can be used unchecked.
    fn is_consistent(&self) -> bool {
        let within = |index: u32, length: usize| (index as usize) < length;
        self.strings.iter().all(|&token| within(token, self.tokens.len()))
            && self.fields.iter().all(|field| within(field.name, self.tokens.len()))
            && self.field_sets.iter().all(|&field| field == END_OF_SET || within(field, self.fields.len()))
            && self.field_sets.last().is_none_or(|&last| last == END_OF_SET)
            && self.specs.iter().all(|spec| {
                within(spec.path, self.paths.len()) && within(spec.field_set, self.field_sets.len())
            })
    }

    /// The indices of a spec's fields.
    pub(crate) fn field_set(&self, spec: SpecRow) -> impl Iterator<Item = u32> {
        self.field_sets[spec.field_set as usize..].iter().copied().take_while(|&field| field != END_OF_SET)
    }

    /// The name and value of each of a spec's fields.
    pub(crate) fn fields_of(&self, spec: SpecRow) -> impl Iterator<Item = (&Token, Rep)> {
        let fields = self.field_set(spec).map(|field| self.fields[field as usize]);
        fields.map(|field| (&self.tokens[field.name as usize], field.value))
    }
}

fn read_contents(file: &Pages) -> Result<(Range<usize>, Vec<Section>), LayerError> {
    let cut_short =
        |_| LayerError::Unreadable("the binary layer is cut short: its table of contents is missing".into());
    let offset = Cursor::at(file, CONTENTS_POINTER.start as u64).and_then(|mut input| input.u64());
    let mut input = offset.and_then(|offset| Cursor::at(file, offset)).map_err(cut_short)?;
    let start = input.position();
    let count = input.count(SECTION_ENTRY_BYTES).map_err(cut_short)?;
    let read_section = |_| {
        let padded_name = input.array()?;
        let mut data = Cursor::at(file, input.u64()?)?;
        Ok(Section { padded_name, range: data.skip(input.claim()?)? })
    };
    let sections: Vec<Section> = (0..count).map(read_section).collect::<Result<_, LayerError>>()?;
    // An edit copies each section, so together they may not claim more than the file.
    if sections.iter().map(|section| section.range.len()).fold(0, usize::saturating_add) > file.len() {
        return Err(damaged("its sections overlap"));
    }
    Ok((start..input.position(), sections))
}

fn read_tokens(mut input: Cursor, budget: &mut Budget) -> Result<(Vec<u8>, Vec<Token>), LayerError> {
    let (count, size) = (input.claim()?, input.claim()?);
    let bytes = decompress(&input.sized()?, size, budget)?;
    if memchr::memchr_iter(0, &bytes).count() != count || bytes.last().is_some_and(|&last| last != 0) {
        return Err(damaged("it does not hold as many tokens as it says"));
    }
    budget.spend::<Token>(count)?;
    budget.spend::<u8>(bytes.len())?;
    let mut tokens = Vec::with_capacity(count);
    let text = std::str::from_utf8(&bytes).map_or_else(|_| String::from_utf8_lossy(&bytes), Into::into);
    tokens.extend(text.split_terminator('\0').map(Token::from));
    Ok((bytes, tokens))
}

fn read_fields(mut input: Cursor, budget: &mut Budget) -> Result<Vec<Field>, LayerError> {
    let count = input.claim()?;
    let names = read_indices(&mut input, count, budget)?;
    let compressed = input.sized()?;
    let values =
        if count == 0 { Vec::new() } else { decompress(&compressed, count * size_of::<Rep>(), budget)? };
    let values = values.as_chunks().0;
    if values.len() != count {
        return Err(damaged("it does not hold as many fields as it says"));
    }
    budget.spend::<Field>(count)?;
    Ok(names
        .iter()
        .zip(values)
        .map(|(&name, &value)| Field { name, value: Rep(u64::from_le_bytes(value)) })
        .collect())
}

fn read_specs(mut input: Cursor, budget: &mut Budget) -> Result<Vec<SpecRow>, LayerError> {
    let count = input.claim()?;
    let paths = read_indices(&mut input, count, budget)?;
    let field_sets = read_indices(&mut input, count, budget)?;
    let types = read_indices(&mut input, count, budget)?;
    budget.spend::<SpecRow>(count)?;
    Ok((0..count)
        .map(|i| SpecRow { path: paths[i], field_set: field_sets[i], spec_type: types[i] })
        .collect())
}
