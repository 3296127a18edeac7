//! Turns value representations into values.

use rustc_hash::FxHashMap;

use super::cursor::{Cursor, overrun};
use super::paths::PathNode;
use super::rep::{self, Rep, kind};
use super::{CrateFile, damaged};
use crate::layer::budget::Budget;
use crate::layer::list_op::surviving;
use crate::layer::value::Stored;
use crate::layer::value_type::Components;
use crate::layer::{ListEdit, Reference, text};
use crate::limits::VALUE_DEPTH;
use crate::{LayerError, Lazy, Path, Token, Value};

/// The bit of a list op's first byte that marks it explicit, even if it has no items.
const IS_EXPLICIT: u8 = 1;
/// The bit that announces each of a list op's lists, in the order that they are stored.
const LIST_BITS: [(u8, ListEdit); 6] = [
    (1 << 1, ListEdit::Explicit),
    (1 << 2, ListEdit::Add),
    (1 << 5, ListEdit::Prepend),
    (1 << 6, ListEdit::Append),
    (1 << 3, ListEdit::Delete),
    (1 << 4, ListEdit::Reorder),
];
/// The minor version from which a payload has a time offset and scale.
const TIMED_PAYLOADS: u8 = 8;

pub(super) type Edits<T> = Vec<(ListEdit, Vec<T>)>;

pub(super) struct Decoder<'a> {
    pub(super) file: &'a CrateFile,
    pub(super) budget: Budget,
    paths: FxHashMap<u32, Path>,
}

/// Reads one item of a list.
pub(super) trait Item<'a, T>: Fn(&mut Decoder<'a>, &mut Cursor<'a>) -> Result<T, LayerError> {}
impl<'a, T, F: Fn(&mut Decoder<'a>, &mut Cursor<'a>) -> Result<T, LayerError>> Item<'a, T> for F {}

impl<'a> Decoder<'a> {
    pub(super) fn new(file: &'a CrateFile, budget: Budget) -> Self {
        Self { file, budget, paths: FxHashMap::default() }
    }

    /// A default or a time sample, whose numeric arrays stay in the file.
    pub(super) fn attribute_value(&mut self, rep: Rep) -> Result<Value, LayerError> {
        match rep.kind() {
            kind if rep.is_array() && !rep.is_array_edit() && rep::numeric(kind).is_some() => {
                Ok(Value::Array(Lazy(Stored::Binary(rep.0))))
            }
            kind::UNREGISTERED_VALUE => Ok(Value::Opaque),
            _ => self.value(rep, 0),
        }
    }

    /// Any value, built in full.
    pub(super) fn value(&mut self, rep: Rep, depth: usize) -> Result<Value, LayerError> {
        if depth > VALUE_DEPTH {
            return Err(LayerError::Unreadable(format!(
                "values are nested past the limit of {VALUE_DEPTH} levels"
            )));
        }
        if rep.is_array_edit() {
            return Ok(Value::Opaque);
        }
        if rep.is_array() {
            return self.array(rep);
        }
        if let Some((scalar, shape)) = rep::numeric(rep.kind()) {
            self.budget.spend::<f64>(shape.width())?;
            return self.file.numeric_value(rep, scalar, shape);
        }
        let list = |items: Vec<Value>| Value::List(items.into());
        let token = |decoder: &mut Self, input: &mut Cursor<'a>| decoder.token(input).map(Value::String);
        let string = |decoder: &mut Self, input: &mut Cursor<'a>| decoder.string(input).map(Value::String);
        let path = |decoder: &mut Self, input: &mut Cursor<'a>| {
            Ok(decoder.path(input)?.map_or(Value::Opaque, Value::Path))
        };
        Ok(match rep.kind() {
            kind::VALUE_BLOCK => Value::Blocked,
            kind::TOKEN => Value::String(self.file.token(self.index(rep)?)?.clone()),
            kind::STRING | kind::PATH_EXPRESSION => {
                Value::String(self.file.string(self.index(rep)?)?.clone())
            }
            kind::ASSET_PATH if rep.is_inlined() => Value::Asset(self.file.token(self.index(rep)?)?.clone()),
            kind::ASSET_PATH => Value::Asset(self.file.string(self.index(rep)?)?.clone()),
            kind::PERMISSION => {
                Value::String(if self.index(rep)? == 0 { "public" } else { "private" }.into())
            }
            kind::DICTIONARY if rep.is_inlined() => Value::Dictionary(Box::default()),
            kind::DICTIONARY => self.dictionary(&mut self.file.cursor(rep)?, depth)?,
            kind::TOKEN_VECTOR => list(self.vector(rep, token)?),
            kind::STRING_VECTOR => list(self.vector(rep, string)?),
            kind::PATH_VECTOR => list(self.vector(rep, path)?),
            kind::DOUBLE_VECTOR => list(self.vector(rep, |_, input| input.f64().map(Value::Float))?),
            kind::TOKEN_LIST_OP => Value::List(surviving(self.list_op(rep, token)?)),
            kind::STRING_LIST_OP => Value::List(surviving(self.list_op(rep, string)?)),
            kind::PATH_LIST_OP => Value::List(surviving(self.list_op(rep, path)?)),
            kind::INT64_LIST_OP => {
                let id = |_: &mut Self, input: &mut Cursor<'a>| Ok(Value::Int((input.u64()? as i64).into()));
                Value::List(surviving(self.list_op(rep, id)?))
            }
            kind::VALUE => self.nested(&mut self.file.cursor(rep)?, depth)?,
            // A field that the writer did not know is stored as its usda text.
            kind::UNREGISTERED_VALUE => match self.nested(&mut self.file.cursor(rep)?, depth)? {
                Value::String(source) => {
                    self.budget.spend::<Value>(source.len())?;
                    text::unregistered(&source).unwrap_or(Value::String(source))
                }
                other => other,
            },
            _ => Value::Opaque,
        })
    }

    /// The table index or enumerator that a value consists of.
    pub(super) fn index(&self, rep: Rep) -> Result<u32, LayerError> {
        if rep.is_inlined() { Ok(rep.payload() as u32) } else { self.file.cursor(rep)?.u32() }
    }

    fn array(&mut self, rep: Rep) -> Result<Value, LayerError> {
        if let Some((scalar, shape)) = rep::numeric(rep.kind()) {
            let numbers = self.file.numeric_array(rep, &mut self.budget)?;
            self.budget.spend::<Value>(numbers.values.len())?;
            let element = |numbers: &[f64]| match shape {
                Components::Single => scalar.value(numbers[0]),
                _ => Value::Tuple(numbers.into()),
            };
            return Ok(Value::List(numbers.values.chunks(numbers.width).map(element).collect()));
        }
        let item: fn(&mut Self, &mut Cursor<'a>) -> _ = match rep.kind() {
            kind::TOKEN => |decoder, input| decoder.token(input).map(Value::String),
            kind::STRING | kind::PATH_EXPRESSION => |decoder, input| decoder.string(input).map(Value::String),
            kind::ASSET_PATH => |decoder, input| decoder.string(input).map(Value::Asset),
            _ => return Ok(Value::Opaque),
        };
        let (count, mut input) = self.file.array(rep)?;
        if count > input.remaining() / size_of::<u32>() {
            return Err(overrun());
        }
        Ok(Value::List(self.items(&mut input, count, &item)?.into()))
    }

    fn items<T>(
        &mut self,
        input: &mut Cursor<'a>,
        count: usize,
        item: &impl Item<'a, T>,
    ) -> Result<Vec<T>, LayerError> {
        self.budget.spend::<T>(count)?;
        let mut items = Vec::with_capacity(count);
        for _ in 0..count {
            items.push(item(self, input)?);
        }
        Ok(items)
    }

    /// Items behind their count. The smallest item is an index.
    fn counted<T>(&mut self, input: &mut Cursor<'a>, item: &impl Item<'a, T>) -> Result<Vec<T>, LayerError> {
        let count = input.count(size_of::<u32>())?;
        self.items(input, count, item)
    }

    pub(super) fn vector<T>(
        &mut self,
        rep: Rep,
        item: impl Fn(&mut Self, &mut Cursor<'a>) -> Result<T, LayerError>,
    ) -> Result<Vec<T>, LayerError> {
        self.counted(&mut self.file.cursor(rep)?, &item)
    }

    pub(super) fn list_op<T>(&mut self, rep: Rep, item: impl Item<'a, T>) -> Result<Edits<T>, LayerError> {
        let mut input = self.file.cursor(rep)?;
        let [header] = input.array()?;
        let mut edits = Vec::new();
        for (bit, edit) in LIST_BITS {
            if header & bit != 0 {
                edits.push((edit, self.counted(&mut input, &item)?));
            }
        }
        if header & IS_EXPLICIT != 0 && edits.is_empty() {
            edits.push((ListEdit::Explicit, Vec::new()));
        }
        Ok(edits)
    }

    /// A value inside another: an offset that leads past its data to its representation.
    fn nested(&mut self, input: &mut Cursor<'a>, depth: usize) -> Result<Value, LayerError> {
        input.jump()?;
        self.value(Rep(input.u64()?), depth + 1)
    }

    fn dictionary(&mut self, input: &mut Cursor<'a>, depth: usize) -> Result<Value, LayerError> {
        let entry = |decoder: &mut Self, input: &mut Cursor<'a>| {
            Ok((decoder.string(input)?, decoder.nested(input, depth)?))
        };
        Ok(Value::Dictionary(self.counted(input, &entry)?.into()))
    }

    pub(super) fn token(&mut self, input: &mut Cursor<'a>) -> Result<Token, LayerError> {
        self.file.token(input.u32()?).cloned()
    }

    pub(super) fn string(&mut self, input: &mut Cursor<'a>) -> Result<Token, LayerError> {
        self.file.string(input.u32()?).cloned()
    }

    /// A path without its variant selections, or `None` for the empty path.
    pub(super) fn path(&mut self, input: &mut Cursor<'a>) -> Result<Option<Path>, LayerError> {
        let index = input.u32()?;
        if let Some(path) = self.paths.get(&index) {
            return Ok(Some(path.clone()));
        }
        let tables = &self.file.tables;
        let mut node = *tables
            .paths
            .get(index as usize)
            .ok_or_else(|| damaged("a value names a path that is not there"))?;
        if node == PathNode::Empty {
            return Ok(None);
        }
        let mut parts = smallvec::SmallVec::<[&str; 32]>::new();
        while let PathNode::Step { parent, token, is_property } = node {
            let name = tables.tokens[token as usize].as_str();
            self.budget.spend::<u8>(size_of::<&str>() + name.len())?;
            match name.as_bytes().first() {
                _ if is_property => parts.extend([name, "."]),
                Some(b'{') => {}
                Some(b'[' | b'.') => parts.push(name),
                _ => parts.extend([name, "/"]),
            }
            node = tables.paths[parent as usize];
        }
        if parts.last() != Some(&"/") {
            parts.push("/");
        }
        parts.reverse();
        let path = Path::new(&parts.concat());
        self.paths.insert(index, path.clone());
        Ok(Some(path))
    }

    pub(super) fn reference(&mut self, input: &mut Cursor<'a>) -> Result<Reference, LayerError> {
        let reference = self.arc(input, true)?;
        // Its custom data is read only to find the next item.
        self.dictionary(input, 0)?;
        Ok(reference)
    }

    pub(super) fn payload(&mut self, input: &mut Cursor<'a>) -> Result<Reference, LayerError> {
        self.arc(input, self.file.minor_version >= TIMED_PAYLOADS)
    }

    fn arc(&mut self, input: &mut Cursor<'a>, is_timed: bool) -> Result<Reference, LayerError> {
        let (asset, prim) = (self.string(input)?, self.path(input)?);
        let timing = if is_timed { Some([input.f64()?, input.f64()?]) } else { None };
        Ok(Reference { asset, prim, timing: timing.filter(|&timing| timing != [0.0, 1.0]), span: None })
    }
}
