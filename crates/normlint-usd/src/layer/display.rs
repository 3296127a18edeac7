//! Values as usda text.

use std::fmt::{self, Display, Formatter, Write};

use super::Value;
use super::text::is_identifier;

/// Numbers whose size is outside this range are written with an exponent, as in OpenUSD.
const POSITIONAL: std::ops::Range<f64> = 1e-6..1e15;

/// The shortest text that reads back as the same number.
pub(crate) struct Number {
    pub(crate) value: f64,
    /// Whether it may be read back as a `float`, so that 0.1 need not be spelled 0.10000000149011612.
    pub(crate) is_single: bool,
}

impl Display for Number {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        fn digits<T: Display + fmt::LowerExp>(number: T, size: f64) -> String {
            if POSITIONAL.contains(&size) { number.to_string() } else { format!("{number:e}") }
        }
        // Most are small and whole. This also writes -0 as 0.
        if f64::from(self.value as i16) == self.value {
            return write!(f, "{}", self.value as i16);
        }
        if self.value.is_nan() {
            return f.write_str("nan");
        }
        let double = digits(self.value, self.value.abs());
        let single = digits(self.value as f32, self.value.abs());
        let is_exact = self.is_single && f64::from(self.value as f32) == self.value;
        f.write_str(if is_exact && single.len() < double.len() { &single } else { &double })
    }
}

/// The value as usda writes it, on one line.
///
/// A value does not know its type, so a number that a `float` holds exactly is written as that `float`. An array
/// that has not been read is `[...]`, and a value that is not interpreted is `...`.
impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Blocked => f.write_str("None"),
            Self::Bool(flag) => write!(f, "{flag}"),
            Self::Int(number) => write!(f, "{number}"),
            Self::Float(number) => Number { value: *number, is_single: true }.fmt(f),
            Self::String(text) => write!(f, "\"{}\"", Escaped(text, &['"', '\\'])),
            Self::Asset(path) if path.contains('@') => {
                write!(f, "@@@{}@@@", Escaped(&path.replace("@@@", "\\@@@"), &[]))
            }
            Self::Asset(path) => write!(f, "@{}@", Escaped(path, &[])),
            Self::Path(path) => write!(f, "<{}>", Escaped(path.as_str(), &[])),
            Self::Tuple(numbers) => match matrix_rows(numbers) {
                Some(rows) => {
                    joined(f, ["(", ", ", ")"], numbers.chunks(rows).map(|row| Self::Tuple(row.into())))
                }
                None => joined(f, ["(", ", ", ")"], numbers.iter().copied().map(Self::Float)),
            },
            Self::List(items) => joined(f, ["[", ", ", "]"], items.iter()),
            Self::Array(_) => f.write_str("[...]"),
            Self::Dictionary(entries) => {
                let entries = entries.iter().map(|(key, value)| match is_identifier(key) {
                    true => format!("{} {key} = {value}", likely_type(value)),
                    false => format!("{} {} = {value}", likely_type(value), Self::String(key.clone())),
                });
                joined(f, ["{", "; ", "}"], entries)
            }
            Self::Opaque => f.write_str("..."),
        }
    }
}

/// Text with its control characters escaped, and a backslash before some others.
struct Escaped<'a>(&'a str, &'a [char]);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '\n' => f.write_str("\\n"),
            '\r' => f.write_str("\\r"),
            '\t' => f.write_str("\\t"),
            _ if self.1.contains(&letter) => write!(f, "\\{letter}"),
            _ if letter.is_control() => {
                letter.encode_utf8(&mut [0; 4]).bytes().try_for_each(|byte| write!(f, "\\x{byte:02x}"))
            }
            _ => f.write_char(letter),
        })
    }
}

pub(crate) fn joined(
    f: &mut impl Write,
    [open, separator, close]: [&str; 3],
    items: impl Iterator<Item = impl Display>,
) -> fmt::Result {
    f.write_str(open)?;
    for (i, item) in items.enumerate() {
        write!(f, "{}{item}", if i == 0 { "" } else { separator })?;
    }
    f.write_str(close)
}

/// Four numbers are taken for a vector, which is far commoner than `matrix2d`.
fn matrix_rows(numbers: &[f64]) -> Option<usize> {
    [3, 4].into_iter().find(|rows| rows * rows == numbers.len())
}

/// A type that can hold the value, since each entry of a dictionary must name one.
fn likely_type(value: &Value) -> String {
    match value {
        Value::Bool(_) => "bool".into(),
        Value::Int(number) if i32::try_from(*number).is_ok() => "int".into(),
        Value::Int(number) => if *number < 0 { "int64" } else { "uint64" }.into(),
        Value::Float(_) => "double".into(),
        Value::String(_) => "string".into(),
        Value::Asset(_) => "asset".into(),
        Value::Tuple(numbers) => match matrix_rows(numbers) {
            Some(rows) => format!("matrix{rows}d"),
            None => format!("double{}", numbers.len()),
        },
        Value::List(items) => items.first().map_or("string".into(), likely_type) + "[]",
        Value::Dictionary(_) => "dictionary".into(),
        Value::Blocked | Value::Path(_) | Value::Array(_) | Value::Opaque => "opaque".into(),
    }
}
