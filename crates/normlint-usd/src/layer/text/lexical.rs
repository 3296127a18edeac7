//! The grammar's smallest parts: blanks, names, numbers, quoted text and separators.
//!
//! Each parser starts at its first character. Line ends matter in usda, so callers skip blanks themselves.

use std::borrow::Cow;

use memchr::{memchr2, memchr3, memmem};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till};
use nom::character::complete::{anychar, char, one_of};
use nom::combinator::{not, recognize, verify};
use nom::error::{ErrorKind, ParseError};
use nom::multi::many0_count;
use nom::sequence::{delimited, terminated};
use unicode_ident::{is_xid_continue, is_xid_start};

use super::error::{Parsed, Stop, expect, expected, invalid};

fn no_match(input: &str) -> nom::Err<Stop> {
    nom::Err::Error(Stop::from_error_kind(input, ErrorKind::Tag))
}

/// Skips spaces and comments, up to the end of the line.
#[inline(always)]
pub(crate) fn spaces(input: &str) -> &str {
    let is_blank = |byte: u8| matches!(byte, b' ' | b'\t' | b'\r' | b'#' | b'/');
    // Nearly always there is one space or none.
    match *input.as_bytes() {
        [first, ..] if !is_blank(first) => input,
        [b' ', second, ..] if !is_blank(second) => &input[1..],
        _ => any_spaces(input),
    }
}

fn any_spaces(mut input: &str) -> &str {
    const INDENT: &str = "    ";
    while let Some(rest) = input.strip_prefix(INDENT) {
        input = rest;
    }
    loop {
        let bytes = input.as_bytes();
        let length = match bytes {
            [b' ' | b'\t', ..] => bytes.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count(),
            [b'\r', b'\n', ..] => return input,
            [b'\r', ..] => 1,
            [b'#', ..] | [b'/', b'/', ..] => memchr2(b'\r', b'\n', bytes).unwrap_or(bytes.len()),
            [b'/', b'*', comment @ ..] => match memmem::find(comment, b"*/") {
                Some(end) => end + "/**/".len(),
                None => return input,
            },
            _ => return input,
        };
        input = &input[length..];
    }
}

/// Skips spaces, comments and line ends.
pub(super) fn blanks(mut input: &str) -> &str {
    loop {
        input = spaces(input);
        match input.as_bytes() {
            [b'\r' | b'\n', ..] => input = &input[1..],
            _ => return input,
        }
    }
}

/// What follows `symbol`, if that comes next on the line.
pub(super) fn after(input: &str, symbol: char) -> Option<&str> {
    spaces(input).strip_prefix(symbol)
}

/// A compulsory `=`, with the spaces around it.
pub(super) fn equals(input: &str) -> Parsed<'_, ()> {
    let (rest, _) = expect("`=`", char('='))(spaces(input))?;
    Ok((spaces(rest), ()))
}

/// Whether each byte is an ASCII letter, a digit or `_`.
const IN_NAME: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < table.len() {
        table[byte] = (byte as u8).is_ascii_alphanumeric() || byte as u8 == b'_';
        byte += 1;
    }
    table
};

/// Half of a layer's bytes are names, nearly all of them ASCII.
#[inline]
pub(super) fn identifier(input: &str) -> Parsed<'_, &str> {
    let bytes = input.as_bytes();
    let ascii = bytes.iter().position(|&byte| !IN_NAME[usize::from(byte)]).unwrap_or(bytes.len());
    let length = if bytes.get(ascii).is_none_or(u8::is_ascii) { ascii } else { unicode_name_length(input) };
    if length == 0 || bytes[0].is_ascii_digit() {
        return Err(no_match(input));
    }
    let (name, rest) = input.split_at(length);
    Ok((rest, name))
}

#[cold]
fn unicode_name_length(input: &str) -> usize {
    let starts_name = input.starts_with(|first| first == '_' || is_xid_start(first));
    if starts_name { input.len() - input.trim_start_matches(is_xid_continue).len() } else { 0 }
}

pub(crate) fn is_identifier(text: &str) -> bool {
    matches!(identifier(text), Ok(("", _)))
}

/// Identifiers joined by `separator`, as in `inputs:scale`.
pub(super) fn joined_name<'a>(separator: char) -> impl Parser<&'a str, Output = &'a str, Error = Stop> {
    move |input: &'a str| {
        let (mut rest, _) = identifier(input)?;
        while let Some(Ok((further, _))) = rest.strip_prefix(separator).map(identifier) {
            rest = further;
        }
        Ok((rest, &input[..input.len() - rest.len()]))
    }
}

/// The text of a number. Meshes hold millions, so this scans bytes instead of combining parsers.
pub(super) fn number(input: &str) -> Parsed<'_, &str> {
    let bytes = input.as_bytes();
    let past_digits = |at: usize| at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let past_one_of =
        |at: usize, any: &[u8]| at + usize::from(bytes.get(at).is_some_and(|byte| any.contains(byte)));
    let start = past_one_of(0, b"-");
    let mut end = past_digits(past_one_of(past_digits(start), b"."));
    if matches!(bytes[start..end], [] | [b'.']) {
        let (_, word) =
            verify(identifier, |word: &str| matches!(word, "inf" | "nan")).parse(&input[start..])?;
        end = start + word.len();
    } else if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let exponent = past_one_of(end + 1, b"+-");
        if past_digits(exponent) > exponent {
            end = past_digits(exponent);
        }
    }
    Ok((&input[end..], &input[..end]))
}

/// A string in any of its four quotings, with its escapes left as written.
pub(super) fn raw_string(input: &str) -> Parsed<'_, &str> {
    let (quote, width) = match *input.as_bytes() {
        [quote @ (b'"' | b'\''), second, third, ..] if second == quote && third == quote => (quote, 3),
        [quote @ (b'"' | b'\''), ..] => (quote, 1),
        _ => return Err(no_match(input)),
    };
    let (delimiter, body) = input.split_at(width);
    let bytes = body.as_bytes();
    let mut at = 0;
    while let Some(step) = bytes.get(at..).and_then(|rest| memchr3(quote, b'\\', b'\n', rest)) {
        at += step;
        match bytes[at] {
            b'\\' if bytes.get(at + 1) != Some(&b'\n') => at += 2,
            b'\n' if width == 1 => break,
            _ if body[at..].starts_with(delimiter) => return Ok((&body[at + width..], &body[..at])),
            _ => at += 1,
        }
    }
    Err(invalid(input, "this string is never closed"))
}

pub(super) fn string(input: &str) -> Parsed<'_, Cow<'_, str>> {
    raw_string.map(unescape).parse(input)
}

/// Resolves C's escapes. Numeric ones give bytes, several of which may make up one character.
fn unescape(raw: &str) -> Cow<'_, str> {
    if !raw.contains('\\') {
        return raw.into();
    }
    let mut bytes = Vec::with_capacity(raw.len());
    let mut rest = raw.as_bytes();
    while let Some((&first, tail)) = rest.split_first() {
        let (byte, next) = match (first, tail) {
            (b'\\', [b'x', digits @ ..]) => numeric_escape(digits, 16, 2),
            (b'\\', [b'0'..=b'7', ..]) => numeric_escape(tail, 8, 3),
            (b'\\', [letter, next @ ..]) => {
                let control = b"abtnvfr".iter().zip(0x07..).find(|(known, _)| *known == letter);
                (control.map_or(*letter, |(_, code)| code), next)
            }
            _ => (first, tail),
        };
        bytes.push(byte);
        rest = next;
    }
    String::from_utf8_lossy(&bytes).into_owned().into()
}

fn numeric_escape(text: &[u8], radix: u32, most: usize) -> (u8, &[u8]) {
    let digits = text.iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
    let (value, count) = digits.fold((0, 0), |(value, count), digit| (value * radix + digit, count + 1));
    (value as u8, &text[count..])
}

/// `@path@`, or `@@@path@@@` for a path that holds an `@`.
pub(super) fn asset(input: &str) -> Parsed<'_, Cow<'_, str>> {
    const UNCLOSED: &str = "`@` to close the asset path";
    let plain = || take_till(|letter: char| letter == '@' || letter.is_control());
    if !input.starts_with("@@@") {
        return delimited(char('@'), plain(), expect(UNCLOSED, char('@'))).map(Cow::from).parse(input);
    }
    // Of four or five `@` in a row, the last three close the path.
    let closing = || terminated(tag("@@@"), not(char('@')));
    let letter = verify(anychar, |letter| !letter.is_control());
    let part = alt((tag("\\@@@"), recognize((not(closing()), letter))));
    delimited(tag("@@@"), recognize(many0_count(part)), expect(UNCLOSED, closing()))
        .map(|path: &str| path.replace("\\@@@", "@@@").into())
        .parse(input)
}

/// The text between `<` and `>`.
pub(super) fn path_text(input: &str) -> Parsed<'_, &str> {
    let (body, _) = char('<')(input)?;
    let end = body.bytes().position(|byte| matches!(byte, b'>' | b'<' | b'\r' | b'\n'));
    let (text, rest) = body.split_at(end.unwrap_or(body.len()));
    Ok((expect("`>` to close the path", char('>'))(rest)?.0, text))
}

/// The brackets of a comma-separated sequence, with their names for messages.
#[derive(Clone, Copy)]
pub(super) struct Brackets {
    open: char,
    close: char,
    opening: &'static str,
    continuing: &'static str,
}

pub(super) const SQUARE: Brackets =
    Brackets { open: '[', close: ']', opening: "`[`", continuing: "`,` or `]`" };
pub(super) const ROUND: Brackets =
    Brackets { open: '(', close: ')', opening: "`(`", continuing: "`,` or `)`" };
pub(super) const CURLY: Brackets =
    Brackets { open: '{', close: '}', opening: "`{`", continuing: "`,` or `}`" };

/// Runs `item` on each member of a bracketed, comma-separated sequence, and counts them.
pub(super) fn each<'a>(
    input: &'a str,
    brackets: Brackets,
    mut item: impl FnMut(&'a str) -> Parsed<'a, ()>,
) -> Parsed<'a, usize> {
    let (mut input, _) = expect(brackets.opening, char(brackets.open))(input)?;
    let mut count = 0;
    loop {
        input = blanks(input);
        if let Some(rest) = input.strip_prefix(brackets.close) {
            return Ok((rest, count));
        }
        input = blanks(item(input)?.0);
        count += 1;
        if !input.starts_with(brackets.close) {
            (input, _) = expect(brackets.continuing, char(','))(input)?;
        }
    }
}

/// The members of a bracketed, comma-separated sequence.
pub(super) fn sequence<'a, T>(
    input: &'a str,
    brackets: Brackets,
    mut item: impl FnMut(&'a str) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    let mut items = Vec::new();
    let (rest, _) =
        each(input, brackets, |input| item(input).map(|(rest, found)| (rest, items.push(found))))?;
    Ok((rest, items))
}

/// The `;` or line end that must follow a statement.
pub(super) fn statement_end(input: &str) -> Parsed<'_, ()> {
    let (rest, _) = expect("a new line or `;`", one_of(";\r\n"))(spaces(input))?;
    Ok((rest, ()))
}

/// Runs `item` on each statement of a bracketed block. The last one needs no `;` or line end.
pub(super) fn block<'a>(
    input: &'a str,
    brackets: Brackets,
    mut item: impl FnMut(&'a str) -> Parsed<'a, ()>,
) -> Parsed<'a, ()> {
    let mut input = input.strip_prefix(brackets.open).ok_or_else(|| expected(input, brackets.opening))?;
    loop {
        input = blanks(input);
        if let Some(rest) = input.strip_prefix(brackets.close) {
            return Ok((rest, ()));
        }
        input = spaces(item(input)?.0);
        if !input.starts_with(brackets.close) {
            (input, ()) = statement_end(input)?;
        }
    }
}
