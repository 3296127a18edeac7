//! Values, read as their declared type or, where there is none, by their looks.

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::char;
use nom::combinator::map_opt;

use super::error::{Parsed, excerpt, expect, expected, invalid};
use super::lexical::{
    CURLY, ROUND, SQUARE, after, asset, blanks, block, each, equals, identifier, number, path_text, sequence,
    spaces, string,
};
use super::skip;
use crate::layer::value::Stored;
use crate::layer::value_type::{Components, Element, Scalar, ValueType, current_name};
use crate::limits::VALUE_DEPTH;
use crate::{Lazy, Numbers, Path, Token, Value};

/// A type's name in today's spelling, with `[]` for an array.
pub(super) fn type_name(input: &str) -> Parsed<'_, Token> {
    let (rest, name) = identifier(input)?;
    let name = current_name(name);
    let Some(rest) = after(rest, '[') else { return Ok((rest, name.into())) };
    let (rest, _) = expect("`]`", char(']'))(spaces(rest))?;
    Ok((rest, smol_str::format_smolstr!("{name}[]")))
}

/// A default or a time sample. `length` is that of the whole text, of which `input` is the end.
pub(super) fn attribute_value(input: &str, of: ValueType, length: usize) -> Parsed<'_, Value> {
    match identifier(input) {
        Ok((rest, "None")) => return Ok((rest, Value::Blocked)),
        Ok((rest, "AnimationBlock")) => return Ok((rest, Value::Opaque)),
        Ok((rest, "edit")) if of.is_array && after(rest, '[').is_some() => {
            return Ok((skip::bracketed(spaces(rest))?.0, Value::Opaque));
        }
        _ => {}
    }
    // OpenUSD takes a path for a value of any type. It is no connection, and gives no value of that type.
    if input.starts_with('<') {
        return expect("a path", untyped_atom)(input);
    }
    if of.is_array && matches!(of.element, Element::Numeric(..)) && input.starts_with('[') {
        return lazy(input, of, length).map(|(rest, array)| (rest, Value::Array(array)));
    }
    typed(input, of)
}

/// Skips a bracketed value and notes where it lies.
pub(super) fn lazy(input: &str, of: ValueType, length: usize) -> Parsed<'_, Lazy> {
    let (rest, ()) = skip::bracketed(input)?;
    Ok((rest, Lazy(Stored::Text { start: length - input.len(), end: length - rest.len(), of })))
}

/// A value of a known type, arrays included, built at once.
pub(super) fn typed(input: &str, of: ValueType) -> Parsed<'_, Value> {
    if of.element == Element::Unknown {
        return untyped(input, 0).map(|(rest, _)| (rest, Value::Opaque));
    }
    if of.is_array {
        let (rest, items) = sequence(input, SQUARE, |input| element(input, of.element))?;
        return Ok((rest, Value::List(items.into())));
    }
    element(input, of.element)
}

fn element(input: &str, of: Element) -> Parsed<'_, Value> {
    match of {
        Element::Text => expect("a string in quotes", string.map(|text| Value::String(text.into())))(input),
        Element::Asset => {
            expect("an asset path in `@`", alt((asset, string)).map(|path| Value::Asset(path.into())))(input)
        }
        Element::Numeric(scalar, Components::Single) => scalar_value(input, scalar),
        Element::Numeric(scalar, shape) => {
            let mut numbers = Vec::with_capacity(shape.width());
            let (rest, ()) = components(input, scalar, shape, &mut numbers)?;
            Ok((rest, Value::Tuple(numbers.into())))
        }
        Element::Valueless | Element::Unknown => {
            Err(expected(input, "`None`, since this type holds no value"))
        }
    }
}

fn truth(word: &str) -> Option<bool> {
    let is_any = |words: [&str; 3]| words.iter().any(|known| word.eq_ignore_ascii_case(known));
    is_any(["true", "yes", "1"]).then_some(true).or(is_any(["false", "no", "0"]).then_some(false))
}

fn real(input: &str) -> Parsed<'_, f64> {
    map_opt(number, |text| text.parse().ok()).parse(input)
}

pub(super) fn double(input: &str) -> Parsed<'_, f64> {
    let quoted = map_opt(string, |text| text.parse().ok().filter(|number: &f64| !number.is_finite()));
    expect("a number", alt((real, quoted)))(input)
}

fn scalar_value(input: &str, scalar: Scalar) -> Parsed<'_, Value> {
    if scalar == Scalar::Bool {
        let spellings = (
            real.map(|number| number != 0.0),
            map_opt(identifier, truth),
            map_opt(string, |text| truth(&text)),
        );
        return expect("`true` or `false`", alt(spellings).map(Value::Bool))(input);
    }
    let Some(range) = scalar.range() else {
        return double.map(|number| Value::Float(scalar.round(number))).parse(input);
    };
    let (rest, text) = expect("a whole number", number)(input)?;
    let truncated =
        || text.parse().ok().filter(|number: &f64| number.is_finite()).map(|number| number as i128);
    match text.parse().ok().or_else(truncated) {
        Some(whole) if range.contains(&whole) => Ok((rest, Value::Int(whole))),
        _ => Err(invalid(input, format!("{} is out of range for its type", excerpt(text)))),
    }
}

/// Appends the numbers of one element.
fn components<'a>(
    input: &'a str,
    scalar: Scalar,
    shape: Components,
    numbers: &mut Vec<f64>,
) -> Parsed<'a, ()> {
    let (wanted, part, parts) = match shape {
        Components::Single if matches!(scalar, Scalar::Half | Scalar::Float | Scalar::Double) => {
            return double(input).map(|(rest, number)| (rest, numbers.push(scalar.round(number))));
        }
        Components::Single => {
            let (rest, value) = scalar_value(input, scalar)?;
            numbers.extend(value.as_f64().or(value.as_bool().map(f64::from)));
            return Ok((rest, ()));
        }
        Components::Matrix(rows) => (rows.into(), Components::Vector(rows), "rows"),
        Components::Vector(_) | Components::Quaternion => (shape.width(), Components::Single, "numbers"),
    };
    match each(input, ROUND, |input| components(input, scalar, part, numbers))? {
        (rest, count) if count == wanted => Ok((rest, ())),
        (_, count) => Err(invalid(input, format!("expected {wanted} {parts} for this type, found {count}"))),
    }
}

/// The contents of a numeric array.
pub(super) fn numbers(input: &str, scalar: Scalar, shape: Components) -> Parsed<'_, Numbers> {
    let mut values = Vec::new();
    let (rest, _) = each(input, SQUARE, |input| {
        // OpenUSD flattens an array of arrays.
        if input.starts_with('[') {
            return each(input, SQUARE, |input| components(input, scalar, shape, &mut values))
                .map(|(rest, _)| (rest, ()));
        }
        components(input, scalar, shape, &mut values)
    })?;
    Ok((rest, Numbers { width: shape.width(), values }))
}

/// One time sample as written.
pub(crate) struct Sample {
    pub(crate) time: f64,
    pub(crate) value: Value,
    pub(crate) value_span: std::ops::Range<usize>,
}

/// A block of time samples, in the order written.
pub(super) fn samples(input: &str, of: ValueType, length: usize) -> Parsed<'_, Vec<Sample>> {
    sequence(input, CURLY, |input| {
        let (rest, time) = expect("a time", real)(input)?;
        let start = blanks(expect("`:`", char(':'))(spaces(rest))?.0);
        let (rest, value) = attribute_value(start, of, length)?;
        Ok((rest, Sample { time, value, value_span: length - start.len()..length - rest.len() }))
    })
}

fn deeper(input: &str, depth: usize) -> Result<usize, nom::Err<super::error::Stop>> {
    if depth == VALUE_DEPTH {
        return Err(invalid(input, format!("values are nested past the limit of {VALUE_DEPTH} levels")));
    }
    Ok(depth + 1)
}

/// The value of a field whose type only a plugin knows.
pub(super) fn untyped(input: &str, depth: usize) -> Parsed<'_, Value> {
    match input.as_bytes().first() {
        Some(b'{') => dictionary(input, depth),
        Some(b'[') => {
            let depth = deeper(input, depth)?;
            let (rest, items) = sequence(input, SQUARE, |input| untyped(input, depth))?;
            Ok((rest, Value::List(items.into())))
        }
        Some(b'(') => {
            let depth = deeper(input, depth)?;
            let (rest, items) = sequence(input, ROUND, |input| untyped(input, depth))?;
            let numbers: Option<Box<[f64]>> = items.iter().map(Value::as_f64).collect();
            Ok((rest, numbers.map_or_else(|| Value::List(items.into()), Value::Tuple)))
        }
        _ => expect("a value", untyped_atom)(input),
    }
}

fn untyped_atom(input: &str) -> Parsed<'_, Value> {
    alt((
        string.map(|text| Value::String(text.into())),
        asset.map(|path| Value::Asset(path.into())),
        path_text
            .map(|path| if path.starts_with('/') { Value::Path(Path::new(path)) } else { Value::Opaque }),
        map_opt(number, |text| text.parse().map(Value::Int).or_else(|_| text.parse().map(Value::Float)).ok()),
        identifier.map(|word| match word {
            "None" => Value::Blocked,
            "true" | "True" => Value::Bool(true),
            "false" | "False" => Value::Bool(false),
            _ => Value::String(word.into()),
        }),
    ))
    .parse(input)
}

pub(super) fn dictionary(input: &str, depth: usize) -> Parsed<'_, Value> {
    let depth = deeper(input, depth)?;
    let mut entries = Vec::new();
    let (rest, ()) = block(input, CURLY, |input| {
        let (rest, name) = expect("a type name or `}`", type_name)(input)?;
        let key = alt((string.map(Token::from), identifier.map(Token::from)));
        let (rest, key) = expect("a key", key)(spaces(rest))?;
        let (rest, ()) = equals(rest)?;
        let (rest, value) = if name == "dictionary" {
            dictionary(rest, depth)?
        } else {
            typed(rest, ValueType::named(&name))?
        };
        entries.push((key, value));
        Ok((rest, ()))
    })?;
    Ok((rest, Value::Dictionary(entries.into())))
}
