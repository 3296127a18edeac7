//! The values that opinions hold.

use super::value_type::ValueType;
use crate::{Path, Token};

/// An attribute's or a metadata field's value.
///
/// Values are kept by shape, not by exact USD type; the type is the property's `type_name`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `None` in usda: hides every weaker opinion.
    Blocked,
    /// A `bool`.
    Bool(bool),
    /// Any integer type, `uint64` included.
    Int(i128),
    /// A `half`, `float`, `double` or `timecode`.
    Float(f64),
    /// A `string`, `token` or `pathExpression`.
    String(Token),
    /// An asset path as authored, without its `@` quotes.
    Asset(Token),
    /// A scene path.
    Path(Path),
    /// A vector, a quaternion (real part first) or a matrix (row after row).
    Tuple(Box<[f64]>),
    /// An array of strings, tokens, asset paths or paths, or any array in metadata.
    List(Box<[Value]>),
    /// A numeric array that has not been read; see [`Layer::numbers`](super::Layer::numbers).
    Array(Lazy),
    /// A dictionary, in the order authored.
    Dictionary(Box<[(Token, Value)]>),
    /// A type that is stored but not interpreted, such as a spline.
    Opaque,
}

/// Where a value that was skipped lies in its layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lazy(pub(crate) Stored);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stored {
    /// Byte offsets of the bracketed text, and the type declared for it.
    Text { start: usize, end: usize, of: ValueType },
    /// The crate file's 64-bit value representation.
    Binary(u64),
    /// An array of a glTF primitive.
    Gltf { mesh: u32, primitive: u32, array: super::gltf::Array },
}

/// The contents of a numeric array, with its tuples laid end to end.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Numbers {
    /// Components in each element: 1 for `int[]`, 3 for `point3f[]`.
    pub width: usize,
    /// `width` numbers for each element.
    pub values: Vec<f64>,
}

impl Value {
    /// The text of a string or token.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }

    /// An asset path as authored.
    pub fn as_asset(&self) -> Option<&Token> {
        match self {
            Self::Asset(path) => Some(path),
            _ => None,
        }
    }

    /// The number in an integer or floating-point scalar.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Float(number) => Some(number),
            Self::Int(number) => Some(number as f64),
            _ => None,
        }
    }

    /// A boolean, which usda may also spell 0 or 1.
    pub fn as_bool(&self) -> Option<bool> {
        match *self {
            Self::Bool(flag) => Some(flag),
            Self::Int(number) => Some(number != 0),
            _ => None,
        }
    }

    /// The components of a tuple of exactly `N` numbers.
    pub fn as_tuple<const N: usize>(&self) -> Option<[f64; N]> {
        match self {
            Self::Tuple(numbers) => numbers[..].try_into().ok(),
            _ => None,
        }
    }
}
