//! The values of variable expressions.

use crate::Value;

/// A value in the expression language.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Datum {
    None,
    Bool(bool),
    Int(i64),
    Text(String),
    List(Vec<Datum>),
}

impl Datum {
    /// About the bytes that a copy takes.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Text(text) => 1 + text.len(),
            Self::List(items) => 1 + items.iter().map(Self::size).sum::<usize>(),
            _ => 1,
        }
    }
}

impl From<&Value> for Datum {
    fn from(value: &Value) -> Self {
        match value {
            Value::Bool(flag) => Self::Bool(*flag),
            Value::Int(number) => i64::try_from(*number).map_or(Self::None, Self::Int),
            Value::String(text) => Self::Text(text.to_string()),
            Value::List(items) => Self::List(items.iter().map(Self::from).collect()),
            _ => Self::None,
        }
    }
}
