//! A crate file being amended. Its value bytes stay where they are, so every value that is not replaced survives,
//! whatever its type. New values and new tables follow them.

use rustc_hash::FxHashMap;

use super::CrateFile;
use super::compression::{compress, write_indices};
use super::cursor::put;
use super::paths::{self, PathNode};
use super::rep::{Rep, kind};
use super::tables::{
    CONTENTS_POINTER, END_OF_SET, Field, SECTION_ENTRY_BYTES, Section, SpecRow, Tables, spec_type,
};
use crate::{LayerError, Token};

/// The signature, the version, the offset of the table of contents and 64 reserved bytes.
const HEADER_BYTES: usize = 88;
/// What values and sections are aligned to.
const WORD: usize = 8;

pub(crate) struct Draft<'a> {
    file: &'a CrateFile,
    original: &'a [u8],
    bytes: Vec<u8>,
    pub(super) tables: Tables,
    /// Token 0 is left out: a property's path holds its name's index negated, so that cannot be zero.
    tokens: FxHashMap<Token, u32>,
    /// Paths that have no spec, such as the ends of connections: by parent, name, and whether it is a property's.
    bare_paths: FxHashMap<(u32, Token, bool), u32>,
}

impl CrateFile {
    /// The header and every value. If the tables are not all at the end, that takes the whole file.
    fn value_bytes(&self) -> Result<&[u8], LayerError> {
        let whole = self.bytes.whole()?;
        let contents = self.tables.contents.clone();
        let mut parts: Vec<_> =
            self.tables.sections.iter().map(|section| section.range.clone()).chain([contents]).collect();
        parts.sort_by_key(|part| part.start);
        let next_starts = parts.iter().skip(1).map(|part| part.start).chain([self.bytes.len()]);
        let is_packed = parts.iter().zip(next_starts).all(|(part, next)| next < part.end + WORD);
        Ok(if is_packed && parts[0].start >= HEADER_BYTES { &whole[..parts[0].start] } else { whole })
    }

    /// Whether this file holds every value of `original` at the same offset.
    pub(crate) fn keeps_values_of(&self, original: &Self) -> Result<bool, LayerError> {
        let values = original.value_bytes()?;
        Ok(self.bytes.whole()?.get(HEADER_BYTES..values.len()) == values.get(HEADER_BYTES..)
            && self.tables.token_bytes.starts_with(&original.tables.token_bytes)
            && self.tables.strings.starts_with(&original.tables.strings)
            && self.tables.paths.starts_with(&original.tables.paths))
    }
}

impl<'a> Draft<'a> {
    pub(crate) fn of(file: &'a CrateFile) -> Result<Self, LayerError> {
        let tokens = file.tables.tokens.iter().cloned().zip(0..).skip(1).collect();
        Ok(Self {
            file,
            original: file.bytes.whole()?,
            bytes: file.value_bytes()?.to_vec(),
            tables: file.tables.clone(),
            tokens,
            bare_paths: bare_paths(&file.tables),
        })
    }

    pub(crate) fn token(&mut self, text: &str) -> u32 {
        *self.tokens.entry(text.into()).or_insert_with_key(|token| {
            self.tables.token_bytes.extend(text.bytes().chain([0]));
            self.tables.tokens.push(token.clone());
            self.tables.tokens.len() as u32 - 1
        })
    }

    pub(crate) fn string(&mut self, text: &str) -> u32 {
        let token = self.token(text);
        self.tables.strings.push(token);
        self.tables.strings.len() as u32 - 1
    }

    /// Stores a value's bytes.
    pub(crate) fn append(&mut self, kind: u8, value: &[u8]) -> Rep {
        self.bytes.resize(self.bytes.len().next_multiple_of(WORD), 0);
        let rep = Rep::at(kind, self.bytes.len());
        self.bytes.extend(value);
        rep
    }

    /// Adds names to the end of a spec's list of children or properties, which this draft has not changed yet.
    pub(crate) fn extend_list(&mut self, row: usize, field: &str, added: &[u32]) -> Result<(), LayerError> {
        let listed = self.field(row, field).map(|list| self.file.token_indices(list)).transpose()?;
        let mut names = listed.unwrap_or_default();
        names.retain(|name| !added.contains(name));
        names.extend(added);
        let list = self.append_tokens(&names);
        self.set_fields(row, &[(field, list)]);
        Ok(())
    }

    pub(super) fn append_tokens(&mut self, tokens: &[u32]) -> Rep {
        let mut value = Vec::new();
        put(&mut value, tokens.len());
        value.extend(tokens.iter().flat_map(|token| token.to_le_bytes()));
        self.append(kind::TOKEN_VECTOR, &value)
    }

    pub(crate) fn append_samples(&mut self, times: Rep, values: &[Rep]) -> Rep {
        // Each half starts with an offset that leads past the data of its values, of which there is none here.
        let words = [WORD as u64, times.0, WORD as u64, values.len() as u64];
        let words = words.into_iter().chain(values.iter().map(|value| value.0));
        self.append(kind::TIME_SAMPLES, &words.flat_map(u64::to_le_bytes).collect::<Vec<_>>())
    }

    /// Adds an attribute's spec to the prim at a row, and gives its own row. It has no fields.
    pub(crate) fn add_attribute(&mut self, prim: usize, name: &str) -> usize {
        self.add_spec(prim, name, spec_type::ATTRIBUTE)
    }

    /// The same for a prim.
    pub(crate) fn add_prim(&mut self, parent: usize, name: &str) -> usize {
        self.add_spec(parent, name, spec_type::PRIM)
    }

    fn add_spec(&mut self, owner: usize, name: &str, spec_type: u32) -> usize {
        let (parent, token) = (self.tables.specs[owner].path, self.token(name));
        let is_property = spec_type != spec_type::PRIM;
        let tables = &mut self.tables;
        let path = self.bare_paths.remove(&(parent, name.into(), is_property)).unwrap_or_else(|| {
            tables.paths.push(PathNode::Step { parent, token, is_property });
            tables.paths.len() as u32 - 1
        });
        // The last entry of the table ends a set, so a set that starts there is empty.
        tables.specs.push(SpecRow { path, field_set: tables.field_sets.len() as u32 - 1, spec_type });
        tables.specs.len() - 1
    }

    pub(crate) fn field(&self, row: usize, name: &str) -> Option<Rep> {
        let fields = self.tables.fields_of(self.tables.specs[row]);
        fields.filter(|(known, _)| *known == name).last().map(|(_, value)| value)
    }

    /// Gives a spec a field set of its own, since others may share the one that it has.
    pub(crate) fn set_fields(&mut self, row: usize, fields: &[(&str, Rep)]) {
        let mut set: Vec<u32> = self.tables.field_set(self.tables.specs[row]).collect();
        for &(name, value) in fields {
            let field = Field { name: self.token(name), value };
            let tables = &mut self.tables;
            set.retain(|&old| tables.tokens[tables.fields[old as usize].name as usize] != name);
            set.push(tables.fields.len() as u32);
            tables.fields.push(field);
        }
        self.tables.specs[row].field_set = self.tables.field_sets.len() as u32;
        self.tables.field_sets.extend(set.into_iter().chain([END_OF_SET]));
    }

    pub(crate) fn finish(self) -> Vec<u8> {
        let Self { original, mut bytes, tables, .. } = self;
        let mut contents = Vec::with_capacity(WORD + tables.sections.len() * SECTION_ENTRY_BYTES);
        put(&mut contents, tables.sections.len());
        for section in &tables.sections {
            let start = bytes.len();
            if !write_table(&tables, section, &mut bytes) {
                bytes.extend(&original[section.range.clone()]);
            }
            contents.extend(section.padded_name);
            put(&mut contents, start);
            put(&mut contents, bytes.len() - start);
        }
        let offset = bytes.len() as u64;
        bytes[CONTENTS_POINTER].copy_from_slice(&offset.to_le_bytes());
        bytes.extend(contents);
        bytes
    }
}

fn bare_paths(tables: &Tables) -> FxHashMap<(u32, Token, bool), u32> {
    let mut nodes = tables.paths.clone();
    tables.specs.iter().for_each(|spec| nodes[spec.path as usize] = PathNode::Empty);
    let steps = nodes.into_iter().zip(0..).filter_map(|(node, index)| match node {
        PathNode::Step { parent, token, is_property } => {
            Some(((parent, tables.tokens[token as usize].clone(), is_property), index))
        }
        _ => None,
    });
    steps.collect()
}

/// Writes a section if it is one of the six tables, and says whether it was.
fn write_table(tables: &Tables, section: &Section, out: &mut Vec<u8>) -> bool {
    match section.name() {
        b"TOKENS" => {
            put(out, tables.tokens.len());
            put(out, tables.token_bytes.len());
            compress(out, &tables.token_bytes);
        }
        b"STRINGS" => {
            put(out, tables.strings.len());
            out.extend(tables.strings.iter().flat_map(|token| token.to_le_bytes()));
        }
        b"FIELDS" => {
            put(out, tables.fields.len());
            write_indices(out, tables.fields.iter().map(|field| field.name));
            compress(
                out,
                &tables.fields.iter().flat_map(|field| field.value.0.to_le_bytes()).collect::<Vec<_>>(),
            );
        }
        b"FIELDSETS" => {
            put(out, tables.field_sets.len());
            write_indices(out, tables.field_sets.iter().copied());
        }
        b"PATHS" => paths::write(out, &tables.paths),
        b"SPECS" => {
            put(out, tables.specs.len());
            write_indices(out, tables.specs.iter().map(|spec| spec.path));
            write_indices(out, tables.specs.iter().map(|spec| spec.field_set));
            write_indices(out, tables.specs.iter().map(|spec| spec.spec_type));
        }
        _ => return false,
    }
    true
}
